//! Runs checked code on an input that is given as text. Generated code is its only user.

mod build;
mod formatter;
mod harness;
mod made;
mod makers;
mod notation;
mod records;
mod sequences;
mod value;
mod yields;

pub use build::{Build, Builder, Unbuildable};
pub use formatter::{FORMATS, format_of, with_formatter};
pub use harness::{Built, Harness, State, Stop, claim, require, run_calls, run_on_large_stack};
pub use made::{Made, NoValue};
pub use makers::{Outcome, Role, Slot, Whole, define, made, maker_code, recursive};
pub use notation::{NotationError, Reader};
pub use records::{Holds, boxed, builder_code, hold, identifier, leak, record_code};
pub use sequences::{Elements, no_element, sequence};
pub use value::{Call, Input, Step, Value, grouped, unquoted, variant_name};
pub use yields::Yields;
