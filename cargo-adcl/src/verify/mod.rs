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
mod request;
mod simplify;

use std::time::Duration;

use adcl_core::Problem;
use adcl_ir::{Encoding, Limits, Precision};
use adcl_items::harness::entry::Purpose;
use adcl_items::{Item, Subject};
use adcl_run::{Emitter, NoEntry, Project, Replayer};

use self::attempt::Verification;
pub use self::attempt::input_of;
pub use self::explain::location;
pub use self::request::{Conclusion, Options};
use crate::solver::Solver;
use crate::verdict::{Unsupported, Verdict};

/// Verifies the items of a project. The translation recurses on the depth of calls and of
/// expressions, so the calling thread needs a large stack.
pub struct Verifier<'p> {
    project: &'p Project,
    emitter: Emitter<'p>,
    pub replayer: &'p Replayer<'p>,
}

impl<'p> Verifier<'p> {
    pub fn new(replayer: &'p Replayer<'p>) -> Self {
        Self {
            project: replayer.project,
            emitter: Emitter::new(replayer.project, replayer.options.is_audited),
            replayer,
        }
    }

    /// Gets the IR that [`verify`](Self::verify) needs for the item, if that is possible.
    pub fn prepare(&self, item: &Item) {
        let _ = self.emitter.entry(item, Purpose::Verdict);
    }

    /// Looks for an input on which the item panics, or for a proof that there is none.
    pub fn verify(
        &self,
        item: &Item,
        solver: &Solver,
        options: Options,
    ) -> anyhow::Result<Conclusion> {
        match self.emitter.entry(item, Purpose::Verdict)? {
            Ok(entry) => refinement::conclude(Verification::new(
                self.replayer,
                item,
                entry,
                solver,
                options,
            )),
            Err(cause) => Ok(Conclusion {
                verdict: Verdict::Unsupported(explain::no_entry(
                    &self.project.program,
                    item,
                    &cause,
                )),
                engine: None,
                time: Duration::ZERO,
                candidates: Vec::new(),
                is_harmless: false,
                needs_more_time: false,
                calls_namesake: matches!(cause, NoEntry::Namesake(_)),
            }),
        }
    }

    /// The clauses of the first attempt.
    pub fn clauses(&self, item: &Item) -> anyhow::Result<Result<Problem, Unsupported>> {
        let limits = Limits {
            deadline: None,
            memory: crate::solver::worker::DEFAULT_MEMORY << 20,
        };
        let program = &self.project.program;
        if let Subject::Unsupported(cause) = &item.subject {
            return Ok(Err(Unsupported::of(program, cause)));
        }
        match self.emitter.entry(item, Purpose::Verdict)? {
            Ok((translator, entry)) => {
                let encoding = translator.encode(&entry, Precision::Coarse, limits)?;
                Ok(Ok(encoding
                    .clauses(|site| site.kind == adcl_ir::SiteKind::Panic, None)?
                    .problem()
                    .clone()))
            }
            Err(cause) => Ok(Err(explain::no_entry(program, item, &cause))),
        }
    }

    /// `None` if the item has no entry, or if the translation reaches a limit.
    pub fn encode(
        &self,
        item: &Item,
        purpose: Purpose,
        precision: Precision,
        limits: Limits,
    ) -> anyhow::Result<Option<Encoding>> {
        let entry = self.emitter.entry(item, purpose)?.ok();
        Ok(entry.and_then(|(translator, entry)| translator.encode(&entry, precision, limits).ok()))
    }
}
