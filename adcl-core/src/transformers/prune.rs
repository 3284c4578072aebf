//! Removes clauses that no refutation needs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Derived;
use crate::problem::{Atom, Predicate};
use crate::witness::Model;

/// A predicate, or `None` for the start of facts and the end of queries.
type Node = Option<Predicate>;

/// Keeps the clauses that lie on a path from a fact to a query, each once, except tautologies.
///
/// Each of the `open` predicates that lies on no such path gets its constant in `settled`.
pub(super) fn between_facts_and_queries(
    mut clauses: Vec<Derived>,
    open: impl Iterator<Item = Predicate>,
    settled: &mut Model,
) -> Vec<Derived> {
    let mut seen = FxHashSet::default();
    clauses.retain(|Derived { clause, .. }| {
        (clause.body.is_none() || clause.body != clause.head) && seen.insert(clause.clone())
    });
    let node = |atom: &Option<Atom>| atom.as_ref().map(|atom| atom.predicate);
    let edge = |derived: &Derived| (node(&derived.clause.body), node(&derived.clause.head));
    let after_facts = reachable(clauses.iter().map(edge));
    let before_queries = reachable(clauses.iter().map(edge).map(|(from, to)| (to, from)));
    clauses.retain(|derived| {
        let (from, to) = edge(derived);
        after_facts.contains(&from) && before_queries.contains(&to)
    });
    for predicate in open {
        let is_reachable = after_facts.contains(&Some(predicate));
        if !(is_reachable && before_queries.contains(&Some(predicate))) {
            settled
                .definitions
                .entry(predicate)
                .or_insert(is_reachable.into());
        }
    }
    clauses
}

fn reachable(edges: impl Iterator<Item = (Node, Node)>) -> FxHashSet<Node> {
    let mut successors: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
    for (from, to) in edges {
        successors.entry(from).or_default().push(to);
    }
    let mut reached = FxHashSet::default();
    let mut pending = vec![None];
    while let Some(node) = pending.pop() {
        reached.insert(node);
        pending.extend(successors.remove(&node).into_iter().flatten());
    }
    reached
}
