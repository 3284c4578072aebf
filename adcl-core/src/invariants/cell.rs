//! What is known about the states of one predicate that agree on all splitting terms.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::{Gcd, RemEuclid, UnsignedAbs};

use super::hull::{Hull, Point};
use super::path::Constraints;
use crate::algebra::{Poly, Rational};
use crate::problem::Predicate;
use crate::term::{Int, Term};

/// What is known about the values of one template.
#[derive(Clone)]
pub(super) struct Bound {
    pub template: Poly,
    /// The template over the hull's free variables.
    reduced: Poly,
    /// One of the values. All others differ from it by multiples of `modulus`.
    sample: Int,
    modulus: Int,
    /// No value is greater.
    pub limit: Option<Int>,
    /// When the limit last rose; 0 if it never did.
    pub raised_at: u64,
    /// How often it rose by way of a cycle.
    pub raises: u32,
}

impl Bound {
    /// The greatest possible value up to `limit`.
    pub fn round(&self, limit: &Int) -> Int {
        if self.modulus.is_zero() {
            return limit.clone();
        }
        limit - (limit - &self.sample).rem_euclid(&self.modulus)
    }
}

/// A convex set of states, thinned out by congruences.
#[derive(Clone)]
pub(super) struct Cell {
    pub predicate: Predicate,
    /// Fixes the splitting terms.
    pub guard: Term,
    hull: Hull,
    pub bounds: Vec<Bound>,
}

impl Cell {
    /// The cell of one point. Without `congruences` it never has any.
    pub fn new<'a>(
        predicate: Predicate,
        guard: Term,
        point: &Point,
        templates: impl Iterator<Item = &'a Poly>,
        congruences: bool,
    ) -> Cell {
        let bounds = templates.map(|template| {
            let sample = value_at(template, point);
            Bound {
                template: template.clone(),
                reduced: Poly::constant(sample.clone()),
                modulus: u8::from(!congruences || template.degree() > 1).into(),
                limit: Some(sample.clone()),
                sample,
                raised_at: 0,
                raises: 0,
            }
        });
        Cell {
            predicate,
            guard,
            hull: Hull::of(point),
            bounds: bounds.collect(),
        }
    }

    /// Weakens the equations and congruences to admit the point, and says whether any changed.
    pub fn include(&mut self, point: &Point) -> bool {
        let grown = self.hull.include(point);
        let mut changed = grown;
        for bound in &mut self.bounds {
            if grown {
                bound.reduced = self.hull.reduce(&bound.template);
                bound.raises = 0;
            }
            if bound.modulus.is_one() {
                continue;
            }
            let distance = (value_at(&bound.template, point) - &bound.sample).unsigned_abs();
            if !distance.is_zero() {
                let modulus = distance.gcd(&bound.modulus).into();
                changed |= bound.modulus != modulus;
                bound.modulus = modulus;
            }
        }
        changed
    }

    /// The equations, and the chosen bounds without those that plainly follow from others.
    pub fn constraints(&self, chosen: impl Fn(&Bound) -> bool) -> Constraints {
        let mut limits: BTreeMap<Poly, Int> = BTreeMap::new();
        for bound in self.bounds.iter().filter(|bound| chosen(bound)) {
            let Some(limit) = bound.limit.as_ref().filter(|_| bound.reduced.degree() > 0) else {
                continue;
            };
            let (scale, offset) = (
                bound.reduced.primitive_scale(),
                bound.reduced.constant_part(),
            );
            let limit = ((Rational::from(bound.round(limit)) - &offset) * &scale).floor();
            let direction = (bound.reduced.clone() - &Poly::constant(offset)).scaled(&scale);
            let known = limits.entry(direction).or_insert_with(|| limit.clone());
            *known = limit.min(known.clone());
        }
        let by_parts = |direction: &Poly| -> Option<Int> {
            let parts = direction.monomials().map(|(monomial, factor)| {
                let unit =
                    Poly::from_iter([(monomial.clone(), factor.numerator().signum().into())]);
                Some(limits.get(&unit)? * factor.numerator().unsigned_abs())
            });
            parts
                .sum::<Option<Int>>()
                .filter(|_| direction.monomials().len() > 1)
        };
        let needed = limits
            .iter()
            .filter(|(direction, limit)| by_parts(direction).is_none_or(|sum| sum > **limit));
        Constraints {
            equations: self.hull.equations().collect(),
            inequalities: needed
                .map(|(direction, limit)| direction.clone() - &Poly::constant(limit.clone()))
                .collect(),
        }
    }

    /// Says exactly which states the cell has.
    pub fn formula(&self) -> Term {
        Term::all(self.parts())
    }

    /// The conjuncts of the formula.
    pub fn parts(&self) -> Vec<Term> {
        let Constraints {
            equations,
            inequalities,
        } = self.constraints(|_| true);
        let mut parts = self.guard.conjuncts();
        parts.extend(equations.iter().map(|poly| sides(poly, |a, b| a.equals(b))));
        parts.extend(inequalities.iter().map(|poly| sides(poly, |a, b| a.le(b))));
        parts.extend(self.congruences());
        parts
    }

    /// The congruences, without those that follow from the ones of single free variables.
    fn congruences(&self) -> Vec<Term> {
        let periodic = || self.bounds.iter().filter(|bound| bound.modulus > Int::ONE);
        let moduli: BTreeMap<&Poly, &Int> = periodic()
            .map(|bound| (&bound.template, &bound.modulus))
            .collect();
        let follows = |bound: &Bound| {
            let is_free_variable =
                bound.template == bound.reduced && bound.template.monomials().len() == 1;
            let mut parts = bound
                .reduced
                .monomials()
                .filter(|(monomial, _)| !monomial.is_empty());
            !is_free_variable
                && parts.all(|(monomial, factor)| {
                    let step = moduli
                        .get(&Poly::from(monomial[0]))
                        .map_or(Int::ONE, |&step| step.clone());
                    (factor * step / &bound.modulus).is_int()
                })
        };
        let mut stated = BTreeSet::new();
        let mut congruences = Vec::new();
        for bound in periodic().filter(|bound| !follows(bound)) {
            if !stated.contains(&-&bound.reduced) && stated.insert(bound.reduced.clone()) {
                let residue = Term::from(&bound.sample).modulo(&bound.modulus);
                congruences.push(
                    bound
                        .template
                        .to_term()
                        .modulo(&bound.modulus)
                        .equals(residue),
                );
            }
        }
        congruences
    }
}

pub(super) fn value_at(template: &Poly, point: &Point) -> Int {
    template.evaluate(|var| point[&var].clone()).floor()
}

/// Compares a polynomial with zero as people write it: negative summands go to the right.
fn sides(poly: &Poly, compare: impl Fn(Term, Term) -> Term) -> Term {
    let positive = poly
        .monomials()
        .filter(|(_, factor)| **factor > Rational::ZERO);
    let left: Poly = positive
        .map(|(monomial, factor)| (monomial.clone(), factor.clone()))
        .collect();
    compare(left.to_term(), (left.clone() - poly).to_term())
}
