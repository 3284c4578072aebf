//! Runs checked code on an input that is given as text. Generated code is its only user.

mod build;
mod harness;
mod made;
mod notation;
mod records;
mod value;

pub use build::{Build, Builder, Unbuildable};
pub use harness::{Built, Harness, State, Stop, claim, require, run_calls, run_on_large_stack};
pub use made::{Made, NoValue, Yields};
pub use notation::{NotationError, Reader};
pub use records::{Elements, Holds, builder_code, hold, identifier, no_element, sequence};
pub use value::{Call, Input, Step, Value, grouped};
