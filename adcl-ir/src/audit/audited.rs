//! The clauses that real runs are held against, and the entry's calls in them.

use std::collections::BTreeMap;
use std::time::Instant;

use adcl_core::Clause;

use super::plan::{RegionPlan, plans};
use crate::encoding::{Encoding, InputCall};
use crate::limits::Exhausted;
use crate::logic::{ArrayId, Lowered, RegionId};
use crate::site::{Site, SiteKind};

/// How a real run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Its last call panicked, or broke a contract.
    Panicked,
    /// All its calls returned. Only an entry that keeps their outputs can be audited for this.
    Returned,
}

/// The clauses of one encoding, for the runs that have one ending.
pub struct Audit {
    pub(super) encoding: Encoding,
    pub(super) lowered: Lowered,
    /// Those of `lowered`, by their positions.
    pub(super) clauses: Vec<Clause>,
    pub(super) plans: BTreeMap<RegionId, RegionPlan>,
    /// Whether the entry makes calls in a loop, and so has runs with any number of them.
    pub(super) repeats_calls: bool,
}

impl Audit {
    /// The encoding must cover all runs.
    pub fn new(
        mut encoding: Encoding,
        ending: Ending,
        deadline: Option<Instant>,
    ) -> Result<Self, Exhausted> {
        let nodes = Vec::from_iter(encoding.trace.calls.iter().map(|call| call.node));
        let is_in_loop = |&node| encoding.graph.is_in_loop(&encoding.logic, node);
        let repeats_calls = nodes.iter().any(is_in_loop);
        encoding.graph.watch(nodes);
        let is_wanted = |site: &Site| ending.is_at(&site.kind) || leaves_the_model(&site.kind);
        let lowered = encoding.clauses(is_wanted, deadline)?.lowered;
        let clauses = Vec::from_iter(lowered.problem.clauses().map(|(_, clause)| clause.clone()));
        Ok(Self {
            plans: plans(&encoding, &lowered, &clauses),
            lowered,
            clauses,
            encoding,
            repeats_calls,
        })
    }

    /// The entry's calls of a function. An unrolled loop has one for each iteration.
    pub(super) fn calls_of(&self, function: u32) -> impl Iterator<Item = &InputCall> {
        let calls = self.encoding.trace.calls.iter();
        calls.filter(move |call| call.function == function)
    }

    /// The position of the entry's call to whose inputs or outputs an array belongs.
    pub(super) fn owner_of(&self, array: ArrayId) -> Option<usize> {
        self.encoding.trace.calls.iter().position(|call| {
            let mut shapes = call.arguments.values().chain(call.outputs.values());
            shapes.any(|shape| shape.arrays.contains(&array))
        })
    }

    /// Whether a run of the clauses that reaches this site must have made all the real run's calls.
    pub(super) fn needs_all_calls(&self, site: usize) -> bool {
        !leaves_the_model(&self.encoding.trace.sites[site].kind)
    }
}

impl Ending {
    fn is_at(self, site: &SiteKind) -> bool {
        matches!(
            (self, site),
            (Self::Panicked, SiteKind::Panic) | (Self::Returned, SiteKind::Return)
        )
    }
}

/// A run that reaches such a site rules out a proof, so the clauses need not tell how it goes on.
fn leaves_the_model(site: &SiteKind) -> bool {
    matches!(site, SiteKind::Gap(_) | SiteKind::Bound)
}
