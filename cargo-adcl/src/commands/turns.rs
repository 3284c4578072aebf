//! One turn of one item: which search runs, for how long, and what each tells the other.
//!
//! In the short turn the solver goes first, because its report of a panic is the better one and
//! its proof ends the work. The native search follows. What is still open then gets a long turn,
//! in which both run at once.

use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use adcl_fuzz::Budget;
use adcl_items::{Input, Item, Mode, Subject};
use adcl_run::confinement::{self, Policy};
use adcl_run::source::Location;
use adcl_run::{Changed, Deadline, NoStart, Project};
use anyhow::{Context, anyhow};

use super::cross_checks::{CrossCheck, CrossChecks, Tested};
use super::examination::{Examination, FuzzerState, SolverState};
use super::plan::Plan;
use crate::finding::AuditResult;
use crate::native_search::{Fuzzer, Obstacle};
use crate::status::Status;
use crate::verdict::{Failure, Reason, Unknown, Verdict};
use crate::verify::{self, Verifier};
use crate::{cli, rank, snapshot};

/// The short turn has this part of the item's time, up to [`MAX_SHORT_TURN`].
const SHORT_TURN_SHARE: u32 = 5;
const MAX_SHORT_TURN: Duration = Duration::from_secs(2);
/// A lack of time does not cut it below this. Most items need less.
const MIN_SHORT_TURN: Duration = Duration::from_millis(100);
/// The native search's runs on an item that the solver has settled, and its time for them.
const BRIEF_RUNS: u64 = 500;
const BRIEF_TIME: Duration = Duration::from_millis(500);
/// For each second of its time, the native search goes on for this many runs without progress.
const PATIENCE_PER_SECOND: f64 = 12_000.0;
/// The same for a function of text or bytes. A parser can stall for long, and then get much further.
const TEXT_PATIENCE_PER_SECOND: f64 = 100_000.0;
/// The most places in one item that the solver is asked for.
const MAX_PLACES: usize = 16;
/// How often the two searches hand over to each other at the end of a long turn.
const MAX_FOLLOW_UPS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Short,
    Long,
}

/// Something that went wrong beside a verdict, and the status that it gives the run.
pub struct ItemError {
    pub status: Status,
    pub error: anyhow::Error,
}

/// Gives items their turns. It is shared by all threads.
pub struct Examiner<'a> {
    pub project: &'a Project,
    pub verifier: Verifier<'a>,
    pub fuzzer: Fuzzer<'a>,
    pub cross_checks: CrossChecks,
    /// By the folder of each package.
    pub plans: HashMap<PathBuf, Plan>,
    pub mode: Mode,
    pub deadline: Deadline,
}

impl<'a> Examiner<'a> {
    pub fn begin(&self, item: &'a Item) -> anyhow::Result<Examination<'a>> {
        let plan = self.plans.get(&item.package_root);
        let plan =
            plan.with_context(|| format!("the package of `{}` is not selected", item.path))?;
        Ok(Examination {
            item,
            denies_unknown: plan.settings.denies_unknown(),
            solving: SolverState::new(plan.solver.with_own_count()),
            fuzzing: FuzzerState::default(),
            audit: AuditResult::default(),
            interruption: None,
            was_blocked: false,
        })
    }

    /// Compiles the native search's programs, which would otherwise have to wait for the solver's
    /// first answer. An error shows again when an item needs its program.
    pub fn prepare(&self, items: &[&Item]) {
        for item in items
            .iter()
            .take_while(|_| !self.deadline.time_left().is_zero())
        {
            let plan = self.plans.get(&item.package_root);
            if plan.is_some_and(|plan| plan.settings.uses_fuzzer()) {
                self.fuzzer.prepare(item);
            }
        }
    }

    /// Whether the item needs a long turn.
    pub fn is_open(&self, examination: &Examination) -> bool {
        examination.interruption.is_none()
            && (examination.solving.is_open || self.wants_fuzzing(examination))
    }

    /// `share` is the item's part of the time that all items have left. Whatever goes wrong affects
    /// only this item.
    pub fn take_turn(
        &self,
        examination: &mut Examination,
        turn: Turn,
        share: Duration,
    ) -> Option<ItemError> {
        let error = Self::isolated(examination, |examination| match turn {
            Turn::Short => self.short_turn(examination, share),
            Turn::Long => self.long_turn(examination, share),
        });
        examination.was_blocked = self.verifier.replayer.has_blocked(examination.item);
        error
    }

    /// Does some work on an item. An error or a panic in it ends only that item's examination.
    pub fn isolated(
        examination: &mut Examination,
        work: impl FnOnce(&mut Examination) -> anyhow::Result<()>,
    ) -> Option<ItemError> {
        let path = &examination.item.path;
        let worked = panic::catch_unwind(AssertUnwindSafe(|| work(examination)));
        let error = worked
            .unwrap_or_else(|_| Err(anyhow!("adcl panicked")))
            .err()?;
        if let Some(cause) = error.downcast_ref::<NoStart>() {
            examination.interruption = Some(Unknown::new(Reason::Resource, &cause.to_string()));
            return None;
        }
        let (status, cause, context) = if is_disk_error(&error) {
            let cause = "the disk is full, or cannot be written";
            (Status::BadInput, cause, "cannot write the files to check")
        } else if error.chain().any(|cause| cause.is::<Changed>()) {
            let cause = "a source file has changed during the run";
            (Status::BadInput, cause, "cannot check")
        } else {
            let cause = "an internal error ended the check";
            (Status::Internal, cause, "internal error in checking")
        };
        examination.interruption = Some(Unknown::new(Reason::Resource, cause));
        let error = error.context(format!("{context} `{path}`"));
        Some(ItemError { status, error })
    }

    fn short_turn(&self, examination: &mut Examination, share: Duration) -> anyhow::Result<()> {
        let item = examination.item;
        let time = (self.timeout(item) / SHORT_TURN_SHARE).min(MAX_SHORT_TURN);
        // The solver and the native search each get this time, one after the other.
        let time = time.min((share / 2).max(MIN_SHORT_TURN));
        // For an item that cannot be called, the verifier only words the reason.
        let is_uncallable = matches!(item.subject, Subject::Unsupported(_));
        if self.deadline.time_left().is_zero() && !is_uncallable {
            let cause = "the time for the whole run was up before its turn";
            examination.interruption = Some(Unknown::new(Reason::Timeout, cause));
            return Ok(());
        }
        if self.plan(item).settings.uses_solver() || is_uncallable {
            self.solve(item, &mut examination.solving, Vec::new(), time)?;
        }
        if !self.plan(item).settings.uses_fuzzer() || is_uncallable {
            return Ok(());
        }
        let Examination {
            solving, fuzzing, ..
        } = examination;
        if let Some((Verdict::Unsupported(unsupported), _)) = &solving.other_places
            && self.verifier.calls_namesake(item)?
        {
            fuzzing.obstacle = Some(Obstacle::Uncallable(unsupported.message.clone()));
            return Ok(());
        }
        if confinement::policy() == Policy::Unavailable && !solving.is_harmless {
            fuzzing.obstacle = Some(Obstacle::NoConfinement);
            return Ok(());
        }
        let tested = self.tested_verdict(item, solving);
        if !solving.solver.has_searched()
            && let Some(earlier) = self.cross_checks.get(item)
            && tested == Some(earlier.of)
        {
            fuzzing.findings.progress.runs = earlier.runs;
            return Ok(());
        }
        for (failure, _) in &solving.failures {
            let panic = &failure.panic;
            fuzzing
                .findings
                .progress
                .skip(&panic.file, panic.line, panic.column);
        }
        let mut seeds = std::mem::take(&mut solving.candidates);
        if self.mode == Mode::Check {
            seeds.extend(self.saved_inputs(item));
        }
        let limits = match solving.is_settled(self.mode) {
            true => (BRIEF_TIME, BRIEF_RUNS),
            false => (time, u64::MAX),
        };
        self.fuzz(item, fuzzing, seeds, limits, &AtomicBool::new(false))?;
        let runs = fuzzing.findings.progress.runs;
        let held = tested.filter(|_| fuzzing.findings.failures.is_empty() && runs > 0);
        self.cross_checks
            .set(item, held.map(|of| CrossCheck { of, runs }));
        if self.mode == Mode::Scan && examination.has_confirmed_a_candidate() {
            examination.solving.is_open = true;
        }
        Ok(())
    }

    /// What the native search would only be testing, if the solver has left it nothing else to do.
    fn tested_verdict(&self, item: &Item, solving: &SolverState) -> Option<Tested> {
        if solving.has_full_proof {
            return Some(Tested::Proof);
        }
        let (failure, _) = solving
            .failures
            .first()
            .filter(|_| self.mode == Mode::Check)?;
        // Another saved input may panic in another place.
        let is_the_only_one = self.saved_inputs(item).all(|input| input == failure.input);
        is_the_only_one.then_some(Tested::Failure)
    }

    fn saved_inputs(&self, item: &Item) -> impl Iterator<Item = Input> {
        let saved = snapshot::load(&self.project.program, item).into_iter();
        saved.flatten().map(|snapshot| snapshot.input)
    }

    fn long_turn(&self, examination: &mut Examination, share: Duration) -> anyhow::Result<()> {
        let item = examination.item;
        if share.is_zero() {
            return Ok(());
        }
        // A turn that is hardly longer than the short one would only repeat it. If the time is not
        // enough for all, the first items get theirs, which are the likeliest to have bugs.
        let timeout = self.timeout(item);
        let mut time = share
            .clamp(timeout / 2, timeout)
            .min(self.deadline.time_left());
        if self.has_its_failure(&examination.fuzzing) {
            // The verdict stands. The solver can only add the path to the panic.
            time = time.min(timeout / SHORT_TURN_SHARE * 2);
        }
        let wants_fuzzing = self.wants_fuzzing(examination);
        let known = self.known_places(examination);
        let Examination {
            solving, fuzzing, ..
        } = examination;
        let is_settled = AtomicBool::new(false);
        thread::scope(|scope| {
            let solver = scope.spawn(|| {
                if solving.is_open {
                    self.solve(item, solving, known, time)?;
                    is_settled.store(solving.is_settled(self.mode), Ordering::Relaxed);
                }
                anyhow::Ok(())
            });
            if wants_fuzzing {
                self.fuzz(item, fuzzing, Vec::new(), (time, u64::MAX), &is_settled)?;
            }
            solver
                .join()
                .unwrap_or_else(|panic| panic::resume_unwind(panic))
        })?;
        if wants_fuzzing {
            self.follow_candidates(examination, time / SHORT_TURN_SHARE)?;
        }
        Ok(())
    }

    /// Gives the solver's latest candidates to the native search. If that finds the panic which the
    /// solver could not confirm, a scan asks the solver for the next one, for this much `time`.
    fn follow_candidates(
        &self,
        examination: &mut Examination,
        time: Duration,
    ) -> anyhow::Result<()> {
        let item = examination.item;
        for _ in 0..MAX_FOLLOW_UPS {
            let seeds = std::mem::take(&mut examination.solving.candidates);
            if seeds.is_empty() || examination.solving.is_settled(self.mode) {
                break;
            }
            // Few runs are needed, but a candidate is often long, and each must get its runs.
            self.fuzz(
                item,
                &mut examination.fuzzing,
                seeds,
                (time.max(BRIEF_TIME), BRIEF_RUNS),
                &AtomicBool::new(false),
            )?;
            if self.mode == Mode::Scan && examination.has_confirmed_a_candidate() {
                let known = self.known_places(examination);
                self.solve(item, &mut examination.solving, known, time)?;
            }
        }
        Ok(())
    }

    /// The places that the solver need not look for. A check has none: the solver looks for the
    /// native search's panic again, since its own report also has the path there.
    fn known_places(&self, examination: &Examination) -> Vec<Location> {
        let failures = examination.failures().into_iter();
        let failures = failures.filter(|_| self.mode == Mode::Scan);
        failures
            .map(|(failure, _)| first_character(failure))
            .collect()
    }

    /// Whether the native search has found the one failure that a check asks for.
    fn has_its_failure(&self, fuzzing: &FuzzerState) -> bool {
        self.mode == Mode::Check && !fuzzing.findings.failures.is_empty()
    }

    fn wants_fuzzing(
        &self,
        Examination {
            item,
            solving,
            fuzzing,
            ..
        }: &Examination,
    ) -> bool {
        self.plan(item).settings.uses_fuzzer()
            && !matches!(item.subject, Subject::Unsupported(_))
            && fuzzing.obstacle.is_none()
            && !(fuzzing.findings.progress.is_exhausted
                || self.has_its_failure(fuzzing)
                || solving.is_settled(self.mode))
    }

    /// Asks the solver for a panic outside the `known` places. A scan asks again after each one,
    /// since a panic that is easy to find must not hide another.
    fn solve(
        &self,
        item: &Item,
        solving: &mut SolverState,
        mut known: Vec<Location>,
        time: Duration,
    ) -> anyhow::Result<()> {
        // An annotation asks for the item to be run, even where that cannot be confined.
        let run_opaque = self.mode == Mode::Check || confinement::policy() != Policy::Unavailable;
        let mut left = time.min(self.deadline.time_left());
        loop {
            let options = verify::Options {
                timeout: left,
                run_opaque,
                excluded_places: &known,
            };
            let mut conclusion = self.verifier.verify(item, &solving.solver, options)?;
            left = left.saturating_sub(conclusion.time);
            solving.time += conclusion.time;
            // The clauses do not cover the constructors that make the item's arguments.
            solving.is_harmless |= conclusion.is_harmless
                && (confinement::has_filters()
                    || !adcl_items::needs_constructors(&self.project.program, item));
            solving.candidates.append(&mut conclusion.candidates);
            let Verdict::Fails(failure) = conclusion.verdict else {
                let is_proof = matches!(conclusion.verdict, Verdict::Safe(_));
                solving.has_full_proof = is_proof && known.is_empty();
                solving.is_open = conclusion.needs_more_time;
                solving.other_places = Some((conclusion.verdict, conclusion.engine));
                return Ok(());
            };
            let is_new = solving
                .failures
                .iter()
                .all(|(old, _)| old.site() != failure.site());
            known.push(first_character(&failure));
            solving
                .failures
                .extend(is_new.then_some((*failure, conclusion.engine)));
            solving.is_open = self.mode == Mode::Scan && is_new && known.len() < MAX_PLACES;
            if !solving.is_open || left.is_zero() {
                return Ok(());
            }
        }
    }

    /// Runs the native search from the `seeds`, for at most this `time` and this many further `runs`.
    fn fuzz(
        &self,
        item: &Item,
        fuzzing: &mut FuzzerState,
        seeds: Vec<Input>,
        (time, runs): (Duration, u64),
        cancelled: &AtomicBool,
    ) -> anyhow::Result<()> {
        let time = time.min(self.deadline.time_left());
        let patience = match rank::takes_text(&self.project.program, item) {
            true => TEXT_PATIENCE_PER_SECOND,
            false => PATIENCE_PER_SECOND,
        };
        let budget = Budget {
            time,
            runs,
            patience: (time.as_secs_f64() * patience) as u64,
            wants_every_place: self.mode == Mode::Scan,
            cancelled,
        };
        let seed = self.plan(item).settings.seed();
        fuzzing.obstacle = self
            .fuzzer
            .search(item, &mut fuzzing.findings, seeds, seed, budget)?;
        Ok(())
    }

    /// [`begin`](Self::begin) has made sure that there is one.
    pub(super) fn plan(&self, item: &Item) -> &Plan {
        &self.plans[&item.package_root]
    }

    pub(super) fn timeout(&self, item: &Item) -> Duration {
        let own = item.timeout.and_then(|seconds| cli::seconds(seconds).ok());
        own.unwrap_or(self.plan(item).settings.timeout())
    }
}

/// The failure's place, as its first character. The rest of the expression may have other panics.
fn first_character(failure: &Failure) -> Location {
    let mut location = failure.location.clone();
    location.end = location.start;
    location.end.column += 1;
    location
}

fn is_disk_error(error: &anyhow::Error) -> bool {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    let causes = error.chain().filter_map(|cause| cause.downcast_ref());
    let mut kinds = causes.map(io::Error::kind);
    kinds.any(|kind| [StorageFull, ReadOnlyFilesystem, QuotaExceeded, FileTooLarge].contains(&kind))
}
