//! Small and varied inputs of an item, for the audit.

use adcl_items::Input;

use crate::mutator::Mutator;
use crate::progress::Progress;
use crate::search::Search;

const MAX_INPUTS: usize = 48;
/// The most elements and calls of one input.
const MAX_SIZE: u64 = 200;

impl Search<'_> {
    /// Those that are `known` to panic come first, and then those by which the `earlier` searches
    /// have covered the most. Variations of these and new inputs fill the rest.
    pub fn sample(self, earlier: &Progress, known: Vec<Input>) -> Vec<Input> {
        let dictionary = self.dictionary();
        let mut mutator = Mutator::new(self.program, &self.item.subject, &dictionary, self.seed);
        let mut corpus = earlier.corpus.clone();
        mutator.rng.shuffle(&mut corpus);

        let mut inputs = Vec::new();
        let add = |inputs: &mut Vec<Input>, input: Input| {
            if inputs.len() < MAX_INPUTS && input.size() <= MAX_SIZE && !inputs.contains(&input) {
                inputs.push(input);
            }
        };
        known
            .into_iter()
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
        inputs
    }
}
