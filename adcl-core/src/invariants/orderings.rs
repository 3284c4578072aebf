//! Finds which parameters always stay below others, or below small multiples of them.
//!
//! A count of characters never passes the position in the text. To see that, the cells would have to
//! follow each of the hundreds of paths through the decoding. So this guesses such an ordering for
//! each pair of parameters, and weakens those that Z3 finds a step to break, as in the Houdini
//! algorithm. It never looks at a path.

use std::collections::{BTreeMap, BTreeSet};

use super::budget::{Budget, Halt};
use super::system::{NormalClause, System};
use super::trim::Conjunction;
use crate::problem::Predicate;
use crate::smt::{Solution, Solver};
use crate::term::{Int, Term, Var};

/// The guesses `x ≤ factor · y + offset`. For a positive `y`, each is weaker than the one before.
const GUESSES: [(i32, i32); 6] = [(1, -1), (1, 0), (1, 1), (2, 0), (4, 0), (8, 0)];
/// Only so many integers of a predicate are compared.
const MAX_COMPARED: usize = 24;
const EFFORT_PER_CHECK: u32 = 300_000;

/// A guess about two parameters.
struct Ordering {
    lower: Var,
    upper: Var,
    /// Its position in [`GUESSES`].
    strength: usize,
}

impl Ordering {
    fn formula(&self) -> Term {
        let (factor, offset) = GUESSES[self.strength];
        Term::from(self.lower).le(Term::from(self.upper) * factor + offset)
    }

    /// Moves on to the first guess that holds for these values. Gives whether there is one.
    fn admit(&mut self, state: &BTreeMap<Var, Int>) -> bool {
        let holds = |&(factor, offset): &(i32, i32)| {
            state[&self.lower] <= &state[&self.upper] * factor + offset
        };
        self.strength += GUESSES[self.strength..]
            .iter()
            .take_while(|guess| !holds(guess))
            .count();
        self.strength < GUESSES.len()
    }
}

/// The guesses for each predicate that has been reached.
#[derive(Default)]
struct Orderings(BTreeMap<Predicate, Vec<Ordering>>);

impl Orderings {
    fn formula(&self, predicate: Predicate) -> Term {
        let orderings = self.0.get(&predicate);
        orderings.map_or(false.into(), |all| {
            Term::all(all.iter().map(Ordering::formula))
        })
    }

    /// What is known of the clause's body, and denied of its head.
    fn violation(&self, clause: &NormalClause) -> Term {
        let before = clause.from.map_or(true.into(), |from| self.formula(from));
        let after = clause
            .to
            .map_or(false.into(), |to| clause.after(&self.formula(to)));
        before & !after
    }

    fn admit(&mut self, predicate: Predicate, state: &BTreeMap<Var, Int>) {
        let all_pairs = || {
            let pairs = state
                .keys()
                .flat_map(|&lower| state.keys().map(move |&upper| (lower, upper)));
            let distinct = pairs.filter(|(lower, upper)| lower != upper);
            distinct
                .map(|(lower, upper)| Ordering {
                    lower,
                    upper,
                    strength: 0,
                })
                .collect()
        };
        let orderings = self.0.entry(predicate).or_insert_with(all_pairs);
        orderings.retain_mut(|ordering| ordering.admit(state));
    }
}

/// Formulas for each reachable predicate, whose conjunctions satisfy all clauses.
///
/// It gives up as soon as a query is in reach, since the guesses only get weaker.
pub(super) fn prove(system: &System, mut budget: Budget) -> Result<Vec<Conjunction>, Halt> {
    let mut orderings = Orderings::default();
    let mut solver = Solver::new(budget.control);
    solver.limit_effort(Some(EFFORT_PER_CHECK));
    let mut pending = BTreeSet::from_iter(system.leaving(None).map(|(position, _)| position));
    while let Some(position) = pending.pop_first() {
        let clause = &system.clauses[position];
        solver.push();
        solver.assert(&clause.constraint);
        loop {
            budget.left()?;
            let (valuation, to) = match (solver.solve(&orderings.violation(clause))?, clause.to) {
                (Solution::Unsat, _) => break,
                (Solution::Sat(valuation), Some(to)) => (valuation, to),
                _ => return Err(Halt::GaveUp),
            };
            let value = |var: Var| {
                Some((
                    var,
                    valuation
                        .evaluate(&clause.results[var.index()])?
                        .into_number(),
                ))
            };
            let state = system
                .integers(to)
                .into_iter()
                .take(MAX_COMPARED)
                .map(value);
            orderings.admit(to, &state.collect::<Option<_>>().ok_or(Halt::GaveUp)?);
            budget.spend(10 * orderings.0[&to].len() as u64);
            // For a negative `y` the next guess is no weaker, so the other ways in count again too.
            let touches =
                |&at: &usize| [system.clauses[at].from, system.clauses[at].to].contains(&Some(to));
            pending.extend((0..system.clauses.len()).filter(touches));
        }
        pending.remove(&position);
        solver.pop(1);
    }
    let formulas = |(predicate, all): (Predicate, Vec<Ordering>)| {
        (predicate, all.iter().map(Ordering::formula).collect())
    };
    Ok(orderings.0.into_iter().map(formulas).collect())
}
