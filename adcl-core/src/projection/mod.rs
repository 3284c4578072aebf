//! Quantifier elimination by model-based projection.

mod case;
mod shadow;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use case::Case;
pub(crate) use shadow::Shadow;

use crate::control::Control;
use crate::smt::{Check, Solver};
use crate::term::{Term, Var};

/// [`project`] gives up on a result with more disjuncts.
const MOST_CASES: usize = 512;
const EFFORT_PER_CASE: u32 = 5_000_000;

/// A formula over `keep` that holds exactly where some values of the other variables satisfy
/// `formula`. There may be none if those occur in products.
pub(crate) fn project(formula: &Term, keep: &BTreeSet<Var>, control: &Control) -> Option<Term> {
    project_within(formula, keep, MOST_CASES, control)
}

/// [`project`], with at most this many disjuncts.
pub(crate) fn project_within(
    formula: &Term,
    keep: &BTreeSet<Var>,
    most_cases: usize,
    control: &Control,
) -> Option<Term> {
    let (kept, open): (Vec<Term>, Vec<Term>) = inline_definitions(formula, keep, control)?
        .into_iter()
        .partition(|part| part.variables().is_subset(keep));
    let (kept, open) = (Term::all(kept), Term::all(open));
    if open.as_bool().is_some() {
        return Some(kept & open);
    }
    let mut solver = Solver::new(control);
    solver.limit_effort(Some(EFFORT_PER_CASE));
    solver.assert(&(&kept & &open));
    let mut cases = Vec::new();
    while cases.len() <= most_cases {
        match solver.check().ok()? {
            Check::Unsat => return Some(kept & Term::any(cases)),
            Check::Unknown => return None,
            Check::Sat => {}
        }
        let (case, _) = Case::new(&open, &[], keep, &solver.valuation())?;
        let shadow = Shadow::of(case, keep).to_term(keep);
        solver.assert(&!&shadow);
        cases.push(shadow);
    }
    None
}

/// The conjuncts, with each variable outside `keep` replaced that one of them defines.
fn inline_definitions(
    formula: &Term,
    keep: &BTreeSet<Var>,
    control: &Control,
) -> Option<Vec<Term>> {
    let mut conjuncts = formula.conjuncts();
    loop {
        control.proceed().ok()?;
        // Within a round no definition uses another, so they can be applied at once.
        let mut definitions = BTreeMap::new();
        let mut used = BTreeSet::new();
        for (var, value) in conjuncts.iter().flat_map(Term::definitions) {
            if keep.contains(&var) || used.contains(&var) || definitions.contains_key(&var) {
                continue;
            }
            let variables = value.variables();
            if variables
                .iter()
                .all(|other| *other != var && !definitions.contains_key(other))
            {
                used.extend(variables);
                definitions.insert(var, value);
            }
        }
        if definitions.is_empty() {
            return Some(conjuncts);
        }
        conjuncts = Term::all(conjuncts)
            .substitute(|var| definitions.get(&var).cloned())
            .conjuncts();
    }
}
