//! Chains away predicates that have no self-loop.

use std::collections::{BTreeMap, BTreeSet};

use super::propagate;
use super::source::Derived;
use crate::control::{Control, Stopped};
use crate::problem::{Predicate, Problem};
use crate::term::Term;

/// How many clauses, and how many nodes of terms, removing one predicate may add.
const MORE_CLAUSES: usize = 4;
const MORE_NODES: usize = 2_000;

/// Replaces the clauses around a predicate by their resolvents, wherever the problem stays small.
/// Gives the new clauses, and the predicates that are gone.
pub(super) fn loop_free_predicates(
    clauses: Vec<Derived>,
    problem: &mut Problem,
    control: &Control,
) -> Result<(Vec<Derived>, BTreeSet<Predicate>), Stopped> {
    let mut inlined = BTreeSet::new();
    let mut graph = Graph::default();
    clauses.into_iter().for_each(|clause| graph.insert(clause));
    // Straight lines go first, so that no fork copies what is still in pieces.
    for max_resolvents in [1, 2, 4, usize::MAX] {
        for predicate in problem.predicates() {
            if graph
                .resolvents(predicate)
                .is_some_and(|count| count <= max_resolvents)
            {
                control.proceed()?;
                graph.inline(predicate, problem);
                inlined.insert(predicate);
            }
        }
    }
    Ok((
        graph
            .clauses
            .into_values()
            .map(|(clause, _)| clause)
            .collect(),
        inlined,
    ))
}

#[derive(Default)]
struct Graph {
    /// Each clause with its size.
    clauses: BTreeMap<usize, (Derived, usize)>,
    incoming: BTreeMap<Predicate, BTreeSet<usize>>,
    outgoing: BTreeMap<Predicate, BTreeSet<usize>>,
    inserted: usize,
}

impl Graph {
    fn insert(&mut self, derived: Derived) {
        let key = self.inserted;
        self.inserted += 1;
        for (atom, index) in [
            (&derived.clause.body, &mut self.outgoing),
            (&derived.clause.head, &mut self.incoming),
        ] {
            if let Some(atom) = atom {
                index.entry(atom.predicate).or_default().insert(key);
            }
        }
        let size = Term::subterms(derived.clause.terms()).len();
        self.clauses.insert(key, (derived, size));
    }

    fn remove(&mut self, key: usize) -> Option<Derived> {
        let (derived, _) = self.clauses.remove(&key)?;
        for (atom, index) in [
            (&derived.clause.body, &mut self.outgoing),
            (&derived.clause.head, &mut self.incoming),
        ] {
            if let Some(atom) = atom {
                index.entry(atom.predicate).or_default().remove(&key);
            }
        }
        Some(derived)
    }

    /// How many resolvents inlining the predicate gives, if it is possible and worth it.
    fn resolvents(&self, predicate: Predicate) -> Option<usize> {
        let (incoming, outgoing) = (
            self.incoming.get(&predicate)?,
            self.outgoing.get(&predicate)?,
        );
        let (before, after) = (incoming.len(), outgoing.len());
        let size =
            |keys: &BTreeSet<usize>| keys.iter().map(|key| self.clauses[key].1).sum::<usize>();
        let copied =
            size(incoming) * after.saturating_sub(1) + size(outgoing) * before.saturating_sub(1);
        let stays_small = before * after <= before + after + MORE_CLAUSES && copied <= MORE_NODES;
        (stays_small && incoming.is_disjoint(outgoing)).then_some(before * after)
    }

    fn inline(&mut self, predicate: Predicate, problem: &mut Problem) {
        let keys = [
            self.incoming.remove(&predicate),
            self.outgoing.remove(&predicate),
        ];
        let [incoming, outgoing]: [Vec<Derived>; 2] = keys.map(|keys| {
            keys.into_iter()
                .flatten()
                .filter_map(|key| self.remove(key))
                .collect()
        });
        for first in &incoming {
            for second in &outgoing {
                if let Some(resolvent) = propagate::equalities(first.then(second, problem)) {
                    self.insert(resolvent);
                }
            }
        }
    }
}
