//! `--audit`: tests the translation of an item, after the item has its verdict.
//!
//! `runs` holds the item's clauses against real runs of it, which the `recorder` makes. `facts` asks
//! whether the facts that the translation has simplified by are true. What either finds is a fault
//! of adcl.

mod auditor;
mod facts;
mod recorder;
mod runs;

use adcl_ir::Precision;
use adcl_items::Input;

pub use self::auditor::Auditor;
use crate::finding::{AuditResult, Mismatch};

/// One of each kind of precision that can prove.
const PRECISIONS: [Precision; 3] = [Precision::Coarse, Precision::Fine, Precision::Unrolled(2)];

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
}
