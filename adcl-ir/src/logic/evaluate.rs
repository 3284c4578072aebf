//! The values of expressions at one step of a refutation.

use adcl_core::Int;
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::formula::{Condition, Formula};
use super::ids::{AtomId, NodeId};
use super::linear::Linear;
use super::liveness::lowered_arms;
use super::range::{floor, modulo};
use super::state::Logic;

pub struct Valuation<'a> {
    logic: &'a Logic,
    /// The values of the atoms that are variables of the step's clause.
    given: &'a dyn Fn(AtomId) -> Option<Int>,
    atoms: FxHashMap<AtomId, Int>,
    conditions: FxHashMap<Condition, bool>,
}

impl<'a> Valuation<'a> {
    pub fn new(logic: &'a Logic, given: &'a dyn Fn(AtomId) -> Option<Int>) -> Self {
        Self {
            logic,
            given,
            atoms: FxHashMap::default(),
            conditions: FxHashMap::default(),
        }
    }

    pub fn given(&self, id: AtomId) -> Option<Int> {
        (self.given)(id)
    }

    /// Whether the step's run passes through a node of its region.
    pub fn reaches(&mut self, node: NodeId) -> bool {
        let logic = self.logic;
        logic
            .way_in_region(node)
            .all(|id| self.holds(logic.at(id).condition))
    }

    pub fn sum(&mut self, value: &Linear) -> Int {
        value
            .terms
            .iter()
            .fold(value.constant.clone(), |sum, (atom, factor)| {
                sum + self.atom(*atom) * factor
            })
    }

    /// A variable that the clause does not mention has its value nearest to zero.
    fn atom(&mut self, id: AtomId) -> Int {
        if let Some(known) = self.atoms.get(&id) {
            return known.clone();
        }
        let info = self.logic.info(id);
        let value = self.given(id).unwrap_or_else(|| match &info.atom {
            Atom::Variable(_) | Atom::Read(..) => info.range.smallest(),
            Atom::Quotient(left, right) => floor(&self.sum(left), &self.sum(right).max(Int::ONE)),
            Atom::Remainder(left, right) => modulo(&self.sum(left), &self.sum(right).max(Int::ONE)),
            Atom::Product(left, right) => self.sum(left) * self.sum(right),
            Atom::BitAnd(left, right, _) => self.sum(left) & self.sum(right),
            Atom::Alias(sum, _) => self.sum(sum),
            Atom::Case(arms) => {
                let (tested, last) = lowered_arms(arms);
                let taken = tested.into_iter().find(|arm| self.holds(arm.0));
                self.sum(&taken.map_or(last, |arm| arm.1))
            }
        });
        self.atoms.insert(id, value.clone());
        value
    }

    pub fn holds(&mut self, condition: Condition) -> bool {
        if let Some(&known) = self.conditions.get(&condition) {
            return known;
        }
        let holds = match self.logic.formula(condition) {
            Formula::AtMost(terms, bound) => self.sum(&terms.clone().into()) <= *bound,
            Formula::Equals(terms, value) => self.sum(&terms.clone().into()) == *value,
            Formula::All(parts) => parts.iter().all(|&part| self.holds(part)),
        } != condition.is_negated();
        self.conditions.insert(condition, holds);
        holds
    }
}
