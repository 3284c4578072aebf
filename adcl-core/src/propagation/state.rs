//! Sets of states in which most arguments are constants.

use super::domain::Domain;
use crate::term::{Sort, Term};

/// What is known of one argument of a predicate. A slot for each argument describes a set of states.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    /// A truth value is 1 or 0.
    Constant(i128),
    /// Any value of the domain, whatever the arguments before it are.
    Free(Domain),
    /// The value of the earlier slot with this index, which is free, plus an offset.
    Alias(usize, i128),
}

impl Slot {
    /// What it says, if it is the slot with this index. `arguments` has a term for each slot.
    pub fn formula(&self, index: usize, arguments: &[Term]) -> Term {
        let argument = &arguments[index];
        let number = |term: &Term| match term.sort() {
            Sort::Int => term.clone(),
            Sort::Bool => term.ite(1, 0),
        };
        match (self, argument.sort()) {
            (Slot::Constant(constant), Sort::Bool) => argument.equals(*constant != 0),
            (Slot::Constant(constant), Sort::Int) => argument.equals(*constant),
            (Slot::Free(_), Sort::Bool) => true.into(),
            (Slot::Free(domain), Sort::Int) => {
                let low = domain.low.map(|low| argument.ge(low));
                let high = domain.high.map(|high| argument.le(high));
                let holes = domain.holes.iter().map(|&hole| argument.differs(hole));
                Term::all(low.into_iter().chain(high).chain(holes))
            }
            (Slot::Alias(other, offset), _) => {
                number(argument).equals(number(&arguments[*other]) + *offset)
            }
        }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        match self {
            Slot::Free(domain) => size_of::<Slot>() + size_of_val(&domain.holes[..]),
            Slot::Constant(_) | Slot::Alias(..) => size_of::<Slot>(),
        }
    }
}
