//! Generic parameters, and the bounds on them.

use serde::{Deserialize, Serialize};

use super::{Bound, Type};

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
        Vec::from_iter(self.parameters.iter().map(|generic| generic.name.clone()))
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

/// The type or number that a copy of generic code has in place of a generic parameter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StandIn {
    /// What stands for the parameter.
    pub ty: Type,
    /// The same in few words, for the name of the copy.
    pub label: String,
}
