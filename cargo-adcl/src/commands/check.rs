//! `cargo adcl check` and `cargo adcl scan`, from the command line to the saved input.
//!
//! [`run`] takes the steps that concern the whole workspace, and [`CheckRun::take_turn`] those that
//! concern one item. These are the same steps as in docs/architecture.md:
//!
//! | from | to | by |
//! |---|---|---|
//! | a Cargo workspace | rustc commands, items and signatures | [`Project::load`] |
//! | all items | those that the command line asks for | [`select::items`] |
//! | an item | clauses, their solution, and a replayed input | [`Verifier::verify`] |
//! | an item | inputs that panic, by running many | [`Fuzzer::search`] |
//! | clauses and real runs | faults of the translation, with `--audit` | [`audit::run`] |
//! | what both have found | the item's result | [`Examination::finding`] |
//! | a failing input | a snapshot | [`Saver::save`] |
//! | the results | the reports | [`ReportQueue`] |
//!
//! [`Examiner::take_turn`] decides which of the two searches runs when.

use std::num::NonZeroUsize;
use std::thread;
use std::time::{Duration, Instant};

use adcl_items::{Item, Mode};
use adcl_run::{Build, Deadline, Project, Replayer, confinement, source};

use super::cross_checks::CrossChecks;
use super::examination::Examination;
use super::plan::plans;
use super::report_queue::ReportQueue;
use super::save::Saver;
use super::turns::{Examiner, ItemError, Turn};
use super::{audit, select};
use crate::cli::{CheckArgs, DisplayArgs};
use crate::finding::Finding;
use crate::native_search::Fuzzer;
use crate::report::{Progress, Reporter, Verbosity};
use crate::schedule::{self, SharedTime};
use crate::status::Status;
use crate::verdict::Verdict;
use crate::verify::Verifier;
use crate::{console, snapshot};

pub fn run(mode: Mode, arguments: &CheckArgs, display: &DisplayArgs) -> anyhow::Result<Status> {
    let deadline = Deadline::after(arguments.total_timeout);
    if arguments.allow_effects {
        confinement::allow_effects();
    } else if mode == Mode::Scan {
        confinement::fall_back_on_seccomp();
    }
    // Bad settings and a bad diff are refused before the build, which takes a while.
    let workspace = select::workspace(&arguments.cargo, display)?;
    let plans = plans(&workspace, arguments)?;
    let diff = select::diff(&workspace, arguments)?;

    // Build the packages, read their signatures, and choose the items.
    let mut project = Project::load(&workspace, mode)?;
    match mode {
        Mode::Check => (plans.keys()).for_each(|root| snapshot::warn_of_strays(&project, root)),
        Mode::Scan => select::keep_matching(&mut project, arguments)?,
    }
    let items = select::items(&project, mode, arguments, diff.as_ref())?;
    let reporter = Reporter {
        arguments: &arguments.reports,
        verbosity: verbosity(display),
        mode,
        is_audited: arguments.audit,
        root: workspace.metadata.workspace_root.as_std_path(),
    };
    if arguments.list {
        let locate = |item: &Item| source::locate(&project.program, item.span);
        let located = items.iter().map(|item| (item.path.as_str(), locate(item)));
        reporter.list(&Vec::from_iter(located))?;
        return Ok(Status::Success);
    }
    let items = select::likeliest_bugs_first(items, &project, mode);

    // Set up the two searches. Both run the real code through the replayer.
    let cache = (!arguments.no_cache).then(|| workspace.folder.join("cache"));
    let cross_checks = CrossChecks::load(&project, &items, cache);
    // A proof that the native search has already tested needs no harness.
    let to_run = Vec::from_iter(
        items
            .iter()
            .copied()
            .filter(|item| arguments.audit || !cross_checks.has_proof(item)),
    );
    let build = match arguments.audit || plans.values().any(|plan| plan.settings.uses_fuzzer()) {
        true => Build::Instrumented,
        false => Build::Plain,
    };
    let mut replayer = Replayer::new(&project, build, &to_run, deadline);
    replayer.is_audited = arguments.audit;
    let cpus = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let run = CheckRun {
        examiner: Examiner {
            project: &project,
            verifier: Verifier::new(&replayer),
            fuzzer: Fuzzer::new(&replayer),
            cross_checks,
            plans,
            mode,
            deadline,
        },
        saver: (!arguments.no_save).then_some(Saver {
            workspace: &workspace,
            replayer: &replayer,
            mode,
        }),
        jobs: arguments.jobs.unwrap_or(cpus),
    };
    let status = thread::scope(|scope| {
        scope.spawn(|| run.examiner.prepare(&to_run));
        run.examine_all(&items, &reporter)
    });
    if let Err(changed) = project.build.ensure_undisturbed() {
        console::error(changed);
        return Ok(status?.max(Status::BadInput));
    }
    run.examiner.cross_checks.store();
    status
}

fn verbosity(display: &DisplayArgs) -> Verbosity {
    match (display.quiet, display.verbose) {
        (true, _) => Verbosity::Quiet,
        (false, false) => Verbosity::Normal,
        (false, true) => Verbosity::Verbose,
    }
}

/// What the threads of one run share.
struct CheckRun<'a> {
    examiner: Examiner<'a>,
    saver: Option<Saver<'a>>,
    jobs: NonZeroUsize,
}

/// What one turn of an item leaves.
struct TurnResult<'a> {
    finding: Finding,
    /// The examination, if it needs another turn.
    open: Option<Examination<'a>>,
    errors: Vec<ItemError>,
}

impl<'a> CheckRun<'a> {
    /// Every item has its short turn before any has a long one.
    fn examine_all(&self, items: &[&'a Item], reporter: &Reporter) -> anyhow::Result<Status> {
        let (start, mode) = (Instant::now(), self.examiner.mode);
        let mut status = Status::Success;
        let mut queue = ReportQueue::new(reporter, mode, items.len());
        let progress = Progress::new(items.len(), reporter.verbosity);

        let plans = self.examiner.plans.values();
        let shared_time = match (mode, plans.map(|plan| plan.settings.timeout()).max()) {
            (Mode::Scan, Some(timeout)) => SharedTime::for_scan(timeout, self.examiner.deadline),
            _ => SharedTime::unplanned(self.examiner.deadline),
        };

        let begun = items.iter().map(|item| self.examiner.begin(item));
        let begun = begun.collect::<anyhow::Result<Vec<_>>>()?;
        let mut waiting: Vec<_> = begun.into_iter().enumerate().collect();
        for turn in [Turn::Short, Turn::Long] {
            let work = |(position, examination): (usize, Examination<'a>), still_waiting| {
                let share = shared_time.fair_share(still_waiting, self.jobs);
                let path = &examination.item.path;
                (
                    position,
                    progress.track(path, || self.take_turn(examination, turn, share)),
                )
            };
            let due = std::mem::take(&mut waiting);
            schedule::in_order(due, self.jobs, work, |(position, result)| {
                progress.suspend(|| {
                    for mismatch in &result.finding.audit.mismatches {
                        reporter.mismatch(&result.finding.function, mismatch);
                        status = status.max(Status::Internal);
                    }
                    queue.update(position, result.finding, result.open.is_none());
                    for ItemError {
                        status: caused,
                        error,
                    } in result.errors
                    {
                        console::error(error);
                        status = status.max(caused);
                    }
                });
                match result.open {
                    Some(examination) => waiting.push((position, examination)),
                    None => progress.count_one(),
                }
            });
        }
        drop(progress);

        let (findings, printed) = queue.finish(&self.examiner.project.program, items);
        let places = findings.iter().flat_map(Finding::places);
        status = places.fold(status, |worst, place| worst.max(status_of(place, mode)));
        let printed = printed.and_then(|()| reporter.summary(&findings, start.elapsed()));
        let written = reporter.write_files(&findings).into_iter();
        for error in written.chain([printed]).filter_map(Result::err) {
            console::error(error);
            status = status.max(Status::BadInput);
        }
        Ok(status)
    }

    /// Searches, makes the result, and saves its inputs unless the item gets another turn.
    fn take_turn(
        &self,
        mut examination: Examination<'a>,
        turn: Turn,
        share: Duration,
    ) -> TurnResult<'a> {
        let Self {
            examiner, saver, ..
        } = self;
        let item = examination.item;
        let mut errors = Vec::from_iter(examiner.take_turn(&mut examination, turn, share));
        let is_open = turn == Turn::Short && examiner.is_open(&examination);
        if !is_open {
            errors.extend(Examiner::isolated(&mut examination, |examination| {
                audit::run(examiner, examination)
            }));
        }
        let mut finding = examination.finding(&examiner.project.program, examiner.mode);
        // An item that was not examined to its end keeps the record of an earlier scan.
        let has_result = examination.interruption.is_none() || finding.failure().is_some();
        if let Some(saver) = saver.as_ref().filter(|_| !is_open && has_result)
            && let Err(error) = saver.save(item, &mut finding)
        {
            let context = format!("cannot save the input for `{}`", item.path);
            errors.push(ItemError {
                status: Status::BadInput,
                error: error.context(context),
            });
        }
        if finding.refutes_proof && !is_open {
            console::warning(format_args!(
                "adcl has a bug: it proved `{}` safe, and then saw it panic; please report this",
                item.path
            ));
        }
        TurnResult {
            finding,
            open: is_open.then_some(examination),
            errors,
        }
    }
}

fn status_of(finding: &Finding, mode: Mode) -> Status {
    match finding.verdict() {
        Verdict::Fails(_) if finding.is_bug() => Status::Fails,
        Verdict::Unsupported(_) if mode == Mode::Check => Status::BadInput,
        Verdict::Unknown(_) if finding.denies_unknown => Status::Unknown,
        _ => Status::Success,
    }
}
