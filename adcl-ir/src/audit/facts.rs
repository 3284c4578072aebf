//! Asks whether the facts that the translation has simplified by follow from its clauses.
//!
//! The checker of proofs never sees those facts. A false one removes a branch before any clause is
//! written.

use std::time::Instant;

use adcl_core::{Refutation, Segment};

use crate::encoding::{Clauses, Encoding};
use crate::limits::Exhausted;
use crate::logic::{Atom, AtomId, FactCheck, Valuation};
use crate::site::{CallStack, Site, SiteKind};

/// An encoding with a query for each of its facts.
pub struct FactQueries {
    encoding: Encoding,
    checks: Vec<FactCheck>,
}

/// A fact that a run of the clauses breaks.
pub struct FalseFact {
    /// Such as "`index` is from 0 to 7, but it can be 64".
    pub description: String,
    /// A place that the translation had passed shortly before it learned the fact.
    pub near: CallStack,
}

impl FactQueries {
    /// Adds the queries to an encoding.
    pub fn new(mut encoding: Encoding) -> Self {
        let site = encoding.trace.sites.len();
        encoding.trace.sites.push(Site {
            kind: SiteKind::FalseFact,
            stack: CallStack::default(),
            is_in_loop: false,
        });
        let checks = encoding.graph.add_fact_queries(&mut encoding.logic, site);
        Self { encoding, checks }
    }

    /// Clauses that are satisfiable only if all facts hold.
    pub fn clauses(&self, deadline: Option<Instant>) -> Result<Clauses<'_>, Exhausted> {
        let Encoding {
            graph,
            logic,
            trace,
            ..
        } = &self.encoding;
        let is_wanted = |site: usize| trace.sites[site].kind == SiteKind::FalseFact;
        // Facts about bits rest on their exact meaning, whatever the encoding's precision.
        let lowered = graph.lower(logic, true, &is_wanted, deadline);
        Ok(Clauses {
            encoding: &self.encoding,
            lowered: lowered.ok_or(Exhausted::Time)?,
        })
    }

    /// The first fact that a refutation of those clauses breaks. `None` if it breaks one only by a
    /// wrong result of `&`, which the clauses do not spell out beyond 64 bits.
    pub fn broken_by(&self, clauses: &Clauses, refutation: &Refutation) -> Option<FalseFact> {
        let Encoding {
            graph,
            logic,
            trace,
            ..
        } = &self.encoding;
        let Segment::Step(last) = refutation.segments.last()? else {
            return None;
        };
        let region = clauses.lowered.origins.get(last.clause.index())?.0;
        let given = |atom: AtomId| {
            let is_computed =
                matches!(logic.atom(atom), Atom::BitAnd(..)) && !graph.carries(region, atom);
            let variable = clauses
                .lowered
                .variables
                .get(&atom)
                .filter(|_| !is_computed)?;
            last.values.get(variable)?.as_int().cloned()
        };
        let mut valuation = Valuation::new(logic, &given);
        let mut checks = self.checks.iter().filter(|check| check.region == region);
        let check = checks.find(|check| valuation.holds(check.violation))?;
        let description = match &check.bounds {
            Some((sum, range)) => {
                tracing::debug!(?sum, atoms = ?Vec::from_iter(sum.atoms().map(|atom| logic.atom(atom))), "a false fact");
                let only = sum.atoms().next().filter(|&atom| *sum == atom.into());
                let name = only.and_then(|atom| logic.name(atom));
                let name = name.map_or("a number".into(), |name| format!("`{name}`"));
                let value = valuation.sum(sum);
                format!(
                    "{name} is from {} to {}, but it can be {value}",
                    range.low, range.high
                )
            }
            None => "a condition holds, but it need not".into(),
        };
        let near = check
            .previous_site
            .map(|site| trace.sites[site].stack.clone());
        Some(FalseFact {
            description,
            near: near.unwrap_or_default(),
        })
    }
}
