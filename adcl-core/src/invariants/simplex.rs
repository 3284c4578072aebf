//! Maxima of many objectives over one polyhedron, in exact arithmetic.

use std::collections::BTreeMap;

use crate::algebra::{Monomial, Poly, Rational};
use crate::term::{Int, Var};

/// An affine function of the columns.
#[derive(Clone)]
struct Row {
    value: Rational,
    slopes: Vec<Rational>,
}

impl Row {
    fn add(&mut self, factor: &Rational, other: &Row) {
        self.value += factor * &other.value;
        for (slope, step) in self.slopes.iter_mut().zip(&other.slopes) {
            if !step.is_zero() {
                *slope += factor * step;
            }
        }
    }
}

/// A dictionary for the simplex method. Each monomial counts as a variable of its own.
pub(super) struct Simplex {
    monomials: BTreeMap<Monomial, Row>,
    /// The slack of each inequality, which must not be negative.
    slacks: Vec<Row>,
    /// The inequality whose slack each column is; `None` for a column that can go both ways.
    columns: Vec<Option<usize>>,
    /// How many entries were rewritten.
    pub work: u64,
}

impl Simplex {
    /// The polyhedron where each polynomial is at most 0. Those that `start` violates are left out.
    pub fn new(inequalities: &[Poly], start: impl Fn(Var) -> Int) -> Simplex {
        let all = inequalities
            .iter()
            .flat_map(Poly::monomials)
            .map(|(monomial, _)| monomial);
        let distinct: std::collections::BTreeSet<&Monomial> =
            all.filter(|m| !m.is_empty()).collect();
        let width = distinct.len();
        let monomials = distinct.into_iter().enumerate().map(|(column, monomial)| {
            let value = monomial
                .iter()
                .map(|&var| start(var))
                .product::<Int>()
                .into();
            let slopes = (0..width).map(|at| u8::from(at == column).into()).collect();
            (monomial.clone(), Row { value, slopes })
        });
        let mut simplex = Simplex {
            monomials: monomials.collect(),
            slacks: Vec::new(),
            columns: vec![None; width],
            work: 0,
        };
        let slacks = inequalities.iter().filter_map(|poly| simplex.row(&-poly));
        simplex.slacks = slacks.filter(|row| row.value >= Rational::ZERO).collect();
        simplex
    }

    /// The objective's greatest value; `None` if it has none.
    pub fn maximum(&mut self, objective: &Poly) -> Option<Rational> {
        loop {
            let row = self.row(objective)?;
            self.work += (self.columns.len() * objective.monomials().len()) as u64;
            // Bland's rule, the least candidate both here and below, rules out cycling.
            let improving = (0..self.columns.len()).filter(|&at| match self.columns[at] {
                Some(_) => row.slopes[at] > Rational::ZERO,
                None => !row.slopes[at].is_zero(),
            });
            let Some(column) = improving.min_by_key(|&at| self.columns[at]) else {
                return Some(row.value);
            };
            let direction = row.slopes[column].sign();
            let blocking = self.slacks.iter().enumerate().filter(|(_, slack)| {
                !slack.slopes[column].is_zero() && slack.slopes[column].sign() != direction
            });
            let distance = |slack: &Row| &slack.value / &slack.slopes[column] * -direction;
            let (_, tight) = blocking.map(|(at, slack)| (distance(slack), at)).min()?;
            self.pivot(column, tight);
        }
    }

    /// There is none if a monomial is in no inequality.
    fn row(&self, poly: &Poly) -> Option<Row> {
        let mut row = Row {
            value: poly.constant_part(),
            slopes: vec![Rational::ZERO; self.columns.len()],
        };
        for (monomial, factor) in poly
            .monomials()
            .filter(|(monomial, _)| !monomial.is_empty())
        {
            row.add(factor, self.monomials.get(monomial)?);
        }
        Some(row)
    }

    /// Makes the slack of inequality `tight` the variable of `column`.
    fn pivot(&mut self, column: usize, tight: usize) {
        let mut difference = self.slacks[tight].clone();
        let slope = difference.slopes[column].clone();
        difference.slopes[column] -= Rational::ONE;
        for row in self.slacks.iter_mut().chain(self.monomials.values_mut()) {
            if !row.slopes[column].is_zero() {
                row.add(&(-&row.slopes[column] / &slope), &difference);
                self.work += self.columns.len() as u64;
            }
        }
        self.columns[column] = Some(tight);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Sort;

    #[test]
    fn finds_vertices_and_unbounded_directions() {
        let [x, y] = [0, 1].map(|index| Poly::from(Var::new(index, Sort::Int)));
        let times = |poly: &Poly, factor: i32| poly.scaled(&factor.into());
        let inequalities = [-&x, times(&x, 2) + &y - 7, times(&y, 3) - &x - 8];
        let mut simplex = Simplex::new(&inequalities, |_| Int::ONE);
        let fraction = |a: i32, b: u8| Some(Rational::from_parts(a.into(), b.into()));
        assert_eq!(simplex.maximum(&y), fraction(23, 7));
        assert_eq!(simplex.maximum(&x), None);
        assert_eq!(simplex.maximum(&(x.clone() + &y)), fraction(36, 7));
        assert_eq!(simplex.maximum(&(-&x + 4)), fraction(4, 1));
        assert_eq!(simplex.maximum(&(&x * &y)), None);
    }
}
