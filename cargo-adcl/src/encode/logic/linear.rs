//! Sums in a normal form, so that `(i + 1) - 1` is `i`, and equal indices are equal terms.

use std::hash::BuildHasher;

use adcl_core::{Int, Kind, Op, Term};
use rustc_hash::FxBuildHasher;

/// `constant + Σ coefficient · atom`, where no atom is a sum or a multiple.
#[derive(Default)]
pub(super) struct Linear {
    atoms: Vec<(Term, Int)>,
    pub constant: Int,
}

impl Linear {
    pub fn of(term: &Term) -> Self {
        Self::default().with(term, &Int::ONE)
    }

    fn with(mut self, term: &Term, factor: &Int) -> Self {
        match term.kind() {
            Kind::Int(value) => self.constant += value * factor,
            Kind::Apply(Op::Add, operands) => {
                return operands
                    .iter()
                    .fold(self, |sum, operand| sum.with(operand, factor));
            }
            Kind::Apply(Op::Mul, operands) if operands[0].as_int().is_some() => {
                let coefficient = operands[0].as_int().unwrap_or(&Int::ONE) * factor;
                return self.with(&Term::product(operands[1..].iter().cloned()), &coefficient);
            }
            _ => match self.atoms.iter_mut().find(|(atom, _)| atom == term) {
                Some((_, coefficient)) => *coefficient += factor,
                None => self.atoms.push((term.clone(), factor.clone())),
            },
        }
        self
    }

    fn sorted_atoms(&mut self) -> &[(Term, Int)] {
        self.atoms.retain(|(_, coefficient)| !coefficient.is_zero());
        self.atoms
            .sort_by_key(|(atom, _)| FxBuildHasher.hash_one(atom));
        &self.atoms
    }

    fn into_term(mut self) -> Term {
        let constant = Term::from(&self.constant);
        let multiples = self
            .sorted_atoms()
            .iter()
            .map(|(atom, coefficient)| atom * coefficient);
        Term::sum(multiples.chain([constant]))
    }

    /// The variable part with a positive first coefficient, and the sign that restores it.
    pub fn direction(&mut self) -> (Term, Int) {
        let atoms = self.sorted_atoms();
        let negative = atoms.first().is_some_and(|(_, first)| *first < Int::ZERO);
        let sign = if negative { Int::NEG_ONE } else { Int::ONE };
        let multiples = atoms
            .iter()
            .map(|(atom, coefficient)| atom * (coefficient * &sign));
        (Term::sum(multiples), sign)
    }
}

pub fn plus(left: &Term, right: &Term) -> Term {
    Linear::of(left).with(right, &Int::ONE).into_term()
}

pub fn minus(left: &Term, right: &Term) -> Term {
    Linear::of(left).with(right, &Int::NEG_ONE).into_term()
}

pub fn scaled(term: &Term, factor: &Int) -> Term {
    Linear::default().with(term, factor).into_term()
}

/// Whether the term is a sum of multiples of at most `variables` variables.
pub fn is_linear(term: &Term, variables: usize) -> bool {
    let atoms = Linear::of(term).atoms;
    atoms.len() <= variables && atoms.iter().all(|(atom, _)| atom.as_var().is_some())
}
