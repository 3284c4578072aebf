//! The clauses, restricted to the calls and the values of one real run.
//!
//! Each predicate gets one more parameter, which counts the calls that have begun. That count tells
//! which call of the real run a read of an input belongs to. Nothing else of a clause changes.

use std::collections::HashMap;

use adcl_core::{Clause, Problem, Sort, Term};

use super::audited::Audit;
use super::real_run::{RealCall, RealRun};
use crate::logic::{ArrayId, Atom, Probe};

/// They have a refutation if the audit's clauses admit the run.
pub fn clauses(audit: &Audit, run: &RealRun) -> Problem {
    let original = &audit.lowered.problem;
    let mut problem = original.without_clauses();
    let counted: HashMap<_, _> = original
        .predicates()
        .map(|predicate| {
            let sorts = original.sorts(predicate).iter().copied().chain([Sort::Int]);
            (
                predicate,
                problem.predicate(original.predicate_name(predicate), sorts),
            )
        })
        .collect();
    let with_count = |atom: &adcl_core::Atom, count: &Term| {
        counted[&atom.predicate].of(atom.arguments.iter().chain([count]))
    };
    let count = Term::from(problem.variable("calls", Sort::Int));
    for (id, clause) in original.clauses() {
        let before = clause.body.as_ref().map_or(0.into(), |_| count.clone());
        let (pins, after) = pins(audit, run, &audit.lowered.probes[id.index()], &before);
        let is_whole = match audit.lowered.origins[id.index()].1 {
            Err(site) if audit.needs_all_calls(site) => after.equals(run.calls.len()),
            _ => true.into(),
        };
        problem.add(Clause {
            body: clause.body.as_ref().map(|body| with_count(body, &before)),
            constraint: Term::all([pins, is_whole, clause.constraint.clone()]),
            head: clause.head.as_ref().map(|head| with_count(head, &after)),
        });
    }
    problem
}

/// What the run demands of one clause that starts after `before` calls, and the count at its end.
fn pins(audit: &Audit, run: &RealRun, probe: &Probe, before: &Term) -> (Term, Term) {
    let made = &audit.encoding.trace.calls;
    let ordinals_of = |function: u32| {
        let ordinals = 0..run.calls.len();
        ordinals.filter(move |&ordinal| run.calls[ordinal].function == function)
    };
    // For each of the entry's calls, the real calls that it may be, each with the condition for that.
    let mut matches: HashMap<usize, Vec<(usize, Term)>> = HashMap::new();
    let (mut demands, mut count) = (Vec::new(), before.clone());
    for (position, is_passed) in &probe.passed {
        let candidates = ordinals_of(made[*position].function);
        let candidates =
            Vec::from_iter(candidates.map(|ordinal| (ordinal, is_passed & count.equals(ordinal))));
        demands
            .push(is_passed.implies(Term::any(candidates.iter().map(|(_, is_it)| is_it.clone()))));
        matches.insert(*position, candidates);
        count = count + is_passed.ite(1, 0);
    }
    // A call that began in an earlier clause is the latest one of its function.
    let latest = |function: u32| {
        if audit.calls_of(function).count() > 1 {
            return Vec::new();
        }
        let following = ordinals_of(function).skip(1).chain([run.calls.len()]);
        let ranges = ordinals_of(function).zip(following);
        Vec::from_iter(
            ranges.map(|(ordinal, next)| (ordinal, before.gt(ordinal) & before.le(next))),
        )
    };
    for (atom, indices) in &probe.reads {
        let Atom::Read(array, _) = audit.encoding.logic.atom(*atom) else {
            continue;
        };
        let (Some(owner), Some(&variable)) =
            (audit.owner_of(*array), audit.lowered.variables.get(atom))
        else {
            continue;
        };
        for (ordinal, is_it) in matches
            .entry(owner)
            .or_insert_with(|| latest(made[owner].function))
        {
            let is_real = has_real_value(&run.calls[*ordinal], *array, indices, &variable.into());
            demands.push(is_it.implies(is_real));
        }
    }
    (Term::all(demands), count)
}

/// An element that the real call does not have may be anything.
fn has_real_value(call: &RealCall, array: ArrayId, indices: &[Term], element: &Term) -> Term {
    let known = call.values.get(&array).into_iter().flatten();
    Term::all(known.map(|(real_indices, value)| {
        let pairs = indices.iter().zip(real_indices);
        Term::all(pairs.map(|(index, real)| index.equals(real))).implies(element.equals(value))
    }))
}
