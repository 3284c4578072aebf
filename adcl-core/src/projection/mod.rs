//! Quantifier elimination by model-based projection.

mod shadow;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use shadow::Shadow;

use crate::control::Control;
use crate::implicant::Case;
use crate::smt::{Check, Solver};
use crate::term::{Op, Term, Var};

/// [`project`] gives up on a part with more cases.
const MAX_CASES: usize = 512;
const EFFORT_PER_CASE: u32 = 5_000_000;
/// How many nested `ite`s are searched for a definition.
const MAX_BRANCHING_DEPTH: usize = 8;

/// A formula over `keep` that holds exactly where some values of the other variables satisfy
/// `formula`. There may be none if those occur in products.
pub(crate) fn project(formula: &Term, keep: &BTreeSet<Var>, control: &Control) -> Option<Term> {
    project_within(formula, keep, MAX_CASES, control)
}

/// [`project`], with at most this many cases for each independent part.
pub(crate) fn project_within(
    formula: &Term,
    keep: &BTreeSet<Var>,
    max_cases: usize,
    control: &Control,
) -> Option<Term> {
    let (kept, open): (Vec<Term>, Vec<Term>) = inline_definitions(formula, keep, control)?
        .into_iter()
        .partition(|part| part.variables().is_subset(keep));
    let mut projection = Term::all(kept);
    if open.is_empty() {
        return Some(projection);
    }
    let mut solver = Solver::new(control);
    solver.limit_effort(Some(EFFORT_PER_CASE));
    solver.assert(&projection);
    for part in independent_parts(open, keep) {
        solver.push();
        projection = projection & by_cases(&part, keep, max_cases, &mut solver)?;
        solver.pop(1);
    }
    Some(projection)
}

/// Conjunctions of the conjuncts that share no variable outside `keep`. Each can be projected by
/// itself, so that their cases add up and do not multiply.
fn independent_parts(conjuncts: Vec<Term>, keep: &BTreeSet<Var>) -> Vec<Term> {
    let mut parts: Vec<(BTreeSet<Var>, Vec<Term>)> = Vec::new();
    for conjunct in conjuncts {
        let eliminated = &conjunct.variables() - keep;
        let (mut variables, mut members) = (eliminated.clone(), Vec::new());
        for (mut more, earlier) in
            parts.extract_if(.., |(others, _)| !others.is_disjoint(&eliminated))
        {
            variables.append(&mut more);
            members.extend(earlier);
        }
        members.push(conjunct);
        parts.push((variables, members));
    }
    parts
        .into_iter()
        .map(|(_, members)| Term::all(members))
        .collect()
}

/// The projection, wherever the solver's assertions hold: the shadows of cases, until none is left.
fn by_cases(
    formula: &Term,
    keep: &BTreeSet<Var>,
    max_cases: usize,
    solver: &mut Solver,
) -> Option<Term> {
    solver.assert(formula);
    let mut shadows = Vec::new();
    while shadows.len() <= max_cases {
        match solver.check().ok()? {
            Check::Unsat => return Some(Term::any(shadows)),
            Check::Unknown => return None,
            Check::Sat => {}
        }
        let (case, _) = Case::new(formula, &[], keep, &solver.valuation())?;
        let shadow = Shadow::of(case, keep).to_term(keep);
        solver.assert(&!&shadow);
        shadows.push(shadow);
    }
    None
}

/// The conjuncts, with each variable outside `keep` replaced that one of them defines. A variable
/// in `keep` that is pinned to a constant then occurs only in that equation.
fn inline_definitions(
    formula: &Term,
    keep: &BTreeSet<Var>,
    control: &Control,
) -> Option<Vec<Term>> {
    let mut formula = formula.clone();
    let mut equations = Vec::new();
    loop {
        control.proceed().ok()?;
        let conjuncts = formula.conjuncts();
        let pins = formula.pins().into_iter();
        let mut definitions: BTreeMap<Var, Term> =
            pins.map(|(var, value)| (var, value.into())).collect();
        let kept = definitions.iter().filter(|(var, _)| keep.contains(var));
        equations.extend(kept.map(|(&var, value)| Term::from(var).equals(value)));
        if definitions.is_empty() {
            definitions = independent_definitions(&conjuncts, keep);
        }
        if definitions.is_empty() {
            return Some([equations, conjuncts].concat());
        }
        formula = Term::all(conjuncts).substitute(|var| definitions.get(&var).cloned());
    }
}

/// Definitions of variables outside `keep`. None uses another, so they can be applied at once.
fn independent_definitions(conjuncts: &[Term], keep: &BTreeSet<Var>) -> BTreeMap<Var, Term> {
    let mut definitions = BTreeMap::new();
    let mut used = BTreeSet::new();
    let candidates = conjuncts
        .iter()
        .flat_map(|part| definitions_in(part, MAX_BRANCHING_DEPTH));
    for (var, value) in candidates {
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
    definitions
}

/// Also reads `ite(c, x = a, x = b)` as `x = ite(c, a, b)`. Left to the case split, `k` such
/// assignments would give up to `2ᵏ` cases.
fn definitions_in(formula: &Term, depth: usize) -> Vec<(Var, Term)> {
    let Some([condition, then, otherwise]) = formula.operands_of(Op::Ite).filter(|_| depth > 0)
    else {
        return formula.definitions();
    };
    let [then, otherwise] = [then, otherwise].map(|branch| definitions_in(branch, depth - 1));
    let in_both = then.into_iter().filter_map(|(var, a)| {
        let (_, b) = otherwise.iter().find(|(other, _)| *other == var)?;
        Some((var, condition.ite(a, b)))
    });
    in_both.collect()
}
