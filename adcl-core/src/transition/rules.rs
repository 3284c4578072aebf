//! The simplified problem, indexed for the search.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Fresh, Rule};
use crate::problem::{ClauseId, Predicate, Problem};
use crate::term::Sort;

/// All clauses of a simplified problem.
pub(crate) struct Rules {
    pub problem: Problem,
    rules: Vec<Rule>,
    by_source: FxHashMap<Option<Predicate>, Vec<ClauseId>>,
    distances: FxHashMap<Option<Predicate>, usize>,
}

impl Rules {
    pub fn new(problem: Problem) -> Rules {
        let rules: Vec<Rule> = problem
            .clauses()
            .map(|(id, clause)| Rule::new(id, clause))
            .collect();
        let mut by_source: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for rule in &rules {
            by_source.entry(rule.from).or_default().push(rule.id);
        }
        Rules {
            problem,
            distances: distances(&rules),
            rules,
            by_source,
        }
    }

    pub fn get(&self, id: ClauseId) -> &Rule {
        &self.rules[id.index()]
    }

    pub fn all(&self) -> &[Rule] {
        &self.rules
    }

    /// The clauses with this predicate in their body; for `None`, the facts.
    pub fn from(&self, source: Option<Predicate>) -> impl Iterator<Item = &Rule> {
        self.by_source
            .get(&source)
            .into_iter()
            .flatten()
            .map(|&id| self.get(id))
    }

    /// The fewest clauses that lead from the predicate to `false`; 0 for `None`.
    pub fn distance(&self, predicate: Option<Predicate>) -> usize {
        self.distances.get(&predicate).copied().unwrap_or(0)
    }

    /// The sorts of a predicate's parameters; none for `None`.
    pub fn sorts(&self, predicate: Option<Predicate>) -> &[Sort] {
        predicate.map_or(&[], |predicate| self.problem.sorts(predicate))
    }

    /// Variables that occur in no clause, and in no transition.
    pub fn fresh(&self) -> Fresh {
        const ABOVE_TRANSITIONS: usize = 1 << 24;
        Fresh::starting_at(self.problem.variable_count().max(ABOVE_TRANSITIONS))
    }
}

/// A breadth-first search backward from the queries.
fn distances(rules: &[Rule]) -> FxHashMap<Option<Predicate>, usize> {
    let mut sources: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for rule in rules {
        sources.entry(rule.to).or_default().push(rule.from);
    }
    let mut distances = FxHashMap::default();
    let mut pending = VecDeque::from([(None, 0)]);
    while let Some((predicate, distance)) = pending.pop_front() {
        distances.entry(predicate).or_insert(distance);
        let before = sources.remove(&predicate).into_iter().flatten();
        pending.extend(before.map(|source| (source, distance + 1)));
    }
    distances
}
