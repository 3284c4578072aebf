//! Formulas, paths and transitions: the part of the encoding that knows nothing of Rust.
//!
//! Variables are in static single assignment form. Each is born in one region, so a term keeps
//! its meaning wherever that region dominates, and the interpreter can hold it across any number
//! of loops. [`Graph::lower`] works out afterwards which variables each predicate has to carry.

mod boolean;
mod graph;
mod linear;
mod lower;
mod path;
mod range;
mod tree;

pub use graph::{Checkpoint, Graph, RegionId, Target};
pub use linear::{is_linear, minus, plus, scaled};
pub use lower::Lowered;
pub use path::Path;
pub use range::{Range, power_of_two};
pub use tree::{compare_leaves, is_choice_of_constants, map_constants};
