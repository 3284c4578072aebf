//! Gives an [`Input`] its types: which values a parameter has, and how they are written.
//!
//! | module | job |
//! |---|---|
//! | `value` | Inputs as values without types. |
//! | `naming`, `trait_calls` | The paths of types, functions and standard methods in generated code. |
//! | `form`, `standard` | What the values of a type look like. |
//! | `callees` | The functions that an input may call. |
//! | `constructed` | Whether an item's inputs call constructors. |
//! | `simplest` | A simple value of a type, or the reason that it has none. |
//! | `notation` | An input in the notation of snapshots, which the replay reads too. |
//! | `expression`, `made`, `code` | An input as Rust code, for reports and emitted tests. |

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
mod trait_calls;
mod value;

pub use callees::{Callees, after_receiver};
pub use code::{definitions, reproduce};
pub use constructed::needs_constructors;
pub use form::{Case, Container, Form, has_formatter, is_formatter};
pub use naming::{Scope, crate_of};
pub use notation::{from_notation, to_notation};
pub use simplest::Obstacle;
pub use standard::owned;
pub use trait_calls::Wrapper;
pub use value::{Call, Input, Run, Step, Value};
