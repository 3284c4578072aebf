//! What the native search has found for one item. A panic counts only after a replay has shown it.

use std::collections::HashMap;
use std::time::Duration;

use adcl_core::Int;
use adcl_driver::protocol::Place;

use super::shrink::call_count;
use crate::input::Input;
use crate::item::Item;
use crate::replay::{Limits, Observation, Panic, Replayer};
use crate::verdict::Failure;

/// A panic may depend on what earlier inputs left in the process, and then does not replay. This
/// many inputs are tried for one site.
const TRIES: u32 = 3;

const LIMITS: Limits = Limits {
    time: Duration::from_secs(20),
    memory: 4 << 30,
};

/// It lasts over all of an item's turns.
#[derive(Default)]
pub struct Findings {
    /// How many inputs the item was run on.
    pub runs: u64,
    /// One for each place, in the order in which they were found.
    pub failures: Vec<Failure>,
    /// Whether the search could think of no input that it had not run.
    pub is_exhausted: bool,
    /// The corpus of the latest search, from which the next one goes on.
    pub(super) corpus: Vec<Input>,
    /// How many searches there have been.
    pub(super) turns: u64,
    /// How many inputs were followed up for each place that the panic hook gave.
    tries: HashMap<Option<Place>, u32>,
}

impl Findings {
    /// Spares the search the work on a panic that the solver has found.
    pub fn skip(
        &mut self,
        Panic {
            file, line, column, ..
        }: &Panic,
    ) {
        let site = Place {
            file: file.display().to_string(),
            line: (*line).into(),
            column: (*column).into(),
        };
        self.tries.insert(Some(site), TRIES);
    }

    /// Whether another input that panics at `site` is of use.
    pub(super) fn wants(&self, site: Option<&Place>) -> bool {
        self.tries
            .get(&site.cloned())
            .is_none_or(|&tries| tries < TRIES)
    }

    /// Replays the inputs, each in a new process, until one panics.
    pub(super) fn confirm(
        &mut self,
        replayer: &Replayer,
        item: &Item,
        site: Option<&Place>,
        inputs: [Input; 2],
    ) -> anyhow::Result<()> {
        let tries = self.tries.entry(site.cloned()).or_default();
        *tries += 1;
        for input in inputs {
            if let Observation::Panicked(panic) = replayer.run(item, &input, LIMITS)? {
                *tries = TRIES;
                let failure = failure(replayer, item, input, panic)?;
                if !self
                    .failures
                    .iter()
                    .any(|known| known.site() == failure.site())
                {
                    self.failures.push(failure);
                }
                break;
            }
        }
        Ok(())
    }
}

fn failure(
    replayer: &Replayer,
    item: &Item,
    input: Input,
    panic: Panic,
) -> anyhow::Result<Failure> {
    let iterations = match &input {
        Input::Arguments(_) => Int::ZERO,
        Input::Calls(_, steps) => (call_count(steps) - Int::ONE).max(Int::ZERO),
    };
    Ok(Failure {
        iterations,
        ..Failure::observed(&replayer.project.program, item, input, panic)?
    })
}
