//! `cargo adcl check` and `cargo adcl scan`, from the command line to the saved input.
//!
//! [`run`] takes the steps that concern the whole workspace, and [`CheckRun::take_turn`] those that
//! concern one item. docs/architecture.md has them in more detail.
//!
//! | from | to | by |
//! |---|---|---|
//! | a Cargo workspace | rustc commands, items and signatures | [`Project::load`] |
//! | all items | those that the command line asks for | [`select::items`] |
//! | what is known of an item | the next action | [`turns::next`](crate::planner::turns::next), within [`Examiner::take_turn`] |
//! | an action | what the solver or the native search finds | a worker of the [`Pool`] |
//! | what both have found | the item's result | [`Examination::finding`] |
//! | a failing input | a snapshot | [`Saver::save`] |
//! | the results | the reports | [`ReportQueue`] |

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use adcl_items::Item;
use adcl_run::{Deadline, Project, confinement, source};

use super::report_queue::ReportQueue;
use super::save::Saver;
use super::{packages, select};
use crate::cli::{CheckArgs, DisplayArgs};
use crate::examination::{CrossChecks, Examination, Examiner, ItemError};
use crate::finding::Finding;
use crate::goals::Goals;
use crate::planner::turns::TurnKind;
use crate::report::{Progress, Report, Reporter, RunInfo, Verbosity};
use crate::schedule::{self, SharedTime};
use crate::settings::Settings;
use crate::status::Status;
use crate::task::{PackageOptions, Pool, Setup};
use crate::{console, firmware, snapshot};

pub fn run(goals: Goals, arguments: &CheckArgs, display: &DisplayArgs) -> anyhow::Result<Status> {
    let deadline = Deadline::after(arguments.total_timeout);
    if arguments.allow_effects {
        confinement::allow_effects();
    }
    // Bad settings and a bad diff are refused before the build, which takes a while.
    let workspace = select::workspace(&arguments.cargo, display)?;
    let settings = packages::settings(&workspace, arguments)?;
    let diff = select::diff(&workspace, arguments)?;

    // Build the packages, read their signatures, and choose the items.
    let mut project = Project::load(&workspace, goals.items)?;
    if goals.keeps_snapshots {
        (settings.keys()).for_each(|root| snapshot::warn_of_strays(&project, root));
    }
    if !goals.has_annotations {
        select::keep_matching(&mut project, arguments)?;
    }
    let mut items = select::items(&project, goals.items, arguments, diff.as_ref())?;
    let reporter = Reporter {
        arguments: &arguments.reports,
        verbosity: verbosity(display),
        run: &RunInfo {
            root: workspace.metadata.workspace_root.clone().into(),
            is_ranked: goals.ranks,
            is_firmware: firmware::is_firmware(&workspace),
            is_audited: arguments.audit,
        },
    };
    if arguments.list {
        let locate = |item: &Item| source::locate(&project.program, item.span);
        let located = items.iter().map(|item| (item.path.as_str(), locate(item)));
        reporter.list(&Vec::from_iter(located))?;
        return Ok(Status::Success);
    }
    if goals.ranks {
        select::put_likeliest_bugs_first(&mut items, &project);
    }

    // Set up the workers, in which both searches run.
    let cache = (!arguments.no_cache).then(|| workspace.folder.join("cache"));
    let cross_checks = CrossChecks::load(&project, &items, cache.clone());
    // A proof that the native search has already tested needs no harness.
    let is_expected = |item: &&Item| arguments.audit || !cross_checks.has_proof(item);
    let expected = items.iter().copied().filter(is_expected).cloned().collect();
    let setup = setup(goals, arguments, &settings, cache, expected);
    let pool = Pool::new(&project, &setup, deadline)?;
    let cpus = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let run = CheckRun {
        examiner: Examiner {
            program: &project.program,
            pool: &pool,
            cross_checks,
            settings,
            goals,
            is_audited: arguments.audit,
            deadline,
        },
        saver: (!arguments.no_save).then_some(Saver {
            workspace: &workspace,
            program: &project.program,
            pool: &pool,
            keeps_snapshots: goals.keeps_snapshots,
        }),
        jobs: arguments.jobs.unwrap_or(cpus),
    };
    let status = thread::scope(|scope| {
        if setup.uses_fuzzer() && !setup.expected.is_empty() {
            scope.spawn(|| pool.prepare());
        }
        run.examine_all(&items, &reporter)
    });
    if let Some(changed) = pool.changed() {
        console::error(changed);
        return Ok(status?.max(Status::BadInput));
    }
    run.examiner.cross_checks.store();
    status
}

/// What the workers must know of the command line.
fn setup(
    goals: Goals,
    arguments: &CheckArgs,
    settings: &HashMap<PathBuf, Settings>,
    cache: Option<PathBuf>,
    expected: Vec<Item>,
) -> Setup {
    let options = |settings: Settings| PackageOptions {
        solver: settings.options().shrink(true),
        memory: settings.memory(),
        seed: settings.seed(),
        uses_fuzzer: settings.uses_fuzzer(),
    };
    let packages = settings
        .iter()
        .map(|(root, set)| (root.clone(), options(*set)));
    Setup {
        packages: packages.collect(),
        cache,
        allows_effects: arguments.allow_effects,
        runs_unconfined: goals.has_annotations,
        finds_every_place: goals.finds_every_place,
        is_audited: arguments.audit,
        expected,
    }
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
        let start = Instant::now();
        let mut status = Status::Success;
        let mut queue = ReportQueue::new(reporter, items.len());
        let progress = Progress::new(items.len(), reporter.verbosity);

        let Examiner {
            program,
            settings,
            goals,
            deadline,
            ..
        } = &self.examiner;
        let shared_time = match settings.values().map(|set| set.timeout()).max() {
            Some(timeout) if goals.shares_time => SharedTime::for_scan(timeout, *deadline),
            _ => SharedTime::unplanned(*deadline),
        };

        let begun = items.iter().map(|item| self.examiner.begin(item));
        let begun = begun.collect::<anyhow::Result<Vec<_>>>()?;
        let mut waiting: Vec<_> = begun.into_iter().enumerate().collect();
        for turn in [TurnKind::Short, TurnKind::Long] {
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

        let (findings, printed) = queue.finish(program, items);
        let places = findings.iter().flat_map(Finding::places);
        status = places.map(Finding::status).fold(status, Status::max);
        let report = Report {
            run: reporter.run.clone(),
            findings,
            time: start.elapsed(),
        };
        let printed = printed.and_then(|()| reporter.summary(&report));
        let written = reporter.write_files(&report).into_iter();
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
        turn: TurnKind,
        share: Duration,
    ) -> TurnResult<'a> {
        let Self {
            examiner, saver, ..
        } = self;
        let item = examination.item;
        let mut errors = Vec::from_iter(examiner.take_turn(&mut examination, turn, share));
        let is_open = turn == TurnKind::Short && examiner.is_open(&examination);
        if !is_open {
            errors.extend(examiner.take_turn(&mut examination, TurnKind::Last, share));
        }
        let mut finding = examination.finding(examiner.program, examiner.goals);
        // An item that was not examined to its end keeps the record of an earlier scan.
        let has_result = examination.is_complete() || finding.failure().is_some();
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
