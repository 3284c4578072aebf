//! Turns the states of a counterexample into steps with the problem's clauses.

use std::collections::BTreeMap;

use crate::control::{Control, Stopped};
use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, Predicate};
use crate::smt::Solver;
use crate::term::Term;
use crate::witness::{Refutation, Segment, Step};

/// The atoms that have been derived, oldest first.
type Derived<'a> = BTreeMap<Predicate, Vec<&'a Atom>>;

/// A refutation that derives these ground atoms in order, if a clause gives each from earlier ones.
pub(super) fn retrace(
    problem: &HornProblem,
    states: &[Atom],
    control: &Control,
) -> Result<Option<Refutation>, Stopped> {
    let mut solver = Solver::new(control);
    let mut derived = Derived::new();
    let mut segments = Vec::new();
    let is_chain = problem.is_linear();
    for goal in states.iter().map(Some).chain([None]) {
        // The refutation of linear clauses is a chain: only its first step is a fact, and each other
        // one starts where the last has ended.
        let may_use =
            |clause: &HornClause| !is_chain || clause.body.is_empty() == segments.is_empty();
        match step_to(goal, problem, may_use, &derived, &mut solver)? {
            Some(step) => segments.push(Segment::Step(step)),
            None => return Ok(None),
        }
        if is_chain {
            derived.clear();
        }
        if let Some(atom) = goal {
            derived.entry(atom.predicate).or_default().push(atom);
        }
    }
    Ok(Some(Refutation { segments }))
}

/// A step from derived atoms to the `goal`, or with a query if there is none.
fn step_to(
    goal: Option<&Atom>,
    problem: &HornProblem,
    may_use: impl Fn(&HornClause) -> bool,
    derived: &Derived,
    solver: &mut Solver,
) -> Result<Option<Step>, Stopped> {
    let predicate = |atom: &Atom| atom.predicate;
    for (id, clause) in problem.clauses() {
        if clause.head.as_ref().map(predicate) != goal.map(predicate) || !may_use(clause) {
            continue;
        }
        let is_derived = |atom: &Atom| {
            let states = derived.get(&atom.predicate).into_iter().flatten();
            Term::any(states.map(|state| atom.is_same(state)))
        };
        let is_goal = clause
            .head
            .iter()
            .zip(goal)
            .map(|(head, goal)| head.is_same(goal));
        let link = Term::all(clause.body.iter().map(is_derived).chain(is_goal));
        if link.as_bool() != Some(false)
            && let Some(valuation) = solver.satisfy(&(link & &clause.constraint))?
        {
            let variables = clause.variables().into_iter();
            return Ok(Some(Step {
                clause: id,
                values: variables.map(|var| (var, valuation.witness(var))).collect(),
            }));
        }
    }
    Ok(None)
}
