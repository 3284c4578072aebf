//! Solves an SMT-LIB script in the worker from end to end.
//!
//! So the limits on time and memory also cover reading, and a large problem is built only once.

use std::time::{Duration, Instant};

use adcl_core::{Answer, HornProblem, Options, Outcome, smtlib};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Script {
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
    pub timeout: Duration,
    pub wants_witness: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Solved {
    pub outcome: Outcome,
    /// As text; empty unless it was wanted.
    pub witness: String,
}

/// Why the script cannot be read.
#[derive(Serialize, Deserialize)]
pub struct SyntaxError {
    pub message: String,
    pub line: usize,
    pub column: usize,
}

impl Script {
    pub(super) fn solve(self, options: Options) -> Result<Solved, SyntaxError> {
        let start = Instant::now();
        let problem = smtlib::read_horn(self.bytes).map_err(|error| SyntaxError {
            message: error.message().to_owned(),
            line: error.line(),
            column: error.column(),
        })?;
        let reading = start.elapsed();
        let options = options.timeout(self.timeout.saturating_sub(reading));
        let mut outcome = adcl_core::solve_horn(&problem, &options);
        outcome.statistics.times.insert("reading".into(), reading);
        let witness = self.wants_witness.then(|| witness(&problem, &outcome));
        // The worker ends with this answer, and freeing a large problem would delay it.
        std::mem::forget(problem);
        Ok(Solved {
            outcome,
            witness: witness.unwrap_or_default(),
        })
    }
}

fn witness(problem: &HornProblem, outcome: &Outcome) -> String {
    match (&outcome.answer, outcome.bound) {
        (Answer::Sat(model), _) => smtlib::write_horn_model(problem, model),
        (Answer::Unsat(refutation), _) => smtlib::write_horn_refutation(problem, refutation),
        (Answer::Unknown(_), Some(bound)) => {
            format!("; no refutation uses {bound} rules or fewer\n")
        }
        (Answer::Unknown(_), None) => String::new(),
    }
}
