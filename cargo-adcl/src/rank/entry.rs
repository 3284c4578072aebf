//! Finds the function of an item through which a failure is met.

use adcl_items::{Input, Item, Step, Subject};
use adcl_run::source;
use adcl_source::{Function, Program};

use crate::verdict::Failure;

/// The function whose caller meets the panic. A callee's documentation excuses nothing, since
/// that caller never reads it.
pub fn entry_point<'p>(
    program: &'p Program,
    item: &Item,
    failure: &Failure,
) -> Option<&'p Function> {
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
