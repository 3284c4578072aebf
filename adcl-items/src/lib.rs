//! What can be called in a crate, and on which values. It starts no process, and has no solver.
//!
//! [`discover`] finds the [`Item`]s among what `adcl-source` has read. An item is run on an
//! [`Input`], whose values a [`Scope`] gives their types. [`harness`] writes the code that calls it.
//!
//! | module | job |
//! |---|---|
//! | `mode` | The two commands, and the options that follow from them. |
//! | `prelude` | Notes which crates do without the standard prelude. |
//! | `declarations` | What the declarations of structs and enums say. |
//! | `limits` | The limits on the types that get inputs. |
//! | `item` | What gets a verdict: a function, or the call sequences of a type. |
//! | `input` | Inputs, the types that have them, and how they are written. |
//! | `instances` | Chooses the types that stand in for generic parameters. |
//! | `foreign`, `recipes` | Finds the calls that make values of a type with private fields. |
//! | `discovery` | Finds the items, and says why some cannot be called. |
//! | `harness` | The generated code that calls an item. |
//!
//! Each module imports only from those above it. This crate is internal to adcl and has no stable
//! interface.

mod declarations;
mod discovery;
mod foreign;
pub mod harness;
mod input;
mod instances;
mod item;
mod limits;
mod mode;
mod prelude;
mod recipes;

pub use discovery::discover;
pub use input::{
    Call, Callees, Case, Container, Form, Input, Run, Scope, Step, Value, crate_of, from_notation,
    needs_constructors, reproduce, to_notation,
};
pub use instances::add as add_instances;
pub use item::{Item, Sequence, Subject, ensures, step};
pub use mode::Mode;
