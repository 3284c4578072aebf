//! `cargo adcl check` and `cargo adcl scan`: build, select, examine in parallel, report.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;
use std::{env, thread};

use adcl_source::CallGraph;

use super::Mode;
use super::announce::Announcer;
use super::examination::Examination;
use super::examine::{Examiner, Trouble, Turn};
use super::plan::plans;
use super::save::Saver;
use super::select::{self, Filter};
use crate::changes::{Affected, Diff};
use crate::cli::{CheckArgs, DisplayArgs};
use crate::finding::Finding;
use crate::fuzz::Fuzzer;
use crate::item::Item;
use crate::project::{Discovery, Project};
use crate::replay::{Build, Replayer};
use crate::report::{Progress, Reporter, Verbosity};
use crate::status::Status;
use crate::verdict::Verdict;
use crate::verify::Verifier;
use crate::{confinement, console, rank, schedule, source};

pub fn run(mode: Mode, arguments: &CheckArgs, display: &DisplayArgs) -> anyhow::Result<Status> {
    if let Some(limit) = arguments.total_timeout {
        schedule::limit_whole_run(limit);
    }
    if arguments.allow_effects {
        confinement::allow_effects();
    }
    let discovery = if mode == Mode::Check {
        Discovery::Annotated
    } else {
        Discovery::Scan
    };
    let workspace = select::workspace(&arguments.cargo, display)?;
    let root = workspace.metadata.workspace_root.as_std_path();
    // Bad settings and a bad diff are refused before the build, which takes a while.
    let plans = plans(&workspace, arguments)?;
    let diff = arguments
        .in_diff
        .as_deref()
        .map(|path| read_diff(path, root))
        .transpose()?;

    let mut project = Project::load(&workspace, discovery)?;
    if mode == Mode::Check {
        plans
            .keys()
            .for_each(|root| crate::snapshot::warn_of_strays(&project, root));
    }
    let filter = Filter {
        patterns: &arguments.filters,
        exact: arguments.exact,
    };
    if mode == Mode::Scan {
        // A scan has an item for each function, and a harness is compiled for each that is kept.
        filter.items(&project, discovery)?;
        project.items.retain(|item| filter.matches(item));
    }
    let mut items = filter.items(&project, discovery)?;
    if let Some(diff) = diff {
        let affected = Affected::by(&diff, &project.program);
        let graph = CallGraph::new(&project.program);
        items.retain(|item| affected.includes(item, &graph));
    }
    if let Some(shard) = arguments.shard {
        items = shard.select(items);
    }

    let reporter = Reporter {
        arguments: &arguments.reports,
        verbosity: verbosity(display),
        discovery,
        root,
    };
    if arguments.list {
        let located = items.iter().map(|item| {
            (
                item.path.as_str(),
                source::locate(&project.program, item.span),
            )
        });
        reporter.list(&located.collect::<Vec<_>>())?;
        return Ok(Status::Success);
    }
    if mode == Mode::Scan {
        // The likeliest bugs are found first, and so are printed first.
        items.sort_by_cached_key(|item| {
            (!item.is_exported, !rank::takes_text(&project.program, item))
        });
    }
    let uses_fuzzer = plans.values().any(|plan| plan.settings.uses_fuzzer());
    let build = if uses_fuzzer {
        Build::Instrumented
    } else {
        Build::Plain
    };
    let replayer = Replayer::new(&project, build);
    let verifier = Verifier::new(&replayer);
    let jobs = arguments
        .jobs
        .or_else(|| thread::available_parallelism().ok());
    let run = Run {
        examiner: Examiner {
            project: &project,
            verifier: &verifier,
            fuzzer: Fuzzer::new(&replayer),
            plans,
            mode,
        },
        saver: (!arguments.no_save).then_some(Saver {
            workspace: &workspace,
            replayer: &replayer,
            mode,
        }),
        jobs: jobs.unwrap_or(NonZeroUsize::MIN),
    };
    thread::scope(|scope| {
        scope.spawn(|| run.examiner.prepare(&items));
        run.examine_all(&items, &reporter)
    })
}

fn read_diff(path: &Path, root: &Path) -> anyhow::Result<Diff> {
    let here = env::current_dir().unwrap_or_default();
    Diff::read(path, &[source::repository_root(root), root, &here])
}

fn verbosity(display: &DisplayArgs) -> Verbosity {
    match (display.quiet, display.verbose) {
        (true, _) => Verbosity::Quiet,
        (false, false) => Verbosity::Normal,
        (false, true) => Verbosity::Verbose,
    }
}

struct Run<'a> {
    examiner: Examiner<'a>,
    saver: Option<Saver<'a>>,
    jobs: NonZeroUsize,
}

/// What one turn of an item leaves.
struct Outcome<'a> {
    finding: Finding,
    /// The examination, if it needs another turn.
    open: Option<Examination<'a>>,
    troubles: Vec<Trouble>,
}

impl<'a> Run<'a> {
    /// Every item has its short turn before any has a long one.
    fn examine_all(&self, items: &[&'a Item], reporter: &Reporter) -> anyhow::Result<Status> {
        let (start, mode) = (Instant::now(), self.examiner.mode);
        let mut status = Status::Success;
        let mut announcer = Announcer::new(reporter, mode, items.len());
        let progress = Progress::new(items.len(), reporter.verbosity);

        let begun = items.iter().map(|item| self.examiner.begin(item));
        let begun = begun.collect::<anyhow::Result<Vec<_>>>()?;
        let mut waiting: Vec<_> = begun.into_iter().enumerate().collect();
        for is_short in [true, false] {
            let work = |(position, examination): (usize, Examination<'a>), behind| {
                let turn = if is_short {
                    Turn::Short
                } else {
                    Turn::Long(schedule::fair_share(behind, self.jobs))
                };
                let path = &examination.item.path;
                (
                    position,
                    progress.track(path, || self.take_turn(examination, turn)),
                )
            };
            let due = std::mem::take(&mut waiting);
            schedule::in_order(due, self.jobs, work, |(position, outcome)| {
                progress.suspend(|| {
                    announcer.update(position, outcome.finding, outcome.open.is_none());
                    for (caused, error) in outcome.troubles {
                        console::error(error);
                        status = status.max(caused);
                    }
                });
                match outcome.open {
                    Some(examination) => waiting.push((position, examination)),
                    None => progress.count_one(),
                }
            });
        }
        drop(progress);

        let (findings, printed) = announcer.finish(&self.examiner.project.program, items);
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

    fn take_turn(&self, mut examination: Examination<'a>, turn: Turn) -> Outcome<'a> {
        let Self {
            examiner, saver, ..
        } = self;
        let item = examination.item;
        let mut troubles = Vec::from_iter(examiner.take_turn(&mut examination, turn));
        let mut finding = examination.finding(&examiner.project.program, examiner.mode);
        let is_open = matches!(turn, Turn::Short) && examiner.is_open(&examination);
        // An item that was not examined to its end keeps the record of an earlier scan.
        let has_result = examination.interruption.is_none() || finding.failure().is_some();
        if let Some(saver) = saver.as_ref().filter(|_| !is_open && has_result)
            && let Err(error) = saver.save(item, &mut finding)
        {
            let context = format!("cannot save the input for `{}`", item.path);
            troubles.push((Status::BadInput, error.context(context)));
        }
        if finding.refutes_proof && !is_open {
            console::warning(format_args!(
                "adcl has a bug: it proved `{}` safe, and then saw it panic; please report this",
                item.path
            ));
        }
        Outcome {
            finding,
            open: is_open.then_some(examination),
            troubles,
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
