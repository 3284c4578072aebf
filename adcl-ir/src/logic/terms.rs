//! From expressions and conditions to the solver's terms.

use adcl_core::{Int, Problem, Sort, Term, Var};
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::formula::{Condition, Formula};
use super::graph::Region;
use super::ids::AtomId;
use super::linear::Linear;
use super::liveness::lowered_arms;
use super::state::Logic;

/// Writes expressions as terms, as the clauses of one region see them.
pub(super) struct Lowering<'l> {
    pub logic: &'l Logic,
    pub is_fine: bool,
    pub problem: Problem,
    pub variables: FxHashMap<AtomId, Var>,
    pub bits: FxHashMap<Var, (Term, u32)>,
    pub region: &'l Region,
    atoms: FxHashMap<AtomId, Term>,
    conditions: FxHashMap<Condition, Term>,
}

impl<'l> Lowering<'l> {
    pub fn new(logic: &'l Logic, is_fine: bool, region: &'l Region) -> Self {
        Self {
            logic,
            is_fine,
            problem: Problem::new(),
            variables: FxHashMap::default(),
            bits: FxHashMap::default(),
            region,
            atoms: FxHashMap::default(),
            conditions: FxHashMap::default(),
        }
    }

    pub fn enter(&mut self, region: &'l Region) {
        if !std::ptr::eq(region, self.region) {
            self.region = region;
            self.atoms.clear();
            self.conditions.clear();
        }
    }

    pub fn variable(&mut self, atom: AtomId) -> Term {
        let name = self
            .logic
            .name(atom)
            .map_or_else(|| format!("_{}", self.variables.len()), String::from);
        let new = || self.problem.variable(name, Sort::Int);
        (*self.variables.entry(atom).or_insert_with(new)).into()
    }

    /// A new variable for one bit of a number. The caller states what it means.
    pub fn bit(&mut self, number: &Term, position: u32) -> Term {
        let bit = self.problem.variable("bit", Sort::Bool);
        self.bits.insert(bit, (number.clone(), position));
        bit.into()
    }

    pub fn sum(&mut self, value: &Linear) -> Term {
        let term = |(atom, factor): &(AtomId, Int)| self.atom(*atom) * factor.clone();
        Term::sum(
            value
                .terms
                .iter()
                .map(term)
                .chain([value.constant.clone().into()]),
        )
    }

    fn atom(&mut self, id: AtomId) -> Term {
        if let Some(known) = self.atoms.get(&id) {
            return known.clone();
        }
        let term = match self.logic.atom(id) {
            _ if self.region.carries(id) => self.variable(id),
            Atom::Variable(_) | Atom::Read(..) | Atom::BitAnd(..) => self.variable(id),
            Atom::Quotient(left, right) => self.sum(left).div(self.sum(right)),
            Atom::Remainder(left, right) => self.sum(left).modulo(self.sum(right)),
            Atom::Product(left, right) => self.sum(left) * self.sum(right),
            Atom::Alias(sum, _) => self.sum(sum),
            Atom::Case(arms) => {
                let (tested, last) = lowered_arms(arms);
                let last = self.sum(&last);
                tested.iter().rev().fold(last, |rest, (guard, value)| {
                    self.condition(*guard).ite(self.sum(value), rest)
                })
            }
        };
        self.atoms.insert(id, term.clone());
        term
    }

    pub fn condition(&mut self, condition: Condition) -> Term {
        if let Some(known) = self.conditions.get(&condition) {
            return known.clone();
        }
        let term = match (self.logic.formula(condition), condition.is_negated()) {
            (Formula::AtMost(terms, bound), false) => {
                self.sum(&terms.clone().into()).le(bound.clone())
            }
            (Formula::AtMost(terms, bound), true) => {
                self.sum(&terms.clone().into()).gt(bound.clone())
            }
            (Formula::Equals(terms, value), false) => {
                self.sum(&terms.clone().into()).equals(value.clone())
            }
            (Formula::Equals(terms, value), true) => {
                self.sum(&terms.clone().into()).differs(value.clone())
            }
            (Formula::All(parts), false) => {
                Term::all(parts.iter().map(|&part| self.condition(part)))
            }
            (Formula::All(parts), true) => {
                Term::any(parts.iter().map(|&part| self.condition(!part)))
            }
        };
        self.conditions.insert(condition, term.clone());
        term
    }
}
