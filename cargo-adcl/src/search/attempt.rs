//! One round of the search: solve some clauses, and run the input of their refutation.

use std::time::{Duration, Instant};

use adcl_core::{Answer, Engine, Int, Problem, Refutation};

use super::sample::TooLong;
use super::witness::Witness;
use super::{Checker, Settings, story};
use crate::encode::{Encoding, GapKind, Lowered, PanicSite, Precision};
use crate::input::{self, Input};
use crate::item::{Item, Subject};
use crate::replay::{Limits, Observation, Panic};
use crate::solver::Solver;
use crate::source;
use crate::verdict::{Argument, Failure, Location, Proof, Reason, Unknown};

/// A replay of more iterations than this would take minutes.
const MOST_ITERATIONS: u64 = 1 << 34;
const REPLAY_TIME: Duration = Duration::from_secs(20);
pub const REPLAY_MEMORY: u64 = 4 << 30;

/// What one round found.
pub enum Attempt {
    Failed(Box<Failure>),
    /// The clauses have no refutation.
    Proved(Proof),
    /// They have one, but no run confirms it.
    Doubted(PanicSite, Unknown),
    /// The solver gave no answer.
    Open(Unknown),
    /// rustc rejects the code that would call the item, with this error.
    Uncallable(String),
    /// An earlier round refuted the same clauses.
    Repeated,
}

/// The search for one item's verdict.
pub struct Search<'a> {
    pub checker: &'a Checker<'a>,
    pub item: &'a Item,
    solver: &'a Solver,
    settings: Settings,
    intended: &'a [Location],
    /// The time for encoding and solving so far.
    pub spent: Duration,
    /// The engine that gave the last answer.
    pub engine: Option<Engine>,
    /// Whether the code may be run.
    pub may_run: bool,
    /// The clauses of the earlier rounds, and the proofs of those that had one.
    problems: Vec<(Problem, Option<Proof>)>,
    inputs: Vec<Input>,
    /// Each replay that runs out of time halves what the next one gets.
    replay_time: Duration,
}

impl<'a> Search<'a> {
    pub fn new(
        checker: &'a Checker,
        item: &'a Item,
        solver: &'a Solver,
        settings: Settings,
        intended: &'a [Location],
    ) -> Self {
        Self {
            checker,
            item,
            solver,
            settings,
            intended,
            spent: Duration::ZERO,
            engine: None,
            may_run: true,
            problems: Vec::new(),
            inputs: Vec::new(),
            replay_time: REPLAY_TIME.max(settings.timeout),
        }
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

    pub fn encode(&mut self, precision: Precision, time: Duration) -> Encoding {
        let deadline = Instant::now().checked_add(time);
        let encoding = self.timed(|this| this.checker.encode(this.item, precision, deadline));
        if precision == Precision::Coarse {
            self.may_run = self.settings.run_opaque
                || encoding
                    .gaps
                    .iter()
                    .all(|gap| gap.kind == GapKind::Contained);
        }
        encoding
    }

    fn is_intended(&self, location: &Location) -> bool {
        self.intended
            .iter()
            .any(|place| source::covers(place, location))
    }

    /// Looks for a panic other than the `excluded` ones, for at most `time`.
    pub fn attempt(
        &mut self,
        encoding: &Encoding,
        excluded: &[PanicSite],
        time: Duration,
    ) -> anyhow::Result<Attempt> {
        let program = &self.checker.library.program;
        if encoding.gaps.iter().any(|gap| gap.kind == GapKind::Late) {
            return Ok(Attempt::Open(story::late()));
        }
        let lowered = self.timed(|this| {
            encoding.lower(|site| {
                !excluded.contains(site) && !this.is_intended(&source::locate(program, site.span))
            })
        });
        if lowered.origins.is_empty() {
            return Ok(Attempt::Proved(Proof::default()));
        }
        if let Some((_, proof)) = self
            .problems
            .iter()
            .find(|(earlier, _)| are_alike(earlier, &lowered.problem))
        {
            return Ok(proof.clone().map_or(Attempt::Repeated, Attempt::Proved));
        }
        let outcome = match self.timed(|this| {
            this.solver
                .solve(&lowered.problem, time.min(this.remaining()))
        }) {
            Ok(outcome) => outcome,
            Err(fault) => return Ok(Attempt::Open(fault.into_unknown()?)),
        };
        if !matches!(outcome.answer, Answer::Unknown(_)) {
            self.engine = Some(outcome.engine);
        }
        match &outcome.answer {
            Answer::Sat(model) => {
                let proof = story::proof(encoding, &lowered, model);
                self.problems.push((lowered.problem, Some(proof.clone())));
                Ok(Attempt::Proved(proof))
            }
            Answer::Unsat(refutation) => {
                self.problems.push((lowered.problem.clone(), None));
                self.confirm(encoding, &lowered, refutation)
            }
            Answer::Unknown(reason) => Ok(Attempt::Open(story::undecided(
                *reason,
                outcome.bound,
                encoding,
                &lowered,
            ))),
        }
    }

    fn confirm(
        &mut self,
        encoding: &Encoding,
        lowered: &Lowered,
        refutation: &Refutation,
    ) -> anyhow::Result<Attempt> {
        let program = &self.checker.library.program;
        let witness = Witness {
            program,
            encoding,
            lowered,
            refutation,
        };
        let Some(site) = witness.site() else {
            anyhow::bail!("a refutation does not end in a query");
        };
        let doubted = |reason, detail: String| {
            let location = Some(source::locate(program, site.span));
            Ok(Attempt::Doubted(
                site.clone(),
                Unknown {
                    reason,
                    detail,
                    location,
                    bound: None,
                },
            ))
        };
        let iterations = witness.iterations();
        if iterations > Int::from(MOST_ITERATIONS) {
            let count = story::grouped(&iterations);
            return doubted(
                Reason::TooDeep,
                format!("a panic is derived after {count} iterations, too many to run"),
            );
        }
        let input = match witness.input(matches!(self.item.subject, Subject::Sequence(_))) {
            Ok(input) => input,
            Err(TooLong) => {
                return doubted(
                    Reason::TooDeep,
                    "a panic is derived, but its input is too large to run".into(),
                );
            }
        };
        if !self.may_run {
            return doubted(
                Reason::Unconfirmed,
                "a panic is derived, but the code may have outside effects, and was not run".into(),
            );
        }
        let (reason, ending) = match self.run(&input, self.replay_time)? {
            Some(Observation::Panicked(panic)) => {
                let mut failure = self.failure(input, panic)?;
                story::explain(&mut failure, &witness, site, iterations);
                return Ok(Attempt::Failed(failure));
            }
            Some(Observation::TimedOut) => {
                self.replay_time /= 2;
                (Reason::TooDeep, "ran out of time".to_owned())
            }
            Some(Observation::Returned | Observation::Rejected) | None => {
                (Reason::Unconfirmed, "did not panic".into())
            }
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
        doubted(
            reason,
            format!("a panic is derived, but the run on its input {ending}"),
        )
    }

    /// How the real code ends on an input that it has not yet been run on. An intended panic
    /// counts as a rejection.
    pub fn run(&mut self, input: &Input, time: Duration) -> anyhow::Result<Option<Observation>> {
        if self.inputs.contains(input) {
            return Ok(None);
        }
        self.inputs.push(input.clone());
        self.checker.replayer.prepare(self.item)?;
        Ok(Some(
            match self.checker.replayer.run(
                self.item,
                input,
                Limits {
                    time,
                    memory: REPLAY_MEMORY,
                },
            )? {
                Observation::Panicked(panic) if self.is_intended(&story::location_of(&panic)) => {
                    Observation::Rejected
                }
                observation => observation,
            },
        ))
    }

    /// The report of a panic that was seen, without the way to it.
    pub fn failure(&self, input: Input, panic: Panic) -> anyhow::Result<Box<Failure>> {
        let reproduction = input::reproduce(&self.checker.project.program, self.item, &input)?;
        let arguments = reproduction
            .arguments
            .into_iter()
            .map(|(name, expression)| Argument { name, expression });
        Ok(Box::new(Failure {
            kind: panic.kind,
            message: panic.message.clone(),
            location: story::location_of(&panic),
            iterations: Int::ZERO,
            arguments: matches!(input, Input::Arguments(_)).then(|| arguments.collect()),
            code: reproduction.code,
            path: Vec::new(),
            calls: Vec::new(),
            input,
            panic,
        }))
    }
}

fn are_alike(left: &Problem, right: &Problem) -> bool {
    left.clauses().eq(right.clauses())
}
