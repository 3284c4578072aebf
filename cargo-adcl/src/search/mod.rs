//! From an item to its verdict: encode, solve, read the input off the refutation, and replay it.

mod attempt;
mod formula;
mod ladder;
mod moment;
mod painting;
mod plainness;
mod probe;
mod sample;
mod story;
mod text;
mod walk;
mod witness;

use std::time::{Duration, Instant};

use adcl_core::Problem;

use self::attempt::Search;
use crate::encode::{self, Encoding, GapKind, Library, Precision};
use crate::item::Item;
use crate::project::Project;
use crate::replay::Replayer;
use crate::solver::Solver;
use crate::source;
use crate::verdict::{Conclusion, Location, Unsupported};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub timeout: Duration,
    /// Whether a replay may run code that is not modelled.
    pub run_opaque: bool,
}

/// Checks the items of a project, from any number of threads.
pub struct Checker<'p> {
    project: &'p Project,
    library: Library,
    replayer: Replayer<'p>,
}

impl<'p> Checker<'p> {
    pub fn new(project: &'p Project) -> Self {
        Self {
            project,
            library: Library::new(&project.program),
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
        on_large_stack(|| Search::new(self, item, solver, settings, intended).conclude())
    }

    /// The clauses that the search starts with.
    pub fn clauses(&self, item: &Item) -> Result<Problem, Unsupported> {
        on_large_stack(|| {
            let encoding = self.encode(item, Precision::Coarse, None);
            match encoding
                .gaps
                .iter()
                .find(|gap| gap.kind == GapKind::Unsupported)
            {
                Some(gap) => Err(story::unsupported(&self.project.program, item, gap)),
                None => Ok(encoding.lower(|_| true).problem),
            }
        })
    }

    /// The item, and the functions and constants that it can reach.
    pub fn reach(&self, item: &Item) -> Vec<Location> {
        let reach = on_large_stack(|| self.encode(item, Precision::Coarse, None).reach);
        reach
            .into_iter()
            .chain([item.span])
            .map(|span| source::locate(&self.project.program, span))
            .collect()
    }

    fn encode(&self, item: &Item, precision: Precision, deadline: Option<Instant>) -> Encoding {
        encode::encode(&self.library, &item.subject, item.span, precision, deadline)
    }
}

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
