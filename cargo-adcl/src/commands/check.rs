//! `cargo adcl check` and `cargo adcl scan`: build, select, examine in parallel, report.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;
use std::{env, thread};

use super::examine::Examiner;
pub use super::examine::Mode;
use super::plan::plans;
use super::select::{self, Filter};
use crate::changes::{Affected, Diff};
use crate::cli::{CheckArgs, DisplayArgs};
use crate::finding::Finding;
use crate::item::Item;
use crate::project::{Discovery, Project};
use crate::replay::Replayer;
use crate::report::{Progress, Reporter, Verbosity};
use crate::search::Checker;
use crate::status::Status;
use crate::verdict::Verdict;
use crate::{console, rank, schedule, source};

pub fn run(mode: Mode, arguments: &CheckArgs, display: &DisplayArgs) -> anyhow::Result<Status> {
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

    let project = Project::load(&workspace, discovery)?;
    if mode == Mode::Check {
        plans
            .keys()
            .for_each(|root| crate::snapshot::warn_of_strays(&project, root));
    }
    let checker = Checker::new(&project);
    let filter = Filter {
        patterns: &arguments.filters,
        exact: arguments.exact,
    };
    let mut items = filter.items(&project, discovery)?;
    if let Some(diff) = diff {
        let affected = Affected::by(&diff, &project.program);
        items.retain(|item| checker.reach(item).iter().any(|at| affected.overlaps(at)));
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
    let examiner = Examiner {
        workspace: &workspace,
        project: &project,
        checker: &checker,
        replayer: Replayer::new(&project),
        plans,
        mode,
        saves: !arguments.no_save,
    };
    let jobs = arguments
        .jobs
        .or_else(|| thread::available_parallelism().ok());
    Ok(examine_all(
        &items,
        jobs.unwrap_or(NonZeroUsize::MIN),
        &examiner,
        &reporter,
    ))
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

/// A check tells each finding as it comes. A scan must first rank them all.
fn examine_all(
    items: &[&Item],
    jobs: NonZeroUsize,
    examiner: &Examiner,
    reporter: &Reporter,
) -> Status {
    let start = Instant::now();
    let mut status = Status::Success;
    let mut printed = Ok(());
    let mut findings = Vec::new();

    let progress = Progress::new(items.len(), reporter.verbosity);
    let examine = |item: &&Item| progress.track(&item.path, || examiner.examine(item));
    schedule::in_order(items, jobs, examine, |(finding, trouble)| {
        status = status.max(status_of(&finding, examiner.mode));
        progress.suspend(|| {
            if examiner.mode == Mode::Check && printed.is_ok() {
                printed = reporter.finding(&finding);
            }
            if let Some((caused, error)) = trouble {
                console::error(error);
                status = status.max(caused);
            }
        });
        findings.push(finding);
    });
    drop(progress);

    if examiner.mode != Mode::Check {
        rank::sort_and_merge(&mut findings);
        printed = findings
            .iter()
            .try_for_each(|finding| reporter.finding(finding));
    }
    let printed = printed.and_then(|()| reporter.summary(&findings, start.elapsed()));
    for error in reporter
        .write_files(&findings)
        .into_iter()
        .chain([printed])
        .filter_map(Result::err)
    {
        console::error(error);
        status = status.max(Status::BadInput);
    }
    status
}

fn status_of(finding: &Finding, mode: Mode) -> Status {
    match finding.verdict() {
        Verdict::Fails(_) if !finding.is_intended() => Status::Fails,
        Verdict::Unsupported(_) if mode == Mode::Check => Status::BadInput,
        Verdict::Unknown(_) if finding.denies_unknown => Status::Unknown,
        _ => Status::Success,
    }
}
