//! `--audit`: tests the translation of an item, after the item has its verdict.
//!
//! `runs` holds the item's clauses against real runs of it, which the `recorder` makes. `facts` asks
//! whether the facts that the translation has simplified by are true. What either finds is a fault
//! of adcl.

mod facts;
mod recorder;
mod runs;

use std::time::{Duration, Instant};

use adcl_ir::{Encoding, Precision};
use adcl_items::harness::entry::Purpose;
use adcl_items::{Input, Item};
use adcl_source::Program;

use crate::finding::{AuditResult, Mismatch};
use crate::solver::Solver;
use crate::verify::Verifier;

/// One of each kind of precision that can prove.
const PRECISIONS: [Precision; 3] = [Precision::Coarse, Precision::Fine, Precision::Unrolled(2)];

/// The audit of one item.
pub struct Auditor<'a> {
    pub verifier: &'a Verifier<'a>,
    pub solver: &'a Solver,
    pub item: &'a Item,
    /// The most time for each of its two parts.
    pub time: Duration,
}

impl Auditor<'_> {
    /// Holds the clauses against a run on each of the inputs. If the item was proved, the precision
    /// of that proof comes first, since the time may not last for all.
    pub fn audit_runs(
        &self,
        inputs: &[Input],
        proved_at: Option<Precision>,
    ) -> anyhow::Result<AuditResult> {
        let others = PRECISIONS
            .into_iter()
            .filter(|&other| Some(other) != proved_at);
        let precisions = Vec::from_iter(proved_at.into_iter().chain(others));
        runs::audit(self, inputs, &precisions)
    }

    /// `None` if all facts hold, or if the time runs out.
    pub fn audit_facts(&self, precision: Precision) -> anyhow::Result<Option<Mismatch>> {
        facts::audit(self, precision)
    }

    fn program(&self) -> &Program {
        &self.verifier.replayer.project.program
    }

    /// `None` if the item has no entry, or if the translation reaches a limit.
    fn encode(
        &self,
        purpose: Purpose,
        precision: Precision,
        deadline: Instant,
    ) -> anyhow::Result<Option<Encoding>> {
        let limits = adcl_ir::Limits {
            deadline: Some(deadline),
            memory: self.solver.memory(),
        };
        self.verifier.encode(self.item, purpose, precision, limits)
    }

    /// Statements that run the item on the input, if Rust can write it.
    fn code_of(&self, input: &Input) -> Option<String> {
        Some(
            adcl_items::reproduce(self.program(), self.item, input)
                .ok()?
                .code,
        )
    }
}
