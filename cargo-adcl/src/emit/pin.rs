//! Makes a test pin what the code gives on the failing input, with inline snapshots of insta.
//!
//! The snapshots start out empty. Once the code is fixed, `cargo insta review` shows the values.

use adcl_items::{Input, Item, Sequence, Step, Subject, ensures, step};
use adcl_plan::Next;
use adcl_source::{Bound, Program, Type};

/// `code` with the assertions, or `None` if it gives no value that implements `Debug`.
///
/// `code` has the statements that reproduce `input`, one a line.
pub fn pinned(program: &Program, item: &Item, input: &Input, code: &str) -> Option<String> {
    let mut lines: Vec<String> = code.lines().map(String::from).collect();
    let (result, value) = match (&item.subject, input) {
        (&Subject::Function(id), _) => (Some(&program[id].result), None),
        (Subject::Sequence(sequence), Input::Calls(_, steps)) => ends(program, sequence, steps),
        _ => return None,
    };
    let can_pin = |ty: Option<&Type>| ty.is_some_and(|ty| implements_debug(program, ty));
    if can_pin(result) {
        // Only the assertions of a contract follow the last call.
        let last = lines
            .iter()
            .rposition(|line| !line.starts_with("assert!"))?;
        let statement = lines[last].trim_end_matches(';');
        match statement.strip_prefix("let ") {
            None => lines[last] = assertion(statement),
            Some(binding) => match binding.split_once(" = ")? {
                ("_", call) => lines[last] = assertion(call),
                // The contract takes its result, so the call is made twice.
                (_, call) => lines.insert(last, assertion(call)),
            },
        }
    }
    lines.extend(can_pin(value).then(|| assertion("value")));
    (can_pin(result) || can_pin(value)).then(|| lines.join("\n"))
}

fn assertion(expression: &str) -> String {
    format!(r#"insta::assert_debug_snapshot!({expression}, @"");"#)
}

/// The type of the last call's result if that call is a statement of its own, and the type of the
/// sequence's value if the call leaves one.
fn ends<'p>(
    program: &'p Program,
    sequence: &Sequence,
    steps: &[Step],
) -> (Option<&'p Type>, Option<&'p Type>) {
    let block = &program[sequence.block];
    let Some(last) = Step::calls(steps).pop() else {
        return (Some(&block.self_ty), None);
    };
    let method = &program[last.function];
    let has_ensures = ensures(method).is_some();
    let is_plain = matches!(steps.last(), Some(Step::Call(_))) && !has_ensures;
    let result = is_plain.then_some(&method.result);
    match step(method, block).map(|step| step.next) {
        Some(Next::Receiver) => (result, Some(&block.self_ty)),
        Some(Next::Result | Next::ResultOrReceiver) if !has_ensures => (None, Some(&block.self_ty)),
        _ => (result, None),
    }
}

/// A type of another crate is taken to implement it, as nearly all public types do.
fn implements_debug(program: &Program, ty: &Type) -> bool {
    let has_own = |part: &Type| match part {
        Type::Adt(id, _) => {
            let mut blocks = program.impls.iter();
            program[*id].derives("Debug")
                || blocks.any(|block| {
                    block.std_trait() == Some("Debug")
                        && matches!(block.self_ty, Type::Adt(implemented, _) if implemented == *id)
                })
        }
        Type::Dynamic(bounds) | Type::Opaque(bounds) => {
            let implies_it = |bound: &Bound| matches!(bound.std_name(), Some("Debug" | "Error"));
            bounds.iter().any(implies_it)
        }
        Type::Never
        | Type::Parameter(_)
        | Type::Projection(..)
        | Type::Generated(..)
        | Type::Unknown(_) => false,
        _ => true,
    };
    ty.walk().all(has_own)
}
