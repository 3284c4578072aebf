//! Finds the parameters that some constraint depends on, at once or after further steps.

use std::collections::{BTreeMap, BTreeSet};

use crate::control::{Control, Stopped};
use crate::horn::{HornClause, HornProblem};
use crate::problem::Predicate;
use crate::term::Term;

type Positions = BTreeMap<Predicate, BTreeSet<usize>>;

/// For each predicate, the positions of its live parameters.
pub(crate) fn live_positions(
    problem: &HornProblem,
    control: &Control,
) -> Result<Positions, Stopped> {
    let mut incoming: BTreeMap<Predicate, Vec<&HornClause>> = BTreeMap::new();
    let mut live = Positions::new();
    let mut pending = BTreeSet::new();
    for (_, clause) in problem.clauses() {
        pending.extend(mark(clause, [&clause.constraint], &mut live));
        if let Some(head) = &clause.head {
            live.entry(head.predicate).or_default();
            incoming.entry(head.predicate).or_default().push(clause);
        }
    }
    while let Some(predicate) = pending.pop_last() {
        for clause in incoming.get(&predicate).into_iter().flatten() {
            control.proceed()?;
            let results = clause
                .head
                .iter()
                .flat_map(|head| live[&predicate].iter().map(|&at| &head.arguments[at]));
            let results: Vec<&Term> = results.collect();
            pending.extend(mark(clause, results, &mut live));
        }
    }

    Ok(live)
}

/// Makes the body's arguments live that the terms use, and gives the predicates of those that were not.
fn mark<'a>(
    clause: &HornClause,
    terms: impl IntoIterator<Item = &'a Term>,
    live: &mut Positions,
) -> Vec<Predicate> {
    let used: BTreeSet<_> = Term::subterms(terms)
        .into_iter()
        .filter_map(Term::as_var)
        .collect();
    let mut changed = Vec::new();
    for atom in &clause.body {
        let positions = live.entry(atom.predicate).or_default();
        let before = positions.len();
        let is_used = |&at: &usize| {
            atom.arguments[at]
                .as_var()
                .is_none_or(|var| used.contains(&var))
        };
        positions.extend((0..atom.arguments.len()).filter(is_used));
        changed.extend((positions.len() > before).then_some(atom.predicate));
    }
    changed
}
