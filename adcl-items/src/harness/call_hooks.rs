//! The code around a call that lets the audit see its arguments and what it leaves behind.
//!
//! The entry for the IR and the harness for real runs both get it from here. Each has the functions
//! that it calls in its own runtime crate, under the same names.

use adcl_source::{Function, FunctionId, Mutability, Type};

use super::code::RUNTIME;
use crate::input::is_formatter;

/// The positions of those arguments from `first` on that the entry and the harness make alike. In
/// place of a formatter, the harness has only its options.
fn shown_arguments(function: &Function, first: usize) -> impl Iterator<Item = usize> {
    (first..function.parameters.len()).filter(|&at| !is_formatter(&function.parameters[at].ty))
}

/// An expression that gives the result of `call`, after showing it and each `&mut` argument from
/// `first` on. The arguments are in the variables `__adcl_0`, `__adcl_1` and so on.
pub fn with_outputs(function: &Function, first: usize, call: &str) -> String {
    let (mut before, mut after) = (String::new(), String::new());
    for at in shown_arguments(function, first) {
        if let Type::Reference(Mutability::Mutable, _) = function.parameters[at].ty {
            before += &format!("let __adcl_kept_{at} = {RUNTIME}::copy(&__adcl_{at}); ");
            after += &format!("{RUNTIME}::output(&__adcl_kept_{at}, {at}); ");
        }
    }
    format!(
        "{{ {before} let __adcl_result = {call}; {after}
        {RUNTIME}::output(&__adcl_result, {}); {RUNTIME}::end_call(); __adcl_result }}",
        function.parameters.len()
    )
}

/// For a harness: a closure that stands for `callee`, and shows the call with all its values.
pub fn showing_values(id: FunctionId, function: &Function, first: usize, callee: &str) -> String {
    let count = function.parameters.len();
    let names = String::from_iter((0..count).map(|at| format!("__adcl_{at},")));
    let mut inputs = format!("{RUNTIME}::begin_call({}); ", id.0);
    for at in shown_arguments(function, first) {
        // The entry's input has this type, which the call may coerce to another.
        if let Some(Some(ty)) = function.site.types.get(at) {
            inputs += &format!("let __adcl_{at}: {ty} = __adcl_{at}; ");
        }
        inputs += &format!("{RUNTIME}::input(&__adcl_{at}, {at}); ");
    }
    let mut call = format!("{callee}({names})");
    // The harness drops the result of a function that takes a formatter.
    if first + shown_arguments(function, first).count() == count {
        call = with_outputs(function, first, &call);
    }
    format!("(|{names}| {{ {inputs} {call} }})")
}
