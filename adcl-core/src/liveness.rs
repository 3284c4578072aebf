//! Finds the parameters that some constraint depends on, at once or after further steps.

use std::collections::{BTreeMap, BTreeSet};

use crate::control::{Control, Stopped};
use crate::problem::{Clause, Predicate, Problem};
use crate::term::Term;

type Positions = BTreeMap<Predicate, BTreeSet<usize>>;

/// For each predicate, the positions of its live parameters.
pub(crate) fn live_positions(problem: &Problem, control: &Control) -> Result<Positions, Stopped> {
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
