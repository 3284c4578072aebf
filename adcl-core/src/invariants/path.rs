//! One way through a clause, and how large polynomials get along it.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::Abs;

use super::hull::Point;
use super::simplex::Simplex;
use super::system::{NormalClause, System};
use crate::algebra::{Monomial, Poly, Rational};
use crate::implicant::Case;
use crate::projection::Shadow;
use crate::smt::Valuation;
use crate::term::{Int, Sort, Term, Var};
use crate::witness::Model;

/// A conjunction over a predicate's parameters.
#[derive(Clone, Default)]
pub(super) struct Constraints {
    /// Each is zero.
    pub equations: Vec<Poly>,
    /// Each is at most zero.
    pub inequalities: Vec<Poly>,
}

/// A conjunction that implies a clause, with a point on it.
#[derive(Clone)]
pub(super) struct Path {
    case: Case,
    /// What the source's integer parameters equal.
    pub before: BTreeMap<Var, Poly>,
    /// What the target's integer parameters equal.
    pub after: BTreeMap<Var, Poly>,
}

impl Path {
    /// The way that the valuation takes through the clause and `condition`.
    pub fn new(
        system: &System,
        clause: &NormalClause,
        condition: &Term,
        valuation: &Valuation,
    ) -> Option<Path> {
        let [sources, targets] = [clause.from, clause.to].map(|end| {
            end.map(|predicate| system.integers(predicate))
                .unwrap_or_default()
        });
        let results = targets
            .iter()
            .map(|var| clause.results[var.index()].clone());
        // Quotients are numbered after the variables in sight, and must not be taken for parameters.
        let first_local = Model::parameter(system.first_local, Sort::Int);
        let terms: Vec<Term> = results
            .chain(sources.iter().map(|&var| var.into()))
            .chain([first_local.into()])
            .collect();
        let formula = &clause.constraint & condition;
        let (case, polys) = Case::new(&formula, &terms, &BTreeSet::new(), valuation)?;
        let mut path = Path {
            case,
            before: sources.into_iter().map(|var| (var, var.into())).collect(),
            after: targets.into_iter().zip(polys).collect(),
        };
        path.solve_equations(|var| !system.is_parameter(var));
        Some(path)
    }

    /// The state in which the point ends.
    pub fn end(&self) -> Point {
        let values = self
            .after
            .iter()
            .map(|(&var, poly)| (var, self.case.value(poly).floor()));
        values.collect()
    }

    /// The ends of the point and of its neighbours on the path. Each saves asking Z3 for one.
    pub fn ends(&self, source: &Constraints, moduli_matter: bool) -> Vec<Point> {
        let mut ends = vec![self.end()];
        let mut path = self.starting_in(source);
        path.solve_equations(|_| true);
        let moving: BTreeSet<Var> = path.after.values().flat_map(Poly::variables).collect();
        for var in moving {
            let in_source = path.before.values().any(|poly| poly.contains(var));
            let value = path.case.point[&var].clone();
            for neighbour in [&value + 1, &value - 1] {
                path.case.point.insert(var, neighbour);
                if !(in_source && moduli_matter) && path.holds() {
                    ends.push(path.end());
                    break;
                }
            }
            path.case.point.insert(var, value);
        }
        ends
    }

    /// Whether the point is on the path, as far as the remaining variables tell.
    fn holds(&self) -> bool {
        let value = |poly| self.case.value(poly);
        self.case.equations.iter().all(|poly| value(poly).is_zero())
            && self
                .case
                .inequalities
                .iter()
                .all(|poly| value(poly) <= Rational::ZERO)
            && self
                .before
                .values()
                .chain(self.after.values())
                .all(|poly| value(poly).is_int())
    }

    /// The part of the path that starts within `source`, ready for optimisation.
    pub fn region(&self, source: &Constraints) -> Region {
        let mut path = self.starting_in(source);
        path.solve_equations(|_| true);
        let Case {
            equations,
            inequalities,
            point,
            ..
        } = &mut path.case;
        inequalities.extend(equations.iter().flat_map(|poly| [-poly, poly.clone()]));
        let mut simplex = Simplex::new(inequalities, |var| point[&var].clone());
        let ranges = product_ranges(inequalities.iter().chain(path.after.values()), &mut simplex);
        if !ranges.is_empty() {
            inequalities.extend(ranges);
            simplex = Simplex::new(inequalities, |var| point[&var].clone());
        }
        Region { path, simplex }
    }

    /// Constraints that hold for some of the states in which the path ends.
    pub fn image(&self, source: &Constraints) -> Constraints {
        let Path {
            mut case, after, ..
        } = self.starting_in(source);
        let mut parameters = BTreeMap::new();
        for (parameter, poly) in after {
            let name = case.name(parameter.into(), case.value(&poly).floor());
            case.equations.push(poly - &name.into());
            parameters.insert(name, Poly::from(parameter));
        }
        shadow(case, &BTreeSet::new(), &parameters)
    }

    /// Constraints that hold for some of the states in which the path starts.
    pub fn precondition(&self) -> Constraints {
        shadow(
            self.case.clone(),
            &self.before.keys().copied().collect(),
            &self.before,
        )
    }

    fn starting_in(&self, source: &Constraints) -> Path {
        let mut path = self.clone();
        // A constraint that the point violates is left out, which only makes the result larger.
        let value = |poly: &Poly| self.case.value(poly);
        let equations = source.equations.iter().filter(|poly| value(poly).is_zero());
        let inequalities = source
            .inequalities
            .iter()
            .filter(|poly| value(poly) <= Rational::ZERO);
        path.case.equations.extend(equations.cloned());
        path.case.inequalities.extend(inequalities.cloned());
        path
    }

    /// Substitutes away the variables that equations define, those with small coefficients first.
    fn solve_equations(&mut self, may_go: impl Fn(Var) -> bool) {
        let mut unsolved = Vec::new();
        while let Some(equation) = self.case.equations.pop() {
            let candidates = equation.variables().filter(|&var| may_go(var));
            let sizes = candidates.filter_map(|var| {
                Some((
                    equation.linear_coefficient(var)?.clone().abs(),
                    std::cmp::Reverse(var),
                ))
            });
            let Some((_, std::cmp::Reverse(var))) = sizes.min() else {
                unsolved.push(equation);
                continue;
            };
            let value = equation.solved_for(var);
            self.case.replace(var, &value);
            let others = self
                .before
                .values_mut()
                .chain(self.after.values_mut())
                .chain(&mut unsolved);
            for poly in others.filter(|poly| poly.contains(var)) {
                *poly = poly.replace(var, &value);
            }
        }
        self.case.equations = unsolved;
        self.case.tidy();
    }
}

/// The rational relaxation of a path.
pub(super) struct Region {
    path: Path,
    simplex: Simplex,
}

impl Region {
    /// An upper bound on an integer polynomial of the target's parameters.
    pub fn maximum(&mut self, poly: &Poly) -> Option<Int> {
        let objective = poly.substitute(|var| self.path.after.get(&var));
        Some(self.simplex.maximum(&objective)?.floor())
    }

    /// An upper bound on what the polynomial gains, on a path that ends at its own predicate.
    pub fn maximum_gain(&mut self, poly: &Poly) -> Option<Int> {
        let [after, before] =
            [&self.path.after, &self.path.before].map(|at| poly.substitute(|var| at.get(&var)));
        Some(self.simplex.maximum(&(after - &before))?.floor())
    }

    /// What the optimisation has cost so far.
    pub fn work(&self) -> u64 {
        self.simplex.work
    }
}

/// The projection to the variables that `renamed` has an entry for.
fn shadow(case: Case, keep: &BTreeSet<Var>, renamed: &BTreeMap<Var, Poly>) -> Constraints {
    let Case {
        equations,
        inequalities,
        ..
    } = Shadow::of(case, keep).case;
    let [equations, inequalities] = [equations, inequalities].map(|polys| {
        let plain = polys
            .into_iter()
            .filter(|poly| poly.variables().all(|var| renamed.contains_key(&var)));
        plain
            .map(|poly| poly.substitute(|var| renamed.get(&var)))
            .collect()
    });
    Constraints {
        equations,
        inequalities,
    }
}

/// Bounds on each product whose factors are bounded.
fn product_ranges<'a>(polys: impl Iterator<Item = &'a Poly>, simplex: &mut Simplex) -> Vec<Poly> {
    let monomials = polys
        .flat_map(Poly::monomials)
        .map(|(monomial, _)| monomial);
    let products: BTreeSet<&Monomial> = monomials.filter(|monomial| monomial.len() > 1).collect();
    let range = |product: &Monomial| {
        let (mut low, mut high) = (Rational::ONE, Rational::ONE);
        for factor in product.iter().map(|&var| Poly::from(var)) {
            let (least, most) = (-simplex.maximum(&-&factor)?, simplex.maximum(&factor)?);
            let mut corners = [&low * &least, &low * &most, &high * &least, &high * &most];
            corners.sort();
            [low, _, _, high] = corners;
        }
        let product = Poly::from_iter([(product.clone(), Rational::ONE)]);
        Some([
            Poly::constant(low) - &product,
            product - &Poly::constant(high),
        ])
    };
    products.into_iter().filter_map(range).flatten().collect()
}
