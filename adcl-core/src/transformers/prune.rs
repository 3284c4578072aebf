//! Removes clauses that no refutation needs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Derived;
use crate::horn::HornClause;
use crate::problem::Predicate;
use crate::witness::Model;

/// Keeps the clauses that lie between facts and a query, each once, except tautologies.
///
/// Each of the `open` predicates that is in no such clause gets its constant in `settled`.
pub(super) fn between_facts_and_queries(
    mut clauses: Vec<Derived>,
    open: impl Iterator<Item = Predicate>,
    settled: &mut Model,
) -> Vec<Derived> {
    let mut seen = FxHashSet::default();
    clauses.retain(|Derived { clause, .. }| {
        let is_tautology = (clause.head.as_ref()).is_some_and(|head| clause.body.contains(head));
        !is_tautology && seen.insert(clause.clone())
    });
    let head = |clause: &HornClause| clause.head.as_ref().map(|head| head.predicate);
    let body = |clause: &HornClause| Vec::from_iter(clause.body.iter().map(|atom| atom.predicate));
    let after_facts = closure(
        (clauses.iter()).filter_map(|Derived { clause, .. }| Some((body(clause), head(clause)?))),
    );
    clauses.retain(|derived| {
        body(&derived.clause)
            .iter()
            .all(|p| after_facts.contains(p))
    });
    let before_queries = closure(clauses.iter().flat_map(|Derived { clause, .. }| {
        (body(clause).into_iter()).map(|premise| (Vec::from_iter(head(clause)), premise))
    }));
    clauses.retain(|derived| head(&derived.clause).is_none_or(|p| before_queries.contains(&p)));
    for predicate in open {
        let is_reachable = after_facts.contains(&predicate);
        if !(is_reachable && before_queries.contains(&predicate)) {
            settled
                .definitions
                .entry(predicate)
                .or_insert(is_reachable.into());
        }
    }
    clauses
}

/// The least set that has the second part of each pair once it has all of the first part.
pub(super) fn closure(
    implications: impl Iterator<Item = (Vec<Predicate>, Predicate)>,
) -> FxHashSet<Predicate> {
    let mut waiting: FxHashMap<Predicate, Vec<_>> = FxHashMap::default();
    let mut reached = FxHashSet::default();
    let mut pending = Vec::from_iter(implications);
    while let Some((mut premises, conclusion)) = pending.pop() {
        while premises.pop_if(|last| reached.contains(last)).is_some() {}
        if let Some(&missing) = premises.last() {
            let waiting = waiting.entry(missing).or_default();
            waiting.push((premises, conclusion));
        } else if reached.insert(conclusion) {
            pending.extend(waiting.remove(&conclusion).into_iter().flatten());
        }
    }
    reached
}
