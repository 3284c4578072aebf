//! Confirms that a model satisfies every clause.

use std::cell::{Cell, LazyCell};
use std::collections::BTreeMap;

use super::Rejection;
use super::instances::{extensionality, instances};
use crate::control::{Control, Stopped};
use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, Problem};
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
        HornProblem::from(problem).check_model(self)
    }
}

impl HornProblem {
    /// Confirms, with an SMT solver that no search has used, that the model satisfies every clause.
    ///
    /// # Errors
    ///
    /// Names the first clause that does not hold. If the model speaks of all elements of an array,
    /// that is the first clause that could not be shown to hold.
    pub fn check_model(&self, model: &Model) -> Result<(), Rejection> {
        thread_local! {
            /// Making a solver takes longer than checking a small model, so one that has confirmed a
            /// model, and thus holds no assertions, serves for the next.
            static SPARE: Cell<Option<Solver>> = const { Cell::new(None) };
        }
        let control = Control::default();
        let mut solver = SPARE.take().unwrap_or_else(|| fresh_solver(&control));
        check_with_solver(self, model, &mut solver, &control)?;
        solver.forget_terms();
        SPARE.set(Some(solver));
        Ok(())
    }
}

pub(crate) fn check_model(
    problem: &HornProblem,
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
///
/// A definition with position variables is meant for all their values. In the head they stay free,
/// so that the conclusion is shown for any values. In the body only instances are assumed. So Z3
/// never sees a quantifier.
fn check_with_solver(
    problem: &HornProblem,
    model: &Model,
    solver: &mut Solver,
    control: &Control,
) -> Result<(), Rejection> {
    check_definitions(problem, model)?;
    let mut definitions = problem
        .predicates()
        .filter_map(|p| model.definitions.get(&p));
    let is_quantified = definitions.any(|formula| formula.variables().iter().any(is_position));
    for (id, clause) in problem.clauses() {
        let clause = with_constants(clause);
        let conclusion = Term::any(clause.head.iter().map(|head| model.interpret(head)));
        let mut body = Vec::from_iter(clause.body.iter().map(|atom| model.interpret(atom)));
        if is_quantified {
            let differences = extensionality(&clause);
            let context = || {
                clause
                    .terms()
                    .chain(&body)
                    .chain([&conclusion, &differences])
            };
            let assumed = body.iter().map(|atom| instances(atom, context()));
            body = assumed.collect::<Option<_>>().ok_or(Rejection::Undecided)?;
            body.push(differences);
        }
        let premise = Term::all(body) & &clause.constraint;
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
fn with_constants(clause: &HornClause) -> HornClause {
    let constants: BTreeMap<Var, Value> = clause.constraint.pins().into_iter().collect();
    let fill = |atom: &Atom| {
        atom.predicate
            .of(Term::substitute_all(&atom.arguments, |var| {
                constants.get(&var).cloned().map(Term::from)
            }))
    };
    HornClause {
        body: clause.body.iter().map(fill).collect(),
        constraint: clause.constraint.clone(),
        head: clause.head.as_ref().map(fill),
    }
}

fn is_position(var: &Var) -> bool {
    var.position_dimension().is_some()
}

/// A stray variable in a definition would be captured by the clauses' own. For the same reason no
/// clause may use a position variable.
fn check_definitions(problem: &HornProblem, model: &Model) -> Result<(), Rejection> {
    let clauses_use_positions = LazyCell::new(|| {
        (problem.clauses()).any(|(_, clause)| clause.variables().iter().any(is_position))
    });
    for predicate in problem.predicates() {
        let Some(formula) = model.definitions.get(&predicate) else {
            continue;
        };
        let is_proper = |var: &Var| {
            problem.types(predicate).get(var.index()) == Some(&var.ty())
                || is_position(var) && !*clauses_use_positions
        };
        if formula.ty() != Sort::Bool || !formula.variables().iter().all(is_proper) {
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
