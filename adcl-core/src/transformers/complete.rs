//! Extends a model of the simplified clauses to the predicates that simplification removed.

use std::collections::{BTreeMap, BTreeSet};

use super::prune::closure;
use crate::control::Control;
use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, Predicate};
use crate::projection::project_within;
use crate::smt::{self, Claim, Tuning};
use crate::term::{Term, Var};
use crate::witness::Model;

/// Where the states of a predicate fall into more cases, Spacer finds a smaller interpolant.
const MAX_CASES: usize = 16;
/// The same holds once a definition has this many nodes.
const MAX_DEFINITION_SIZE: usize = 2_000;

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The atoms that the clause can define in this direction.
    fn targets(self, clause: &HornClause) -> &[Atom] {
        match self {
            Direction::Forward => clause.head.as_slice(),
            Direction::Backward => &clause.body,
        }
    }

    /// What travels backward is the complement of a definition.
    fn signed(self, formula: Term) -> Term {
        match self {
            Direction::Forward => formula,
            Direction::Backward => !formula,
        }
    }
}

/// Keeps the definitions of `partial`, and finds ones without quantifiers for all other predicates.
/// The result has not been checked.
pub(super) fn complete_model(
    original: &HornProblem,
    partial: Model,
    control: &Control,
) -> Option<Model> {
    let mut model = partial;
    let clauses: Vec<&HornClause> = original.clauses().map(|(_, clause)| clause).collect();
    define_idle(original, &clauses, &mut model);
    // Preconditions mention only what the later definitions do, so they tend to stay smaller.
    for direction in [Direction::Backward, Direction::Forward] {
        define_by_projection(original, &clauses, direction, &mut model, control);
    }
    // A non-linear clause gives a precondition only once its other atoms are defined.
    if !original.is_linear() {
        define_by_projection(original, &clauses, Direction::Backward, &mut model, control);
    }
    // Spacer says nothing useful of a predicate that the new definitions have left idle.
    define_idle(original, &clauses, &mut model);
    if original
        .predicates()
        .all(|predicate| model.definitions.contains_key(&predicate))
    {
        return Some(model);
    }
    match smt::run_spacer(&residual(original, &model), Tuning::default(), control).ok()? {
        Claim::Safe(rest) => model.definitions.extend(rest.definitions),
        _ => return None,
    }
    Some(model)
}

/// The predicates of the atoms that still lack a definition.
fn undefined<'a>(atoms: impl IntoIterator<Item = &'a Atom>, model: &Model) -> Vec<Predicate> {
    let predicates = atoms.into_iter().map(|atom| atom.predicate);
    Vec::from_iter(predicates.filter(|predicate| !model.definitions.contains_key(predicate)))
}

/// Makes false what nothing leads to, and true what leads to nothing that can be violated.
fn define_idle(problem: &HornProblem, clauses: &[&HornClause], model: &mut Model) {
    for (direction, opposite) in [
        (Direction::Forward, Direction::Backward),
        (Direction::Backward, Direction::Forward),
    ] {
        let open = clauses.iter().filter(|clause| !is_trivial(clause, model));
        let reached = closure(open.flat_map(|clause| {
            let sources = undefined(opposite.targets(clause), model);
            let targets = undefined(direction.targets(clause), model).into_iter();
            targets.map(move |target| (sources.clone(), target))
        }));
        for predicate in problem.predicates().filter(|p| !reached.contains(p)) {
            model
                .definitions
                .entry(predicate)
                .or_insert(direction.signed(false.into()));
        }
    }
}

/// Whether the clause holds however the remaining predicates are defined.
fn is_trivial(clause: &HornClause, model: &Model) -> bool {
    let constant = |atom: &Atom| model.definitions.get(&atom.predicate)?.as_bool();
    clause.constraint.as_bool() == Some(false)
        || clause.body.iter().any(|atom| constant(atom) == Some(false))
        || clause.head.iter().any(|atom| constant(atom) == Some(true))
}

/// Defines each predicate whose neighbours on one side are all defined. The choice is the greatest
/// or the least possible one, so it is part of a model if any choice is.
fn define_by_projection(
    problem: &HornProblem,
    clauses: &[&HornClause],
    direction: Direction,
    model: &mut Model,
    control: &Control,
) {
    let mut waiting: BTreeMap<Predicate, Vec<&HornClause>> = BTreeMap::new();
    for &clause in clauses.iter().filter(|clause| !is_trivial(clause, model)) {
        for predicate in undefined(direction.targets(clause), model) {
            waiting.entry(predicate).or_default().push(clause);
        }
    }
    loop {
        let is_ready = |clause: &&HornClause| undefined(clause.atoms(), model).len() == 1;
        let ready = waiting
            .iter()
            .find(|(_, clauses)| clauses.iter().all(is_ready));
        let Some((predicate, clauses)) = ready
            .map(|(&p, _)| p)
            .and_then(|p| waiting.remove_entry(&p))
        else {
            return;
        };
        let images = clauses
            .iter()
            .map(|clause| image(problem, clause, model, control));
        let Some(states) = images.collect::<Option<Vec<Term>>>().map(Term::any) else {
            continue;
        };
        if Term::subterms([&states]).len() <= MAX_DEFINITION_SIZE {
            model
                .definitions
                .insert(predicate, direction.signed(states));
        }
    }
}

/// For a clause with one undefined atom. If that is the head, these are the states that the clause
/// derives. If it is in the body, they are those from which the clause is violated.
fn image(
    problem: &HornProblem,
    clause: &HornClause,
    model: &Model,
    control: &Control,
) -> Option<Term> {
    let clause = filled_in(clause, model);
    let sought = clause.atoms().next()?;
    let sorts = problem.types(sought.predicate).iter().enumerate();
    let parameters: BTreeSet<Var> = sorts
        .map(|(at, &sort)| Model::parameter(at, sort))
        .collect();
    // The clause's variables make room for the parameters.
    let shift = |var: Var| Some(Var::new(var.index() + parameters.len(), var.ty()).into());
    let terms = sought.arguments.iter().chain([&clause.constraint]);
    let mut parts = Term::substitute_all(terms, shift);
    for (argument, &parameter) in parts.iter_mut().zip(&parameters) {
        *argument = argument.equals(parameter);
    }
    project_within(&Term::all(parts), &parameters, MAX_CASES, control)
}

/// The clauses that mention a predicate without a definition, with the others' filled in.
fn residual(problem: &HornProblem, model: &Model) -> HornProblem {
    let mut rest = problem.without_clauses();
    for (_, clause) in problem
        .clauses()
        .filter(|(_, clause)| !is_trivial(clause, model))
    {
        let clause = filled_in(clause, model);
        if clause.atoms().next().is_some() {
            rest.add(clause);
        }
    }
    rest
}

/// The clause with each atom that has a definition moved into its constraint.
fn filled_in(clause: &HornClause, model: &Model) -> HornClause {
    let mut clause = clause.clone();
    let is_defined = |atom: &mut Atom| model.definitions.contains_key(&atom.predicate);
    let premises = clause.body.extract_if(.., is_defined);
    let mut parts = Vec::from_iter(premises.map(|atom| model.interpret(&atom)));
    parts.extend(
        clause
            .head
            .take_if(is_defined)
            .map(|head| !model.interpret(&head)),
    );
    clause.constraint = Term::all(parts) & clause.constraint;
    clause
}
