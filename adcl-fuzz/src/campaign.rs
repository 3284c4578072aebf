//! The loop of the native search: choose an input, change it, run the results, keep the best.

use std::cell::Cell;
use std::collections::HashSet;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use adcl_driver::protocol::{Ending, Place, Reply, Request};
use adcl_items::{Input, Item};
use adcl_source::Program;
use rustc_hash::FxBuildHasher;

use super::corpus::{Corpus, Entry};
use super::growth::{Extrapolation, Growth, PROBES};
use super::literals::Dictionary;
use super::mutator::Mutator;
use super::progress::Progress;
use super::shrink;
use super::target::{MeteredTarget, RUN_COST, Target};

/// The most inputs that are sent to the process at once.
const BATCH: usize = 32;
/// An input that adds more than this to the cost of a run is large. It is changed less often.
const SMALL_COST: u64 = 4000;
/// How often a large input is made smaller before it is changed.
const TRIM_ROUNDS: usize = 3;
/// The fuel of an ordinary run. It lasts for a few milliseconds.
const FUEL: u64 = 500_000;
/// The fuel of a run that tells how values grow.
const PROBE_FUEL: u64 = 4 * FUEL;
/// The least fuel of a long run, and the most for each second of the search.
const LONG_FUEL: u64 = 1 << 24;
const LONG_FUEL_PER_SECOND: f64 = 25e6;
/// Long runs get one part in this many of the total cost.
const LONG_SHARE: u64 = 5;
/// After this many batches in a row without a new input, the item has no more inputs.
const MAX_EMPTY_BATCHES: u32 = 64;
/// The runs of a search that needs only one panic, if it has found that sooner.
const SHORT_LOOK: u64 = 1000;
/// The limits on shrinking one input.
const SHRINK_RUNS: u32 = 2500;
const SHRINK_TIME: Duration = Duration::from_secs(5);

/// When a search ends.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    /// The longest that it may take.
    pub time: Duration,
    /// The most runs of a small input that its cost may amount to.
    pub runs: u64,
    /// It gives up after about this many runs without progress, and after fewer on small code.
    pub patience: u64,
    /// Whether it goes on for long after the first panic. If not, it ends after a short look.
    pub wants_every_place: bool,
    /// Another thread sets this to end it early.
    pub cancelled: &'a AtomicBool,
}

pub struct Campaign<'a> {
    program: &'a Program,
    item: &'a Item,
    progress: &'a mut Progress,
    dictionary: &'a Dictionary<'a>,
    mutator: Mutator<'a>,
    corpus: Corpus,
    growth: Growth,
    target: MeteredTarget<'a>,
    deadline: Instant,
    /// The hashes of the inputs that have run.
    tried: HashSet<u64>,
    empty_batches: u32,
    /// The total cost when the corpus last grew.
    last_progress: u64,
    /// The cost of the long runs since then. They keep no input, so they use up no patience.
    long_since_progress: u64,
    spent_on_long_runs: u64,
}

impl<'a> Campaign<'a> {
    pub fn new(
        program: &'a Program,
        item: &'a Item,
        progress: &'a mut Progress,
        dictionary: &'a Dictionary<'a>,
        target: &'a mut dyn Target,
        seed: u64,
    ) -> Self {
        Self {
            program,
            item,
            progress,
            dictionary,
            mutator: Mutator::new(program, &item.subject, dictionary, seed),
            corpus: Corpus::default(),
            growth: Growth::default(),
            target: MeteredTarget { target, spent: 0 },
            deadline: Instant::now(),
            tried: HashSet::new(),
            empty_batches: 0,
            last_progress: 0,
            long_since_progress: 0,
            spent_on_long_runs: 0,
        }
    }

    pub fn run(mut self, seeds: Vec<Input>, budget: Budget) -> anyhow::Result<()> {
        self.deadline = Instant::now() + budget.time;
        self.run_near(&seeds)?;
        let earlier = std::mem::take(&mut self.progress.corpus);
        for batch in earlier.chunks(BATCH) {
            self.evaluate(batch.to_vec(), FUEL)?;
        }
        let mut rows = self.dictionary.rows.chunks(BATCH / 2);
        for round in 0.. {
            if self.is_over(budget) {
                break;
            }
            // The crate's own literals come early, while the corpus is still open to them.
            if round % 2 == 1
                && let Some(rows) = rows.next()
            {
                let inputs = rows.iter().filter_map(|row| self.mutator.generate(row));
                let inputs = inputs.collect();
                self.evaluate(inputs, FUEL)?;
            } else if round % 16 == 0 || round == 2 || !self.mutate()? {
                let inputs = (0..BATCH).filter_map(|_| self.mutator.generate(&[]));
                let inputs = inputs.collect();
                self.evaluate(inputs, FUEL)?;
            }
            if round > 8 && self.spent_on_long_runs * LONG_SHARE < self.target.spent {
                self.run_long((budget.time.as_secs_f64() * LONG_FUEL_PER_SECOND) as u64)?;
            }
        }
        self.progress.is_exhausted = self.empty_batches >= MAX_EMPTY_BATCHES;
        self.progress.corpus = self.corpus.into_inputs();
        Ok(())
    }

    /// Runs each seed, and variations of it: a candidate of the solver has often only just missed.
    fn run_near(&mut self, seeds: &[Input]) -> anyhow::Result<()> {
        for seed in seeds {
            let mut inputs = Vec::new();
            for number in 0..BATCH {
                let Some(input) = self.mutator.fit_to_signature(seed) else {
                    break;
                };
                let (part, times) = (self.mutator.rng.u64(..), 4 << (number % 8));
                inputs.push(match number < BATCH / 2 {
                    true => input,
                    false => self.mutator.grow(&input, part, times),
                });
            }
            let is_long = seed.size() > FUEL / 100;
            self.evaluate(inputs, if is_long { LONG_FUEL } else { FUEL })?;
            if Instant::now() > self.deadline {
                break;
            }
        }
        Ok(())
    }

    fn is_over(&self, budget: Budget) -> bool {
        let size = (self.corpus.breadth() as u64).clamp(100, 500);
        let patience = (budget.patience / 500).saturating_mul(size * RUN_COST);
        let is_content = !budget.wants_every_place && self.progress.has_failure;
        let idle = self.target.spent - self.last_progress - self.long_since_progress;
        self.empty_batches >= MAX_EMPTY_BATCHES
            || (is_content && self.progress.runs >= SHORT_LOOK)
            || idle > patience.saturating_add(self.last_progress)
            || self.target.spent / RUN_COST >= budget.runs
            || Instant::now() > self.deadline
            || budget.cancelled.load(Ordering::Relaxed)
    }

    /// Runs changed copies of one entry, and says whether there was any.
    fn mutate(&mut self) -> anyhow::Result<bool> {
        let Some(parent) = self.choose()? else {
            return Ok(false);
        };
        let traced = self.trace(std::slice::from_ref(&parent.input), FUEL)?.pop();
        self.mutator.operands = traced.map_or(Vec::new(), |reply| reply.operands);
        let count =
            (BATCH as u64 * SMALL_COST / (parent.cost - RUN_COST + 1)).clamp(4, BATCH as u64);
        let inputs = (0..count).map(|_| {
            let donor = self.corpus.any(&mut self.mutator.rng).unwrap_or(&parent);
            self.mutator.mutate(&parent.input, &donor.input)
        });
        let inputs = inputs.collect();
        self.evaluate(inputs, FUEL)?;
        Ok(true)
    }

    /// Half of the time it follows the latest progress, and first tries to make that input smaller.
    fn choose(&mut self) -> anyhow::Result<Option<Entry>> {
        let lead = self.mutator.rng.bool().then(|| self.corpus.take_lead());
        let Some(lead) = lead.flatten() else {
            return Ok(self.next_in_turn());
        };
        for _ in 0..TRIM_ROUNDS {
            let Entry { input, cost } = self.corpus.holder(lead).clone();
            if cost < RUN_COST + SMALL_COST / 2 {
                break;
            }
            self.evaluate(shrink::first_candidates(input, BATCH / 2), FUEL)?;
            if self.corpus.holder(lead).cost >= cost {
                break;
            }
        }
        Ok(Some(self.corpus.holder(lead).clone()))
    }

    /// The next entry of the corpus. The more a large one costs, the more often it is passed over.
    fn next_in_turn(&mut self) -> Option<Entry> {
        while let Some(entry) = self.corpus.next_in_turn() {
            if self.mutator.rng.u64(..entry.cost) < 8 * SMALL_COST {
                return Some(entry.clone());
            }
        }
        None
    }

    /// Runs one input with much fuel and many repetitions: as many as an overflow takes if that
    /// can be worked out, or else a number that grows as the search goes on.
    fn run_long(&mut self, max_fuel: u64) -> anyhow::Result<()> {
        let before = self.target.spent;
        let parent = match self.corpus.any(&mut self.mutator.rng) {
            Some(parent) => Some(parent.input.clone()),
            None => self.mutator.generate(&[]),
        };
        let Some(parent) = parent else {
            return Ok(());
        };
        let part = self.mutator.rng.u64(..);
        let probes = PROBES.map(|times| self.mutator.grow(&parent, part, times));
        let extrapolation = match &self.trace(&probes, PROBE_FUEL)?[..] {
            [short, long] => self.growth.extrapolate([short, long], max_fuel),
            _ => None,
        };
        let is_due = extrapolation.is_some() || self.mutator.rng.u8(..3) == 0;
        let Extrapolation { times, fuel } = extrapolation.unwrap_or_else(|| {
            let fuel = LONG_FUEL.max(max_fuel.min(before / 8));
            let most = (fuel / 64).ilog2();
            let times = (1 << self.mutator.rng.u32(most - 6..=most)) + self.mutator.rng.u64(..4);
            Extrapolation { times, fuel }
        });
        if is_due {
            let grown = self.mutator.grow(&parent, part, times);
            // To build the elements and to make the calls costs time too, and traces no comparison.
            self.spent_on_long_runs += grown.size().min(fuel) / 2;
            self.evaluate(vec![grown], fuel.max(LONG_FUEL))?;
        }
        self.spent_on_long_runs += self.target.spent - before;
        self.long_since_progress += self.target.spent - before;
        Ok(())
    }

    /// Runs the inputs to see what they compare: the operands of an ordinary run, and the magnitudes
    /// of a probe.
    fn trace(&mut self, inputs: &[Input], fuel: u64) -> anyhow::Result<Vec<Reply>> {
        let requests = inputs.iter().filter_map(|input| self.request(input, fuel));
        let requests = Vec::from_iter(requests.map(|request| Request {
            wants_operands: fuel == FUEL,
            wants_magnitudes: fuel == PROBE_FUEL,
            ..request
        }));
        let executions = self.target.run(&requests, self.deadline)?;
        Ok(executions.into_iter().filter_map(|run| run.reply).collect())
    }

    /// Runs those of the inputs that are new. Only runs with ordinary fuel add to the corpus.
    fn evaluate(&mut self, inputs: Vec<Input>, fuel: u64) -> anyhow::Result<()> {
        let (mut new, mut requests) = (Vec::new(), Vec::new());
        for input in inputs {
            if let Some(request) = self.request(&input, fuel)
                && self
                    .tried
                    .insert(FxBuildHasher.hash_one((&request.input, fuel == FUEL)))
            {
                new.push(input);
                requests.push(Request {
                    wants_features: fuel == FUEL,
                    ..request
                });
            }
        }
        self.empty_batches = if new.is_empty() {
            self.empty_batches + 1
        } else {
            0
        };
        let executions = self.target.run(&requests, self.deadline)?;
        for (input, execution) in new.into_iter().zip(executions) {
            let was_refused = matches!(
                execution.ending(),
                Some(Ending::Rejected | Ending::Invalid(_) | Ending::TooLarge)
            );
            self.progress.runs += u64::from(!was_refused);
            let Some(reply) = execution.reply else {
                continue;
            };
            if let Ending::Panicked(panic) = reply.ending {
                self.follow_up(input, panic.places.first(), fuel)?;
            } else if !reply.features.is_empty() {
                let cost = execution.cost;
                if self.corpus.offer(Entry { input, cost }, &reply.features) {
                    (self.last_progress, self.long_since_progress) = (self.target.spent, 0);
                }
            }
        }
        Ok(())
    }

    /// Shrinks and replays an input that panicked at `site`, unless that is known.
    fn follow_up(&mut self, input: Input, site: Option<&Place>, fuel: u64) -> anyhow::Result<()> {
        if !self.progress.wants(site) {
            return Ok(());
        }
        let (spent, end) = (self.target.spent, Instant::now() + SHRINK_TIME);
        let runs_left = Cell::new(SHRINK_RUNS);
        let is_over = || runs_left.get() == 0 || Instant::now() > end;
        let small = shrink::shrink(input.clone(), &is_over, &mut |candidate| {
            runs_left.set(runs_left.get() - 1);
            let request = self.request(candidate, fuel);
            let executions = self.target.run(request.as_slice(), end);
            executions.iter().flatten().any(|run| {
                matches!(run.ending(), Some(Ending::Panicked(again)) if again.places.first() == site)
            })
        });
        // What the search does next must not depend on how far the shrinking got in its time.
        self.target.spent = spent;
        self.progress
            .confirm(self.target.target, site, [small, input])
    }

    /// `None` if the input does not fit the signature.
    fn request(&self, input: &Input, fuel: u64) -> Option<Request> {
        let notation = adcl_items::to_notation(self.program, self.item, input);
        Some(Request {
            input: notation.ok()?.to_string(),
            fuel,
            ..Request::default()
        })
    }
}
