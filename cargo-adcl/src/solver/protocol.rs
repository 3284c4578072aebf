//! The messages between a solver and its worker.

use adcl_core::{Answer, Options, Outcome};
use serde::{Deserialize, Serialize};

use super::script::{Script, Solved, SyntaxError};

/// `P` is a `Problem`, which the sender only borrows.
#[derive(Serialize, Deserialize)]
pub enum Request<P> {
    Solve(P, Options),
    SolveScript(Script, Options),
    /// Is this a witness for the problem?
    Check(P, Answer),
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Solved(Outcome),
    SolvedScript(Result<Solved, SyntaxError>),
    Checked(bool),
    /// The worker panicked, with this message.
    Failed(String),
}
