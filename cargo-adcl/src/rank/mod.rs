//! Ranks and orders a scan's failures for the crate's maintainer.

mod callers;
mod order;
mod refusal;

use adcl_items::{Input, Item, Step, Subject};
use adcl_run::{PanicKind, source};
use adcl_source::{Function, Owner, Program};

pub use self::callers::mark_guarded;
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

/// The function whose caller meets the panic. A callee's documentation excuses nothing, since
/// that caller never reads it.
fn entry_point<'p>(program: &'p Program, item: &Item, failure: &Failure) -> Option<&'p Function> {
    let (first, steps) = match (&item.subject, &failure.input) {
        (Subject::Function(id), _) => return Some(&program[*id]),
        (_, Input::Calls(first, steps)) => (first, steps),
        (_, Input::Arguments(_)) => return None,
    };
    // An input ends with the call that panics. In a repetition that may be any of its calls.
    let mut last = Vec::new();
    collect_calls(
        program,
        steps.last_chunk::<1>().map_or(&[], |last| last),
        &mut last,
    );
    let outermost = failure.calls.first();
    let place = outermost.map_or(&failure.location, |call| &call.location);
    let holds_it =
        |function: &&&Function| source::covers(&source::locate(program, function.span), place);
    let found = last.iter().find(holds_it).or(last.last());
    Some(found.copied().unwrap_or(&program[first.function]))
}

fn collect_calls<'p>(program: &'p Program, steps: &[Step], functions: &mut Vec<&'p Function>) {
    for step in steps {
        match step {
            Step::Call(call) => functions.push(&program[call.function]),
            Step::Repeat(_, body) => collect_calls(program, body, functions),
        }
    }
}
