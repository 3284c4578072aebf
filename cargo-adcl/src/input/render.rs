//! Inputs as short Rust code.

use adcl_ir::Program;

use super::{Input, Mismatch};
use crate::item::Item;

/// Rust code for an input. It compiles in the item's module.
#[derive(Clone, Debug)]
pub struct Reproduction {
    /// Each parameter's name and expression. A call sequence has none.
    pub arguments: Vec<(String, String)>,
    /// Statements that make the calls and assert the contract, one a line.
    pub code: String,
}

pub fn reproduce(
    _program: &Program,
    _item: &Item,
    _input: &Input,
) -> Result<Reproduction, Mismatch> {
    Err(Mismatch("not implemented".into()))
}
