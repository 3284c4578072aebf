//! The Houdini algorithm: weakens guesses until they are inductive.

use std::collections::BTreeSet;

use super::budget::{Budget, Halt};
use crate::horn::HornClause;
use crate::problem::{Atom, Predicate};
use crate::smt::{Solution, Solver};
use crate::term::{Term, Value};

/// What is guessed to hold in all reachable states.
pub(crate) trait Guesses {
    /// Whether admitting a state never turns another one away.
    const ONLY_WEAKENS: bool;

    /// What is guessed of the atom's arguments. It is false until a state has been admitted.
    fn holds(&self, atom: &Atom) -> Term;

    /// Changes the guesses so that they hold in this state, and gives the work that this took in
    /// Z3's units. That must be possible only finitely often.
    fn admit(&mut self, predicate: Predicate, state: &[Value]) -> u64;
}

/// Admits each state that a clause derives from admitted ones, until the guesses satisfy all clauses.
///
/// It gives up as soon as a query is in reach, or a check takes more than `effort_per_check`.
pub(crate) fn make_inductive<G: Guesses>(
    guesses: &mut G,
    clauses: &[&HornClause],
    effort_per_check: u32,
    mut budget: Budget,
) -> Result<(), Halt> {
    let mut solver = Solver::new(budget.control);
    solver.limit_effort(Some(effort_per_check));
    let positions = || 0..clauses.len();
    let mut pending = BTreeSet::from_iter(positions().filter(|&at| clauses[at].body.is_empty()));
    while let Some(position) = pending.pop_first() {
        let clause = clauses[position];
        solver.push();
        solver.assert(&clause.constraint);
        loop {
            budget.left()?;
            let before = Term::all(clause.body.iter().map(|atom| guesses.holds(atom)));
            let after = Term::any(clause.head.iter().map(|atom| guesses.holds(atom)));
            let (valuation, head) = match (solver.solve(&(before & !after))?, &clause.head) {
                (Solution::Unsat, _) => break,
                (Solution::Sat(valuation), Some(head)) => (valuation, head),
                _ => return Err(Halt::GaveUp),
            };
            let state = head.arguments.iter().map(|term| valuation.evaluate(term));
            let state = state.collect::<Option<Vec<_>>>().ok_or(Halt::GaveUp)?;
            budget.spend(guesses.admit(head.predicate, &state));
            let has_changed = |atom: &Atom| atom.predicate == head.predicate;
            pending.extend(positions().filter(|&at| {
                clauses[at].body.iter().any(has_changed)
                    || !G::ONLY_WEAKENS && clauses[at].head.iter().any(has_changed)
            }));
        }
        pending.remove(&position);
        solver.pop(1);
    }
    Ok(())
}
