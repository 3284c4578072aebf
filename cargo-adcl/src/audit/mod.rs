//! `--audit`: tests the translation of an item, after the item has its verdict.
//!
//! `runs` holds the item's clauses against real runs of it, and `facts` asks whether the facts that
//! the translation has simplified by are true. What either finds is a fault of adcl.

mod facts;
mod recorder;
mod runs;

use std::time::Duration;

use adcl_ir::Precision;

use crate::finding::AuditResult;
use crate::input::{self, Input};
use crate::item::Item;
use crate::replay::Replayer;
use crate::solver::Solver;
use crate::verify::{Verifier, on_large_stack};

/// One of each kind of precision that can prove.
const PRECISIONS: [Precision; 3] = [Precision::Coarse, Precision::Fine, Precision::Unrolled(2)];

/// The audit of one item.
pub struct Auditor<'a> {
    pub verifier: &'a Verifier<'a>,
    pub replayer: &'a Replayer<'a>,
    pub solver: &'a Solver,
    pub item: &'a Item,
    /// The precision at which the item was proved, if it was.
    pub proved_at: Option<Precision>,
    /// The most time for the facts, and again for the runs.
    pub time: Duration,
}

impl Auditor<'_> {
    /// Checks the facts, and the clauses against a run on each of the inputs.
    pub fn audit(&self, inputs: &[Input]) -> anyhow::Result<AuditResult> {
        on_large_stack(|| {
            let mut result = runs::audit(self, inputs, &self.precisions())?;
            let precision = self.proved_at.unwrap_or(Precision::Coarse);
            result.mismatches.extend(facts::check(self, precision)?);
            Ok(result)
        })
    }

    /// The precision of the proof comes first, since the time may not last for all.
    fn precisions(&self) -> Vec<Precision> {
        let others = PRECISIONS
            .into_iter()
            .filter(|&other| Some(other) != self.proved_at);
        self.proved_at.into_iter().chain(others).collect()
    }
}

/// Statements that run the item on the input, if Rust can write it.
fn code_of(auditor: &Auditor, input: &Input) -> Option<String> {
    let reproduction = input::reproduce(&auditor.replayer.project.program, auditor.item, input);
    Some(reproduction.ok()?.code)
}
