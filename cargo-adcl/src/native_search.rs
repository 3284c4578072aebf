//! Runs the native search of `adcl-fuzz` on the programs that `adcl-run` builds.

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use adcl_core::Int;
use adcl_driver::protocol::{Reply, Request};
use adcl_fuzz::{Budget, Literals, Progress, Search, Target};
use adcl_items::{Input, Item, Step};
use adcl_run::{Limits, Observation, Replayer, Runner};
use serde::{Deserialize, Serialize};

use crate::finding::FoundBy;
use crate::verdict::{Failure, Unknown};

/// The memory of the process, in bytes. An input that asks for more is dropped, and the less it
/// may touch before that, the less time it wastes.
pub const MEMORY: u64 = 384 << 20;

const REPLAY_LIMITS: Limits = Limits {
    time: Duration::from_secs(20),
    memory: 4 << 30,
};

/// The search for a sample of an item that has had none. It only has to reach most branches.
const SAMPLE_TIME: Duration = Duration::from_millis(500);
const SAMPLE_RUNS: u64 = 1500;

/// Why the native search cannot run an item.
#[derive(Clone, Serialize, Deserialize)]
pub enum Obstacle {
    /// rustc rejects the code that would call the item, with this error.
    Uncallable(String),
    /// The crate cannot be compiled with instrumentation.
    NoProgram,
    /// An earlier search has ended its worker.
    WorkerDied(Unknown),
}

/// What the native search has found for one item.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SearchResults {
    pub progress: Progress,
    /// One for each place, in the order in which they were found.
    pub failures: Vec<Failure>,
}

/// Is told how a search is getting on.
pub trait Observer: Sync {
    /// The native search is about to run inputs, so it has not stalled.
    fn runs_inputs(&self);

    /// A replay has shown a panic in a new place.
    fn has_confirmed(&self, failure: &Failure, found_by: Option<FoundBy>);
}

/// Searches the items of a project, from any number of threads.
pub struct Fuzzer<'p> {
    replayer: &'p Replayer<'p>,
    /// By the folder of the package. They are read on first use.
    literals: HashMap<&'p Path, OnceLock<Literals>>,
    observer: &'p dyn Observer,
}

impl<'p> Fuzzer<'p> {
    pub fn new(replayer: &'p Replayer<'p>, observer: &'p dyn Observer) -> Self {
        let items = replayer.project.items.iter();
        let literals = items.map(|item| (item.package_root.as_path(), OnceLock::new()));
        Self {
            replayer,
            literals: literals.collect(),
            observer,
        }
    }

    /// Compiles what [`search`](Self::search) needs for the item, if that is possible.
    pub fn prepare(&self, item: &Item) {
        let _ = self.replayer.instrumented(item, MEMORY);
    }

    /// Adds to the item's `results`. The `seeds` run first.
    pub fn search(
        &self,
        item: &Item,
        results: &mut SearchResults,
        seeds: Vec<Input>,
        seed: u64,
        budget: Budget,
    ) -> anyhow::Result<Option<Obstacle>> {
        let runner = match self.replayer.instrumented(item, MEMORY) {
            Ok(Ok(runner)) => runner,
            Ok(Err(error)) => return Ok(Some(Obstacle::Uncallable(error))),
            Err(error) => {
                tracing::warn!("the native search is left out: {error:#}");
                return Ok(Some(Obstacle::NoProgram));
            }
        };
        let mut target = ItemProgram {
            replayer: self.replayer,
            item,
            runner,
            observer: self.observer,
            failures: &mut results.failures,
        };
        (self.searches_of(item, seed)).run(&mut target, &mut results.progress, seeds, budget)?;
        Ok(None)
    }

    /// Small and varied inputs, for the audit. Those that are `known` to panic come first.
    pub fn sample(
        &self,
        item: &Item,
        earlier: &Progress,
        mut known: Vec<Input>,
        seed: u64,
    ) -> anyhow::Result<Vec<Input>> {
        if earlier.searches > 0 {
            return Ok(self.searches_of(item, seed).sample(earlier, known));
        }
        let budget = Budget {
            time: SAMPLE_TIME,
            runs: SAMPLE_RUNS,
            patience: SAMPLE_RUNS,
            wants_every_place: true,
            cancelled: &AtomicBool::new(false),
        };
        let mut fresh = SearchResults::default();
        if (self.search(item, &mut fresh, Vec::new(), seed, budget)?).is_some() {
            return Ok(Vec::new());
        }
        known.extend(fresh.failures.into_iter().map(|failure| failure.input));
        Ok(self.searches_of(item, seed).sample(&fresh.progress, known))
    }

    fn searches_of<'a>(&'a self, item: &'a Item, seed: u64) -> Search<'a> {
        let root = item.package_root.as_path();
        Search {
            program: &self.replayer.project.program,
            item,
            literals: self.literals[root].get_or_init(|| Literals::of_package(root)),
            seed,
        }
    }
}

/// The program of one item, and the failures that were confirmed in it.
struct ItemProgram<'a> {
    replayer: &'a Replayer<'a>,
    item: &'a Item,
    runner: Runner<'a>,
    observer: &'a dyn Observer,
    failures: &'a mut Vec<Failure>,
}

impl Target for ItemProgram<'_> {
    fn run(
        &mut self,
        requests: &[Request],
        deadline: Instant,
    ) -> anyhow::Result<Vec<Option<Reply>>> {
        self.observer.runs_inputs();
        // Shrinking has a deadline of its own, which may lie after that of the whole run.
        if self.replayer.options.deadline.time_left().is_zero() {
            return Ok(Vec::new());
        }
        self.runner.run(requests, deadline)
    }

    fn confirm(&mut self, input: Input) -> anyhow::Result<bool> {
        let Observation::Panicked(panic) = self.replayer.run(self.item, &input, REPLAY_LIMITS)?
        else {
            return Ok(false);
        };
        let iterations = match &input {
            Input::Arguments(_) => Int::ZERO,
            Input::Calls(_, steps) => (Step::call_count(steps) - Int::ONE).max(Int::ZERO),
        };
        let failure = Failure {
            iterations,
            ..Failure::observed(&self.replayer.project.program, self.item, input, panic)?
        };
        if !(self.failures.iter()).any(|known| known.site() == failure.site()) {
            self.observer
                .has_confirmed(&failure, Some(FoundBy::NativeSearch));
            self.failures.push(failure);
        }
        Ok(true)
    }
}
