//! Starts the searches of one item.

use adcl_items::{Input, Item};
use adcl_source::Program;

use crate::campaign::{Budget, Campaign};
use crate::literals::{Dictionary, Lines, Literals};
use crate::progress::Progress;
use crate::target::Target;

/// What all searches of one item have in common.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    /// It has the item's types.
    pub program: &'a Program,
    /// What is searched.
    pub item: &'a Item,
    /// Those of the item's package.
    pub literals: &'a Literals,
    /// The same seed gives the same inputs, as far as the budget's time lasts.
    pub seed: u64,
}

impl<'a> Search<'a> {
    /// Goes on from the item's `progress`, and adds to it. The `seeds` run first.
    pub fn run(
        self,
        target: &mut dyn Target,
        progress: &mut Progress,
        seeds: Vec<Input>,
        budget: Budget,
    ) -> anyhow::Result<()> {
        let dictionary = self.dictionary();
        // A later search must not repeat the inputs of an earlier one.
        let seed = self.seed ^ progress.searches.rotate_right(8);
        progress.searches += 1;
        Campaign::new(self.program, self.item, progress, &dictionary, target, seed)
            .run(seeds, budget)
    }

    pub(crate) fn dictionary(self) -> Dictionary<'a> {
        let functions = self.item.subject.functions().into_iter().map(|id| {
            let function = &self.program[id];
            let lines = Lines {
                file: &self.program[function.span.file].path,
                first: function.span.start.line as usize,
                last: function.span.end.line as usize,
            };
            (&*function.header.name, lines)
        });
        self.literals.dictionary(&Vec::from_iter(functions))
    }
}
