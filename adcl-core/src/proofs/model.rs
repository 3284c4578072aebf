//! Confirms that a model satisfies every clause.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::Rejection;
use crate::control::{Control, Stopped};
use crate::problem::{Atom, Clause, Problem};
use crate::smt::{Check, Solver};
use crate::term::{Sort, Term, Value, Var};
use crate::witness::Model;

/// What the first attempt at a clause may spend.
const FIRST_EFFORT: u32 = 1_000_000;
/// Each further attempt has another seed and four times the effort. The last has no limit.
const ATTEMPTS: u32 = 4;

impl Model {
    /// Confirms, with an SMT solver that no search has used, that the model satisfies every clause of `problem`.
    ///
    /// # Errors
    ///
    /// Names the first clause that does not hold.
    pub fn check(&self, problem: &Problem) -> Result<(), Rejection> {
        thread_local! {
            /// Making a solver takes longer than checking a small model, so one that has confirmed a
            /// model, and thus holds no assertions, serves for the next.
            static SPARE: Cell<Option<Solver>> = const { Cell::new(None) };
        }
        let control = Control::default();
        let mut solver = SPARE.take().unwrap_or_else(|| fresh_solver(&control));
        check_with_solver(problem, self, &mut solver, &control)?;
        solver.forget_terms();
        SPARE.set(Some(solver));
        Ok(())
    }
}

pub(crate) fn check_model(
    problem: &Problem,
    model: &Model,
    control: &Control,
) -> Result<(), Rejection> {
    check_with_solver(problem, model, &mut fresh_solver(control), control)
}

fn fresh_solver(control: &Control) -> Solver {
    let mut solver = Solver::new(control);
    solver.limit_effort(Some(FIRST_EFFORT));
    solver
}

/// Z3 leaves a division by zero uninterpreted, so an accepted model holds whatever its value is.
fn check_with_solver(
    problem: &Problem,
    model: &Model,
    solver: &mut Solver,
    control: &Control,
) -> Result<(), Rejection> {
    check_definitions(problem, model)?;
    for (id, clause) in problem.clauses() {
        let clause = with_constants(clause);
        let [body, head] = [&clause.body, &clause.head]
            .map(|atom| atom.as_ref().map(|atom| model.interpret(atom)));
        let premise = body.unwrap_or(true.into()) & &clause.constraint;
        let conclusion = head.unwrap_or(false.into());
        let violation = &premise & !&conclusion;
        if violation.as_bool() == Some(false) {
            continue;
        }
        let mut result = solver.check_with(&violation)?;
        if result == Check::Unknown {
            // No later `Unsat` should rest on a solver that was cut off in the middle of a check.
            *solver = fresh_solver(control);
            result = violate_in_parts(&premise, &conclusion, control)?;
        }
        match result {
            Check::Unsat => {}
            Check::Sat => return Err(Rejection::ViolatedClause(id)),
            Check::Unknown => return Err(Rejection::Undecided),
        }
    }
    Ok(())
}

/// An equivalent clause, with the constants in its atoms that the constraint equates variables to.
/// Definitions with a case for each value of a program counter then fold to one case.
fn with_constants(clause: &Clause) -> Clause {
    let constants: BTreeMap<Var, Value> = clause.constraint.pins().into_iter().collect();
    let fill = |atom: &Atom| {
        atom.predicate
            .of(Term::substitute_all(&atom.arguments, |var| {
                constants.get(&var).cloned().map(Term::from)
            }))
    };
    Clause {
        body: clause.body.as_ref().map(fill),
        constraint: clause.constraint.clone(),
        head: clause.head.as_ref().map(fill),
    }
}

/// A stray variable in a definition would be captured by the clauses' own.
fn check_definitions(problem: &Problem, model: &Model) -> Result<(), Rejection> {
    for predicate in problem.predicates() {
        let Some(formula) = model.definitions.get(&predicate) else {
            continue;
        };
        let sorts = problem.sorts(predicate);
        let mut variables = formula.variables().into_iter();
        if formula.sort() != Sort::Bool
            || variables.any(|var| sorts.get(var.index()) != Some(&var.sort()))
        {
            return Err(Rejection::MalformedDefinition(predicate));
        }
    }
    Ok(())
}

/// Tries to violate one conjunct at a time. Z3 is erratic on products, so it gets several starts.
fn violate_in_parts(
    premise: &Term,
    conclusion: &Term,
    control: &Control,
) -> Result<Check, Stopped> {
    for part in conclusion.conjuncts() {
        let mut result = Check::Unknown;
        for attempt in 1..=ATTEMPTS {
            let mut solver = Solver::new(control);
            solver.seed(attempt);
            solver.limit_effort((attempt < ATTEMPTS).then(|| FIRST_EFFORT << (2 * (attempt - 1))));
            result = solver.check_with(&(premise & !&part))?;
            if result != Check::Unknown {
                break;
            }
        }
        if result != Check::Unsat {
            return Ok(result);
        }
    }
    Ok(Check::Unsat)
}
