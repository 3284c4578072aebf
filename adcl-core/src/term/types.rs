//! What kind of value a term stands for.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The type of a term that is no array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Sort {
    /// The integers.
    Int,
    /// The truth values.
    Bool,
}

/// A [`Sort`], or the arrays from integers to a type. It is displayed as in SMT-LIB.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type {
    pub(super) sort: Sort,
    pub(super) dimensions: u8,
}

impl Type {
    /// How deep arrays may nest.
    pub const MAX_DIMENSIONS: usize = 4;

    /// The arrays that have an `element` for each integer.
    ///
    /// # Panics
    ///
    /// If they would have more than [`MAX_DIMENSIONS`](Self::MAX_DIMENSIONS).
    pub fn array(element: impl Into<Type>) -> Type {
        let element = element.into();
        assert!(
            element.dimensions() < Type::MAX_DIMENSIONS,
            "arrays nest too deep"
        );
        Type {
            dimensions: element.dimensions + 1,
            ..element
        }
    }

    /// The type of the elements, if this is a type of arrays.
    pub fn element(self) -> Option<Type> {
        let dimensions = self.dimensions.checked_sub(1)?;
        Some(Type { dimensions, ..self })
    }

    /// The sort that is left once all indices are given.
    pub fn sort(self) -> Sort {
        self.sort
    }

    /// How many indices lead to an integer or a truth value.
    pub fn dimensions(self) -> usize {
        self.dimensions.into()
    }

    pub(crate) fn is_array(self) -> bool {
        self.dimensions > 0
    }
}

impl From<Sort> for Type {
    fn from(sort: Sort) -> Type {
        Type {
            sort,
            dimensions: 0,
        }
    }
}

impl PartialEq<Sort> for Type {
    fn eq(&self, sort: &Sort) -> bool {
        *self == Type::from(*sort)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.element() {
            Some(element) => write!(f, "(Array Int {element})"),
            None => write!(f, "{:?}", self.sort),
        }
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
