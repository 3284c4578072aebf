//! Finds which parameters always stay below others, or below small multiples of them.
//!
//! A count of characters never passes the position in the text. To see that, the cells would have to
//! follow each of the hundreds of paths through the decoding. So this guesses such an ordering for
//! each pair of parameters, and weakens those that Z3 finds a step to break, as in the Houdini
//! algorithm. It never looks at a path.

use std::collections::BTreeMap;

use super::budget::{Budget, Halt};
use super::houdini::{Guesses, make_inductive};
use super::trim::Conjunction;
use crate::horn::HornProblem;
use crate::problem::{Atom, Predicate};
use crate::term::{Int, Sort, Term, Value, Var};
use crate::witness::Model;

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

impl Guesses for Orderings {
    /// For a negative `y` the next guess is no weaker.
    const ONLY_WEAKENS: bool = false;

    fn holds(&self, atom: &Atom) -> Term {
        self.0.get(&atom.predicate).map_or(false.into(), |all| {
            let formula = Term::all(all.iter().map(Ordering::formula));
            formula.substitute(|var| atom.arguments.get(var.index()).cloned())
        })
    }

    fn admit(&mut self, predicate: Predicate, state: &[Value]) -> u64 {
        let integers = state.iter().enumerate().filter_map(|(at, value)| {
            Some((Model::parameter(at, Sort::Int), value.as_int()?.clone()))
        });
        let state = &BTreeMap::from_iter(integers.take(MAX_COMPARED));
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
        10 * orderings.len() as u64
    }
}

/// Formulas for each reachable predicate, whose conjunctions satisfy all clauses.
///
/// It gives up as soon as a query is in reach, since the guesses only get weaker.
pub(super) fn prove(problem: &HornProblem, budget: Budget) -> Result<Vec<Conjunction>, Halt> {
    let mut orderings = Orderings::default();
    let clauses = Vec::from_iter(problem.clauses().map(|(_, clause)| clause));
    make_inductive(&mut orderings, &clauses, EFFORT_PER_CHECK, budget)?;
    let formulas = |(predicate, all): (Predicate, Vec<Ordering>)| {
        (predicate, all.iter().map(Ordering::formula).collect())
    };
    Ok(orderings.0.into_iter().map(formulas).collect())
}
