//! From bytes to a problem: decode, parse, then run each command.
//!
//! No step recurses on the input's depth.

mod clauses;
mod commands;
mod error;
mod limits;
mod operators;
mod placeholders;
mod symbols;
mod syntax;
mod terms;

use adcl_text::decode;
pub use error::{Error, ErrorKind};
pub use limits::MAX_SIZE;

use self::symbols::Logic;
use self::syntax::Tree;
use crate::horn::HornProblem;
use crate::problem::Problem;

/// Reads linear Horn clauses over `Int` and `Bool`, stated with `assert` or with Z3's `rule` and
/// `query`.
///
/// The input may be UTF-8, UTF-16, UTF-32 or Latin-1. Clauses keep the order of the input. An
/// assertion with predicates under a disjunction becomes several clauses.
///
/// # Errors
///
/// If the input is malformed, is about anything else, or passes a limit. Input without a
/// `check-sat` or a `query` counts as cut off.
pub fn read(input: impl AsRef<[u8]>) -> Result<Problem, Error> {
    let problem = read_in(Logic::Linear, input.as_ref())?;
    Ok(problem.to_linear().expect("all else has been refused"))
}

/// [`read`], for clauses that may also be non-linear, and have arrays with integer indices.
///
/// # Errors
///
/// As for [`read`].
pub fn read_horn(input: impl AsRef<[u8]>) -> Result<HornProblem, Error> {
    read_in(Logic::General, input.as_ref())
}

fn read_in(logic: Logic, input: &[u8]) -> Result<HornProblem, Error> {
    limits::check_size(input.len()).map_err(|fault| fault.locate(""))?;
    let text = decode(input);
    let problem = Tree::parse(&text).and_then(|tree| commands::run(&tree, logic));
    problem.map_err(|fault| fault.locate(&text))
}
