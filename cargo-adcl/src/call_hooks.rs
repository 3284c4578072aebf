//! The code around a call that lets the audit see what the call leaves behind.
//!
//! The entry for the IR and the harness for real runs both get it from here. Each has the functions
//! that it calls in its own runtime crate, under the same names.

use adcl_source::{Function, Mutability, Type};

use crate::input::is_formatter;
use crate::private_copy::RUNTIME;

/// The positions of those arguments from `first` on that the entry and the harness make alike. In
/// place of a formatter, the harness has only its options.
pub fn shown_arguments(function: &Function, first: usize) -> impl Iterator<Item = usize> {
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
