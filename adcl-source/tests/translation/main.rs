//! Translates small crates with the real rustc, and looks at their trees.

mod macros;
mod names;
mod sources;
mod translated;
mod types;
