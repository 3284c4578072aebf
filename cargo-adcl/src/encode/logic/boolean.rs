//! Simplifies the condition of merged paths, so that a branch leaves no trace once it has ended.

use adcl_core::{Kind, Op, Term};

/// The work is exponential in the atoms.
const MOST_ATOMS: usize = 8;
const MOST_NODES: usize = 100;

/// An equivalent formula with fewer atoms, if the formula is small and ignores some of its own.
pub fn without_idle_atoms(formula: Term) -> Term {
    let Some(before) = atoms(&formula).filter(|atoms| atoms.len() <= MOST_ATOMS) else {
        return formula;
    };
    let is_idle = |atom: &&Term| {
        let table = |truth| decision_tree(&assuming(&formula, atom, truth), &before);
        table(true) == table(false)
    };
    before
        .iter()
        .filter(is_idle)
        .fold(formula.clone(), |formula, atom| {
            assuming(&formula, atom, true)
        })
}

fn connective(formula: &Term) -> Option<(Op, &[Term])> {
    match formula.kind() {
        Kind::Apply(op @ (Op::Not | Op::And | Op::Or | Op::Ite), operands) => Some((*op, operands)),
        _ => None,
    }
}

fn atoms(formula: &Term) -> Option<Vec<Term>> {
    let (mut found, mut pending) = (Vec::new(), vec![formula]);
    for _ in 0..MOST_NODES {
        let Some(next) = pending.pop() else {
            return Some(found);
        };
        match connective(next) {
            Some((_, operands)) => pending.extend(operands.iter().rev()),
            None if next.as_bool().is_some() || found.contains(next) => {}
            None => found.push(next.clone()),
        }
    }
    None
}

/// A form that equivalent formulas share.
fn decision_tree(formula: &Term, order: &[Term]) -> Term {
    match order.split_first() {
        Some((atom, rest)) if formula.as_bool().is_none() => {
            let (then, otherwise) = (
                assuming(formula, atom, true),
                assuming(formula, atom, false),
            );
            if then == otherwise {
                decision_tree(&then, rest)
            } else {
                atom.ite(decision_tree(&then, rest), decision_tree(&otherwise, rest))
            }
        }
        _ => formula.clone(),
    }
}

fn assuming(formula: &Term, atom: &Term, truth: bool) -> Term {
    let inner = |operand: &Term| assuming(operand, atom, truth);
    match connective(formula) {
        Some((Op::And, operands)) => Term::all(operands.iter().map(inner)),
        Some((Op::Or, operands)) => Term::any(operands.iter().map(inner)),
        Some((Op::Not, [negated])) => !inner(negated),
        Some((_, [condition, then, otherwise])) => {
            inner(condition).ite(inner(then), inner(otherwise))
        }
        _ if formula == atom => truth.into(),
        _ => formula.clone(),
    }
}

#[cfg(test)]
mod tests {
    use adcl_core::{Problem, Sort};

    use super::*;

    #[test]
    fn only_the_atoms_that_matter_remain() {
        let mut problem = Problem::new();
        let [a, b, c] = ["a", "b", "c"].map(|name| Term::from(problem.variable(name, Sort::Bool)));
        assert_eq!(without_idle_atoms((&a & &b) | (!&a | !&b)), true.into());
        assert_eq!(without_idle_atoms((&a & &c) | (!&a & &c)), c);
        assert_eq!(without_idle_atoms(&a | &b), a | b);
    }
}
