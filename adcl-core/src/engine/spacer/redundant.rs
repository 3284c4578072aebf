//! Drops the parameters that only repeat what others say.
//!
//! A compiler of dataflow programs keeps each intermediate signal in the state, often several
//! times, and has each rule test that the signals still fit together. Those tests always succeed,
//! but they keep the slice from dropping any signal, and Spacer learns lemmas about all of them.
//!
//! So this guesses that each such test always holds, and that parameters which are equal in the
//! first state always are. Each step that Z3 finds to break a guess removes it. What is left is
//! inductive, as in the Houdini algorithm.

use std::collections::BTreeMap;

use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::liveness::live_positions;
use crate::problem::{Atom, Clause, Predicate, Problem};
use crate::smt::{Solution, Solver, effort_spent};
use crate::term::{Term, Value};
use crate::witness::Model;

/// In Z3's units of effort. It takes about 0.2 s.
const MAX_EFFORT: u32 = 600_000;

/// Positions of one predicate that have been equal in all states so far.
struct Class {
    positions: Vec<usize>,
    /// Their value, if that has always been the same.
    constant: Option<Value>,
}

/// What has held in all states of one predicate so far.
struct Guess {
    classes: Vec<Class>,
    /// Formulas over the predicate's parameters.
    tests: Vec<Term>,
}

/// One for each predicate that has been reached.
type Guesses = BTreeMap<Predicate, Guess>;

/// There is none if nothing can go, or if it takes too long to tell.
pub(super) fn drop_redundant<'a>(
    problem: &'a Problem,
    control: &Control,
) -> Result<Option<Reduction<'a>>, Stopped> {
    let Some(guesses) = inductive_guesses(problem, control)? else {
        return Ok(None);
    };
    let (mut reduction, mut is_smaller) = (Reduction::new(problem), false);
    let mut merged = BTreeMap::new();
    for (&old, Guess { classes, tests }) in &guesses {
        // The equalities may be inductive only together with the tests.
        reduction
            .invariants
            .insert(old, Term::all(tests.iter().cloned()));
        let parameter = |at: usize| Term::from(Model::parameter(at, problem.sorts(old)[at]));
        let fixed = Vec::from_iter(definitions(classes, parameter));
        let free = classes.iter().filter(|class| class.constant.is_none());
        let mut kept = Vec::from_iter(free.map(|class| class.positions[0]));
        kept.sort_unstable();
        is_smaller |= !fixed.is_empty();
        merged.insert(old, reduction.predicate(old, fixed, kept));
    }

    // A test of parameters that matter anyway may help Spacer, so it stays.
    let is_invariant = |predicate, test: &Term| {
        (guesses.get(&predicate)).is_some_and(|guess| guess.tests.contains(test))
    };
    let mut untested = problem.without_clauses();
    for (_, clause) in problem.clauses() {
        untested.add(without_tests(clause, is_invariant));
    }
    let live = live_positions(&untested, control)?;
    let can_go = |predicate, test: &Term| {
        let mut variables = test.variables().into_iter();
        is_invariant(predicate, test)
            && variables.any(|var| !live[&predicate].contains(&var.index()))
    };
    for (id, clause) in problem.clauses() {
        let new = |atom: &Option<Atom>| match atom {
            Some(atom) => merged.get(&atom.predicate).copied().map(Some),
            None => Some(None),
        };
        // A clause with a predicate that was never reached cannot be taken.
        if let (Some(from), Some(to)) = (new(&clause.body), new(&clause.head)) {
            let shorter = without_tests(clause, can_go);
            is_smaller |=
                shorter.constraint.conjuncts().len() < clause.constraint.conjuncts().len();
            reduction.add(id, &shorter, from, to);
        }
    }
    Ok(is_smaller.then_some(reduction))
}

/// Each conjunct of the constraint. One that tests only the body's arguments also comes as a formula
/// over the predicate's parameters.
fn conjuncts_as_tests(clause: &Clause) -> impl Iterator<Item = (Term, Option<Term>)> {
    let arguments = clause.body.iter().flat_map(|body| &body.arguments);
    let parameters: BTreeMap<_, _> = (arguments.enumerate())
        .filter_map(|(at, term)| Some((term.as_var()?, Model::parameter(at, term.sort()))))
        .collect();
    clause
        .constraint
        .conjuncts()
        .into_iter()
        .map(move |conjunct| {
            let is_test = (conjunct.variables().iter()).all(|var| parameters.contains_key(var));
            let test = is_test.then(|| conjunct.substitute(|var| Some(parameters[&var].into())));
            (conjunct, test)
        })
}

fn without_tests(clause: &Clause, can_go: impl Fn(Predicate, &Term) -> bool) -> Clause {
    let stays = |(_, test): &(Term, Option<Term>)| match (&clause.body, test) {
        (Some(body), Some(test)) => !can_go(body.predicate, test),
        _ => true,
    };
    let conjuncts = conjuncts_as_tests(clause).filter(stays);
    Clause {
        constraint: Term::all(conjuncts.map(|(conjunct, _)| conjunct)),
        ..clause.clone()
    }
}

fn inductive_guesses(problem: &Problem, control: &Control) -> Result<Option<Guesses>, Stopped> {
    let (mut guesses, end) = (Guesses::new(), effort_spent() + u64::from(MAX_EFFORT));
    let mut solver = Solver::new(control);
    solver.limit_effort(Some(MAX_EFFORT));
    let rules = || {
        problem
            .clauses()
            .filter(|(_, clause)| clause.head.is_some())
    };
    let mut pending = BTreeMap::from_iter(rules().filter(|(_, clause)| clause.body.is_none()));
    while let Some((_, clause)) = pending.pop_first() {
        let Some(head) = &clause.head else { continue };
        solver.push();
        solver.assert(&clause.constraint);
        loop {
            let before = clause.body.iter().map(|body| holds(&guesses, body));
            let valuation = match solver.solve(&(Term::all(before) & !holds(&guesses, head)))? {
                _ if effort_spent() > end => return Ok(None),
                Solution::Sat(valuation) => valuation,
                Solution::Unsat => break,
                Solution::Unknown => return Ok(None),
            };
            let state = head.arguments.iter().map(|term| valuation.evaluate(term));
            let Some(state) = state.collect::<Option<Vec<_>>>() else {
                return Ok(None);
            };
            let starts_there = |atom: &Atom| atom.predicate == head.predicate;
            let next = || rules().filter(|(_, next)| next.body.iter().any(starts_there));
            let guess = guesses.entry(head.predicate).or_insert_with(|| {
                let conjuncts = next().flat_map(|(_, next)| conjuncts_as_tests(next));
                Guess::of_first_state(&state, conjuncts.filter_map(|(_, test)| test).collect())
            });
            guess.admit(&state);
            pending.extend(next());
        }
        solver.pop(1);
    }
    Ok(Some(guesses))
}

impl Guess {
    fn of_first_state(state: &[Value], tests: Vec<Term>) -> Self {
        let mut classes = classes_of((0..state.len()).collect(), state);
        for class in &mut classes {
            class.constant = Some(state[class.positions[0]].clone());
        }
        Self { classes, tests }
    }

    /// Weakens the guess, so that it holds in one more state.
    fn admit(&mut self, state: &[Value]) {
        for old in std::mem::take(&mut self.classes) {
            for mut class in classes_of(old.positions, state) {
                let value = &state[class.positions[0]];
                class.constant = old.constant.clone().filter(|constant| constant == value);
                self.classes.push(class);
            }
        }
        let value = |test: &Term| test.evaluate(|var| state.get(var.index()).cloned());
        self.tests
            .retain(|test| value(test) == Some(Value::Bool(true)));
    }
}

/// Groups the positions by their values in the state.
fn classes_of(mut positions: Vec<usize>, state: &[Value]) -> Vec<Class> {
    let mut classes = Vec::new();
    while let Some(value) = positions.first().map(|&at| &state[at]) {
        classes.push(Class {
            positions: positions
                .extract_if(.., |at| state[*at] == *value)
                .collect(),
            constant: None,
        });
    }
    classes
}

/// What the guesses say of the atom's arguments.
fn holds(guesses: &Guesses, atom: &Atom) -> Term {
    let Some(Guess { classes, tests }) = guesses.get(&atom.predicate) else {
        return false.into();
    };
    let equal = definitions(classes, |at| atom.arguments[at].clone());
    let tests = Term::substitute_all(tests, |var| atom.arguments.get(var.index()).cloned());
    Term::all((equal.map(|(at, value)| atom.arguments[at].equals(value))).chain(tests))
}

/// Each position that can go, with its value. `term` gives that of a position which stays.
fn definitions(
    classes: &[Class],
    term: impl Fn(usize) -> Term,
) -> impl Iterator<Item = (usize, Term)> {
    classes.iter().flat_map(move |class| {
        let (value, others) = match &class.constant {
            Some(constant) => (Term::from(constant.clone()), &class.positions[..]),
            None => (term(class.positions[0]), &class.positions[1..]),
        };
        others.iter().map(move |&at| (at, value.clone()))
    })
}
