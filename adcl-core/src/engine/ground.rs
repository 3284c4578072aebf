//! A refutation as the engines find it: clauses and learned clauses, with concrete values.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::problem::ClauseId;
use crate::term::{Int, Term, Value, Var};
use crate::transition::{Fresh, Rules, Transition};
use crate::witness::{Refutation, Segment, Step};

/// A trace from a fact to a query, in which each variable has a value.
pub(super) struct GroundTrace(pub Vec<Link>);

pub(super) struct Link {
    pub clause: LinkClause,
    /// Constants for the clause's parameters, then for its locals.
    pub values: Vec<Term>,
}

pub(super) enum LinkClause {
    Rule(ClauseId),
    Learned(Arc<Transition>),
}

impl GroundTrace {
    /// The trace of a refutation without loops.
    pub fn of_steps(segments: &[Segment], rules: &Rules) -> Option<GroundTrace> {
        let link = |segment: &Segment| {
            let Segment::Step(step) = segment else {
                return None;
            };
            let variables = rules.get(step.clause).variables();
            let values = variables.map(|var| step.value(var)).collect();
            Some(Link {
                clause: LinkClause::Rule(step.clause),
                values,
            })
        };
        segments
            .iter()
            .map(link)
            .collect::<Option<_>>()
            .map(GroundTrace)
    }

    /// Appends a transition, with these numbers as the values of its variables.
    pub fn push(&mut self, transition: &Arc<Transition>, numbers: Vec<Int>, rules: &Rules) {
        let pairs = numbers.into_iter().zip(&transition.variables);
        let values: Vec<Term> = pairs
            .map(|(number, var)| Value::from_number(number, var.sort()).into())
            .collect();
        if transition.has_loop() {
            let clause = LinkClause::Learned(Arc::clone(transition));
            return self.0.push(Link { clause, values });
        }
        let mut segments = Vec::new();
        transition.expand(values, &mut rules.fresh(), &mut segments);
        let steps = GroundTrace::of_steps(&segments, rules).expect("the transition has no loop");
        self.0.extend(steps.0);
    }

    /// Unfolds the learned clauses into loops over the rules.
    pub fn into_refutation(self, rules: &Rules) -> Refutation {
        let mut fresh: Fresh = rules.fresh();
        let mut segments = Vec::new();
        for Link { clause, values } in self.0 {
            match clause {
                LinkClause::Rule(clause) => {
                    let values: BTreeMap<Var, Term> =
                        rules.get(clause).variables().zip(values).collect();
                    segments.push(Segment::Step(Step { clause, values }));
                }
                LinkClause::Learned(transition) => {
                    transition.expand(values, &mut fresh, &mut segments)
                }
            }
        }
        Refutation { segments }
    }
}
