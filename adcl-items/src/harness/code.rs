//! A piece of generated code, and the names that it shares with the code around it.

use adcl_source::Span;

use crate::item::{Item, Subject};

/// The name under which a harness finds the crate that supports it.
pub const RUNTIME: &str = "__adcl_runtime";

/// Generated code that calls one item, or that makes values for others.
#[derive(Clone)]
pub struct Harness {
    /// The symbol that it exports. The program reaches it by that, whichever module it is in.
    pub symbol: String,
    /// It goes right after this.
    pub after: Span,
    /// A block, for the value of a `const _: ()`.
    pub code: String,
    /// Whether it calls generic code with stand-ins, which that code may refuse.
    pub has_stand_ins: bool,
}

/// The symbol of the harness that runs the item. `None` if it cannot be called.
pub fn symbol(item: &Item) -> Option<String> {
    match &item.subject {
        Subject::Function(id) => Some(format!("__adcl_function_{}", id.0)),
        Subject::Sequence(sequence) => Some(format!("__adcl_calls_{}", sequence.block.0)),
        Subject::Unsupported(_) => None,
    }
}
