//! From an item to its verdict: encode, solve, read the input off the refutation, and replay it.

mod assumption;
mod attempt;
mod explain;
mod formula;
mod refinement;
mod simplify;

use std::time::Duration;

use adcl_core::Problem;
use adcl_ir::{Limits, Precision};

use self::attempt::Search;
use crate::ir::{Emitter, Refusal};
use crate::item::{Item, Subject};
use crate::project::Project;
use crate::replay::Replayer;
use crate::solver::Solver;
use crate::verdict::{Conclusion, Location, Unsupported, Verdict};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub timeout: Duration,
    /// Whether a replay may run code that is not modelled.
    pub run_opaque: bool,
}

/// Checks the items of a project, from any number of threads.
pub struct Checker<'p> {
    project: &'p Project,
    emitter: Emitter<'p>,
    replayer: Replayer<'p>,
}

impl<'p> Checker<'p> {
    pub fn new(project: &'p Project) -> Self {
        Self {
            project,
            emitter: Emitter::new(project),
            replayer: Replayer::new(project),
        }
    }

    pub fn check(
        &self,
        item: &Item,
        solver: &Solver,
        settings: Settings,
    ) -> anyhow::Result<Conclusion> {
        self.check_beyond(item, solver, settings, &[])
    }

    /// Like [`check`](Self::check), but a panic in one of the `intended` places only ends the run.
    pub fn check_beyond(
        &self,
        item: &Item,
        solver: &Solver,
        settings: Settings,
        intended: &[Location],
    ) -> anyhow::Result<Conclusion> {
        on_large_stack(|| match self.entry(item)? {
            Ok(entry) => {
                refinement::conclude(Search::new(self, item, entry, solver, settings, intended))
            }
            Err(unsupported) => Ok(Conclusion {
                verdict: Verdict::Unsupported(unsupported),
                engine: None,
                time: Duration::ZERO,
                candidates: Vec::new(),
                is_harmless: false,
            }),
        })
    }

    /// The clauses that the search starts with.
    pub fn clauses(&self, item: &Item) -> anyhow::Result<Result<Problem, Unsupported>> {
        let limits = Limits {
            deadline: None,
            memory: crate::solver::worker::DEFAULT_MEMORY << 20,
        };
        on_large_stack(|| match self.entry(item)? {
            Ok((translator, entry)) => {
                let encoding = translator.encode(&entry, Precision::Coarse, limits)?;
                Ok(Ok(encoding
                    .clauses(|site| site.kind == adcl_ir::SiteKind::Panic)
                    .problem()
                    .clone()))
            }
            Err(unsupported) => Ok(Err(unsupported)),
        })
    }

    fn entry(
        &self,
        item: &Item,
    ) -> anyhow::Result<Result<(&adcl_ir::Translator, adcl_ir::Entry), Unsupported>> {
        let program = &self.project.program;
        Ok(match &item.subject {
            Subject::Unsupported(cause) => Err(explain::unsupported(program, cause)),
            _ => self.emitter.entry(item)?.map_err(|refusal| match refusal {
                Refusal::Rejected(error) => explain::uncallable(program, item, &error),
                Refusal::Toolchain(version) => explain::unknown_toolchain(program, item, &version),
            }),
        })
    }
}

/// The translation recurses on the depth of calls and of expressions.
fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .name("search".into())
            .stack_size(adcl_core::stack_size());
        let running = thread
            .spawn_scoped(scope, work)
            .expect("a thread can be started");
        running
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
