//! A problem whose predicates have fewer parameters, and the way back for its witnesses.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, ClauseId, Predicate};
use crate::term::{Term, Var};
use crate::witness::{Model, Refutation, Segment, Step, Witness};

/// What a predicate of the reduced problem stands for.
struct Origin {
    predicate: Predicate,
    /// The positions whose value is known: a constant, or a term over the kept parameters.
    fixed: Vec<(usize, Term)>,
    /// The positions that remain. All others may have any value.
    kept: Vec<usize>,
}

pub(super) struct Reduction {
    original: HornProblem,
    pub reduced: HornProblem,
    origins: BTreeMap<Predicate, Origin>,
    /// The original of each reduced clause.
    sources: Vec<ClauseId>,
    /// What the reduction takes for granted of each original predicate. It is part of every model.
    pub invariants: BTreeMap<Predicate, Term>,
}

impl Reduction {
    pub fn new(original: HornProblem) -> Self {
        Reduction {
            reduced: original.without_clauses(),
            original,
            origins: BTreeMap::new(),
            sources: Vec::new(),
            invariants: BTreeMap::new(),
        }
    }

    /// Declares a predicate for those states of `predicate` that have the `fixed` values.
    pub fn predicate(
        &mut self,
        predicate: Predicate,
        fixed: Vec<(usize, Term)>,
        kept: Vec<usize>,
    ) -> Predicate {
        let sorts = kept.iter().map(|&at| self.original.types(predicate)[at]);
        let new = self
            .reduced
            .predicate(self.original.predicate_name(predicate), sorts);
        self.origins.insert(
            new,
            Origin {
                predicate,
                fixed,
                kept,
            },
        );
        new
    }

    /// Adds the clause, with new predicates for its body and head.
    pub fn add(
        &mut self,
        source: ClauseId,
        clause: &HornClause,
        from: &[Predicate],
        to: Option<Predicate>,
    ) {
        let mut known = BTreeMap::new();
        for (body, from) in clause.body.iter().zip(from) {
            for (at, value) in &self.origins[from].fixed {
                let value = value.substitute(|var| body.arguments.get(var.index()).cloned());
                known.extend(body.arguments[*at].as_var().map(|var| (var, value)));
            }
        }
        let replacement = |var: Var| known.get(&var).cloned();
        let reduce = |(atom, new): (&Atom, Predicate)| {
            let arguments = self.origins[&new]
                .kept
                .iter()
                .map(|&at| &atom.arguments[at]);
            new.of(Term::substitute_all(arguments, replacement))
        };
        self.reduced.add(HornClause {
            body: clause
                .body
                .iter()
                .zip(from.iter().copied())
                .map(reduce)
                .collect(),
            constraint: clause.constraint.substitute(replacement),
            head: clause.head.as_ref().zip(to).map(reduce),
        });
        self.sources.push(source);
    }

    /// The witness for the original problem. A refutation must have only plain steps.
    pub fn restore(&self, witness: Witness) -> Option<Witness> {
        Some(match witness {
            Witness::Model(model) => Witness::Model(self.model(&model)),
            Witness::Refutation(refutation) => Witness::Refutation(self.refutation(&refutation)?),
        })
    }

    fn model(&self, reduced: &Model) -> Model {
        let atoms = self
            .original
            .clauses()
            .flat_map(|(_, clause)| clause.atoms());
        let mut cases: BTreeMap<Predicate, Vec<Term>> =
            atoms.map(|atom| (atom.predicate, Vec::new())).collect();
        for (
            new,
            Origin {
                predicate,
                fixed,
                kept,
            },
        ) in &self.origins
        {
            let parameter =
                |at: usize| Term::from(Model::parameter(at, self.original.types(*predicate)[at]));
            let guard = Term::all(
                fixed
                    .iter()
                    .map(|(at, value)| parameter(*at).equals(value.clone())),
            );
            let definition = reduced.interpret(&new.of(kept.iter().map(|&at| parameter(at))));
            cases
                .entry(*predicate)
                .or_default()
                .push(guard & definition);
        }
        Model {
            definitions: cases
                .into_iter()
                .map(|(predicate, cases)| {
                    let invariant = Term::all(self.invariants.get(&predicate).cloned());
                    (predicate, Term::any(cases) & invariant)
                })
                .collect(),
        }
    }

    /// Runs the steps forward, so that each takes the dropped arguments from the steps that derived
    /// its body.
    fn refutation(&self, reduced: &Refutation) -> Option<Refutation> {
        // For each reduced atom that has been derived, the original arguments. Equal arrays can be
        // written differently, so the key has none, and the latest of such atoms counts.
        let mut derived: FxHashMap<Atom, Vec<Term>> = FxHashMap::default();
        let mut segments = Vec::new();
        for segment in &reduced.segments {
            let Segment::Step(step) = segment else {
                return None;
            };
            let id = self.sources[step.clause.index()];
            let (clause, short) = (self.original.clause(id)?, self.reduced.clause(step.clause)?);
            let key = |atom: &Atom| {
                let scalars = atom.arguments.iter().filter(|term| !term.ty().is_array());
                (atom.predicate).of(Term::instantiate(scalars, |var| Some(step.value(var))))
            };
            let mut values: BTreeMap<Var, Term> = clause
                .variables()
                .into_iter()
                .map(|var| (var, step.value(var)))
                .collect();
            for (body, short) in clause.body.iter().zip(&short.body) {
                let arguments = body.arguments.iter().zip(derived.get(&key(short))?);
                values.extend(
                    arguments
                        .filter_map(|(argument, value)| Some((argument.as_var()?, value.clone()))),
                );
            }
            if let Some((head, short)) = clause.head.as_ref().zip(short.head.as_ref()) {
                let state = Term::instantiate(&head.arguments, |var| values.get(&var).cloned());
                derived.insert(key(short), state);
            }
            segments.push(Segment::Step(Step { clause: id, values }));
        }
        Some(Refutation { segments })
    }
}
