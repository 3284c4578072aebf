//! Gives each value of a program counter a predicate of its own.
//!
//! Some producers put a whole program into one predicate. Split up, most of its locations have no
//! loop and can be chained away.

use std::collections::{BTreeMap, BTreeSet};

use super::reduction::Reduction;
use crate::algebra::Poly;
use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, Predicate};
use crate::term::{Op, Term, Value, Var};

/// A clause that does not test a counter is copied for each of its values, up to this many times
/// the problem's clauses in all.
const MAX_GROWTH: usize = 2;

/// The counters' positions, each with its value.
type Location = Vec<(usize, Value)>;

/// There is none if no predicate has two locations, or the problem would grow too much.
/// The body of each clause must have distinct variables as its arguments.
pub(super) fn split_locations(problem: &HornProblem) -> Option<Reduction> {
    let counters = counters(problem);
    let location_of = |head: &Atom| -> Location {
        let values = counters[&head.predicate]
            .iter()
            .map(|&at| Some((at, head.arguments[at].as_value()?)));
        values.flatten().collect()
    };
    let mut reduction = Reduction::new(problem.clone());
    let mut locations: BTreeMap<Predicate, BTreeMap<Location, Predicate>> = BTreeMap::new();
    for head in problem
        .clauses()
        .filter_map(|(_, clause)| clause.head.as_ref())
    {
        let old = head.predicate;
        locations
            .entry(old)
            .or_default()
            .entry(location_of(head))
            .or_insert_with_key(|location| {
                let kept = (0..head.arguments.len()).filter(|at| !counters[&old].contains(at));
                let fixed = location
                    .iter()
                    .map(|(at, value)| (*at, value.clone().into()));
                reduction.predicate(old, fixed.collect(), kept.collect())
            });
    }
    if locations.values().all(|locations| locations.len() == 1) {
        return None;
    }
    let max_clauses = MAX_GROWTH * problem.clauses().len();
    for (id, clause) in problem.clauses() {
        let to = clause
            .head
            .as_ref()
            .map(|head| locations[&head.predicate][&location_of(head)]);
        let tests = tests(clause);
        let mut choices = vec![Vec::new()];
        for body in &clause.body {
            let passes = |(at, value): &(usize, Value)| {
                let tested = body.arguments[*at].as_var().and_then(|var| tests.get(&var));
                tested.is_none_or(|tested| tested == value)
            };
            let candidates = locations.get(&body.predicate).into_iter().flatten();
            let possible = candidates.filter(|(location, _)| location.iter().all(passes));
            let extended = possible.flat_map(|(_, &from)| {
                (choices.iter())
                    .map(move |earlier: &Vec<Predicate>| [earlier, &[from][..]].concat())
            });
            choices = extended.take(max_clauses + 1).collect();
        }
        for from in choices {
            reduction.add(id, clause, &from, to);
        }
        if reduction.reduced.clauses().len() > max_clauses {
            return None;
        }
    }
    Some(reduction)
}

/// The positions that get a constant in every head, and that most bodies test.
fn counters(problem: &HornProblem) -> BTreeMap<Predicate, BTreeSet<usize>> {
    let mut counters: BTreeMap<Predicate, BTreeSet<usize>> = BTreeMap::new();
    for head in problem
        .clauses()
        .filter_map(|(_, clause)| clause.head.as_ref())
    {
        let positions = counters
            .entry(head.predicate)
            .or_insert_with(|| (0..head.arguments.len()).collect());
        positions.retain(|&at| head.arguments[at].as_value().is_some());
    }
    let mut votes: BTreeMap<(Predicate, usize), isize> = BTreeMap::new();
    for (_, clause) in problem.clauses() {
        let tests = tests(clause);
        for body in &clause.body {
            for &at in counters.get(&body.predicate).into_iter().flatten() {
                let is_tested = body.arguments[at]
                    .as_var()
                    .is_some_and(|var| tests.contains_key(&var));
                *votes.entry((body.predicate, at)).or_default() += if is_tested { 1 } else { -1 };
            }
        }
    }
    for (&predicate, positions) in &mut counters {
        positions.retain(|&at| votes.get(&(predicate, at)) > Some(&0));
    }
    counters
}

/// The variables that the constraint plainly fixes.
fn tests(clause: &HornClause) -> BTreeMap<Var, Value> {
    let test = |conjunct: Term| match (conjunct.operands_of(Op::Eq), conjunct.operands_of(Op::Not))
    {
        (Some([a, b]), _) if conjunct.depth() <= 3 => {
            let gap = Poly::from_term(a)? - &Poly::from_term(b)?;
            let var = gap
                .variables()
                .find(|&var| gap.linear_coefficient(var).is_some())?;
            Some((var, Value::Int(gap.solved_for(var).as_constant()?.floor())))
        }
        (_, Some([negated])) => Some((negated.as_var()?, Value::Bool(false))),
        _ => Some((conjunct.as_var()?, Value::Bool(true))),
    };
    clause
        .constraint
        .conjuncts()
        .into_iter()
        .filter_map(test)
        .collect()
}
