//! What is known at a node: the ranges of sums, and the conditions that hold.
//!
//! A fact holds at the node where it was learned and at all its descendants. Facts decide branches
//! and remove wrap-arounds, so a proof trusts them.

use adcl_core::Int;

use super::fact_table::{Claim, Fact};
use super::formula::{Condition, Formula};
use super::ids::AtomId;
use super::linear::Linear;
use super::range::Range;
use super::state::Logic;

/// How many parts of a condition are looked at to decide it.
const MAX_PARTS_DECIDED: u32 = 48;

impl Logic {
    pub(super) fn is_recorded(&self, condition: Condition) -> bool {
        self.facts
            .latest(self.facts.conditions.get(condition.0 as usize))
            .is_some()
    }

    /// Whether the atom is known to be in its range here. One that another branch made may not be.
    pub(super) fn is_meaningful(&self, atom: AtomId) -> bool {
        self.info(atom).is_total || self.facts.about(&[(atom, Int::ONE)]).is_some()
    }

    pub(super) fn record(&mut self, claim: Claim, is_assumed: bool) {
        self.check_claim(&claim);
        let (subject, position) = (self.facts.subject(&claim), self.facts.all.len());
        self.node_mut(self.node()).facts.push(position);
        self.facts.all.push(Fact {
            subject,
            claim,
            is_assumed,
        });
        self.facts.enter(&[position]);
    }

    /// The values that an expression can have on the current path.
    pub fn range(&self, value: &Linear) -> Range {
        let Range { low, high } = match &value.terms[..] {
            [] | [_] => self.range_of_terms(&value.terms),
            _ => {
                let (factor, terms) = value.primitive();
                self.range_of_terms(&terms).scaled(&factor)
            }
        };
        Range::new(low + &value.constant, high + &value.constant)
    }

    /// A sum of several terms must be [primitive](Linear::primitive).
    pub(super) fn range_of_terms(&self, terms: &[(AtomId, Int)]) -> Range {
        let mut sum = Range::point(0);
        for (position, (atom, factor)) in terms.iter().enumerate() {
            let Range { low, high } = &self.info(*atom).range;
            let (low, high) = match self.facts.about(&terms[position..=position]) {
                Some(Claim::Within(_, known)) if known.low <= *high && *low <= known.high => {
                    (low.max(&known.low), high.min(&known.high))
                }
                // Without a common value the path is impossible, and any answer is right.
                _ => (low, high),
            };
            if factor.is_one() {
                (sum.low, sum.high) = (sum.low + low, sum.high + high);
            } else {
                let (low, high) = if *factor < Int::ZERO {
                    (high, low)
                } else {
                    (low, high)
                };
                (sum.low, sum.high) = (sum.low + low * factor, sum.high + high * factor);
            }
        }
        match self.facts.about(terms).filter(|_| terms.len() > 1) {
            Some(Claim::Within(_, known)) => sum.meet(known).unwrap_or(sum),
            _ => sum,
        }
    }

    /// Learns a range that the path's conditions imply. It is false if the path is impossible.
    pub fn derive(&mut self, value: &Linear, range: &Range) -> bool {
        self.learn_range(value, range, false)
    }

    /// Learns a range that only undefined behaviour could leave.
    pub fn assume_within(&mut self, value: &Linear, range: &Range) -> bool {
        self.learn_range(value, range, true)
    }

    /// Learns a condition that only undefined behaviour could break.
    pub fn assume(&mut self, condition: Condition) -> bool {
        self.learn(condition, true)
    }

    fn learn_range(&mut self, value: &Linear, range: &Range, is_assumed: bool) -> bool {
        if let Some(constant) = value.as_constant() {
            return range.has(constant);
        }
        let (factor, terms) = value.primitive();
        let known = self.range_of_terms(&terms);
        let claimed = range.plus(&Range::point(-&value.constant)).divided(&factor);
        let Some(range) = claimed.and_then(|claimed| claimed.meet(&known)) else {
            return false;
        };
        if range == known {
            return true;
        }
        self.record(Claim::Within(terms.clone(), range.clone()), is_assumed);
        let sum = Linear::from(terms.clone());
        // `i - n < 0` also bounds `i` by the greatest `n`, and `n` by the least `i`.
        !(2..=4).contains(&terms.len())
            || terms.iter().all(|(atom, _)| {
                let term = sum.filtered(|other, _| other == *atom);
                let others = self.range(&(&term - &sum));
                self.derive(&term, &range.plus(&others))
            })
    }

    pub(super) fn learn(&mut self, condition: Condition, is_assumed: bool) -> bool {
        if let Some(holds) = self.decide(condition) {
            return holds;
        }
        let is_negated = condition.is_negated();
        match self.formula(condition).clone() {
            Formula::AtMost(terms, bound) => {
                let mut range = self.range_of_terms(&terms);
                match is_negated {
                    true => range.low = bound + 1,
                    false => range.high = bound,
                }
                self.learn_range(&terms.into(), &range, is_assumed)
            }
            Formula::Equals(terms, value) => {
                let mut range = self.range_of_terms(&terms);
                if !is_negated {
                    range = Range::point(value);
                } else if range.low == value {
                    range.low += 1;
                } else if range.high == value {
                    range.high -= 1;
                } else {
                    self.record(Claim::Holds(condition), is_assumed);
                }
                self.learn_range(&terms.into(), &range, is_assumed)
            }
            Formula::All(parts) => {
                let is_possible = if is_negated {
                    let mut open = parts
                        .iter()
                        .filter(|&&part| self.decide(part) != Some(true));
                    match (open.next(), open.next()) {
                        (Some(&only), None) => self.learn(!only, is_assumed),
                        (first, _) => first.is_some(),
                    }
                } else {
                    parts.iter().all(|&part| self.learn(part, is_assumed))
                };
                self.record(Claim::Holds(condition), is_assumed);
                is_possible
            }
        }
    }

    /// Whether the facts show that the condition holds on the current path, or that it does not.
    pub fn decide(&self, condition: Condition) -> Option<bool> {
        self.decide_within(condition, &mut { MAX_PARTS_DECIDED })
    }

    fn decide_within(&self, condition: Condition, budget: &mut u32) -> Option<bool> {
        for (known, holds) in [(condition, true), (!condition, false)] {
            if self.is_recorded(known) {
                return Some(holds);
            }
        }
        *budget = budget.checked_sub(1)?;
        let holds = match self.formula(condition) {
            Formula::AtMost(terms, bound) => {
                let range = self.range_of_terms(terms);
                (range.high <= *bound || range.low > *bound).then(|| range.high <= *bound)?
            }
            Formula::Equals(terms, value) => match self.range_of_terms(terms) {
                range if range.has(value) => range.as_point().map(|_| true)?,
                _ => false,
            },
            Formula::All(parts) => {
                let mut result = Some(true);
                for &part in parts.iter().rev() {
                    match self.decide_within(part, budget) {
                        Some(false) => return Some(condition.is_negated()),
                        Some(true) => {}
                        None => result = None,
                    }
                }
                result?
            }
        };
        Some(holds != condition.is_negated())
    }
}
