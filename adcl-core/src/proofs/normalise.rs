//! Rewrites terms over loop indices as polynomials, and decides the comparisons that it can.

use super::domain::{Range, is_integer_valued, never_negative};
use crate::algebra::{Poly, Rational};
use crate::term::{Int, Kind, Op, Term};

/// A term that has the original's value for all indices in the ranges.
#[derive(Clone)]
pub(super) enum Normal {
    /// Takes only integer values.
    Poly(Poly),
    Other(Term),
}

impl Normal {
    pub fn of(term: &Term, ranges: &[Range]) -> Normal {
        let mut normal = Term::fold_all([term], |term, operands: Vec<Normal>| {
            decide(term, &operands, ranges).unwrap_or_else(|| {
                Normal::Other(match term.kind() {
                    Kind::Apply(op, _) => {
                        Term::apply(*op, operands.iter().map(Normal::to_term).collect())
                    }
                    _ => term.clone(),
                })
            })
        });
        normal.remove(0)
    }

    pub fn to_term(&self) -> Term {
        match self {
            Normal::Poly(poly) => poly.to_term(),
            Normal::Other(term) => term.clone(),
        }
    }

    pub fn into_poly(self) -> Option<Poly> {
        match self {
            Normal::Poly(poly) => Some(poly),
            Normal::Other(_) => None,
        }
    }
}

fn decide(term: &Term, operands: &[Normal], ranges: &[Range]) -> Option<Normal> {
    if let (Kind::Apply(Op::Ite, _), [Normal::Other(condition), then, otherwise]) =
        (term.kind(), operands)
    {
        return Some(
            if condition.as_bool()? {
                then
            } else {
                otherwise
            }
            .clone(),
        );
    }
    let polys = operands.iter().cloned().map(Normal::into_poly);
    let polys = polys.collect::<Option<Vec<Poly>>>()?;
    Some(match (term.kind(), polys.as_slice()) {
        (Kind::Apply(Op::Le, _), [a, b]) => Normal::Other(at_least_zero(b.clone() - a, ranges)),
        (Kind::Apply(Op::Eq, _), [a, b]) => {
            let gap = b.clone() - a;
            Normal::Other(at_least_zero(-&gap, ranges) & at_least_zero(gap, ranges))
        }
        (Kind::Apply(Op::Div, _), [a, b]) => Normal::Poly(quotient(a, b, ranges)?),
        (Kind::Apply(Op::Mod, _), [a, b]) => {
            Normal::Poly(a.clone() - &(&quotient(a, b, ranges)? * b))
        }
        _ => Normal::Poly(Poly::from_node(term, &polys)?),
    })
}

/// `poly ≥ 0`, decided if possible. Its values are integers, so a negative one is at most -1.
fn at_least_zero(poly: Poly, ranges: &[Range]) -> Term {
    if never_negative(&poly, ranges) {
        true.into()
    } else if never_negative(&(-&poly - 1), ranges) {
        false.into()
    } else {
        poly.scaled(&poly.denominator().into()).to_term().ge(0)
    }
}

/// The Euclidean quotient as a polynomial. It is guessed, and kept if the remainder is in range.
fn quotient(dividend: &Poly, divisor: &Poly, ranges: &[Range]) -> Option<Poly> {
    let Some(constant) = divisor.as_constant() else {
        let fits = never_negative(dividend, ranges)
            && never_negative(&(divisor.clone() - dividend - 1), ranges);
        return fits.then(Poly::default);
    };
    if constant.is_zero() {
        return None;
    }
    let sign = Rational::from(constant.numerator().signum());
    let size = constant * &sign;
    let ratio = dividend.scaled(&(Rational::ONE / &size));
    let rounded = |round: fn(&Rational) -> Int| -> Poly {
        let monomials = ratio.monomials();
        monomials
            .map(|(m, c)| (m.clone(), round(c).into()))
            .collect()
    };
    let guesses = [
        ratio.clone(),
        rounded(Rational::trunc),
        rounded(Rational::round),
    ];
    guesses.into_iter().find_map(|guess| {
        let offset = at_start(&(ratio.clone() - &guess), ranges) + guess.constant_part();
        let shift = Rational::from(offset.floor()) - guess.constant_part();
        let guess = guess + &Poly::constant(shift);
        let remainder = dividend.clone() - &guess.scaled(&size);
        let fits = is_integer_valued(&guess)
            && never_negative(&remainder, ranges)
            && never_negative(&(Poly::constant(size.clone()) - &remainder - 1), ranges);
        fits.then(|| guess.scaled(&sign))
    })
}

/// The value in the first iteration of every loop.
fn at_start(poly: &Poly, ranges: &[Range]) -> Rational {
    let start = |poly: Poly, range: &Range| poly.replace(range.index, &range.low);
    ranges
        .iter()
        .rev()
        .fold(poly.clone(), start)
        .constant_part()
}
