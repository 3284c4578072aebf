//! Small and varied inputs of an item, for the audit.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::mutator::Mutator;
use super::{Budget, Findings, Fuzzer};
use crate::input::Input;
use crate::item::Item;

const MAX_INPUTS: usize = 48;
/// The most elements and calls of one input.
const MAX_SIZE: u64 = 200;
/// The search on an item that has had none. It only has to reach most of the item's branches.
const SEARCH_TIME: Duration = Duration::from_millis(500);
const SEARCH_RUNS: u64 = 1500;

impl Fuzzer<'_> {
    /// Those that are `known` to panic come first, and then those by which the `earlier` searches
    /// have covered the most. Variations of these and new inputs fill the rest.
    pub fn sample(
        &self,
        item: &Item,
        earlier: &Findings,
        known: Vec<Input>,
        seed: u64,
    ) -> anyhow::Result<Vec<Input>> {
        let mut fresh = Findings::default();
        if earlier.turns == 0 {
            let budget = Budget {
                time: SEARCH_TIME,
                runs: SEARCH_RUNS,
                patience: SEARCH_RUNS,
                wants_every_place: true,
                cancelled: &AtomicBool::new(false),
            };
            if self
                .search(item, &mut fresh, Vec::new(), seed, budget)?
                .is_some()
            {
                return Ok(Vec::new());
            }
        }
        let dictionary = self.dictionary(item);
        let mut mutator = Mutator::new(
            &self.replayer.project.program,
            &item.subject,
            &dictionary,
            seed,
        );
        let mut corpus = [&earlier.corpus[..], &fresh.corpus].concat();
        mutator.rng.shuffle(&mut corpus);

        let mut inputs = Vec::new();
        let add = |inputs: &mut Vec<Input>, input: Input| {
            if inputs.len() < MAX_INPUTS && input.size() <= MAX_SIZE && !inputs.contains(&input) {
                inputs.push(input);
            }
        };
        let panicking = known
            .into_iter()
            .chain(fresh.failures.into_iter().map(|failure| failure.input));
        panicking
            .chain(corpus)
            .for_each(|input| add(&mut inputs, input));
        for _ in 0..2 * (MAX_INPUTS - inputs.len()) {
            let parent = mutator.rng.choice(&inputs).filter(|_| mutator.rng.bool());
            let new = match parent {
                Some(parent) => Some(mutator.mutate(parent, parent)),
                None => mutator.generate(&[]),
            };
            new.into_iter().for_each(|input| add(&mut inputs, input));
        }
        Ok(inputs)
    }
}
