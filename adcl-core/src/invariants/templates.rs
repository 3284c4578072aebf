//! The polynomials whose bounds the analysis looks for, as the clauses' text suggests them.

use std::collections::{BTreeMap, BTreeSet};

use super::path::Constraints;
use super::system::{NormalClause, System};
use crate::algebra::Poly;
use crate::problem::Predicate;
use crate::term::{Int, Kind, Op, Term, Var};

/// Sums and differences of all pairs are tried for predicates with at most this many integers.
const MAX_PAIRED: usize = 8;
/// Beyond the single variables, a predicate gets no more templates than this.
const MAX_TEMPLATES: usize = 400;

/// Polynomials over one predicate's parameters, with coprime integer coefficients and no constant.
/// Each has the constants that it is compared with.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Templates(BTreeMap<Poly, BTreeSet<Int>>);

impl Templates {
    /// The variables of each predicate, and the two sides of each comparison that mentions them.
    pub fn from_clauses(system: &System) -> BTreeMap<Predicate, Templates> {
        let mut all: BTreeMap<Predicate, Templates> = BTreeMap::new();
        for &predicate in system.parameters.keys() {
            let variables = system.integers(predicate).into_iter().map(Poly::from);
            let both_ways = variables
                .flat_map(|var| [-&var, var])
                .map(|poly| (poly, [Int::ZERO].into()));
            all.insert(predicate, Templates(both_ways.collect()));
        }
        for clause in &system.clauses {
            let results: BTreeMap<Var, Poly> =
                (clause.to.iter().flat_map(|&to| system.integers(to)))
                    .filter_map(|parameter| {
                        Some((
                            clause.results[parameter.index()].as_var()?,
                            parameter.into(),
                        ))
                    })
                    .collect();
            for gap in comparisons(clause) {
                if let Some(from) = clause
                    .from
                    .filter(|_| gap.variables().all(|var| system.is_parameter(var)))
                {
                    all.entry(from).or_default().add_both(&gap);
                }
                if let Some(to) = clause
                    .to
                    .filter(|_| gap.variables().all(|var| results.contains_key(&var)))
                {
                    all.entry(to)
                        .or_default()
                        .add_both(&gap.substitute(|var| results.get(&var)));
                }
            }
        }
        all
    }

    pub fn polys(&self) -> impl Iterator<Item = &Poly> {
        self.0.keys()
    }

    /// The least constant from `value` on that the template is compared with.
    pub fn threshold(&self, template: &Poly, value: &Int) -> Option<Int> {
        self.0.get(template)?.range(value..).next().cloned()
    }

    /// Adds the template that can express `poly ≤ 0`.
    pub fn add(&mut self, poly: &Poly) {
        self.insert(poly, &[]);
    }

    /// Adds the templates that can express any comparison of `poly` with 0.
    pub fn add_both(&mut self, poly: &Poly) {
        self.insert(poly, &[-1, 0, 1]);
        self.insert(&-poly, &[-1, 0, 1]);
    }

    pub fn add_linear(&mut self, constraints: &Constraints) {
        let Constraints {
            equations,
            inequalities,
        } = constraints;
        for poly in equations
            .iter()
            .chain(inequalities)
            .filter(|poly| poly.degree() == 1)
        {
            self.add_both(poly);
        }
    }

    pub fn add_pairs(&mut self, variables: &[Var]) {
        if variables.len() > MAX_PAIRED {
            return;
        }
        for (at, &x) in variables.iter().enumerate() {
            for &y in &variables[..at] {
                self.add_both(&(Poly::from(x) - &y.into()));
                self.add_both(&(Poly::from(x) + &y.into()));
            }
        }
    }

    fn insert(&mut self, poly: &Poly, offsets: &[i32]) {
        let poly = poly.scaled(&poly.primitive_scale());
        let limit = -poly.constant_part();
        let template = poly + &Poly::constant(limit.clone());
        if !template.is_zero() && (self.0.len() < MAX_TEMPLATES || self.0.contains_key(&template)) {
            let thresholds = offsets.iter().map(|&offset| limit.floor() + offset);
            self.0.entry(template).or_default().extend(thresholds);
        }
    }
}

/// The difference of the sides of each linear comparison.
fn comparisons(clause: &NormalClause) -> Vec<Poly> {
    let mut gaps = Vec::new();
    let roots = clause.results.iter().chain([&clause.constraint]);
    Term::fold_all(roots, |term, operands: Vec<Option<Poly>>| {
        let operands = operands.into_iter().collect::<Option<Vec<Poly>>>()?;
        if let (Kind::Apply(Op::Le | Op::Eq, _), [a, b]) = (term.kind(), operands.as_slice()) {
            gaps.push(a.clone() - b);
        }
        Poly::from_node(term, &operands).filter(|poly| poly.degree() <= 1)
    });
    gaps
}
