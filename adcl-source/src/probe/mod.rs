//! Probes: code that makes rustc's lints say what only the compiler knows.
//!
//! - A type is put in a value that is not used. `unused_results` prints it after inference,
//!   also in generic code. A constant is put in such a type.
//! - Every item of the workspace is deprecated, with its identifier as the note. So `deprecated`
//!   reports what each path and each method call resolves to.
//!
//! Nothing is linked or run, and all of it is stable Rust.

mod answers;
mod code;
mod print;
mod printed_type;

pub(crate) use answers::{Answers, Definition};
pub use answers::{Diagnostic, PROBE_LINTS};
pub(crate) use code::{Question, support_module, unreachable};
pub(crate) use print::Printed;
pub(crate) use printed_type::{TypeNames, TypeReader};
