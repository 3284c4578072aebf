//! Ranks and orders a scan's failures for the crate's maintainer.

mod callers;
mod entry;
mod order;
mod refusal;

use adcl_items::Item;
use adcl_run::PanicKind;
use adcl_source::{Function, Owner, Program};

pub use self::callers::mark_guarded;
use self::entry::entry_point;
pub use self::order::{Owners, priority, takes_text};
use crate::finding::Rank;
use crate::verdict::Failure;

/// The rank as far as the item alone tells it. [`mark_guarded`] looks at its callers.
pub fn rank(program: &Program, item: &Item, failure: &Failure) -> Rank {
    let entry = entry_point(program, item, failure);
    let refuses = |function: &Function| {
        refusal::is_refusal(program, function, &failure.location)
            || (is_indexing(program, function) && failure.kind != PanicKind::Overflow)
    };
    if entry.is_some_and(refuses) {
        Rank::Precondition
    } else if entry.is_some_and(|function| function.documents_panics) {
        Rank::Documented
    } else if item.is_exported && entry.is_none_or(|function| function.is_exported) {
        Rank::Public
    } else {
        Rank::Private
    }
}

/// `Index` and `IndexMut` have no other way to refuse an index than to panic.
fn is_indexing(program: &Program, function: &Function) -> bool {
    matches!(function.owner, Owner::Impl(block) if matches!(program[block].std_trait(), Some("Index" | "IndexMut")))
}
