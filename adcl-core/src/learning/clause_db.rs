//! The conjunctive clauses that a run has met or learned, which its engines share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::edge::{Edge, EdgeId, Letters, ids};
use crate::acceleration::Accelerated;
use crate::algebra::{Cube, Poly};
use crate::problem::{ClauseId, Predicate};
use crate::term::Term;
use crate::transition::Transition;

/// Longer suffixes are neither accelerated nor tested for redundancy.
pub(super) const MAX_LOOP_LENGTH: usize = 64;

#[derive(Default)]
pub(crate) struct ClauseDb(Mutex<Indices>);

#[derive(Default)]
struct Indices {
    edges: usize,
    implicants: FxHashMap<(ClauseId, Cube, Vec<Poly>), Arc<Edge>>,
    by_source: FxHashMap<Option<Predicate>, Vec<Arc<Edge>>>,
    by_letters: FxHashMap<Letters, Vec<Arc<Edge>>>,
    by_loop: FxHashMap<Vec<EdgeId>, Attempts>,
}

/// What came of accelerating one loop.
#[derive(Clone, Default)]
pub(super) struct Attempts {
    pub count: usize,
    pub learned: Vec<Arc<Edge>>,
}

impl Indices {
    fn next_id(&mut self) -> EdgeId {
        self.edges += 1;
        EdgeId(self.edges)
    }
}

impl ClauseDb {
    fn indices(&self) -> MutexGuard<'_, Indices> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The one edge for all implicants of `clause` that simplify to this transition.
    pub fn implicant(&self, clause: ClauseId, transition: Transition, formula: &Term) -> Arc<Edge> {
        let key = (clause, transition.guard.clone(), transition.update.clone());
        let mut indices = self.indices();
        let id = indices.next_id();
        let new = || Arc::new(Edge::implicant(id, transition, clause, formula.clone()));
        Arc::clone(indices.implicants.entry(key).or_insert_with(new))
    }

    /// The learned clauses with this predicate, oldest first.
    pub fn learned_at(&self, predicate: Option<Predicate>) -> Vec<Arc<Edge>> {
        self.indices()
            .by_source
            .get(&predicate)
            .cloned()
            .unwrap_or_default()
    }

    /// Each suffix of `trace`, by its start, with each learned clause whose
    /// language includes that of the suffix. The shortest suffix comes first.
    pub fn covering(&self, trace: &[Arc<Edge>]) -> Vec<(usize, Arc<Edge>)> {
        let indices = self.indices();
        let mut found = Vec::new();
        let mut letters = Letters::new();
        let mut candidates = None;
        for (start, edge) in trace.iter().enumerate().rev().take(MAX_LOOP_LENGTH) {
            // Every word of a learned clause has all of its letters, so the sets must be equal.
            if !edge.letters.is_subset(&letters) {
                letters.extend(&edge.letters);
                candidates = indices.by_letters.get(&letters);
            }
            let including = candidates
                .into_iter()
                .flatten()
                .filter(|other| other.includes(&trace[start..]));
            found.extend(including.map(|other| (start, Arc::clone(other))));
        }
        found
    }

    pub(super) fn attempts(&self, body: &[Arc<Edge>]) -> Attempts {
        self.indices()
            .by_loop
            .get(&ids(body))
            .cloned()
            .unwrap_or_default()
    }

    /// Notes an attempt on the loop, and gives those of its results that are new.
    pub(super) fn record(&self, body: &[Arc<Edge>], results: Vec<Accelerated>) -> Vec<Arc<Edge>> {
        let mut indices = self.indices();
        let mut attempts = indices.by_loop.remove(&ids(body)).unwrap_or_default();
        attempts.count += 1;
        let known = attempts.learned.len();
        for result in results {
            let Transition {
                guard,
                update,
                from,
                ..
            } = &result.transition;
            let from = *from;
            if attempts
                .learned
                .iter()
                .any(|old| old.transition.guard == *guard && old.transition.update == *update)
            {
                continue;
            }
            let edge = Arc::new(Edge::learned(indices.next_id(), body, result));
            indices
                .by_source
                .entry(from)
                .or_default()
                .push(Arc::clone(&edge));
            indices
                .by_letters
                .entry(edge.letters.clone())
                .or_default()
                .push(Arc::clone(&edge));
            attempts.learned.push(edge);
        }
        let new = attempts.learned[known..].to_vec();
        indices.by_loop.insert(ids(body), attempts);
        new
    }
}
