//! Simplification before the search, and the way back for witnesses.
//!
//! The simplified problem has the predicates of the original one, but uses fewer of them. Each of
//! its clauses has distinct variables as the arguments of its body.

mod complete;
mod inline;
mod propagate;
mod prune;
mod source;
#[cfg(test)]
mod tests;

use source::{Derived, Source};

use crate::control::{Control, Stopped};
use crate::horn::HornProblem;
use crate::problem::Problem;
use crate::witness::{Loop, Model, Refutation, Segment, Witness};

/// Translates witnesses of the simplified problem into witnesses of the original.
pub(crate) struct BackTranslator {
    original: HornProblem,
    sources: Vec<Source>,
    /// The constants of the predicates that were pruned.
    settled: Model,
}

/// [`simplify_horn`] for linear clauses, which stay linear.
pub(crate) fn simplify(
    original: &Problem,
    control: &Control,
) -> Result<(Problem, BackTranslator), Stopped> {
    let (problem, back) = simplify_horn(&original.into(), control)?;
    Ok((
        problem
            .to_linear()
            .expect("no step adds an atom or an array"),
        back,
    ))
}

/// A problem that is satisfiable exactly if `original` is.
pub(crate) fn simplify_horn(
    original: &HornProblem,
    control: &Control,
) -> Result<(HornProblem, BackTranslator), Stopped> {
    let (mut problem, clauses, mut settled) = prune_and_propagate(original, control)?;
    let (clauses, inlined) = inline::loop_free_predicates(clauses, &mut problem, control)?;

    let open = original
        .predicates()
        .filter(|predicate| !inlined.contains(predicate));
    let mut sources = Vec::new();
    for Derived { clause, source, .. } in
        prune::between_facts_and_queries(clauses, open, &mut settled)
    {
        problem.add(clause);
        sources.push(source);
    }
    control.count("clauses", original.clauses().len());
    control.count("clauses after simplification", sources.len());
    let back = BackTranslator {
        original: original.clone(),
        sources,
        settled,
    };
    Ok((problem, back))
}

/// The same without chaining, and the constants of the predicates that were pruned. With those, a
/// model of it is one of `original`.
pub(crate) fn simplify_each_clause(
    original: &HornProblem,
    control: &Control,
) -> Result<(HornProblem, Model), Stopped> {
    let (mut problem, clauses, settled) = prune_and_propagate(original, control)?;
    for derived in clauses {
        problem.add(derived.clause);
    }
    Ok((problem, settled))
}

/// Gives the declarations, the clauses, and the constants of the predicates that were pruned.
fn prune_and_propagate(
    original: &HornProblem,
    control: &Control,
) -> Result<(HornProblem, Vec<Derived>, Model), Stopped> {
    let mut problem = original.without_clauses();
    let originals = original
        .clauses()
        .map(|(id, clause)| Derived::original(id, clause, &mut problem));
    let mut settled = Model::default();
    let mut clauses = Vec::new();
    for clause in
        prune::between_facts_and_queries(originals.collect(), original.predicates(), &mut settled)
    {
        control.proceed()?;
        clauses.extend(propagate::equalities(clause));
    }
    let clauses = prune::between_facts_and_queries(clauses, original.predicates(), &mut settled);
    Ok((problem, clauses, settled))
}

impl BackTranslator {
    pub fn original(&self) -> &HornProblem {
        &self.original
    }

    /// There is none if a model cannot be completed.
    pub fn witness(&self, witness: Witness, control: &Control) -> Option<Witness> {
        Some(match witness {
            Witness::Model(partial) => Witness::Model(self.model(partial, control)?),
            Witness::Refutation(refutation) => Witness::Refutation(self.refutation(&refutation)),
        })
    }

    /// Adds the predicates that were pruned, and finds definitions for those that were chained away.
    pub fn model(&self, mut partial: Model, control: &Control) -> Option<Model> {
        control.claim_lead();
        for (&predicate, constant) in &self.settled.definitions {
            partial
                .definitions
                .entry(predicate)
                .or_insert(constant.clone());
        }
        control.time("completing the model", || {
            complete::complete_model(&self.original, partial, control)
        })
    }

    pub fn refutation(&self, refutation: &Refutation) -> Refutation {
        Refutation {
            segments: self.segments(&refutation.segments),
        }
    }

    fn segments(&self, segments: &[Segment]) -> Vec<Segment> {
        let mut translated = Vec::new();
        for segment in segments {
            match segment {
                Segment::Step(step) => {
                    let steps =
                        self.sources[step.clause.index()].steps(&self.original, &step.values);
                    translated.extend(steps.into_iter().map(Segment::Step));
                }
                Segment::Loop(Loop { index, count, body }) => {
                    let body = self.segments(body);
                    translated.push(Segment::Loop(Loop {
                        index: *index,
                        count: count.clone(),
                        body,
                    }));
                }
            }
        }
        translated
    }
}
