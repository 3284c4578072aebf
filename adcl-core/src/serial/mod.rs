//! Serde support for the types that hold terms.
//!
//! Each is written as a table of nodes and a copy of its own shape that refers to the table. So
//! sharing survives, and nothing recurses on a term's depth. Reading validates what it builds.
//! The format may change with each version.

mod problem;
mod table;
#[cfg(test)]
mod tests;
mod witness;

/// Implements serde's traits through a flat type that has `flatten` and `rebuild`.
macro_rules! serde_through {
    ($public:ty, $flat:ty) => {
        impl serde::Serialize for $public {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                <$flat>::flatten(self).serialize(serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $public {
            fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                let rebuilt = <$flat>::deserialize(source)?.rebuild();
                rebuilt.ok_or_else(|| serde::de::Error::custom("the terms are ill-formed"))
            }
        }
    };
}

serde_through!(crate::Problem, problem::FlatProblem);
serde_through!(crate::Model, witness::FlatModel);
serde_through!(crate::Refutation, witness::FlatRefutation);
