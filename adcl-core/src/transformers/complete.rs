//! Extends a model of the simplified clauses to the predicates that simplification removed.

use std::collections::{BTreeMap, BTreeSet};

use crate::control::Control;
use crate::problem::{Atom, Clause, Predicate, Problem};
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
    /// The clause's atoms, in this direction.
    fn ends(self, clause: &Clause) -> (&Option<Atom>, &Option<Atom>) {
        match self {
            Direction::Forward => (&clause.body, &clause.head),
            Direction::Backward => (&clause.head, &clause.body),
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
    original: &Problem,
    partial: Model,
    control: &Control,
) -> Option<Model> {
    let mut model = partial;
    let clauses: Vec<&Clause> = original.clauses().map(|(_, clause)| clause).collect();
    define_idle(original, &clauses, &mut model);
    // Preconditions mention only what the later definitions do, so they tend to stay smaller.
    for direction in [Direction::Backward, Direction::Forward] {
        define_by_projection(original, &clauses, direction, &mut model, control);
    }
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

/// The atom's predicate, if it still lacks a definition.
fn undefined(atom: &Option<Atom>, model: &Model) -> Option<Predicate> {
    let predicate = atom.as_ref()?.predicate;
    (!model.definitions.contains_key(&predicate)).then_some(predicate)
}

/// Makes false what nothing leads to, and true what leads to nothing that can be violated.
fn define_idle(problem: &Problem, clauses: &[&Clause], model: &mut Model) {
    for direction in [Direction::Forward, Direction::Backward] {
        let mut next: BTreeMap<Option<Predicate>, Vec<Option<Predicate>>> = BTreeMap::new();
        for clause in clauses.iter().filter(|clause| !is_trivial(clause, model)) {
            let (from, to) = direction.ends(clause);
            next.entry(undefined(from, model))
                .or_default()
                .push(undefined(to, model));
        }
        let mut pending = vec![None];
        let mut reached = BTreeSet::new();
        while let Some(node) = pending.pop() {
            reached.insert(node);
            pending.extend(next.remove(&node).into_iter().flatten());
        }
        for predicate in problem
            .predicates()
            .filter(|&p| !reached.contains(&Some(p)))
        {
            model
                .definitions
                .entry(predicate)
                .or_insert(direction.signed(false.into()));
        }
    }
}

/// Whether the clause holds however the remaining predicates are defined.
fn is_trivial(clause: &Clause, model: &Model) -> bool {
    let constant =
        |atom: &Option<Atom>| model.definitions.get(&atom.as_ref()?.predicate)?.as_bool();
    clause.constraint.as_bool() == Some(false)
        || constant(&clause.body) == Some(false)
        || constant(&clause.head) == Some(true)
}

/// Defines each predicate whose neighbours on one side are all defined. The choice is the greatest
/// or the least possible one, so it is part of a model if any choice is.
fn define_by_projection(
    problem: &Problem,
    clauses: &[&Clause],
    direction: Direction,
    model: &mut Model,
    control: &Control,
) {
    let mut waiting: BTreeMap<Predicate, Vec<&Clause>> = BTreeMap::new();
    for &clause in clauses.iter().filter(|clause| !is_trivial(clause, model)) {
        if let Some(predicate) = undefined(direction.ends(clause).1, model) {
            waiting.entry(predicate).or_default().push(clause);
        }
    }
    loop {
        let is_ready = |clause: &&Clause| undefined(direction.ends(clause).0, model).is_none();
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
            .map(|clause| image(problem, clause, direction, model, control));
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

/// Forward, the states that the clause derives. Backward, those from which it violates its head.
fn image(
    problem: &Problem,
    clause: &Clause,
    direction: Direction,
    model: &Model,
    control: &Control,
) -> Option<Term> {
    let (known, sought) = direction.ends(clause);
    let sought = sought.as_ref()?;
    let sorts = problem.sorts(sought.predicate).iter().enumerate();
    let parameters: BTreeSet<Var> = sorts
        .map(|(at, &sort)| Model::parameter(at, sort))
        .collect();
    let premise = known
        .iter()
        .map(|atom| direction.signed(model.interpret(atom)));
    let premise = Term::all(premise) & &clause.constraint;
    // The clause's variables make room for the parameters.
    let shift = |var: Var| Some(Var::new(var.index() + parameters.len(), var.sort()).into());
    let mut parts = Term::substitute_all(sought.arguments.iter().chain([&premise]), shift);
    for (argument, &parameter) in parts.iter_mut().zip(&parameters) {
        *argument = argument.equals(parameter);
    }
    project_within(&Term::all(parts), &parameters, MAX_CASES, control)
}

/// The clauses that mention a predicate without a definition, with the others' filled in.
fn residual(problem: &Problem, model: &Model) -> Problem {
    let mut rest = problem.without_clauses();
    for (_, clause) in problem
        .clauses()
        .filter(|(_, clause)| !is_trivial(clause, model))
    {
        let mut clause = clause.clone();
        let is_defined = |atom: &mut Atom| model.definitions.contains_key(&atom.predicate);
        let premise = clause
            .body
            .take_if(is_defined)
            .map(|body| model.interpret(&body));
        let violation = clause
            .head
            .take_if(is_defined)
            .map(|head| !model.interpret(&head));
        clause.constraint = Term::all(
            [clause.constraint]
                .into_iter()
                .chain(premise)
                .chain(violation),
        );
        if clause.body.is_some() || clause.head.is_some() {
            rest.add(clause);
        }
    }
    rest
}
