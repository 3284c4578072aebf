//! From a use of a transition to the steps of the clauses that it stands for.

use rustc_hash::FxHashMap;

use super::{Derivation, Fresh, Transition};
use crate::term::{Sort, Term, Var};
use crate::witness::{Loop, Segment, Step, unconstrained};

impl Transition {
    /// Whether [`expand`](Self::expand) gives any loop.
    pub fn has_loop(&self) -> bool {
        match &self.origin.derivation {
            Derivation::Clause(..) => false,
            Derivation::Chain(parts) => parts.iter().any(|(part, _)| part.has_loop()),
            Derivation::Loop { .. } => true,
        }
    }

    /// Appends the segments that take this transition with the given values of its variables.
    /// A step leaves out the variables whose values do not matter.
    pub fn expand(&self, values: Vec<Term>, fresh: &mut Fresh, segments: &mut Vec<Segment>) {
        let mut known: FxHashMap<Var, Term> =
            self.origin.names.iter().copied().zip(values).collect();
        self.origin.definitions.extend(&mut known, unconstrained);
        let value = |var: Var| {
            known
                .get(&var)
                .cloned()
                .unwrap_or_else(|| unconstrained(var))
        };
        match &self.origin.derivation {
            Derivation::Clause(clause, names) => {
                let values = names
                    .iter()
                    .map(|&(var, name)| (var, value(name)))
                    .collect();
                segments.push(Segment::Step(Step {
                    clause: *clause,
                    values,
                }));
            }
            Derivation::Chain(parts) => {
                for (part, polys) in parts {
                    let pairs = part.variables.iter().zip(polys);
                    let values = pairs.map(|(var, poly)| poly.to_sorted_term(var.sort(), value));
                    part.expand(values.collect(), fresh, segments);
                }
            }
            Derivation::Loop {
                body: transition,
                count,
                index: inner,
                values,
            } => {
                let index = fresh.variable(Sort::Int);
                let value_of = |var| {
                    Some(if var == *inner {
                        index.into()
                    } else {
                        value(var)
                    })
                };
                let mut body = Vec::new();
                transition.expand(Term::substitute_all(values, value_of), fresh, &mut body);
                segments.push(Segment::Loop(Loop {
                    index,
                    count: value(*count),
                    body,
                }));
            }
        }
    }
}
