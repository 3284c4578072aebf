//! The places at which a run ends badly, and the calls that lead to a place.

use std::sync::Arc;

use crate::llvm::{MetadataId, Module, Scope};

/// A place at which a run panics, or goes beyond what the clauses model.
#[derive(Clone, PartialEq)]
pub struct Site {
    /// What happens there.
    pub kind: SiteKind,
    /// How a run gets there.
    pub stack: CallStack,
    /// Whether it interrupts an iteration of a loop.
    pub is_in_loop: bool,
}

/// What happens at a [`Site`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SiteKind {
    /// The code panics.
    Panic,
    /// The code is not modelled. The text is a noun phrase, such as ``the call of `read` ``.
    Gap(String),
    /// A loop or a recursion goes on beyond the number of times that it was unrolled.
    Bound,
    /// A call has returned. Only the entries of the [audit](crate::Audit) have such sites.
    Return,
    /// The run contradicts a fact of the translation. Only [`FactQueries`](crate::FactQueries) have
    /// such a site.
    FalseFact,
}

/// The instruction that each active function is at, outermost first.
#[derive(Clone, Default)]
pub struct CallStack(pub(crate) Vec<(Arc<Module>, MetadataId)>);

impl CallStack {
    /// The functions of the source, outermost first.
    pub fn scopes(&self) -> Vec<Scope> {
        self.0
            .iter()
            .flat_map(|(module, location)| module.scopes(*location))
            .collect()
    }
}

impl PartialEq for CallStack {
    fn eq(&self, other: &Self) -> bool {
        let key = |(module, location): &(Arc<Module>, MetadataId)| (Arc::as_ptr(module), *location);
        self.0.iter().map(key).eq(other.0.iter().map(key))
    }
}
