//! New variables.

use crate::term::{Sort, Type, Var};

/// Variables of these sorts, with consecutive indices from `first`.
pub(crate) fn numbered(first: usize, sorts: impl IntoIterator<Item = Sort>) -> Vec<Var> {
    sorts
        .into_iter()
        .enumerate()
        .map(|(i, sort)| Var::new(first + i, sort))
        .collect()
}

/// Hands out variables that nothing else uses.
#[derive(Clone)]
pub(crate) struct Fresh(usize);

impl Fresh {
    pub fn starting_at(index: usize) -> Fresh {
        Fresh(index)
    }

    pub fn variable(&mut self, ty: impl Into<Type>) -> Var {
        self.0 += 1;
        Var::new(self.0 - 1, ty)
    }

    /// One new variable for each of `others`, of the same type.
    pub fn copies<T: From<Var>>(&mut self, others: &[Var]) -> Vec<T> {
        others
            .iter()
            .map(|other| self.variable(other.ty()).into())
            .collect()
    }
}
