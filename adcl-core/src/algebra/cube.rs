//! Conjunctions of polynomial constraints over the integers.

use std::collections::BTreeMap;

use super::poly::{Poly, Rational};
use crate::term::{Int, Sort, Term, Var};

/// A constraint on one polynomial.
#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Zero(Poly),
    NonNegative(Poly),
}

impl Literal {
    pub fn poly(&self) -> &Poly {
        let (Literal::Zero(poly) | Literal::NonNegative(poly)) = self;
        poly
    }

    pub fn map(&self, change: impl FnOnce(&Poly) -> Poly) -> Literal {
        match self {
            Literal::Zero(poly) => Literal::Zero(change(poly)),
            Literal::NonNegative(poly) => Literal::NonNegative(change(poly)),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Interval {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

impl Interval {
    fn point(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }
}

/// A conjunction of literals.
///
/// Literals that differ only in scale, sign and constant share one entry. So the weaker of two
/// bounds disappears, two bounds that meet become an equation, and two that cross are noticed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cube {
    /// Keys have coprime integer coefficients, the first of them positive, and no constant.
    bounds: BTreeMap<Poly, Interval>,
    contradictory: bool,
}

impl Cube {
    /// Whether the literals are known to exclude each other.
    pub fn is_contradictory(&self) -> bool {
        self.contradictory
    }

    pub fn is_trivial(&self) -> bool {
        self.bounds.is_empty() && !self.contradictory
    }

    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    /// The constrained polynomials, without their constants.
    pub fn polys(&self) -> impl Iterator<Item = &Poly> {
        self.bounds.keys()
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.polys().flat_map(Poly::variables)
    }

    /// The constant bounds that are stated for a variable.
    pub fn interval(&self, var: Var) -> Option<&Interval> {
        self.bounds.get(&var.into())
    }

    /// The variables that are stated to equal a constant.
    pub fn constants(&self) -> impl Iterator<Item = (Var, &Int)> {
        self.bounds
            .iter()
            .filter_map(|(poly, interval)| poly.as_var().zip(interval.point()))
    }

    pub fn require(&mut self, literal: Literal) {
        let is_equation = matches!(literal, Literal::Zero(_));
        let constant = literal.poly().constant_part();
        let Some((key, scale)) = primitive_part(literal.poly()) else {
            self.contradictory |= constant < Rational::ZERO || is_equation && !constant.is_zero();
            return;
        };
        let bound = -constant * &scale;
        let interval = self.bounds.entry(key).or_default();
        if is_equation || scale > Rational::ZERO {
            interval.low = interval.low.take().max(Some(bound.ceil()));
        }
        if is_equation || scale < Rational::ZERO {
            interval.high = interval
                .high
                .take()
                .into_iter()
                .chain([bound.floor()])
                .min();
        }
        self.contradictory |= interval.high.is_some() && interval.low > interval.high;
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        let falsity = self.contradictory.then(|| Literal::Zero(Poly::constant(1)));
        let bounds = self.bounds.iter().flat_map(|(poly, interval)| {
            let excess = |bound: &Int| poly.clone() - &Poly::constant(bound.clone());
            match interval.point() {
                Some(value) => [Some(Literal::Zero(excess(value))), None],
                None => [
                    interval
                        .low
                        .as_ref()
                        .map(|low| Literal::NonNegative(excess(low))),
                    interval
                        .high
                        .as_ref()
                        .map(|high| Literal::NonNegative(-&excess(high))),
                ],
            }
        });
        bounds.flatten().chain(falsity)
    }

    /// The cube with `change` applied to each polynomial; it must commute with sums.
    pub fn map(&self, mut change: impl FnMut(&Poly) -> Poly) -> Cube {
        self.literals()
            .map(|literal| literal.map(&mut change))
            .collect()
    }

    pub fn holds(&self, mut value: impl FnMut(Var) -> Int) -> bool {
        !self.contradictory
            && self.bounds.iter().all(|(poly, Interval { low, high })| {
                let value = poly.integer_value(&mut value);
                low.as_ref().is_none_or(|low| *low <= value)
                    && high.as_ref().is_none_or(|high| value <= *high)
            })
    }

    pub fn to_term(&self) -> Term {
        self.to_term_with(Term::from)
    }

    /// The conjunction as a formula, with a term in place of each variable.
    pub fn to_term_with(&self, mut term: impl FnMut(Var) -> Term) -> Term {
        let mut formulas = vec![Term::from(!self.contradictory)];
        for (poly, interval) in &self.bounds {
            let within = |value: Term| match interval.point() {
                Some(point) => value.equals(point),
                None => {
                    let low = interval.low.iter().map(|low| value.ge(low));
                    Term::all(low.chain(interval.high.iter().map(|high| value.le(high))))
                }
            };
            formulas.push(match poly.as_var() {
                Some(var) if var.sort() == Sort::Bool => {
                    term(var).ite(within(1.into()), within(0.into()))
                }
                _ => within(poly.to_term_with(&mut term)),
            });
        }
        Term::all(formulas)
    }
}

/// The key for the polynomial's variable part, and the factor that turns that part into the key.
fn primitive_part(poly: &Poly) -> Option<(Poly, Rational)> {
    let summands = poly
        .monomials()
        .filter(|(monomial, _)| !monomial.is_empty());
    let (_, first) = summands.clone().next()?;
    let part: Poly = summands
        .map(|(monomial, c)| (monomial.clone(), c.clone()))
        .collect();
    let scale = part.primitive_scale() * first.sign();
    if scale.is_one() {
        return Some((part, scale));
    }
    Some((part.scaled(&scale), scale))
}

impl Extend<Literal> for Cube {
    fn extend<I: IntoIterator<Item = Literal>>(&mut self, literals: I) {
        literals
            .into_iter()
            .for_each(|literal| self.require(literal));
    }
}

impl FromIterator<Literal> for Cube {
    fn from_iter<I: IntoIterator<Item = Literal>>(literals: I) -> Cube {
        let mut cube = Cube::default();
        cube.extend(literals);
        cube
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times(factor: i32) -> Poly {
        Poly::from(Var::new(0, Sort::Int)).scaled(&factor.into())
    }

    #[test]
    fn bounds_that_meet_after_rounding_are_an_equation() {
        let cube = Cube::from_iter([times(2) - 3, times(-3) + 8].map(Literal::NonNegative));
        let constants: Vec<_> = cube.constants().map(|(_, value)| value.clone()).collect();
        assert_eq!(constants, [Int::from(2)]);
    }

    #[test]
    fn an_equation_without_integer_solution_is_contradictory() {
        assert!(Cube::from_iter([Literal::Zero(times(2) - 3)]).is_contradictory());
        assert!(!Cube::from_iter([Literal::Zero(times(-2) - 4)]).is_contradictory());
    }
}
