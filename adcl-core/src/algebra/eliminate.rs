//! Exact elimination of existentially quantified variables from a cube.
//!
//! Each variable that goes leaves a definition, from which a witness recovers its value.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::Abs;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cube::{Cube, Literal};
use super::poly::{Poly, Rational};
use crate::term::{Sort, Term, Var};

/// A value for an eliminated variable that keeps the original cube true.
#[derive(Debug)]
enum Definition {
    Equal(Poly),
    /// The least integer that is at least each of these bounds.
    AtLeast(Vec<Poly>),
    /// The greatest integer that is at most each of these bounds.
    AtMost(Vec<Poly>),
}

/// The eliminated variables in order. Each is defined over later ones and those that remain.
#[derive(Debug, Default)]
pub(crate) struct Definitions(Vec<(Var, Definition)>);

impl Definitions {
    /// Adds the eliminated variables to `values`. `unconstrained` stands in for the missing.
    pub fn extend(&self, values: &mut FxHashMap<Var, Term>, unconstrained: impl Fn(Var) -> Term) {
        for (var, definition) in self.0.iter().rev() {
            let term = |var| {
                values
                    .get(&var)
                    .cloned()
                    .unwrap_or_else(|| unconstrained(var))
            };
            let least = |bounds: &mut dyn Iterator<Item = Poly>| {
                let floors = bounds.map(|bound| bound.to_term_with(term));
                floors
                    .reduce(|a, b| a.le(&b).ite(&a, &b))
                    .unwrap_or_else(|| 0.into())
            };
            let value = match definition {
                Definition::Equal(poly) => poly.to_sorted_term(var.sort(), term),
                Definition::AtLeast(bounds) => -least(&mut bounds.iter().map(|bound| -bound)),
                Definition::AtMost(bounds) => least(&mut bounds.iter().cloned()),
            };
            values.insert(*var, value);
        }
    }
}

/// A cube and some polynomials, from which local variables are being removed.
///
/// For any values of the other variables, the set of values that the `outputs` take where the
/// `cube` holds stays the same.
pub(crate) struct Elimination {
    pub cube: Cube,
    pub outputs: Vec<Poly>,
    pub definitions: Definitions,
    /// Variables with this index or a greater one are local.
    first_local: usize,
}

impl Elimination {
    pub fn new(cube: Cube, outputs: Vec<Poly>, first_local: usize) -> Self {
        Self {
            cube,
            outputs,
            definitions: Definitions::default(),
            first_local,
        }
    }

    /// Eliminates all that it can.
    pub fn run(mut self) -> Self {
        self.solve_equations();
        while !self.cube.is_contradictory() && self.combine_bounds() {
            self.solve_equations();
        }
        self
    }

    /// Substitutes what the equations say of locals, and constants for any variable.
    pub fn solve_equations(&mut self) {
        while !self.cube.is_contradictory()
            && (self.substitute_locals() | self.substitute_constants())
        {}
    }

    fn is_local(&self, var: Var) -> bool {
        var.index() >= self.first_local
    }

    fn substitute_locals(&mut self) -> bool {
        let polys = self.cube.polys().chain(&self.outputs);
        let products = polys
            .flat_map(Poly::monomials)
            .filter(|(monomial, _)| monomial.len() > 1);
        let mut factors: FxHashSet<Var> = products
            .flat_map(|(monomial, _)| monomial.clone())
            .collect();
        let mut solved = FxHashMap::default();
        for literal in self.cube.literals() {
            let Literal::Zero(poly) = literal else {
                continue;
            };
            let poly = resolve(poly, &solved);
            // A product in place of a factor would let degrees grow without bound.
            let solvable = |&var: &Var| {
                self.is_local(var)
                    && poly
                        .linear_coefficient(var)
                        .is_some_and(|c| c.clone().abs().is_one())
                    && (poly.degree() == 1 || !factors.contains(&var))
            };
            let Some(var) = poly.variables().filter(solvable).max() else {
                continue;
            };
            let value = poly.solved_for(var);
            if factors.contains(&var) {
                factors.extend(value.variables());
            }
            self.definitions
                .0
                .push((var, Definition::Equal(value.clone())));
            solved.insert(var, value);
        }
        if !solved.is_empty() {
            self.rewrite(|poly| resolve(poly.clone(), &solved));
        }
        !solved.is_empty()
    }

    fn substitute_constants(&mut self) -> bool {
        let constants = self
            .cube
            .constants()
            .filter(|(var, _)| !self.is_local(*var));
        let constants: FxHashMap<Var, Poly> = constants
            .map(|(var, value)| (var, Poly::constant(value.clone())))
            .collect();
        let others = self
            .cube
            .polys()
            .filter(|poly| poly.as_var().is_none())
            .chain(&self.outputs);
        if !others
            .flat_map(Poly::variables)
            .any(|var| constants.contains_key(&var))
        {
            return false;
        }
        self.rewrite(|poly| poly.substitute(|var| constants.get(&var)));
        let equations = constants
            .iter()
            .map(|(var, value)| Poly::from(*var) - value);
        self.cube.extend(equations.map(Literal::Zero));
        true
    }

    fn rewrite(&mut self, change: impl Fn(&Poly) -> Poly) {
        self.cube = self.cube.map(&change);
        self.outputs = self.outputs.iter().map(change).collect();
    }

    /// Fourier-Motzkin elimination, for locals that occur only in bounds, where it is exact over
    /// the integers and adds few literals.
    fn combine_bounds(&mut self) -> bool {
        let mut literals: Vec<Option<Literal>> = self.cube.literals().map(Some).collect();
        let mut occurrences: BTreeMap<Var, BTreeSet<usize>> = BTreeMap::new();
        for (position, literal) in literals.iter().flatten().enumerate() {
            for var in literal.poly().variables().filter(|&var| self.is_local(var)) {
                occurrences.entry(var).or_default().insert(position);
            }
        }
        for var in self.outputs.iter().flat_map(Poly::variables) {
            occurrences.remove(&var);
        }
        let mut combined = Vec::new();
        let mut progress = false;
        for (var, positions) in occurrences {
            // A literal that this round has replaced makes the positions stale.
            let bounds: Option<Vec<&Literal>> =
                positions.iter().map(|&i| literals[i].as_ref()).collect();
            let Some((shadow, definition)) = bounds.and_then(|bounds| shadow(var, &bounds)) else {
                continue;
            };
            positions.iter().for_each(|&i| literals[i] = None);
            combined.extend(shadow);
            self.definitions.0.push((var, definition));
            progress = true;
        }
        if progress {
            self.cube = literals.into_iter().flatten().chain(combined).collect();
        }
        progress
    }
}

fn resolve(mut poly: Poly, solved: &FxHashMap<Var, Poly>) -> Poly {
    while poly.variables().any(|var| solved.contains_key(&var)) {
        poly = poly.substitute(|var| solved.get(&var));
    }
    poly
}

/// Literals without `var` that hold exactly if some integer `var` satisfies `bounds`.
fn shadow(var: Var, bounds: &[&Literal]) -> Option<(Vec<Literal>, Definition)> {
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for literal in bounds {
        let (Literal::NonNegative(poly), Sort::Int) = (literal, var.sort()) else {
            return None;
        };
        let side = if *poly.linear_coefficient(var)? > Rational::ZERO {
            &mut lower
        } else {
            &mut upper
        };
        side.push(poly.solved_for(var));
    }
    if lower.len() * upper.len() > lower.len() + upper.len() + 2 {
        return None;
    }
    let mut literals = Vec::new();
    for (low, high) in lower
        .iter()
        .flat_map(|low| upper.iter().map(move |high| (low, high)))
    {
        // An integer lies between two bounds if one of them is whole, or if they are so far apart
        // that rounding the lower one up cannot pass the upper one.
        let gap = high.clone() - low;
        let rounding = Rational::ONE - Rational::ONE / low.denominator();
        let wide = gap.as_constant().is_some_and(|gap| gap >= rounding);
        if !(wide || rounding.is_zero() || high.denominator().is_one()) {
            return None;
        }
        literals.push(Literal::NonNegative(gap));
    }
    let from_below = !lower.is_empty() && (upper.is_empty() || lower.len() <= upper.len());
    let definition = if from_below {
        Definition::AtLeast(lower)
    } else {
        Definition::AtMost(upper)
    };
    Some((literals, definition))
}
