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
use crate::horn::{HornClause, HornProblem};
use crate::invariants::{Budget, Guesses, Halt, make_inductive};
use crate::liveness::live_positions;
use crate::problem::{Atom, Predicate};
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

struct Redundancies<'a> {
    rules: &'a [&'a HornClause],
    /// One for each predicate that has been reached.
    guesses: BTreeMap<Predicate, Guess>,
}

/// There is none if nothing can go, or if it takes too long to tell.
pub(super) fn drop_redundant(
    problem: &HornProblem,
    control: &Control,
) -> Result<Option<Reduction>, Stopped> {
    let clauses = problem.clauses().map(|(_, clause)| clause);
    let rules = &Vec::from_iter(clauses.filter(|clause| clause.head.is_some()));
    let mut found = Redundancies {
        rules,
        guesses: BTreeMap::new(),
    };
    let budget = Budget::new(MAX_EFFORT.into(), control);
    let guesses = match make_inductive(&mut found, rules, MAX_EFFORT, budget) {
        Ok(()) => found.guesses,
        Err(Halt::GaveUp) => return Ok(None),
        Err(Halt::Stopped(stopped)) => return Err(stopped),
    };
    let (mut reduction, mut is_smaller) = (Reduction::new(problem.clone()), false);
    let mut merged = BTreeMap::new();
    for (&old, Guess { classes, tests }) in &guesses {
        // The equalities may be inductive only together with the tests.
        reduction
            .invariants
            .insert(old, Term::all(tests.iter().cloned()));
        let parameter = |at: usize| Term::from(Model::parameter(at, problem.types(old)[at]));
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
        let new = |atom: &Atom| merged.get(&atom.predicate).copied();
        let from: Option<Vec<Predicate>> = clause.body.iter().map(new).collect();
        let to = clause
            .head
            .as_ref()
            .map_or(Some(None), |head| new(head).map(Some));
        // A clause with a predicate that was never reached cannot be taken.
        if let (Some(from), Some(to)) = (from, to) {
            let shorter = without_tests(clause, can_go);
            is_smaller |=
                shorter.constraint.conjuncts().len() < clause.constraint.conjuncts().len();
            reduction.add(id, &shorter, &from, to);
        }
    }
    Ok(is_smaller.then_some(reduction))
}

/// Each conjunct of the constraint. One that tests only the arguments of one atom of the body also
/// comes as a formula over the parameters of that predicate.
fn conjuncts_as_tests(
    clause: &HornClause,
) -> impl Iterator<Item = (Term, Option<(Predicate, Term)>)> {
    let parameters_of = |atom: &Atom| {
        let arguments = atom.arguments.iter().enumerate();
        let parameters = arguments
            .filter_map(|(at, term)| Some((term.as_var()?, Model::parameter(at, term.ty()))));
        (atom.predicate, BTreeMap::from_iter(parameters))
    };
    let atoms = Vec::from_iter(clause.body.iter().map(parameters_of));
    clause
        .constraint
        .conjuncts()
        .into_iter()
        .map(move |conjunct| {
            let variables = conjunct.variables();
            let tested = (atoms.iter())
                .find(|(_, parameters)| variables.iter().all(|var| parameters.contains_key(var)));
            let test = tested.map(|(predicate, parameters)| {
                (
                    *predicate,
                    conjunct.substitute(|var| Some(parameters[&var].into())),
                )
            });
            (conjunct, test)
        })
}

fn without_tests(clause: &HornClause, can_go: impl Fn(Predicate, &Term) -> bool) -> HornClause {
    let conjuncts = conjuncts_as_tests(clause).filter(|(_, test)| {
        test.as_ref()
            .is_none_or(|(predicate, test)| !can_go(*predicate, test))
    });
    HornClause {
        constraint: Term::all(conjuncts.map(|(conjunct, _)| conjunct)),
        ..clause.clone()
    }
}

impl Guesses for Redundancies<'_> {
    const ONLY_WEAKENS: bool = true;

    fn holds(&self, atom: &Atom) -> Term {
        let Some(Guess { classes, tests }) = self.guesses.get(&atom.predicate) else {
            return false.into();
        };
        let equal = definitions(classes, |at| atom.arguments[at].clone());
        let tests = Term::substitute_all(tests, |var| atom.arguments.get(var.index()).cloned());
        Term::all((equal.map(|(at, value)| atom.arguments[at].equals(value))).chain(tests))
    }

    fn admit(&mut self, predicate: Predicate, state: &[Value]) -> u64 {
        let guess = self.guesses.entry(predicate).or_insert_with(|| {
            let starts_there = |atom: &Atom| atom.predicate == predicate;
            let next = self
                .rules
                .iter()
                .filter(|rule| rule.body.iter().any(starts_there));
            let tests = next.flat_map(|rule| conjuncts_as_tests(rule).filter_map(|(_, test)| test));
            let tests = tests.filter_map(|(tested, test)| (tested == predicate).then_some(test));
            Guess::of_first_state(state, tests.collect())
        });
        guess.admit(state);
        0
    }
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
