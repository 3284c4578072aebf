//! The solver's side of checking an item: translate it, solve the clauses, and replay the input.
//!
//! `attempt` does those steps once. `refinement` repeats them with other encodings if the input
//! does not panic. `simplify` then looks for an input that is easier to read, and `explain` puts the
//! result in the terms of the user's source.

mod assumption;
mod attempt;
mod explain;
mod formula;
mod refinement;
mod simplify;

use std::time::Duration;

use adcl_core::{Engine, Problem};
use adcl_ir::{Encoding, Limits, Precision};
use adcl_items::harness::entry::Purpose;
use adcl_items::{Input, Item, Subject};
use adcl_run::source::Location;
use adcl_run::{Emitter, NoEntry, Project, Replayer};

use self::attempt::Verification;
pub use self::attempt::input_of;
pub use self::explain::location;
use crate::solver::Solver;
use crate::verdict::{Unsupported, Verdict};

/// What is asked of one call of [`Verifier::verify`].
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    pub timeout: Duration,
    /// Whether a replay may run code that is not modelled.
    pub run_opaque: bool,
    /// A panic in one of these places is known already. It ends a run, and is not reported.
    pub excluded_places: &'a [Location],
}

/// A verdict, and what it took to reach it.
#[derive(Clone, Debug)]
pub struct Conclusion {
    pub verdict: Verdict,
    /// The engine that answered, if one did.
    pub engine: Option<Engine>,
    /// The time to encode and solve, without building and replay.
    pub time: Duration,
    /// The solver's inputs that did not panic, or could not be run. The native search starts from
    /// them.
    pub candidates: Vec<Input>,
    /// Whether all outside calls that the item can reach are known to have no effect. Where runs
    /// cannot be confined, the native search runs no other item.
    pub is_harmless: bool,
    /// Whether the solver may do better with a longer timeout.
    pub needs_more_time: bool,
}

/// Verifies the items of a project, from any number of threads.
pub struct Verifier<'p> {
    project: &'p Project,
    emitter: Emitter<'p>,
    pub replayer: &'p Replayer<'p>,
}

impl<'p> Verifier<'p> {
    pub fn new(replayer: &'p Replayer<'p>) -> Self {
        Self {
            project: replayer.project,
            emitter: Emitter::new(replayer.project, replayer.is_audited),
            replayer,
        }
    }

    /// Looks for an input on which the item panics, or for a proof that there is none.
    pub fn verify(
        &self,
        item: &Item,
        solver: &Solver,
        options: Options,
    ) -> anyhow::Result<Conclusion> {
        on_large_stack(|| match self.entry(item, Purpose::Verdict)? {
            Ok(entry) => {
                refinement::conclude(Verification::new(self, item, entry, solver, options))
            }
            Err(unsupported) => Ok(Conclusion {
                verdict: Verdict::Unsupported(unsupported),
                engine: None,
                time: Duration::ZERO,
                candidates: Vec::new(),
                is_harmless: false,
                needs_more_time: false,
            }),
        })
    }

    /// Whether a call of the item runs another function of its name, whose panics are not the item's.
    pub fn calls_namesake(&self, item: &Item) -> anyhow::Result<bool> {
        let entry = self.emitter.entry(item, Purpose::Verdict)?;
        Ok(matches!(entry, Err(NoEntry::Namesake(_))))
    }

    /// The clauses of the first attempt.
    pub fn clauses(&self, item: &Item) -> anyhow::Result<Result<Problem, Unsupported>> {
        let limits = Limits {
            deadline: None,
            memory: crate::solver::worker::DEFAULT_MEMORY << 20,
        };
        on_large_stack(|| match self.entry(item, Purpose::Verdict)? {
            Ok((translator, entry)) => {
                let encoding = translator.encode(&entry, Precision::Coarse, limits)?;
                Ok(Ok(encoding
                    .clauses(|site| site.kind == adcl_ir::SiteKind::Panic, None)?
                    .problem()
                    .clone()))
            }
            Err(unsupported) => Ok(Err(unsupported)),
        })
    }

    /// `None` if the item has no entry, or if the translation reaches a limit. The caller must be
    /// [`on_large_stack`].
    pub fn encode(
        &self,
        item: &Item,
        purpose: Purpose,
        precision: Precision,
        limits: Limits,
    ) -> anyhow::Result<Option<Encoding>> {
        let entry = self.entry(item, purpose)?.ok();
        Ok(entry.and_then(|(translator, entry)| translator.encode(&entry, precision, limits).ok()))
    }

    fn entry(
        &self,
        item: &Item,
        purpose: Purpose,
    ) -> anyhow::Result<Result<(&adcl_ir::Translator, adcl_ir::Entry), Unsupported>> {
        let program = &self.project.program;
        Ok(match &item.subject {
            Subject::Unsupported(cause) => Err(explain::unsupported(program, cause)),
            _ => self
                .emitter
                .entry(item, purpose)?
                .map_err(|cause| match cause {
                    NoEntry::Rejected(error) => Unsupported::uncallable(program, item, &error),
                    NoEntry::Namesake(path) => {
                        Unsupported::uncallable(program, item, &format!("its path means `{path}`"))
                    }
                    NoEntry::Toolchain(version) => {
                        explain::unknown_toolchain(program, item, &version)
                    }
                }),
        })
    }
}

/// The translation recurses on the depth of calls and of expressions.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .name("verify".into())
            .stack_size(adcl_core::stack_size());
        let running = thread
            .spawn_scoped(scope, work)
            .expect("a thread can be started");
        running
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
