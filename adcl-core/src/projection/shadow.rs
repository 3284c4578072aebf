//! Eliminates integer variables from a conjunction, in the case that holds at its point.
//!
//! Each tactic keeps the point, and yields constraints under which the variable has an integer value
//! that satisfies the old ones. On linear input there are finitely many possible results.

use std::collections::BTreeSet;

use dashu_int::ops::{Abs, RemEuclid};

use crate::algebra::{Poly, Rational};
use crate::implicant::Case;
use crate::term::{Int, Term, Var};

/// Lower and upper bounds are combined in pairs while that makes no more inequalities than this.
const MAX_PAIRS: usize = 12;

/// A part of a case's projection.
pub(crate) struct Shadow {
    pub case: Case,
    /// Polynomials with rational coefficients whose values must be integers.
    integral: Vec<Poly>,
}

/// The tactics, the most general first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Tactic {
    UnitEquation(usize),
    Pairs,
    Equation(usize),
    TightestBound,
    Residue,
    Value,
}

impl Shadow {
    pub fn of(case: Case, keep: &BTreeSet<Var>) -> Shadow {
        let mut shadow = Shadow {
            case,
            integral: Vec::new(),
        };
        loop {
            shadow.tidy();
            let is_open = |var: &Var| !shadow.is_kept(*var, keep);
            let open: BTreeSet<Var> = shadow
                .polys()
                .flat_map(Poly::variables)
                .filter(is_open)
                .collect();
            let mut best = None;
            for var in open {
                let choice = (shadow.tactic_for(var), var);
                let unbeatable = matches!(choice.0, Tactic::UnitEquation(_));
                best = best.into_iter().chain([choice]).min();
                if unbeatable {
                    break;
                }
            }
            match best {
                Some((tactic, var)) => shadow.apply(tactic, var, keep),
                None => return shadow,
            }
        }
    }

    /// The constraints as a formula, without the literals of Booleans outside `keep`.
    pub fn to_term(&self, keep: &BTreeSet<Var>) -> Term {
        let Case {
            equations,
            inequalities,
            formulas,
            ..
        } = &self.case;
        let formulas = formulas
            .iter()
            .filter(|formula| formula.variables().is_subset(keep));
        let multiples = self.integral.iter().map(|poly| {
            let modulus = poly.denominator();
            self.term(&poly.scaled(&modulus.clone().into()))
                .modulo(modulus)
                .equals(0)
        });
        Term::all(
            (formulas.cloned())
                .chain(equations.iter().map(|poly| {
                    self.term(&poly.scaled(&poly.denominator().into()))
                        .equals(0)
                }))
                .chain(inequalities.iter().map(|poly| self.term(poly).le(0)))
                .chain(multiples),
        )
    }

    fn term(&self, poly: &Poly) -> Term {
        poly.to_term()
            .substitute(|var| self.case.names.get(&var).cloned())
    }

    fn is_kept(&self, var: Var, keep: &BTreeSet<Var>) -> bool {
        keep.contains(&var) || self.case.names.contains_key(&var)
    }

    fn polys(&self) -> impl Iterator<Item = &Poly> {
        let Case {
            equations,
            inequalities,
            ..
        } = &self.case;
        equations.iter().chain(inequalities).chain(&self.integral)
    }

    fn tidy(&mut self) {
        self.case.tidy();
        for poly in &mut self.integral {
            *poly = poly
                .monomials()
                .map(|(m, c)| (m.clone(), c - c.floor()))
                .collect();
        }
        self.integral.retain(|poly| !poly.is_zero());
    }

    fn tactic_for(&self, var: Var) -> Tactic {
        let equations = self.case.equations.iter().enumerate();
        let solvable = equations
            .filter_map(|(at, poly)| Some((poly.linear_coefficient(var)?.clone().abs(), at)));
        match solvable.min() {
            Some((size, at)) if size.is_one() => Tactic::UnitEquation(at),
            Some((_, at)) => Tactic::Equation(at),
            None if self
                .polys()
                .any(|p| p.contains(var) && p.linear_coefficient(var).is_none()) =>
            {
                Tactic::Value
            }
            None if self.integral.iter().any(|poly| poly.contains(var)) => Tactic::Residue,
            None if self.dark_shadow(var).is_some() => Tactic::Pairs,
            None => Tactic::TightestBound,
        }
    }

    fn apply(&mut self, tactic: Tactic, var: Var, keep: &BTreeSet<Var>) {
        let value = self.case.point[&var].clone();
        let replacement = match tactic {
            Tactic::UnitEquation(at) | Tactic::Equation(at) => {
                self.case.equations[at].solved_for(var)
            }
            Tactic::Pairs => {
                let pairs = self.dark_shadow(var).unwrap_or_default();
                self.case.inequalities.retain(|poly| !poly.contains(var));
                return self.case.inequalities.extend(pairs);
            }
            Tactic::TightestBound => self.tightest_bound(var, keep),
            Tactic::Residue => {
                let periods = self
                    .integral
                    .iter()
                    .filter_map(|poly| poly.linear_coefficient(var));
                let period: Int = periods
                    .map(|c| Int::from(c.denominator().clone()))
                    .product();
                let residue = Int::from((&value).rem_euclid(&period));
                self.case.point.insert(var, (value - &residue) / &period);
                Poly::from(var).scaled(&period.into()) + &Poly::constant(residue)
            }
            Tactic::Value => Poly::constant(value),
        };
        self.case.replace(var, &replacement);
        for poly in &mut self.integral {
            *poly = poly.replace(var, &replacement);
        }
        self.integral.push(replacement);
    }

    /// The lower and the upper bounds on `var`, each with the size of its coefficient.
    fn bounds(&self, var: Var) -> [Vec<(Rational, &Poly)>; 2] {
        [Rational::NEG_ONE, Rational::ONE].map(|sign| {
            let inequalities = self.case.inequalities.iter();
            inequalities
                .filter_map(|poly| Some((poly.linear_coefficient(var)? * &sign, poly)))
                .filter(|(size, _)| *size > Rational::ZERO)
                .collect()
        })
    }

    /// Pugh's condition for an integer between each pair of bounds, if it holds at the point.
    fn dark_shadow(&self, var: Var) -> Option<Vec<Poly>> {
        let [lower, upper] = self.bounds(var);
        if lower.len() * upper.len() > MAX_PAIRS.max(lower.len() + upper.len()) {
            return None;
        }
        let pairs = lower
            .iter()
            .flat_map(|low| upper.iter().map(move |high| (low, high)));
        pairs
            .map(|((a, low), (b, high))| {
                let room = Poly::constant((a - Rational::ONE) * (b - Rational::ONE));
                let pair = low.scaled(b) + &high.scaled(a) + &room;
                (self.case.value(&pair) <= Rational::ZERO).then_some(pair)
            })
            .collect()
    }

    /// The integer next to the bound that is tightest at the point, from below or from above.
    fn tightest_bound(&mut self, var: Var, keep: &BTreeSet<Var>) -> Poly {
        let tightest = self.bounds(var).into_iter().filter_map(|side| {
            side.into_iter()
                .max_by_key(|(size, poly)| self.case.value(poly) / size)
        });
        let (size, poly) = tightest
            .min()
            .expect("`Pairs` applies to a variable without bounds");
        let size = size.floor();
        let edge = poly.solved_for(var);
        let is_upper = poly.linear_coefficient(var) > Some(&Rational::ZERO);
        let exact = self.case.value(&edge);
        let rounded = if is_upper {
            exact.floor()
        } else {
            exact.ceil()
        };
        if size.is_one() || !edge.variables().all(|other| self.is_kept(other, keep)) {
            return edge + &Poly::constant(Rational::from(rounded) - exact);
        }
        let numerator = self.term(&edge.scaled(&size.clone().into()));
        let numerator = if is_upper {
            numerator
        } else {
            numerator + &size - 1
        };
        self.case.name(numerator.div(size), rounded).into()
    }
}
