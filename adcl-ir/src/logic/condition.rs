//! Makes conditions, from comparisons and from other conditions.

use std::ops::Not;

use adcl_core::Int;

use super::atom::Atom;
use super::formula::{Condition, Formula, Truth};
use super::linear::Linear;
use super::range::{Range, floor};
use super::state::Logic;

/// How many arms of cases one comparison looks into.
const MAX_ARMS_COMPARED: u32 = 300;

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    AtMostZero,
    Zero,
}

impl Relation {
    fn decide(self, range: &Range) -> Option<bool> {
        match self {
            Self::AtMostZero if range.high <= Int::ZERO => Some(true),
            Self::AtMostZero => (range.low > Int::ZERO).then_some(false),
            Self::Zero if range.has(&Int::ZERO) => range.as_point().map(|_| true),
            Self::Zero => Some(false),
        }
    }
}

impl Logic {
    pub(super) fn formula(&self, condition: Condition) -> &Formula {
        &self.formulas[condition.0 as usize / 2]
    }

    pub(super) fn condition(&mut self, formula: Formula) -> Condition {
        self.check_formula(&formula);
        *self
            .formula_ids
            .entry(formula)
            .or_insert_with_key(|formula| {
                self.formulas.push(formula.clone());
                Condition(2 * (self.formulas.len() as u32 - 1))
            })
    }

    pub fn all(&mut self, conditions: impl IntoIterator<Item = Condition>) -> Condition {
        let mut parts = Vec::new();
        for condition in conditions {
            match self.formula(condition) {
                Formula::All(inner) if !condition.is_negated() && inner.len() <= 8 => {
                    parts.extend(inner)
                }
                _ => parts.push(condition),
            }
        }
        parts.sort();
        parts.dedup();
        let is_contradictory = parts.windows(2).any(|pair| pair[0] == !pair[1]);
        match parts[..] {
            _ if is_contradictory || parts.contains(&Condition::FALSE) => Condition::FALSE,
            [] => Condition::TRUE,
            [only] => only,
            _ => self.condition(Formula::All(parts)),
        }
    }

    pub fn either(&mut self, conditions: impl IntoIterator<Item = Condition>) -> Condition {
        !self.all(conditions.into_iter().map(Not::not))
    }

    pub fn both(&mut self, left: Truth, right: Truth) -> Truth {
        Truth {
            yes: self.all([left.yes, right.yes]),
            no: self.either([left.no, right.no]),
        }
    }

    pub fn at_most(&mut self, left: &Linear, right: &Linear) -> Truth {
        self.compare(&(left - right), Relation::AtMostZero)
    }

    pub fn less(&mut self, left: &Linear, right: &Linear) -> Truth {
        !self.at_most(right, left)
    }

    pub fn equal(&mut self, left: &Linear, right: &Linear) -> Truth {
        self.compare(&(left - right), Relation::Zero)
    }

    pub fn is_zero(&mut self, value: &Linear) -> Truth {
        self.compare(value, Relation::Zero)
    }

    pub fn within(&mut self, value: &Linear, range: &Range) -> Truth {
        if let Some(point) = range.as_point() {
            return self.equal(value, &Linear::of(point.clone()));
        }
        let above = self.at_most(&Linear::of(range.low.clone()), value);
        let below = self.at_most(value, &Linear::of(range.high.clone()));
        self.both(above, below)
    }

    fn compare(&mut self, value: &Linear, relation: Relation) -> Truth {
        let value = self.resolve(value);
        let range = self.range(&value);
        // An inequality that is kept whole gives a bound later. An equation rarely does.
        let mut limits = (MAX_ARMS_COMPARED, u32::from(relation == Relation::Zero));
        self.compare_arms(&value, &range, relation, &mut limits)
            .unwrap_or_else(|| self.comparison(&value, relation).into())
    }

    /// The comparison in terms of the guards of the cases in `value`. The `limits` are how many
    /// more arms may be visited, and how many may remain undecided.
    fn compare_arms(
        &mut self,
        value: &Linear,
        range: &Range,
        relation: Relation,
        limits: &mut (u32, u32),
    ) -> Option<Truth> {
        if let Some(holds) = relation.decide(range) {
            return Some(Condition::from(holds).into());
        }
        let cases = value
            .terms
            .iter()
            .rev()
            .find_map(|(id, factor)| match self.atom(*id) {
                Atom::Case(arms) => Some((*id, factor.clone(), arms.clone())),
                _ => None,
            });
        let Some((case, factor, arms)) = cases else {
            limits.1 = limits.1.checked_sub(1)?;
            return Some(self.comparison(value, relation).into());
        };
        let others = self.range(&value.replaced(case, &Linear::of(0)));
        let (mut yes, mut no) = (Vec::new(), Vec::new());
        for arm in arms {
            limits.0 = limits.0.checked_sub(1)?;
            if self.decide(arm.guard) == Some(false) {
                continue;
            }
            // The arm's value is valid only under its guard, so nothing is learned of it here.
            let value = value.replaced(case, &arm.value);
            let range = others.plus(&arm.range.scaled(&factor));
            let range = range.meet(&self.range(&value)).unwrap_or(range);
            let truth = self.compare_arms(&value, &range, relation, limits)?;
            yes.push(self.all([arm.guard, truth.yes]));
            no.push(self.all([arm.guard, truth.no]));
        }
        Some(match (self.either(yes), self.either(no)) {
            (Condition::FALSE, _) => Condition::FALSE.into(),
            (_, Condition::FALSE) => Condition::TRUE.into(),
            (yes, no) => Truth { yes, no },
        })
    }

    fn comparison(&mut self, value: &Linear, relation: Relation) -> Condition {
        let (factor, terms) = value.primitive();
        let bound = -&value.constant;
        let condition = match relation {
            Relation::Zero if &bound % &factor != Int::ZERO => Condition::FALSE,
            Relation::Zero => self.condition(Formula::Equals(terms, bound / factor)),
            _ if factor > Int::ZERO => {
                self.condition(Formula::AtMost(terms, floor(&bound, &factor)))
            }
            _ => !self.condition(Formula::AtMost(terms, -floor(&bound, &-factor) - 1)),
        };
        self.decide(condition).map_or(condition, Condition::from)
    }
}
