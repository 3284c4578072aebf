//! Which calls of the standard library are `unsafe`, and whose preconditions are checked.

use crate::llvm::Definition;

/// Whether this is a call from the user's code of an `unsafe` function of the standard library.
///
/// Debug info does not tell which those are, so it goes by the name. Missing one is sound: to break
/// its precondition is undefined behaviour, which a proof through `unsafe` code assumes away.
pub fn calls_unsafe(caller: &Definition, callee: &Definition) -> bool {
    const MARKS: [&str; 7] = [
        "unchecked",
        "from_raw",
        "set_len",
        "core::ptr::",
        "*const ",
        "*mut ",
        "core::intrinsics::",
    ];
    /// What safe code calls to drop a value, before and since Rust 1.98.
    const DESTRUCTORS: [&str; 2] = ["core::ptr::drop_in_place", "core::ptr::drop_glue"];
    let path = &callee.symbol.path;
    !caller.is_standard
        && !caller.is_support
        && callee.is_standard
        && !DESTRUCTORS.contains(&path.as_str())
        && MARKS.iter().any(|mark| path.contains(mark))
}

/// Whether the panic counts with which a debug build checks the callee's precondition, as that of
/// `get_unchecked` does.
pub fn checks_preconditions(caller: &Definition, callee: &Definition) -> bool {
    calls_unsafe(caller, callee) && is_about_numbers(callee)
}

/// The model knows too little of addresses to show that a pointer is aligned, or that two ranges
/// are apart. So such a precondition is assumed, like the absence of other undefined behaviour.
pub fn is_about_numbers(function: &Definition) -> bool {
    let has = |marks: &[&str]| marks.iter().any(|mark| function.symbol.path.contains(mark));
    has(&["unchecked", "set_len"]) && !has(&["core::ptr::", "core::alloc::"])
}
