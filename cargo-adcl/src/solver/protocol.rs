//! The messages between the command and a worker, and their framing on a pipe.

use std::io::{self, BufRead, Read};

use adcl_core::{Answer, Options, Outcome};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::script::{Script, Solved, SyntaxError};

/// Starts each frame. Z3 may print to the same pipe, but only text, which never holds this byte.
const START: u8 = 0;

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

pub fn frame(message: &impl Serialize) -> io::Result<Vec<u8>> {
    let payload = postcard::to_stdvec(message).map_err(io::Error::other)?;
    Ok([
        &[START][..],
        &(payload.len() as u64).to_le_bytes(),
        &payload,
    ]
    .concat())
}

pub fn receive<T: DeserializeOwned>(pipe: &mut impl BufRead) -> io::Result<T> {
    pipe.skip_until(START)?;
    let mut length = [0; 8];
    pipe.read_exact(&mut length)?;
    let mut payload = Vec::new();
    pipe.take(u64::from_le_bytes(length))
        .read_to_end(&mut payload)?;
    postcard::from_bytes(&payload).map_err(io::Error::other)
}
