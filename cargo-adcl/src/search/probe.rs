//! The last resort where the clauses gave no verdict: runs on extreme inputs.
//!
//! It finds panics inside calls that are not modelled, which no clause leads to.

use std::time::{Duration, Instant};

use adcl_core::{Int, Term};

use super::attempt::Search;
use super::painting::Paintings;
use super::sample::{Leaves, Sampler};
use crate::encode::{Action, Encoding, Integer};
use crate::input::Input;
use crate::item::Subject;
use crate::replay::Observation;
use crate::verdict::Failure;

const RUNS: u64 = 48;
const TIME_FOR_ONE: Duration = Duration::from_millis(200);
const TIME_FOR_ALL: Duration = Duration::from_secs(1);
const LENGTHS: [usize; 6] = [0, 1, 2, 3, 9, 300];

pub fn boundaries(
    search: &mut Search,
    encoding: &Encoding,
) -> anyhow::Result<Option<Box<Failure>>> {
    let arguments = encoding
        .events
        .iter()
        .find_map(|event| match &event.action {
            Action::Call(_, arguments) => Some(arguments),
            Action::Iteration => None,
        });
    let (Some(arguments), Subject::Function(_), true) =
        (arguments, &search.item.subject, search.may_run)
    else {
        return Ok(None);
    };
    search.checker.replayer.prepare(search.item)?;
    let (start, paintings) = (Instant::now(), Paintings::default());
    for run in (0..RUNS).take_while(|_| start.elapsed() < TIME_FOR_ALL) {
        let leaves = &mut Extremes { run, state: run };
        let mut sampler = Sampler {
            program: &search.checker.library.program,
            paintings: &paintings,
            leaves,
        };
        let Ok(values) = sampler.all(arguments) else {
            continue;
        };
        let input = Input::Arguments(values);
        if let Some(Observation::Panicked(panic)) = search.run(&input, TIME_FOR_ONE)? {
            let mut failure = search.failure(input, panic)?;
            failure
                .path
                .push("found by running extreme inputs, without counting iterations".into());
            return Ok(Some(failure));
        }
    }
    Ok(None)
}

/// The first runs give every leaf the same kind of extreme; the later ones mix them.
struct Extremes {
    run: u64,
    state: u64,
}

impl Extremes {
    fn pick(&mut self, count: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(0x5851_f42d_4c95_7f2d)
            .wrapping_add(0x1405_7b7e_f767_814f);
        let number = if self.run < LENGTHS.len() as u64 {
            self.run
        } else {
            self.state >> 33
        };
        number as usize % count
    }
}

impl Leaves for Extremes {
    fn integer(&mut self, integer: &Integer) -> Int {
        let (low, high) = (&integer.range.low, &integer.range.high);
        let choices = [
            Int::ZERO,
            Int::ONE,
            high.clone(),
            low.clone(),
            Int::NEG_ONE,
            high / 2 + 1,
            high - 1,
            Int::from(2),
        ];
        choices[self.pick(choices.len())]
            .clone()
            .clamp(low.clone(), high.clone())
    }

    fn length(&mut self, length: &Integer) -> Int {
        Int::from(LENGTHS[self.pick(LENGTHS.len())])
            .clamp(length.range.low.clone(), length.range.high.clone())
    }

    fn truth(&mut self, _: &Term) -> bool {
        self.pick(2) == 1
    }
}
