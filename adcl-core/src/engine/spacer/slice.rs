//! Drops the parameters that no constraint depends on.

use std::collections::{BTreeMap, BTreeSet};

use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::problem::{Atom, Clause, Predicate, Problem};
use crate::term::Term;

type Positions = BTreeMap<Predicate, BTreeSet<usize>>;

/// The body of each clause must have distinct variables as its arguments.
pub(super) fn slice<'a>(problem: &'a Problem, control: &Control) -> Result<Reduction<'a>, Stopped> {
    let live = live_positions(problem, control)?;
    let mut reduction = Reduction::new(problem);
    let narrowed = live.into_iter().map(|(old, kept)| {
        (
            old,
            reduction.predicate(old, Vec::new(), kept.into_iter().collect()),
        )
    });
    let narrowed: BTreeMap<Predicate, Predicate> = narrowed.collect();
    for (id, clause) in problem.clauses() {
        let new = |atom: &Option<Atom>| atom.as_ref().map(|atom| narrowed[&atom.predicate]);
        reduction.add(id, clause, new(&clause.body), new(&clause.head));
    }
    Ok(reduction)
}

/// For each predicate, the parameters that some constraint depends on.
pub(super) fn live_positions(problem: &Problem, control: &Control) -> Result<Positions, Stopped> {
    let mut incoming: BTreeMap<Predicate, Vec<&Clause>> = BTreeMap::new();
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

/// Makes the body's arguments live that the terms use, and returns its predicate if any was not.
fn mark<'a>(
    clause: &Clause,
    terms: impl IntoIterator<Item = &'a Term>,
    live: &mut Positions,
) -> Option<Predicate> {
    let body = clause.body.as_ref()?;
    let used: BTreeSet<_> = Term::subterms(terms)
        .into_iter()
        .filter_map(Term::as_var)
        .collect();
    let positions = live.entry(body.predicate).or_default();
    let before = positions.len();
    let is_used = |&at: &usize| {
        body.arguments[at]
            .as_var()
            .is_none_or(|var| used.contains(&var))
    };
    positions.extend((0..body.arguments.len()).filter(is_used));
    (positions.len() > before).then_some(body.predicate)
}
