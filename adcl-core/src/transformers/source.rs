//! Clauses that remember how they follow from the original ones.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, ClauseId};
use crate::term::{Term, Var};
use crate::witness::{Step, unconstrained};

pub(super) type Substitution = FxHashMap<Var, Term>;

/// A derivation from original clauses.
#[derive(Clone)]
pub(super) enum Source {
    Original(ClauseId),
    /// An instance of a clause.
    Substituted(Arc<(Source, Substitution)>),
    /// The resolvent of two clauses, where the first one's head is in the second one's body.
    Resolved(Arc<(Source, Source)>),
}

impl Source {
    /// The original steps for one step with these values.
    pub fn steps(&self, original: &HornProblem, values: &BTreeMap<Var, Term>) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut pending = vec![(self, values.clone())];
        while let Some((source, mut values)) = pending.pop() {
            let value = |var: Var| {
                values
                    .get(&var)
                    .cloned()
                    .unwrap_or_else(|| unconstrained(var))
            };
            match source {
                Source::Original(id) => {
                    let variables = original
                        .clause(*id)
                        .into_iter()
                        .flat_map(HornClause::variables);
                    steps.push(Step {
                        clause: *id,
                        values: variables.map(|var| (var, value(var))).collect(),
                    });
                }
                Source::Substituted(instance) => {
                    let (inner, substitution) = &**instance;
                    let replaced = Term::instantiate(substitution.values(), |var| Some(value(var)));
                    values.extend(substitution.keys().copied().zip(replaced));
                    pending.push((inner, values));
                }
                Source::Resolved(pair) => {
                    pending.extend([(&pair.1, values.clone()), (&pair.0, values)])
                }
            }
        }
        steps
    }
}

/// A clause whose body has distinct variables as arguments, and its derivation.
#[derive(Clone)]
pub(super) struct Derived {
    pub clause: HornClause,
    pub source: Source,
    /// How many original steps the source has.
    pub length: usize,
}

impl Derived {
    /// Names each argument of the body that is no variable of its own.
    pub fn original(id: ClauseId, clause: &HornClause, problem: &mut HornProblem) -> Derived {
        let mut clause = clause.clone();
        let mut conjuncts = vec![clause.constraint];
        let mut seen = FxHashSet::default();
        for argument in clause.body.iter_mut().flat_map(|atom| &mut atom.arguments) {
            if !argument.as_var().is_some_and(|var| seen.insert(var)) {
                let name = problem.unnamed_variable(argument.ty());
                conjuncts.push(name.equals(&*argument));
                *argument = name;
            }
        }
        clause.constraint = Term::all(conjuncts);
        Derived {
            clause,
            source: Source::Original(id),
            length: 1,
        }
    }

    pub fn parameters(&self) -> impl Iterator<Item = Var> {
        self.clause
            .body
            .iter()
            .flat_map(|atom| &atom.arguments)
            .filter_map(Term::as_var)
    }

    /// Applies the substitution to `constraint`, which becomes the constraint, and to the head.
    pub fn substituted(&self, constraint: &Term, substitution: Substitution) -> Derived {
        let head = self.clause.head.iter().flat_map(|atom| &atom.arguments);
        let mut terms = Term::substitute_all([constraint].into_iter().chain(head), |var| {
            substitution.get(&var).cloned()
        });
        let constraint = terms.remove(0);
        let head = self.clause.head.as_ref().map(|atom| Atom {
            predicate: atom.predicate,
            arguments: terms,
        });
        Derived {
            clause: HornClause {
                body: self.clause.body.clone(),
                constraint,
                head,
            },
            source: Source::Substituted(Arc::new((self.source.clone(), substitution))),
            length: self.length,
        }
    }

    /// Resolves this clause's head with the atom at `place` in the body of `next`, whose other
    /// variables it renames apart.
    pub fn then(&self, next: &Derived, place: usize, problem: &mut HornProblem) -> Derived {
        let arguments = self
            .clause
            .head
            .iter()
            .flat_map(|atom| atom.arguments.iter().cloned());
        let mut body = next.clause.body.clone();
        let parameters = body[place].arguments.iter().filter_map(Term::as_var);
        let mut substitution: Substitution = parameters.zip(arguments).collect();
        for var in next.clause.variables() {
            substitution
                .entry(var)
                .or_insert_with(|| problem.unnamed_variable(var.ty()));
        }
        for argument in body.iter_mut().flat_map(|atom| &mut atom.arguments) {
            if let Some(var) = argument.as_var() {
                *argument = substitution[&var].clone();
            }
        }
        body.splice(place..=place, self.clause.body.iter().cloned());
        let next = next.substituted(&next.clause.constraint, substitution);
        Derived {
            clause: HornClause {
                body,
                constraint: &self.clause.constraint & next.clause.constraint,
                head: next.clause.head,
            },
            source: Source::Resolved(Arc::new((self.source.clone(), next.source))),
            length: self.length + next.length,
        }
    }
}
