//! What following a run needs to know of each region, found once for all runs.

use std::collections::{BTreeMap, BTreeSet};

use adcl_core::{Clause, Int, Term, Var};
use rustc_hash::FxHashMap;

use crate::encoding::Encoding;
use crate::logic::{AtomId, Lowered, RegionId};

/// What each step needs to know of its region. It is the same for all runs.
#[derive(Default)]
pub struct RegionPlan {
    /// The positions of its clauses, with the queries first.
    pub clauses: Vec<usize>,
    /// The atoms that those choose. Each comes after the atoms that it depends on.
    pub chosen: Vec<AtomId>,
    /// The positions of the entry's calls in it.
    pub calls: Vec<usize>,
    /// For each variable that selects a call, the value for each function.
    pub selectors: FxHashMap<AtomId, FxHashMap<u32, Int>>,
}

/// The plan of each region that has a clause.
pub fn plans(
    encoding: &Encoding,
    lowered: &Lowered,
    clauses: &[Clause],
) -> BTreeMap<RegionId, RegionPlan> {
    let atoms: FxHashMap<Var, AtomId> = lowered
        .variables
        .iter()
        .map(|(&atom, &var)| (var, atom))
        .collect();
    let mut plans: BTreeMap<RegionId, RegionPlan> = BTreeMap::new();
    for (position, (region, _)) in lowered.origins.iter().enumerate() {
        plans.entry(*region).or_default().clauses.push(position);
    }
    for (&region, plan) in &mut plans {
        plan.clauses
            .sort_by_key(|&clause| lowered.origins[clause].1.is_ok());
        let constraints = plan
            .clauses
            .iter()
            .map(|&position| clauses[position].constraint.clone());
        // Each free variable has its range among the constraints.
        let mentioned = Term::sum(constraints.map(|constraint| constraint.ite(1, 0))).variables();
        let chosen = mentioned.iter().filter_map(|var| atoms.get(var).copied());
        let chosen: BTreeSet<_> = chosen
            .filter(|&atom| !encoding.graph.carries(region, atom))
            .collect();
        plan.chosen = chosen.into_iter().collect();
        for (position, call) in encoding.trace.calls.iter().enumerate() {
            if encoding.logic.region_of(call.node) == region {
                plan.calls.push(position);
                if let Some((atom, value)) = encoding.logic.selector_of(call.node) {
                    plan.selectors
                        .entry(atom)
                        .or_default()
                        .insert(call.function, value);
                }
            }
        }
    }
    plans
}
