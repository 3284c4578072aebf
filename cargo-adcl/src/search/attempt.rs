//! One round of the search: solve some clauses, and run the input of their refutation.

use std::time::{Duration, Instant};

use adcl_core::{Answer, Engine, Int, Problem};
use adcl_ir::{
    Encoding, Entry, Exhausted, NoInput, Precision, Site, SiteKind, Translator, Witness,
};
use adcl_source::{FunctionId, Program};
use anyhow::Context;

use super::{Checker, Settings, explain};
use crate::input::{self, Input};
use crate::item::{Item, Subject};
use crate::replay::{Limits, Observation, Panic};
use crate::solver::Solver;
use crate::source;
use crate::verdict::{Failure, Location, Proof, Reason, Unknown};

/// A replay of more iterations than this would take minutes.
const MAX_ITERATIONS: u64 = 1 << 34;
const REPLAY_TIME: Duration = Duration::from_secs(20);
const REPLAY_MEMORY: u64 = 4 << 30;

/// What one round found.
#[derive(Clone)]
pub enum Attempt {
    Failed(Box<Failure>),
    /// No run reaches the sites that were asked for.
    Proved(Proof),
    /// The clauses reach this site, but no real run has confirmed a panic.
    Spurious(Site, Unknown),
    /// The solver gave no answer.
    Open(Unknown),
    /// rustc rejects the code that would call the item, with this error.
    Uncallable(String),
}

/// The search for one item's verdict.
pub struct Search<'a> {
    checker: &'a Checker<'a>,
    pub item: &'a Item,
    entry: (&'a Translator, Entry),
    solver: &'a Solver,
    settings: Settings,
    intended: &'a [Location],
    /// The time for encoding and solving so far.
    pub spent: Duration,
    /// The engine that gave the last answer.
    pub engine: Option<Engine>,
    /// Why the code may not or cannot be run on a candidate, if so.
    pub obstacle: Option<&'static str>,
    /// The clauses of the earlier rounds, and what came of them.
    earlier: Vec<(Problem, Attempt)>,
    /// The inputs that were run.
    inputs: Vec<Input>,
    /// Those of them that came from a refutation, and returned.
    pub candidates: Vec<Input>,
    /// Each replay that runs out of time halves what the next one gets.
    replay_time: Duration,
}

impl<'a> Search<'a> {
    pub fn new(
        checker: &'a Checker,
        item: &'a Item,
        entry: (&'a Translator, Entry),
        solver: &'a Solver,
        settings: Settings,
        intended: &'a [Location],
    ) -> Self {
        Self {
            checker,
            item,
            entry,
            solver,
            settings,
            intended,
            spent: Duration::ZERO,
            engine: None,
            obstacle: None,
            earlier: Vec::new(),
            inputs: Vec::new(),
            candidates: Vec::new(),
            replay_time: REPLAY_TIME.max(settings.timeout),
        }
    }

    pub fn program(&self) -> &'a Program {
        &self.checker.project.program
    }

    pub fn remaining(&self) -> Duration {
        self.settings.timeout.saturating_sub(self.spent)
    }

    fn timed<T>(&mut self, work: impl FnOnce(&Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.spent += start.elapsed();
        result
    }

    pub fn encode(&mut self, precision: Precision, time: Duration) -> Result<Encoding, Exhausted> {
        let limits = adcl_ir::Limits {
            deadline: Instant::now().checked_add(time),
            memory: self.solver.memory(),
        };
        let encoding = self.timed(|this| this.entry.0.encode(&this.entry.1, precision, limits))?;
        if !self.settings.run_opaque && has_gap(&encoding) {
            self.obstacle = Some("the code may have outside effects, and was not run");
        }
        Ok(encoding)
    }

    fn is_intended(&self, location: &Location) -> bool {
        self.intended
            .iter()
            .any(|place| source::covers(place, location))
    }

    fn is_intended_site(&self, site: &Site) -> bool {
        let places = || explain::places(self.program(), &site.stack);
        !self.intended.is_empty()
            && site.kind == SiteKind::Panic
            && places().last().is_some_and(|own| self.is_intended(&own.1))
    }

    /// Looks for a run to one of the `wanted` sites, for at most `time`.
    pub fn attempt(
        &mut self,
        encoding: &Encoding,
        wanted: &dyn Fn(&Site) -> bool,
        time: Duration,
    ) -> anyhow::Result<Attempt> {
        let clauses = self
            .timed(|this| encoding.clauses(|site| wanted(site) && !this.is_intended_site(site)));
        let problem = clauses.problem();
        if problem.clauses().len() == 0 {
            return Ok(Attempt::Proved(Proof::default()));
        }
        if let Some((_, attempt)) = self
            .earlier
            .iter()
            .find(|own| own.0.clauses().eq(problem.clauses()))
        {
            return Ok(attempt.clone());
        }
        let outcome =
            match self.timed(|this| this.solver.solve(problem, time.min(this.remaining()))) {
                Ok(outcome) => outcome,
                Err(fault) => return Ok(Attempt::Open(fault.into_unknown()?)),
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
                return Ok(Attempt::Open(explain::undecided(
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
                    explain::grouped(&iterations)
                ),
            );
        }
        let input = match witness.calls() {
            Err(NoInput::TooLarge) => {
                return spurious(
                    Reason::TooDeep,
                    ", but its input is too large to run".into(),
                );
            }
            Err(NoInput::Opaque) => None,
            Ok(steps) => input_of(item, steps)
                .filter(|input| input::to_notation(program, item, input).is_ok()),
        };
        if input.is_none() && witness.site.kind == SiteKind::Panic {
            self.obstacle = Some("only for contents of the arguments that adcl cannot make");
        }
        let (Some(input), None, false) =
            (input, self.obstacle, witness.site.kind == SiteKind::Bound)
        else {
            return spurious(
                Reason::Unconfirmed,
                format!(", but {}", self.obstacle.unwrap_or("it was not run")),
            );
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
            Some(Observation::Blocked) => (
                Reason::Unconfirmed,
                "needs an outside effect, which `--allow-effects` permits".into(),
            ),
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

    /// How the real code ends on an input that it has not yet been run on. An intended panic
    /// counts as a rejection.
    pub fn run(&mut self, input: &Input, time: Duration) -> anyhow::Result<Option<Observation>> {
        if self.inputs.contains(input) {
            return Ok(None);
        }
        tracing::debug!(?input, "a replay");
        self.inputs.push(input.clone());
        let (replayer, memory) = (&self.checker.replayer, REPLAY_MEMORY);
        replayer.prepare(self.item)?;
        Ok(Some(
            match replayer.run(self.item, input, Limits { time, memory })? {
                Observation::Panicked(panic) if self.is_intended(&explain::location_of(&panic)) => {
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

pub fn has_gap(encoding: &Encoding) -> bool {
    encoding
        .sites()
        .iter()
        .any(|site| matches!(site.kind, SiteKind::Gap(_)))
}

/// The item's input, from the calls that its entry makes.
fn input_of(item: &Item, steps: Vec<adcl_ir::Step>) -> Option<Input> {
    let mut steps = steps.into_iter().map(step_of);
    let input::Step::Call(first) = steps.next()? else {
        return None;
    };
    Some(match item.subject {
        Subject::Sequence(_) => Input::Calls(first, steps.collect()),
        _ => Input::Arguments(first.arguments),
    })
}

fn step_of(step: adcl_ir::Step) -> input::Step {
    match step {
        adcl_ir::Step::Repeat(times, body) => {
            input::Step::Repeat(times, body.into_iter().map(step_of).collect())
        }
        adcl_ir::Step::Call(call) => input::Step::Call(input::Call {
            function: FunctionId(call.function),
            arguments: values_of(call.arguments),
        }),
    }
}

fn values_of(values: Vec<adcl_ir::Value>) -> Vec<input::Value> {
    let run = |adcl_ir::Run { period, times }| input::Run {
        period: values_of(period),
        times,
    };
    let value = |value| match value {
        adcl_ir::Value::Int(number) => input::Value::Int(number),
        adcl_ir::Value::Bool(truth) => input::Value::Bool(truth),
        adcl_ir::Value::Char(character) => input::Value::Char(character),
        adcl_ir::Value::Float(number) => input::Value::Float(number),
        adcl_ir::Value::Tuple(fields) => input::Value::Tuple(values_of(fields)),
        adcl_ir::Value::Variant(position, fields) => {
            input::Value::Variant(position, values_of(fields))
        }
        adcl_ir::Value::Sequence(runs) => {
            input::Value::Sequence(runs.into_iter().map(run).collect())
        }
    };
    values.into_iter().map(value).collect()
}
