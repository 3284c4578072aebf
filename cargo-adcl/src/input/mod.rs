//! Inputs of checked code, as values that stay small however long the input is.
//!
//! A value has no type of its own: it is read against a parameter's. References and boxes
//! are left out, so one sequence serves for `&[u8]`, `[u8; 4]` and `Vec<u8>`.

mod form;
mod render;

use adcl_core::Int;
use adcl_ir::FunctionId;

pub use form::{Form, can_build};
pub use render::{Reproduction, reproduce};

/// What an item is run on.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// One value for each parameter of a function, the receiver included.
    Arguments(Vec<Value>),
    /// A constructor's call, then the methods'.
    Calls(Call, Vec<Step>),
}

/// A call, without its receiver.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub function: FunctionId,
    pub arguments: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Call(Call),
    Repeat(u64, Vec<Step>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int(Int),
    Bool(bool),
    Char(char),
    Float(f64),
    Tuple(Vec<Value>),
    /// A struct, or the variant at this position, with all its fields in order.
    /// `None` and `Ok` are at 0, `Some` and `Err` at 1.
    Variant(usize, Vec<Value>),
    /// A slice, array or vector, or a string as its characters.
    Sequence(Vec<Run>),
}

/// Elements that repeat: `[1, 0]`, 255 times.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub period: Vec<Value>,
    pub times: u64,
}

/// An input that is not one of the item's.
#[derive(Debug, thiserror::Error)]
#[error("the input does not fit the signature: {0}")]
pub struct Mismatch(pub String);
