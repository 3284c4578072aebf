//! The loop that carries out the planner's actions on an item.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use adcl_items::{Input, Item, Subject};
use adcl_run::Deadline;
use adcl_source::Program;
use anyhow::{Context, anyhow};

use super::cross_checks::{CrossCheck, CrossChecks, Tested};
use super::state::Examination;
use crate::goals::Goals;
use crate::native_search::Obstacle;
use crate::planner::turns::{self, Action, Known, SearchLimits, Turn, TurnKind};
use crate::settings::Settings;
use crate::status::Status;
use crate::task::{AuditTask, Fault, Pool, SearchTask, SolveTask, Solved, TaskError};
use crate::verdict::{Reason, Unknown, Verdict};
use crate::worker::Death;
use crate::{cli, rank, snapshot};

/// If this variable is `1`, the facts of every item are checked. adcl's own tests set it.
const CHECK_FACTS: &str = "ADCL_CHECK_FACTS";

/// Something that went wrong beside a verdict, and the status that it gives the run.
pub struct ItemError {
    pub status: Status,
    pub error: anyhow::Error,
}

/// Gives items their turns. It is shared by all threads.
pub struct Examiner<'a> {
    pub program: &'a Program,
    pub pool: &'a Pool,
    pub cross_checks: CrossChecks,
    /// By the folder of each package.
    pub settings: HashMap<PathBuf, Settings>,
    pub goals: Goals,
    pub is_audited: bool,
    pub deadline: Deadline,
}

impl Examiner<'_> {
    pub fn begin<'i>(&self, item: &'i Item) -> anyhow::Result<Examination<'i>> {
        let settings = self.settings.get(&item.package_root);
        let settings =
            settings.with_context(|| format!("the package of `{}` is not selected", item.path))?;
        Ok(Examination::new(item, *settings))
    }

    /// Whether the item needs a long turn.
    pub fn is_open(&self, examination: &Examination) -> bool {
        turns::is_open(&self.known(examination))
    }

    /// `share` is the item's part of the time that all items have left. Whatever goes wrong affects
    /// only this item.
    pub fn take_turn(
        &self,
        examination: &mut Examination,
        kind: TurnKind,
        share: Duration,
    ) -> Option<ItemError> {
        let (mut turn, mut error) = (Turn::begin(kind, &self.known(examination), share), None);
        while let Some(action) = turns::next(&self.known(examination), &turn) {
            tracing::debug!(item = examination.item.path, ?action);
            let result = self.carry_out(action, examination);
            turn.record(action, result.is_ok());
            match result {
                Ok(()) => {}
                Err(TaskError::Died(death)) => note_death(examination, action, &death),
                Err(TaskError::Failed(fault)) => error = interrupt(examination, fault),
            }
        }
        examination.was_blocked = self.pool.has_blocked(examination.item);
        error
    }

    fn known(&self, examination: &Examination) -> Known {
        let Examination {
            item,
            settings,
            solved,
            searched,
            ..
        } = examination;
        let annotated = item.timeout.and_then(|seconds| cli::seconds(seconds).ok());
        Known {
            timeout: annotated.unwrap_or(settings.timeout()),
            time_left: self.deadline.time_left(),
            finds_every_place: self.goals.finds_every_place,
            takes_text: rank::takes_text(self.program, item),
            wants_audit: settings.uses_solver() && (self.is_audited || checks_all_facts()),
            is_finished: examination.interruption.is_some()
                || matches!(item.subject, Subject::Unsupported(_)),
            solver_is_open: solved.is_open,
            solver_has_failure: !solved.failures.is_empty(),
            is_proved: examination.proof().is_some(),
            has_candidates: !solved.candidates.is_empty(),
            can_search: settings.uses_fuzzer()
                && searched.obstacle.is_none()
                && examination.may_run(),
            search_has_failure: !searched.results.failures.is_empty(),
            search_is_exhausted: searched.results.progress.is_exhausted,
            has_confirmed_candidate: examination.has_confirmed_candidate(),
            is_cross_checked: self.earlier_cross_check(examination).is_some(),
        }
    }

    fn carry_out(&self, action: Action, examination: &mut Examination) -> Result<(), TaskError> {
        match action {
            Action::Solve(time) => self.examine(examination, Some(time), None)?,
            Action::Search(limits) => self.examine(examination, None, Some(limits))?,
            Action::SolveAndSearch(time, limits) => {
                self.examine(examination, Some(time), Some(limits))?
            }
            Action::ReuseCrossCheck => {
                let earlier = self.earlier_cross_check(examination);
                examination.searched.results.progress.runs = earlier.map_or(0, |check| check.runs);
            }
            Action::Audit(time) => {
                let task = self.audit_task(examination, time);
                examination.audit = self.pool.audit(examination.item, task)?;
            }
            Action::GiveUp => {
                let cause = "the time for the whole run was up before its turn";
                examination.interruption = Some(Unknown::new(Reason::Timeout, cause));
            }
        }
        Ok(())
    }

    /// Runs the solver for this `time` and the native search within these `limits`, if they are given.
    fn examine(
        &self,
        examination: &mut Examination,
        time: Option<Duration>,
        limits: Option<SearchLimits>,
    ) -> Result<(), TaskError> {
        let is_first_search = examination.searched.results.progress.searches == 0;
        let solve = time.map(|time| self.solve_task(examination, time));
        let search = limits.map(|limits| self.search_task(examination, limits, is_first_search));
        let mut confirmed = Vec::new();
        let result = self
            .pool
            .examine(examination.item, solve, search, &mut confirmed);
        let (solved, searched) = result.inspect_err(|_| examination.keep_only(confirmed))?;
        if let Some(searched) = searched {
            examination.searched = searched;
            if is_first_search {
                self.record_cross_check(examination);
            }
        }
        solved
            .into_iter()
            .for_each(|solved| examination.add(solved));
        Ok(())
    }

    /// Unless every place is wanted, none counts as known: the solver looks for the native search's
    /// panic again, since its own report also has the path there.
    fn solve_task(&self, examination: &Examination, time: Duration) -> SolveTask {
        let failures = examination.failures().into_iter();
        let failures = failures.filter(|_| self.goals.finds_every_place);
        let known = failures.map(|(failure, _)| failure.first_character());
        SolveTask {
            time,
            known: known.collect(),
        }
    }

    fn search_task(
        &self,
        examination: &mut Examination,
        limits: SearchLimits,
        is_first: bool,
    ) -> SearchTask {
        let mut results = examination.searched.results.clone();
        for (failure, _) in &examination.solved.failures {
            let panic = &failure.panic;
            (results.progress).skip(&panic.file, panic.line, panic.column);
        }
        let mut seeds = std::mem::take(&mut examination.solved.candidates);
        if is_first {
            seeds.extend_from_slice(self.saved_inputs(examination));
        }
        SearchTask {
            limits,
            results,
            seeds,
        }
    }

    fn audit_task(&self, examination: &Examination, time: Duration) -> AuditTask {
        let proved_at = examination.proof().map(|proof| proof.precision);
        let runs = (self.is_audited && examination.may_run()).then(|| {
            let failures = examination.failures().into_iter();
            let known = failures.map(|(failure, _)| failure.input.clone());
            (
                examination.searched.results.progress.clone(),
                known.collect(),
            )
        });
        AuditTask {
            time,
            proved_at,
            runs,
            // A false fact can make a proof wrong, but no failure.
            checks_facts: (self.is_audited && proved_at.is_some()) || checks_all_facts(),
        }
    }

    fn saved_inputs<'e>(&self, examination: &'e Examination) -> &'e [Input] {
        if !self.goals.keeps_snapshots {
            return &[];
        }
        examination.saved_inputs.get_or_init(|| {
            let saved = snapshot::load(self.program, examination.item).into_iter();
            saved.flatten().map(|snapshot| snapshot.input).collect()
        })
    }

    /// What the native search would only be testing, if the solver has left it nothing else to do.
    fn tested_verdict(&self, examination: &Examination) -> Option<Tested> {
        if examination.solved.has_full_proof {
            return Some(Tested::Proof);
        }
        let first = examination.solved.failures.first();
        let (failure, _) = first.filter(|_| !self.goals.finds_every_place)?;
        // Another saved input may panic in another place.
        let mut saved = self.saved_inputs(examination).iter();
        (saved.all(|input| *input == failure.input)).then_some(Tested::Failure)
    }

    /// The test of the solver's verdict in an earlier run, if the clauses and the code are the same.
    fn earlier_cross_check(&self, examination: &Examination) -> Option<CrossCheck> {
        let earlier = self.cross_checks.get(examination.item)?;
        let is_the_same = !examination.solved.has_searched
            && self.tested_verdict(examination) == Some(earlier.of);
        is_the_same.then_some(earlier)
    }

    fn record_cross_check(&self, examination: &Examination) {
        let results = &examination.searched.results;
        let runs = results.progress.runs;
        let tested = self.tested_verdict(examination);
        let held = tested.filter(|_| results.failures.is_empty() && runs > 0);
        (self.cross_checks).set(examination.item, held.map(|of| CrossCheck { of, runs }));
    }
}

fn checks_all_facts() -> bool {
    std::env::var_os(CHECK_FACTS).is_some_and(|value| value == "1")
}

/// Closes the search whose worker has died. The other one can still decide the item. If both were
/// running, the solver gets the blame, and the planner tries the native search alone.
fn note_death(examination: &mut Examination, action: Action, death: &Death) {
    let cause = |work: &str| match death {
        Death::OutOfTime => Unknown::new(
            Reason::Timeout,
            &format!("{work} did not stop when its time was up"),
        ),
        Death::OutOfMemory => Unknown::new(
            Reason::Resource,
            &format!("{work} passed the memory limit; `--memory` raises it"),
        ),
        Death::Crash(status) => {
            Unknown::new(Reason::Resource, &format!("{work} crashed ({status})"))
        }
    };
    match action {
        Action::Solve(_) | Action::SolveAndSearch(..) => examination.add(Solved {
            other_places: Some((Verdict::Unknown(cause("the translation")), None)),
            has_searched: true,
            ..Solved::default()
        }),
        Action::Search(_) => {
            examination.searched.obstacle = Some(Obstacle::WorkerDied(cause("the native search")));
        }
        _ => tracing::warn!("`{}`: {}", examination.item.path, cause("the audit").detail),
    }
}

/// Ends the examination, and gives the error that the run must report.
fn interrupt(examination: &mut Examination, fault: Fault) -> Option<ItemError> {
    let (status, cause, context, text) = match fault {
        Fault::NoStart(cause) => {
            examination.interruption = Some(Unknown::new(Reason::Resource, &cause));
            return None;
        }
        Fault::Disk(text) => {
            let cause = "the disk is full, or cannot be written";
            (
                Status::BadInput,
                cause,
                "cannot write the files to check",
                text,
            )
        }
        Fault::Changed(text) => {
            let cause = "a source file has changed during the run";
            (Status::BadInput, cause, "cannot check", text)
        }
        Fault::Internal(text) => {
            let cause = "an internal error ended the check";
            (Status::Internal, cause, "internal error in checking", text)
        }
    };
    examination.interruption = Some(Unknown::new(Reason::Resource, cause));
    let error = anyhow!("{context} `{}`: {text}", examination.item.path);
    Some(ItemError { status, error })
}
