//! What both parts of an audit work with.

use std::time::{Duration, Instant};

use adcl_ir::{Encoding, Precision};
use adcl_items::harness::entry::Purpose;
use adcl_items::{Input, Item};
use adcl_source::Program;

use crate::solver::Solver;
use crate::verify::Verifier;

/// The audit of one item.
pub struct Auditor<'a> {
    pub verifier: &'a Verifier<'a>,
    pub solver: &'a Solver,
    pub item: &'a Item,
    /// The most time for each of its two parts.
    pub time: Duration,
}

impl Auditor<'_> {
    pub(super) fn program(&self) -> &Program {
        &self.verifier.replayer.project.program
    }

    /// `None` if the item has no entry, or if the translation reaches a limit.
    pub(super) fn encode(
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
    pub(super) fn code_of(&self, input: &Input) -> Option<String> {
        Some(
            adcl_items::reproduce(self.program(), self.item, input)
                .ok()?
                .code,
        )
    }
}
