//! From one item to its finding: search, rank, save.

use std::collections::HashMap;
use std::fs;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow};

use super::plan::Plan;
use super::select;
use crate::cli;
use crate::finding::{Finding, SnapshotNote};
use crate::item::Item;
use crate::project::{self, Project, Workspace};
use crate::replay::Replayer;
use crate::search::{self, Checker};
use crate::solver::Solver;
use crate::status::Status;
use crate::verdict::{Conclusion, Failure, Reason, Unknown, Verdict};
use crate::{rank, snapshot, source};

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Check,
    Scan { allow_effects: bool },
}

/// Something that went wrong beside a verdict, and the status that it gives the run.
pub type Trouble = (Status, anyhow::Error);

/// Shared by all threads.
pub struct Examiner<'a> {
    pub workspace: &'a Workspace,
    pub project: &'a Project,
    pub checker: &'a Checker<'a>,
    /// Tells whether a saved input shows the same bug.
    pub replayer: Replayer<'a>,
    pub plans: HashMap<PathBuf, Plan>,
    pub mode: Mode,
    pub saves: bool,
}

impl Examiner<'_> {
    /// Whatever goes wrong affects only this item.
    pub fn examine(&self, item: &Item) -> (Finding, Option<Trouble>) {
        let mut finding = Finding {
            function: item.path.clone(),
            location: source::locate(&self.project.program, item.span),
            conclusion: cut_short("an internal error ended the check"),
            cached: false,
            denies_unknown: false,
            snapshot: None,
            rank: None,
            duplicate_of: None,
            duplicates: Vec::new(),
        };
        let searched = panic::catch_unwind(AssertUnwindSafe(|| self.search(item, &mut finding)));
        let trouble = match searched.unwrap_or_else(|_| Err(anyhow!("adcl panicked"))) {
            Ok(()) => self.record(item, &mut finding).err().map(|error| {
                (
                    Status::BadInput,
                    error.context(format!("cannot save the input for `{}`", item.path)),
                )
            }),
            Err(error) if is_the_disks_fault(&error) => {
                finding.conclusion = cut_short("the disk is full, or cannot be written");
                let error =
                    error.context(format!("cannot write the files to check `{}`", item.path));
                Some((Status::BadInput, error))
            }
            Err(error) => Some((
                Status::Internal,
                error.context(format!("internal error in checking `{}`", item.path)),
            )),
        };
        (finding, trouble)
    }

    fn search(&self, item: &Item, finding: &mut Finding) -> anyhow::Result<()> {
        let plan = self
            .plans
            .get(&item.package_root)
            .context("its package is not selected")?;
        let own_timeout = item.timeout.and_then(|seconds| cli::seconds(seconds).ok());
        let settings = search::Settings {
            timeout: own_timeout.unwrap_or(plan.settings.timeout()),
            run_opaque: match self.mode {
                Mode::Check => true,
                Mode::Scan { allow_effects } => allow_effects,
            },
        };
        let solver = plan.solver.with_own_count();
        finding.denies_unknown = plan.settings.denies_unknown();
        finding.conclusion = self.checker.check(item, &solver, settings)?;
        if self.mode != Mode::Check {
            self.look_behind_intended(item, &solver, settings, &mut finding.conclusion)?;
            finding.rank = finding
                .failure()
                .map(|f| rank::rank(&self.project.program, item, f));
        }
        finding.cached = solver.used_only_the_cache();
        Ok(())
    }

    /// An intended panic is easy to find, and must not hide one that is not intended.
    fn look_behind_intended(
        &self,
        item: &Item,
        solver: &Solver,
        settings: search::Settings,
        conclusion: &mut Conclusion,
    ) -> anyhow::Result<()> {
        let program = &self.project.program;
        let mut intended = Vec::new();
        let mut latest = conclusion.clone();
        while let Verdict::Fails(failure) = &latest.verdict {
            if !rank::rank(program, item, failure).is_intended() {
                *conclusion = Conclusion {
                    time: conclusion.time,
                    ..latest
                };
                break;
            }
            let known = intended.len();
            let places = rank::worth_skipping(program, item, failure);
            intended.extend(
                places
                    .into_iter()
                    .filter(|place| !intended.contains(place))
                    .collect::<Vec<_>>(),
            );
            let timeout = settings.timeout.saturating_sub(conclusion.time);
            if intended.len() == known || timeout.is_zero() {
                break;
            }
            let settings = search::Settings {
                timeout,
                ..settings
            };
            latest = self
                .checker
                .check_beyond(item, solver, settings, &intended)?;
            conclusion.time += latest.time;
        }
        Ok(())
    }

    fn record(&self, item: &Item, finding: &mut Finding) -> anyhow::Result<()> {
        if !self.saves {
            return Ok(());
        }
        // Two runs at once may find two inputs for one bug. The later must see the earlier's file.
        let turns = self.workspace.folder.join("saving");
        let _turn = finding
            .failure()
            .map(|_| project::lock(&turns.join(project::digest([&item.path]))));
        let save = |item| {
            finding
                .failure()
                .map(|failure| self.save(item, failure))
                .transpose()
        };
        if self.mode == Mode::Check {
            finding.snapshot = save(item)?;
            return Ok(());
        }
        // These files are adcl's own record of the latest scan, for `emit-tests`.
        let item = select::with_scan_snapshots(item, self.workspace);
        let current = save(&item)?.map(|saved| saved.path);
        let all = fs::read_dir(item.package_root.join(adcl::testing::FOLDER));
        for file in all
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
        {
            if file.extension().is_some_and(|end| end == "snap") && Some(&file) != current.as_ref()
            {
                let _ = fs::remove_file(file);
            }
        }
        Ok(())
    }

    fn save(&self, item: &Item, failure: &Failure) -> anyhow::Result<SnapshotNote> {
        let saved = snapshot::save(&self.replayer, item, &failure.input, &failure.panic)?;
        Ok(SnapshotNote {
            path: saved.path,
            caveat: saved.caveat,
        })
    }
}

/// Most writing is done by rustc and the linker, whose errors come only as text.
fn is_the_disks_fault(error: &anyhow::Error) -> bool {
    const CAUSES: [&str; 4] = [
        "No space left on device",
        "Read-only file system",
        "quota exceeded",
        "File too large",
    ];
    let message = format!("{error:#}");
    CAUSES.iter().any(|cause| message.contains(cause))
}

fn cut_short(cause: &str) -> Conclusion {
    let verdict = Verdict::Unknown(Unknown {
        reason: Reason::Resource,
        detail: cause.to_owned(),
        location: None,
        bound: None,
    });
    Conclusion {
        verdict,
        engine: None,
        time: Duration::ZERO,
    }
}
