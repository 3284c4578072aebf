//! Gives an [`Input`] its types: which values a parameter has, and how they are written.
//!
//! | module | job |
//! |---|---|
//! | `value` | Inputs as values without types. |
//! | `form`, `standard` | What the values of a type look like. |
//! | `callees` | The functions that an input may call. |
//! | `constructed` | Whether an item's inputs call constructors. |
//! | `simplest` | A simple value of a type, or the reason that it has none. |
//! | `notation` | An input in the notation of snapshots, which the replay reads too. |
//! | `code`, `expression`, `made` | An input as Rust code, for reports and emitted tests. |
//! | `naming` | The paths of types and functions in such code. |

mod callees;
mod code;
mod constructed;
mod expression;
mod form;
mod made;
mod naming;
mod notation;
mod simplest;
mod standard;
mod value;

pub use callees::{Callees, after_receiver};
pub use code::{definitions, reproduce};
pub use constructed::needs_constructors;
pub use form::{Case, Container, Form, has_formatter, is_formatter};
pub use naming::{Scope, crate_of};
pub use notation::{from_notation, to_notation};
pub use standard::owned;
pub use value::{Call, Input, Run, Step, Value};

/// An input that is not one of the item's.
#[derive(Debug, thiserror::Error)]
#[error("the input does not fit the signature: {0}")]
pub struct Mismatch(pub String);
