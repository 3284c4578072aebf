//! Rust source as adcl reads it: a typed tree, and the translation into it.
//!
//! A crate is expanded into one syntax tree, and translated. The translation also yields a copy
//! of the crate with probes, which make rustc's lints tell types, resolved names and constants.
//! It is repeated with those answers until it has no new question.
//!
//! This crate is internal to adcl and has no stable interface.

mod expand;
mod probe;
mod rounds;
mod source;
mod std_macro;
mod translate;
mod tree;

pub use expand::{Cfg, CrateOptions, normalized};
pub use probe::{Diagnostic, PROBE_LINTS};
pub use rounds::{Compiled, Crate, TranslateError, Translation, translate_text};
pub use source::{SyntaxError, read_source};
pub use tree::*;
