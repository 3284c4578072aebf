//! From expressions and conditions to the solver's terms.

use adcl_core::{Int, Problem, Sort, Term, Var};
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::formula::{Condition, Formula};
use super::graph::Region;
use super::ids::AtomId;
use super::linear::Linear;
use super::liveness::{Piece, lowered_arms};
use super::state::Logic;

/// Writes expressions as terms, as the clauses of one region see them.
pub(super) struct Lowering<'l> {
    pub logic: &'l Logic,
    pub is_fine: bool,
    pub problem: Problem,
    pub variables: FxHashMap<AtomId, Var>,
    pub bits: FxHashMap<Var, (Term, u32)>,
    pub region: &'l Region,
    written: FxHashMap<Piece, Term>,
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
            written: FxHashMap::default(),
        }
    }

    pub fn enter(&mut self, region: &'l Region) {
        if !std::ptr::eq(region, self.region) {
            self.region = region;
            self.written.clear();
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
        let term = |(atom, factor): &(AtomId, Int)| self.term(Piece::Atom(*atom)) * factor.clone();
        Term::sum(
            value
                .terms
                .iter()
                .map(term)
                .chain([value.constant.clone().into()]),
        )
    }

    pub fn condition(&mut self, condition: Condition) -> Term {
        self.term(Piece::Condition(condition))
    }

    /// Writes the innermost pieces first, so that each finds the terms of its own ones at hand.
    fn term(&mut self, whole: Piece) -> Term {
        if let Some(known) = self.written.get(&whole) {
            return known.clone();
        }
        let mut pending = vec![(whole, false)];
        while let Some((piece, is_ready)) = pending.pop() {
            if is_ready {
                let term = match piece {
                    Piece::Atom(id) => self.write_atom(id),
                    Piece::Condition(condition) => self.write_condition(condition),
                };
                self.written.insert(piece, term);
            } else if !self.written.contains_key(&piece) {
                pending.push((piece, true));
                pending.extend(
                    self.pieces_of(piece)
                        .into_iter()
                        .rev()
                        .map(|inner| (inner, false)),
                );
            }
        }
        self.written[&whole].clone()
    }

    /// The pieces whose terms stand within that of this one.
    fn pieces_of(&self, piece: Piece) -> Vec<Piece> {
        let atoms = |sum: &Linear| Vec::from_iter(sum.atoms().map(Piece::Atom));
        match piece {
            Piece::Condition(condition) => Piece::within(self.logic, condition),
            Piece::Atom(id) => match self.logic.atom(id) {
                _ if self.region.carries(id) => Vec::new(),
                Atom::Read(..) | Atom::BitAnd(..) => Vec::new(),
                Atom::Case(arms) => {
                    let (tested, last) = lowered_arms(arms);
                    let mut pieces = atoms(&last);
                    for (guard, value) in tested.iter().rev() {
                        pieces.push(Piece::Condition(*guard));
                        pieces.extend(atoms(value));
                    }
                    pieces
                }
                other => other.operands().into_iter().flat_map(atoms).collect(),
            },
        }
    }

    fn write_atom(&mut self, id: AtomId) -> Term {
        match self.logic.atom(id) {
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
        }
    }

    fn write_condition(&mut self, condition: Condition) -> Term {
        match (self.logic.formula(condition), condition.is_negated()) {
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
        }
    }
}
