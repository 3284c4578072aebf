//! Turns a premise about all positions of its arrays into a formula without quantifiers.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::algebra::Poly;
use crate::horn::HornClause;
use crate::term::{Kind, Op, Sort, Term, Var};

/// A conjunct with more instances is not checked.
const MAX_INSTANCES: usize = 4_096;

/// For each dimension, the indices that are read or written in it.
type Indices<'a> = BTreeMap<usize, Vec<&'a Term>>;

/// A consequence of `premise` holding for all values of its position variables: its instances for
/// the indices that the terms of the `context` read or write. Whichever instances are chosen, they
/// follow from the premise. So a poor choice can lose a proof, but never makes one.
pub(super) fn instances<'a>(
    premise: &Term,
    context: impl IntoIterator<Item = &'a Term>,
) -> Option<Term> {
    let used = indices(context);
    let mut instances = Vec::new();
    for conjunct in premise.conjuncts() {
        let mut choices = vec![BTreeMap::<Var, Term>::new()];
        for position in conjunct.variables() {
            if position.position_dimension().is_none() {
                continue;
            }
            let candidates = candidates(position, &conjunct, &used);
            if choices.len() * candidates.len() > MAX_INSTANCES {
                return None;
            }
            let extended = choices.iter().flat_map(|choice| {
                candidates.iter().map(|index| {
                    let mut choice = choice.clone();
                    choice.insert(position, index.clone());
                    choice
                })
            });
            choices = extended.collect();
        }
        for choice in choices {
            instances.push(conjunct.substitute(|var| choice.get(&var).cloned()));
        }
    }
    Some(Term::all(instances))
}

fn indices<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Indices<'a> {
    let mut indices = Indices::new();
    let mut seen = FxHashSet::default();
    for term in Term::subterms(terms) {
        if let Kind::Apply(Op::Select | Op::Store, operands) = term.kind() {
            let (dimension, index) = (operands[0].ty().dimensions(), &operands[1]);
            if seen.insert((dimension, index)) {
                indices.entry(dimension).or_default().push(index);
            }
        }
    }
    indices
}

/// The position itself, and the values that make one of the formula's indices a `used` one.
/// If the formula reads `a[base + k]` and `a[i]` is used, that is `i - base`.
fn candidates(position: Var, formula: &Term, used: &Indices) -> Vec<Term> {
    let mut patterns = Vec::from_iter(position.position_dimension().map(|at| (at, Term::from(0))));
    for (dimension, indices) in indices([formula]) {
        for index in indices {
            let offset = Poly::from_term(index).map(|index| index - &Poly::from(position));
            let offset = offset.filter(|offset| !offset.contains(position));
            patterns.extend(offset.map(|offset| (dimension, offset.to_term())));
        }
    }
    let mut candidates = vec![Term::from(position)];
    for (dimension, offset) in &patterns {
        let indices = used.get(dimension).into_iter().flatten();
        candidates.extend(indices.map(|&index| index - offset));
    }
    let mut seen = FxHashSet::default();
    candidates.retain(|candidate| seen.insert(candidate.clone()));
    candidates
}

/// Says of each equation between arrays in the clause that it holds, or that the arrays differ at a
/// position that new variables name. Some values of those make this true, so it may be assumed.
/// It gives the instances one more index to use.
pub(super) fn extensionality(clause: &HornClause) -> Term {
    let subterms = Term::subterms(clause.terms());
    let variables = subterms.iter().filter_map(|term| term.as_var());
    let mut unused = variables.map(|var| var.index() + 1).max().unwrap_or(0);
    let equations = subterms.iter().filter(|term| term.is_array_equation());
    Term::all(equations.map(|&equation| {
        let (left, right) = (&equation.operands()[0], &equation.operands()[1]);
        let first = unused;
        unused += left.ty().dimensions();
        let position = |dimension: usize| Var::new(first + dimension - 1, Sort::Int).into();
        equation
            | left
                .element_at(position)
                .differs(right.element_at(position))
    }))
}
