//! Chains away predicates that have no self-loop.

use std::collections::{BTreeMap, BTreeSet};

use super::propagate;
use super::source::Derived;
use crate::control::{Control, Stopped};
use crate::horn::HornProblem;
use crate::problem::Predicate;
use crate::term::Term;

/// How many clauses, and how many nodes of terms, removing one predicate may add.
const MORE_CLAUSES: usize = 4;
const MORE_NODES: usize = 2_000;
/// The same where a predicate that has only facts leaves non-linear clauses. All engines do better
/// once those are linear.
const MORE_NODES_FOR_FEWER_ATOMS: usize = 20_000;
/// Resolving makes no body longer than this.
const MAX_ATOMS: usize = 4;
/// Nor does it let a non-linear clause stand for more original steps, since those can double each time.
const MAX_LENGTH: usize = 10_000;

/// Replaces the clauses around a predicate by their resolvents, wherever the problem stays small.
/// Gives the new clauses, and the predicates that are gone.
pub(super) fn loop_free_predicates(
    clauses: Vec<Derived>,
    problem: &mut HornProblem,
    control: &Control,
) -> Result<(Vec<Derived>, BTreeSet<Predicate>), Stopped> {
    let mut inlined = BTreeSet::new();
    let was_linear = clauses.iter().all(|derived| derived.clause.body.len() <= 1);
    let mut graph = Graph::default();
    clauses.into_iter().for_each(|clause| graph.insert(clause));
    // Straight lines go first, so that no fork copies what is still in pieces.
    for max_resolvents in [1, 2, 4, usize::MAX] {
        loop {
            let before = inlined.len();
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
            // A caller can go only after its callees, whatever the order of their declarations.
            if inlined.len() == before || was_linear {
                break;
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
        for (atoms, index) in [
            (derived.clause.body.as_slice(), &mut self.outgoing),
            (derived.clause.head.as_slice(), &mut self.incoming),
        ] {
            for atom in atoms {
                index.entry(atom.predicate).or_default().insert(key);
            }
        }
        let size = Term::subterms(derived.clause.terms()).len();
        self.clauses.insert(key, (derived, size));
    }

    fn remove(&mut self, key: usize) -> Option<Derived> {
        let (derived, _) = self.clauses.remove(&key)?;
        for (atoms, index) in [
            (derived.clause.body.as_slice(), &mut self.outgoing),
            (derived.clause.head.as_slice(), &mut self.incoming),
        ] {
            for atom in atoms {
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
        if !incoming.is_disjoint(outgoing) {
            return None;
        }
        let producers = || incoming.iter().map(|key| &self.clauses[key]);
        let size: usize = producers().map(|(_, size)| size).sum();
        let atoms = producers().map(|(first, _)| first.clause.body.len()).max();
        let length = producers().map(|(first, _)| first.length).max();
        let (atoms, length) = (atoms.unwrap_or(0), length.unwrap_or(0));

        // `copies` is how often each producer occurs in all the resolvents.
        let (mut resolvents, mut copies, mut copied) = (0, 0, 0);
        let mut more_nodes = MORE_NODES;
        for (second, second_size) in outgoing.iter().map(|key| &self.clauses[key]) {
            let body = &second.clause.body;
            let uses = body
                .iter()
                .filter(|atom| atom.predicate == predicate)
                .count();
            let count = incoming.len().checked_pow(u32::try_from(uses).ok()?)?;
            if count > incoming.len() + outgoing.len() + MORE_CLAUSES {
                return None;
            }
            if body.len() > 1 {
                let is_too_wide = atoms > 1 && body.len() + uses * (atoms - 1) > MAX_ATOMS;
                if is_too_wide || second.length + uses * length > MAX_LENGTH {
                    return None;
                }
                if atoms == 0 {
                    more_nodes = MORE_NODES_FOR_FEWER_ATOMS;
                }
            }
            resolvents += count;
            copies += uses * count / incoming.len().max(1);
            copied += second_size * count.saturating_sub(1);
        }
        copied += size * copies.saturating_sub(1);
        let stays_small =
            resolvents <= incoming.len() + outgoing.len() + MORE_CLAUSES && copied <= more_nodes;
        stays_small.then_some(resolvents)
    }

    fn inline(&mut self, predicate: Predicate, problem: &mut HornProblem) {
        let keys = [
            self.incoming.remove(&predicate),
            self.outgoing.remove(&predicate),
        ];
        let [incoming, mut outgoing]: [Vec<Derived>; 2] = keys.map(|keys| {
            keys.into_iter()
                .flatten()
                .filter_map(|key| self.remove(key))
                .collect()
        });
        let place = |derived: &Derived| {
            let mut body = derived.clause.body.iter();
            body.position(|atom| atom.predicate == predicate)
        };
        // Each round resolves one occurrence of the predicate in each clause.
        while !outgoing.is_empty() {
            let consumers = std::mem::take(&mut outgoing);
            for first in &incoming {
                for second in &consumers {
                    let resolvent = place(second).map(|at| first.then(second, at, problem));
                    match resolvent.and_then(propagate::equalities) {
                        Some(resolvent) if place(&resolvent).is_some() => outgoing.push(resolvent),
                        Some(resolvent) => self.insert(resolvent),
                        None => {}
                    }
                }
            }
        }
    }
}
