//! Turns the states of a counterexample into steps with the problem's clauses.

use crate::control::{Control, Stopped};
use crate::problem::{Atom, Problem};
use crate::smt::Solver;
use crate::term::Term;
use crate::witness::{Refutation, Segment, Step};

/// A refutation that passes through these ground atoms, if a clause links each to the next.
pub(super) fn retrace(
    problem: &Problem,
    states: &[Atom],
    control: &Control,
) -> Result<Option<Refutation>, Stopped> {
    let stops: Vec<Option<&Atom>> = [None]
        .into_iter()
        .chain(states.iter().map(Some))
        .chain([None])
        .collect();
    let mut solver = Solver::new(control);
    let mut segments = Vec::new();
    for pair in stops.windows(2) {
        match step_between(problem, pair[0], pair[1], &mut solver)? {
            Some(step) => segments.push(Segment::Step(step)),
            None => return Ok(None),
        }
    }
    Ok(Some(Refutation { segments }))
}

fn step_between(
    problem: &Problem,
    from: Option<&Atom>,
    to: Option<&Atom>,
    solver: &mut Solver,
) -> Result<Option<Step>, Stopped> {
    for (id, clause) in problem.clauses() {
        let link = matches(clause.body.as_ref(), from) & matches(clause.head.as_ref(), to);
        if link.as_bool() != Some(false)
            && let Some(valuation) = solver.satisfy(&(link & &clause.constraint))?
        {
            let values = clause
                .variables()
                .into_iter()
                .map(|var| (var, valuation.value(var).into()));
            return Ok(Some(Step {
                clause: id,
                values: values.collect(),
            }));
        }
    }
    Ok(None)
}

fn matches(atom: Option<&Atom>, state: Option<&Atom>) -> Term {
    match (atom, state) {
        (Some(atom), Some(state)) if atom.predicate == state.predicate => Term::all(
            atom.arguments
                .iter()
                .zip(&state.arguments)
                .map(|(a, b)| a.equals(b)),
        ),
        _ => (atom.is_none() && state.is_none()).into(),
    }
}
