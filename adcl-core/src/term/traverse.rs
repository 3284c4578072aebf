//! Walks over terms that visit each shared node once, without recursion.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Op, Term, Value, Var};

impl Term {
    /// The variables that occur in the term.
    pub fn variables(&self) -> BTreeSet<Var> {
        Term::subterms([self])
            .into_iter()
            .filter_map(Term::as_var)
            .collect()
    }

    /// Replaces, all at once, each variable for which `replacement` gives a term.
    pub fn substitute(&self, replacement: impl FnMut(Var) -> Option<Term>) -> Term {
        Term::substitute_all([self], replacement).remove(0)
    }

    /// [`substitute`](Self::substitute) on several terms, which keeps what they share.
    pub(crate) fn substitute_all<'a>(
        roots: impl IntoIterator<Item = &'a Term>,
        mut replacement: impl FnMut(Var) -> Option<Term>,
    ) -> Vec<Term> {
        Term::fold_all(roots, |term, operands: Vec<Term>| {
            let mut pairs = term.operands().iter().zip(&operands);
            let changed = pairs.any(|(old, new)| old.address() != new.address());
            match term.kind() {
                Kind::Var(var) => replacement(*var).unwrap_or_else(|| term.clone()),
                Kind::Apply(op, _) if changed => Term::apply(*op, operands),
                _ => term.clone(),
            }
        })
    }

    /// Computes a result for each root; `combine` gets a node and the results of its operands.
    pub(crate) fn fold_all<'a, T: Clone>(
        roots: impl IntoIterator<Item = &'a Term>,
        mut combine: impl FnMut(&'a Term, Vec<T>) -> T,
    ) -> Vec<T> {
        let roots: Vec<&Term> = roots.into_iter().collect();
        let mut results: FxHashMap<usize, T> = FxHashMap::default();
        for term in Term::subterms(roots.iter().copied()) {
            let operands = term
                .operands()
                .iter()
                .map(|t| results[&t.address()].clone())
                .collect();
            results.insert(term.address(), combine(term, operands));
        }
        roots
            .iter()
            .map(|root| results[&root.address()].clone())
            .collect()
    }

    /// Every node under the roots, once, operands before the terms that use them.
    pub(crate) fn subterms<'a>(roots: impl IntoIterator<Item = &'a Term>) -> Vec<&'a Term> {
        let mut order = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = Vec::new();
        for root in roots {
            pending.push((root, false));
            while let Some((term, expanded)) = pending.pop() {
                if expanded {
                    order.push(term);
                } else if seen.insert(term.address()) {
                    pending.push((term, true));
                    pending.extend(term.operands().iter().rev().map(|operand| (operand, false)));
                }
            }
        }
        order
    }

    /// The formulas whose conjunction this is, through nested `and` and negated `or`.
    pub(crate) fn conjuncts(&self) -> Vec<Term> {
        let mut conjuncts = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(self, true)];
        while let Some((term, positive)) = pending.pop() {
            if !seen.insert((term.address(), positive)) {
                continue;
            }
            match (term.kind(), positive) {
                (Kind::Apply(Op::And, operands), true) | (Kind::Apply(Op::Or, operands), false) => {
                    pending.extend(operands.iter().rev().map(|operand| (operand, positive)));
                }
                (Kind::Apply(Op::Not, operands), _) => pending.push((&operands[0], !positive)),
                (Kind::Bool(value), _) if *value == positive => {}
                (_, true) => conjuncts.push(term.clone()),
                (_, false) => conjuncts.push(!term),
            }
        }
        conjuncts
    }

    /// The ways to read this formula as `variable = term`.
    pub(crate) fn definitions(&self) -> Vec<(Var, Term)> {
        let sides = match (self.operands_of(Op::Eq), self.operands_of(Op::Not)) {
            (Some([a, b]), _) => vec![(a, b.clone()), (b, a.clone())],
            (_, Some([negated])) => vec![(negated, false.into())],
            _ => vec![(self, true.into())],
        };
        sides
            .into_iter()
            .filter_map(|(side, value)| Some((side.as_var()?, value)))
            .collect()
    }

    /// The variables that a conjunct equates to a constant, each with that constant.
    pub(crate) fn pins(&self) -> Vec<(Var, Value)> {
        let conjuncts = self.conjuncts();
        let definitions = conjuncts.iter().flat_map(Term::definitions);
        definitions
            .filter_map(|(var, value)| Some((var, value.as_value()?)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Sort;

    #[test]
    fn a_term_that_folds_to_a_variable_is_not_substituted_again() {
        let [x, y] = [0, 1].map(|index| Var::new(index, Sort::Int));
        let swap_and_zero = |var| Some(if var == x { y.into() } else { 0.into() });
        assert_eq!((Term::from(x) + y).substitute(swap_and_zero), y.into());
    }

    #[test]
    fn a_very_deep_term_is_walked_compared_and_dropped() {
        let x = Var::new(0, Sort::Int);
        let deep = || (0..200_000).fold(Term::from(x), |term, _| term.modulo(7));
        assert!(deep() == deep());
        assert_eq!(deep().substitute(|_| Some(9.into())), 2.into());
    }
}
