//! One attempt at a verdict: solve some clauses, and run the input of their refutation.

use std::time::{Duration, Instant};

use adcl_core::{Answer, Engine, Int, Problem};
use adcl_ir::{
    Encoding, Entry, Exhausted, Precision, Site, SiteKind, TooLarge, Translator, Witness,
};
use adcl_items::{Input, Item, Step, Subject};
use adcl_run::source::{self, Location};
use adcl_run::{Limits, Observation, Panic, Replayer};
use adcl_source::Program;
use anyhow::Context;

use super::explain;
use super::request::Options;
use crate::console;
use crate::solver::Solver;
use crate::verdict::{Failure, Proof, Reason, Unknown};

/// A replay of more iterations than this would take minutes.
const MAX_ITERATIONS: u64 = 1 << 34;
const MIN_LOWERING_TIME: Duration = Duration::from_millis(100);
const REPLAY_TIME: Duration = Duration::from_secs(20);
const REPLAY_MEMORY: u64 = 4 << 30;

/// What one attempt found.
#[derive(Clone)]
pub enum Attempt {
    Failed(Box<Failure>),
    /// No run reaches the sites that were asked for.
    Proved(Proof),
    /// The clauses reach this site, but no real run has confirmed a panic.
    Spurious(Site, Unknown),
    /// The solver gave no answer.
    Unanswered(Unknown),
    /// rustc rejects the code that would call the item, with this error.
    Uncallable(String),
}

/// Why the input of a refutation is not run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NotRun {
    /// The code may have outside effects, and the system cannot confine it.
    Effects,
    /// The solver chose the contents of private fields or of a raw pointer, which no caller can.
    Unbuildable,
}

impl NotRun {
    fn explanation(self) -> &'static str {
        match self {
            Self::Effects => "the code may have outside effects, and was not run",
            Self::Unbuildable => {
                "only for contents of private fields or pointers that adcl cannot make"
            }
        }
    }
}

/// The state of one item's verification, which lasts over its attempts.
pub struct Verification<'a> {
    replayer: &'a Replayer<'a>,
    pub item: &'a Item,
    translator: &'a Translator,
    /// The generated function that calls the item on arbitrary arguments.
    entry: Entry,
    solver: &'a Solver,
    options: Options<'a>,
    /// The time for encoding and solving so far.
    pub spent: Duration,
    /// The engine that gave the last answer.
    pub engine: Option<Engine>,
    /// Why a candidate was not run, if one was not.
    pub not_run: Option<NotRun>,
    /// The clauses of the earlier attempts, and what came of them.
    earlier: Vec<(Problem, Attempt)>,
    /// The inputs that were run.
    inputs: Vec<Input>,
    /// The inputs of refutations that returned, or that could not be built.
    pub candidates: Vec<Input>,
    /// Each replay that runs out of time halves what the next one gets.
    replay_time: Duration,
}

impl<'a> Verification<'a> {
    pub fn new(
        replayer: &'a Replayer,
        item: &'a Item,
        (translator, entry): (&'a Translator, Entry),
        solver: &'a Solver,
        options: Options<'a>,
    ) -> Self {
        Self {
            replayer,
            item,
            translator,
            entry,
            solver,
            options,
            spent: Duration::ZERO,
            engine: None,
            not_run: None,
            earlier: Vec::new(),
            inputs: Vec::new(),
            candidates: Vec::new(),
            replay_time: REPLAY_TIME.max(options.timeout),
        }
    }

    pub fn program(&self) -> &'a Program {
        &self.replayer.project.program
    }

    pub fn remaining(&self) -> Duration {
        self.options.timeout.saturating_sub(self.spent)
    }

    fn timed<T>(&mut self, work: impl FnOnce(&Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.spent += start.elapsed();
        result
    }

    /// Translates the item from LLVM IR, for at most `time`.
    pub fn encode(&mut self, precision: Precision, time: Duration) -> Result<Encoding, Exhausted> {
        let limits = adcl_ir::Limits {
            deadline: Instant::now().checked_add(time),
            memory: self.solver.memory(),
        };
        let encoding = self.timed(|this| this.translator.encode(&this.entry, precision, limits))?;
        if !self.options.run_opaque && encoding.has_gap() {
            self.not_run = Some(NotRun::Effects);
        }
        Ok(encoding)
    }

    fn is_excluded(&self, location: &Location) -> bool {
        self.options
            .excluded_places
            .iter()
            .any(|place| source::covers(place, location))
    }

    fn is_excluded_site(&self, site: &Site) -> bool {
        let places = || explain::places(self.program(), &site.stack);
        !self.options.excluded_places.is_empty()
            && site.kind == SiteKind::Panic
            && places()
                .last()
                .is_some_and(|(_, place)| self.is_excluded(place))
    }

    /// Looks for a run to one of the `wanted` sites, for at most `time`.
    pub fn attempt(
        &mut self,
        encoding: &Encoding,
        wanted: &dyn Fn(&Site) -> bool,
        time: Duration,
    ) -> anyhow::Result<Attempt> {
        // Even if the time is up, a small encoding still yields its clauses, which are often none.
        let deadline = Instant::now().checked_add(time.max(MIN_LOWERING_TIME));
        let is_asked = |this: &Self, site: &Site| wanted(site) && !this.is_excluded_site(site);
        let clauses =
            match self.timed(|this| encoding.clauses(|site| is_asked(this, site), deadline)) {
                Ok(clauses) => clauses,
                Err(limit) => return Ok(Attempt::Unanswered(explain::exhausted(limit))),
            };
        let problem = clauses.problem();
        if problem.clauses().len() == 0 {
            return Ok(Attempt::Proved(Proof::default()));
        }
        if let Some((_, attempt)) = self
            .earlier
            .iter()
            .find(|(solved, _)| solved.clauses().eq(problem.clauses()))
        {
            return Ok(attempt.clone());
        }
        let outcome =
            match self.timed(|this| this.solver.solve(problem, time.min(this.remaining()))) {
                Ok(outcome) => outcome,
                Err(fault) => return Ok(Attempt::Unanswered(fault.into_unknown()?)),
            };
        tracing::debug!(clauses = problem.clauses().len(), answer = ?std::mem::discriminant(&outcome.answer), spent = ?self.spent, "solved");
        let attempt = match &outcome.answer {
            Answer::Sat(model) => Attempt::Proved(explain::proof(self.program(), &clauses, model)),
            Answer::Unsat(refutation) => self.confirm(
                &Witness::new(&clauses, refutation)
                    .context("a refutation does not end in a query")?,
            )?,
            Answer::Unknown(reason) => {
                let is_whole = encoding.sites().iter().all(wanted);
                return Ok(Attempt::Unanswered(explain::undecided(
                    *reason,
                    outcome.bound.filter(|_| is_whole),
                    problem,
                )));
            }
        };
        self.engine = Some(outcome.engine);
        self.earlier.push((problem.clone(), attempt.clone()));
        Ok(attempt)
    }

    /// Reads the input off a refutation, and runs the real code on it.
    fn confirm(&mut self, witness: &Witness) -> anyhow::Result<Attempt> {
        let (program, item) = (self.program(), self.item);
        let spurious = |reason, detail: String| {
            let unknown = Unknown {
                reason,
                detail: format!("a panic is derived{detail}"),
                location: Some(explain::location(program, item, &witness.site.stack)),
                bound: None,
            };
            Ok(Attempt::Spurious(witness.site.clone(), unknown))
        };
        let iterations = explain::iterations(program, witness);
        if iterations > Int::from(MAX_ITERATIONS) {
            return spurious(
                Reason::TooDeep,
                format!(
                    " after {} iterations, too many to run",
                    console::grouped(&iterations)
                ),
            );
        }
        let input = match witness.calls() {
            Ok(steps) => input_of(item, steps),
            Err(TooLarge) => {
                return spurious(
                    Reason::TooDeep,
                    ", but its input is too large to run".into(),
                );
            }
        };
        let fits = |input: &Input| adcl_items::to_notation(program, item, input).is_ok();
        let input = match input {
            Some(input) if self.not_run != Some(NotRun::Effects) && fits(&input) => Some(input),
            unfit if witness.site.kind == SiteKind::Panic => {
                self.not_run.get_or_insert(NotRun::Unbuildable);
                self.candidates.extend(unfit);
                None
            }
            _ => None,
        };
        let Some(input) = input.filter(|_| witness.site.kind != SiteKind::Bound) else {
            let cause = self.not_run.map_or("it was not run", NotRun::explanation);
            return spurious(Reason::Unconfirmed, format!(", but {cause}"));
        };
        let (reason, ending) = match self.run(&input, self.replay_time)? {
            Some(Observation::Panicked(panic)) => {
                let mut failure = self.failure(input, panic)?;
                explain::failure(program, &mut failure, witness);
                return Ok(Attempt::Failed(failure));
            }
            Some(Observation::TimedOut) => {
                self.replay_time /= 2;
                (Reason::TooDeep, "ran out of time".to_owned())
            }
            Some(Observation::Returned) => {
                self.candidates.push(input);
                (Reason::Unconfirmed, "did not panic".into())
            }
            Some(Observation::Rejected) | None => (Reason::Unconfirmed, "did not panic".into()),
            Some(Observation::Uncallable(error)) => return Ok(Attempt::Uncallable(error)),
            Some(Observation::OutOfMemory) => (Reason::Resource, "ran out of memory".into()),
            Some(Observation::StackOverflow) => (Reason::Resource, "overflowed its stack".into()),
            Some(Observation::Blocked) => (Reason::Unconfirmed, "needs an outside effect".into()),
            Some(Observation::Flooded) => (Reason::Resource, "printed too much".into()),
            Some(Observation::Exited(status)) => {
                (Reason::Resource, format!("exited with status {status}"))
            }
            Some(Observation::Signalled(signal)) => {
                (Reason::Resource, format!("was ended by signal {signal}"))
            }
        };
        spurious(reason, format!(", but the run on its input {ending}"))
    }

    /// How the real code ends on an input that it has not yet been run on. An excluded panic
    /// counts as a rejection.
    pub fn run(&mut self, input: &Input, time: Duration) -> anyhow::Result<Option<Observation>> {
        if self.inputs.contains(input) {
            return Ok(None);
        }
        tracing::debug!(?input, "a replay");
        self.inputs.push(input.clone());
        let (replayer, memory) = (self.replayer, REPLAY_MEMORY);
        Ok(Some(
            match replayer.run(self.item, input, Limits { time, memory })? {
                Observation::Panicked(panic) if self.is_excluded(&explain::location_of(&panic)) => {
                    Observation::Rejected
                }
                observation => observation,
            },
        ))
    }

    /// The report of a panic that was seen, without the way to it.
    pub fn failure(&self, input: Input, panic: Panic) -> anyhow::Result<Box<Failure>> {
        Failure::observed(self.program(), self.item, input, panic).map(Box::new)
    }
}

/// The item's input, from the calls that its entry makes.
pub fn input_of(item: &Item, steps: Vec<Step>) -> Option<Input> {
    let mut steps = steps.into_iter();
    let Step::Call(first) = steps.next()? else {
        return None;
    };
    Some(match item.subject {
        Subject::Sequence(_) => Input::Calls(first, steps.collect()),
        _ => Input::Arguments(first.arguments),
    })
}
