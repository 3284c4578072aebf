//! Sums of atoms with constant coefficients.

use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use adcl_core::Int;

use super::ids::AtomId;
use super::range::{gcd, modulo};

/// Sorted by atom, and without a zero coefficient.
pub type Terms = Rc<[(AtomId, Int)]>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Terms,
    pub constant: Int,
}

impl Linear {
    pub fn of(constant: impl Into<Int>) -> Self {
        Self {
            terms: Terms::default(),
            constant: constant.into(),
        }
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn as_u64(&self) -> Option<u64> {
        self.as_constant()?.try_into().ok()
    }

    pub fn atoms(&self) -> impl DoubleEndedIterator<Item = AtomId> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    /// All its values differ by multiples of this. It is 0 for a constant.
    pub fn stride(&self) -> Int {
        self.terms
            .iter()
            .fold(Int::ZERO, |common, term| gcd(&common, &term.1))
    }

    /// Its remainder by `modulus`, if that is the same for all values of the atoms.
    pub fn residue(&self, modulus: &Int) -> Option<Int> {
        (self.stride() % modulus == Int::ZERO).then(|| modulo(&self.constant, modulus))
    }

    /// Divides by a number that divides every coefficient, and the constant.
    pub fn divided(&self, divisor: &Int) -> Self {
        Self {
            terms: self
                .terms
                .iter()
                .map(|(atom, factor)| (*atom, factor / divisor))
                .collect(),
            constant: &self.constant / divisor,
        }
    }

    /// The terms that pass a test, without the constant.
    pub fn filtered(&self, keeps: impl Fn(AtomId, &Int) -> bool) -> Self {
        let kept = self.terms.iter().filter(|term| keeps(term.0, &term.1));
        Self {
            terms: kept.cloned().collect(),
            constant: Int::ZERO,
        }
    }

    /// With `value` in the place of `atom`.
    pub fn replaced(&self, atom: AtomId, value: &Linear) -> Self {
        match self.terms.iter().find(|term| term.0 == atom) {
            Some((_, factor)) => self + &(&(value - &atom.into()) * factor),
            None => self.clone(),
        }
    }

    /// Its terms as a factor times terms without a common divisor, of which the first is positive.
    /// Multiples of one sum have those in common, so what is known of one holds for all.
    pub(super) fn primitive(&self) -> (Int, Terms) {
        let is_negative = self.terms.first().is_some_and(|term| term.1 < Int::ZERO);
        let factor = if is_negative {
            -self.stride()
        } else {
            self.stride()
        };
        match factor == Int::ONE || factor == Int::ZERO {
            true => (Int::ONE, self.terms.clone()),
            false => (factor.clone(), self.divided(&factor).terms),
        }
    }
}

impl From<AtomId> for Linear {
    fn from(atom: AtomId) -> Self {
        Terms::from([(atom, Int::ONE)]).into()
    }
}

impl From<Terms> for Linear {
    fn from(terms: Terms) -> Self {
        let constant = Int::ZERO;
        Self { terms, constant }
    }
}

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: &Linear) -> Linear {
        if self.terms.is_empty() || other.terms.is_empty() {
            let terms = if self.terms.is_empty() {
                &other.terms
            } else {
                &self.terms
            };
            return &Linear::from(terms.clone()) + &(&self.constant + &other.constant);
        }
        let mut all: Vec<(AtomId, Int)> = [&self.terms[..], &other.terms].concat();
        all.sort_by_key(|term| term.0);
        all.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += &later.1;
            }
            is_same
        });
        all.retain(|term| term.1 != Int::ZERO);
        Linear {
            terms: all.into(),
            constant: &self.constant + &other.constant,
        }
    }
}

impl Add<&Int> for &Linear {
    type Output = Linear;

    fn add(self, constant: &Int) -> Linear {
        Linear {
            terms: self.terms.clone(),
            constant: &self.constant + constant,
        }
    }
}

impl Add<u64> for &Linear {
    type Output = Linear;

    fn add(self, constant: u64) -> Linear {
        self + &Int::from(constant)
    }
}

impl Mul<&Int> for &Linear {
    type Output = Linear;

    fn mul(self, factor: &Int) -> Linear {
        let terms = self.terms.iter().filter(|_| *factor != Int::ZERO);
        Linear {
            terms: terms
                .map(|(atom, coefficient)| (*atom, coefficient * factor))
                .collect(),
            constant: &self.constant * factor,
        }
    }
}

impl Mul<u64> for &Linear {
    type Output = Linear;

    fn mul(self, factor: u64) -> Linear {
        self * &Int::from(factor)
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self * &Int::NEG_ONE
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: &Linear) -> Linear {
        self + &-other
    }
}
