//! Generic parameters, and the bounds on them.

use serde::{Deserialize, Serialize};

use super::{Name, TraitId, Type};

/// The generic parameters of an item, without its lifetimes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Generics {
    /// The parameters in order. Each `impl Trait` among a function's parameters adds one at the end.
    pub parameters: Vec<Generic>,
    /// All bounds, whether they are written at a parameter or in a `where` clause.
    pub predicates: Vec<Predicate>,
}

impl Generics {
    /// Whether the item has no type or const parameter.
    pub fn is_empty(&self) -> bool {
        self.parameters.is_empty()
    }

    /// The names of the parameters, in order.
    pub fn names(&self) -> Vec<String> {
        Vec::from_iter(self.parameters.iter().map(|own| own.name.clone()))
    }
}

/// A type or const parameter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Generic {
    /// What [`Type::Parameter`] calls it.
    pub name: String,
    /// What it ranges over.
    pub kind: GenericKind,
    /// The argument that is used where none is written.
    pub default: Option<Type>,
}

/// What a generic parameter ranges over.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum GenericKind {
    /// Types.
    Type,
    /// Types, as an `impl Trait`. A call cannot name its argument.
    Anonymous,
    /// The constants of this type.
    Const(Type),
}

/// `subject: bound`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Predicate {
    /// The type that must implement the trait.
    pub subject: Type,
    /// The trait.
    pub bound: Bound,
}

/// A trait with its arguments, as a bound or an `impl` block names it.
///
/// `Fn(A, B) -> R` has the argument `(A, B)`, and binds `Output` to `R`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bound {
    /// The trait.
    pub name: TraitName,
    /// Its generic arguments, as far as they are written.
    pub arguments: Vec<Type>,
    /// The associated types that it fixes, as in `Item = u8`.
    pub bindings: Vec<(String, Type)>,
}

/// A trait.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TraitName {
    /// A trait of the workspace.
    Local(TraitId),
    /// Any other.
    Foreign(Name),
}

impl Bound {
    /// The trait, without arguments.
    pub fn plain(name: TraitName) -> Self {
        Self {
            name,
            arguments: Vec::new(),
            bindings: Vec::new(),
        }
    }

    /// The trait's own name, if it is one of the standard library.
    pub fn std_name(&self) -> Option<&str> {
        match &self.name {
            TraitName::Foreign(name) => name.std_name(),
            TraitName::Local(_) => None,
        }
    }

    /// The type that it fixes for the associated type `name`.
    pub fn binding(&self, name: &str) -> Option<&Type> {
        let found = self.bindings.iter().find(|binding| binding.0 == name);
        found.map(|binding| &binding.1)
    }

    /// All types in its arguments and bindings.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        let bound = self.bindings.iter().map(|binding| &binding.1);
        self.arguments.iter().chain(bound)
    }

    /// The same trait, with `change` applied to each of its [types](Self::types).
    pub fn map(&self, change: impl Fn(&Type) -> Type) -> Self {
        let binding = |(name, ty): &(String, Type)| (name.clone(), change(ty));
        Self {
            name: self.name.clone(),
            arguments: self.arguments.iter().map(&change).collect(),
            bindings: self.bindings.iter().map(binding).collect(),
        }
    }
}

/// The type or number that a copy of generic code has in place of a generic parameter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StandIn {
    /// What stands for the parameter.
    pub ty: Type,
    /// The same in few words, for the name of the copy.
    pub label: String,
}
