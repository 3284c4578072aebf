//! Values that depend on the way that a run has taken.

use adcl_core::Int;

use super::atom::{Arm, Atom};
use super::fact_table::Claim;
use super::formula::{Condition, Truth};
use super::linear::Linear;
use super::node::Branch;
use super::range::{Range, gcd, modulo};
use super::state::Logic;

/// The most arms of a case whose constants are treated one by one.
const MAX_CONSTANT_ARMS: usize = 130;

impl Arm {
    fn constant(guard: Condition, constant: Int) -> Self {
        Self {
            guard,
            value: Linear::of(constant.clone()),
            range: Range::point(constant),
        }
    }
}

/// The range of all arms, unless there are none.
fn hull_of<'a>(arms: impl IntoIterator<Item = &'a Arm>) -> Option<Range> {
    let ranges = arms.into_iter().map(|arm| arm.range.clone());
    ranges.reduce(|a, b| a.hull(&b))
}

/// A stride and a residue such that the value of each arm is `stride * k + residue`.
fn scale_of(arms: &[Arm]) -> (Int, Int) {
    let first = &arms[0].value.constant;
    let stride = arms.iter().fold(Int::ZERO, |stride, Arm { value, .. }| {
        gcd(&gcd(&stride, &value.stride()), &(&value.constant - first))
    });
    let stride = stride.max(Int::ONE);
    let residue = modulo(first, &stride);
    (stride, residue)
}

impl Logic {
    /// The value of the branch that was taken, unless no branch has one.
    ///
    /// A branch has `None` if its runs never look at the value, as they do not at the offset into
    /// an object that a pointer does not point to. It gets a stand-in within the others' range.
    /// From then on that is a value like any other, so all that is learned of the result is true.
    pub fn merge(&mut self, branches: &[Branch], values: &[Option<Linear>]) -> Option<Linear> {
        let here = self.node();
        let (mut arms, mut without_value) = (Vec::new(), Vec::new());
        for (branch, value) in branches.iter().zip(values) {
            let Some(value) = value else {
                without_value.push(branch.guard);
                continue;
            };
            if value.as_constant().is_none() {
                self.go_to(branch.node);
            }
            arms.push(self.arm(branch.guard, value.clone()));
        }
        self.go_to(here);
        let needs_stand_in = self.either(without_value);
        if needs_stand_in != Condition::FALSE {
            arms = self.grouped(arms);
            let hull = hull_of(&arms)?;
            if let [Arm { value, .. }] = &arms[..]
                && self.is_total(value)
                && hull.covers(&self.range(value))
            {
                return Some(value.clone());
            }
            let (stride, residue) = scale_of(&arms);
            let steps = hull.steps(&stride, &residue)?.smallest();
            arms.push(Arm::constant(needs_stand_in, steps * stride + residue));
        }
        self.case(arms)
    }

    /// An arm with the range that its value has on the current path.
    fn arm(&self, guard: Condition, value: Linear) -> Arm {
        Arm {
            guard,
            range: self.range(&value),
            value,
        }
    }

    /// Computes a value under each of some conditions, of which exactly one holds.
    pub fn by_cases(
        &mut self,
        conditions: &[Condition],
        mut value: impl FnMut(&mut Self, usize) -> Linear,
    ) -> Linear {
        let here = self.node();
        let mut arms = Vec::new();
        for (position, branch) in self.split(conditions).into_iter().enumerate() {
            if let Some(Branch { guard, node }) = branch {
                self.go_to(node);
                let value = value(self, position);
                arms.push(self.arm(guard, value));
            }
        }
        self.go_to(here);
        self.case(arms).unwrap_or_default()
    }

    /// Conditions for a free choice among `count` ways.
    pub fn any_of(&mut self, count: usize) -> Vec<Condition> {
        let choice = self.any(Range::new(0, count.saturating_sub(1)));
        (0..count)
            .map(|way| self.equal(&choice, &Linear::of(way)).yes)
            .collect()
    }

    pub fn select(&mut self, test: Truth, then: &Linear, otherwise: &Linear) -> Linear {
        let values = [then, otherwise];
        self.by_cases(&[test.yes, test.no], |logic, at| logic.resolve(values[at]))
    }

    /// The constant whose condition holds.
    pub fn choose_constant(
        &mut self,
        choices: impl IntoIterator<Item = (Condition, Int)>,
    ) -> Linear {
        let arm = |(guard, constant)| Arm::constant(guard, constant);
        self.case(choices.into_iter().map(arm).collect())
            .unwrap_or_default()
    }

    /// 1 where the test passes, and 0 where it fails.
    pub fn indicator(&mut self, test: Truth) -> Linear {
        self.choose_constant([(test.yes, Int::ONE), (test.no, Int::ZERO)])
    }

    /// `None` if no arm is possible. Then no run is on the current path.
    fn case(&mut self, arms: Vec<Arm>) -> Option<Linear> {
        let arms = self.grouped(arms);
        let hull = hull_of(&arms)?;
        if let [only] = &arms[..] {
            self.derive(&only.value, &hull);
            return Some(only.value.clone());
        }
        if let Some(value) = self.with_common_terms_outside(&arms, &hull) {
            return Some(value);
        }
        // A common stride stays visible outside, so that the offsets of elements remain aligned.
        let (stride, residue) = scale_of(&arms);
        let reduce = |arm: Arm| {
            Some(Arm {
                guard: arm.guard,
                value: (&arm.value + &-&residue).divided(&stride),
                range: arm.range.steps(&stride, &residue)?,
            })
        };
        let arms: Vec<_> = arms.into_iter().filter_map(reduce).collect();
        let range = hull_of(&arms)?;
        let case = self.intern(Atom::Case(arms), range, false);
        // Its range holds only on these paths, so later regions learn it as a fact.
        let alone = Linear::from(case);
        self.record(
            Claim::Within(alone.terms.clone(), self.range(&alone)),
            false,
        );
        Some(&(&Linear::from(case) * &stride) + &residue)
    }

    /// Writes a choice between `i + 1` and `i + 2` as `i` plus a choice between 1 and 2. The step
    /// from `i` then has a small range, whatever that of `i` is.
    fn with_common_terms_outside(&mut self, arms: &[Arm], hull: &Range) -> Option<Linear> {
        let is_everywhere = |atom, factor: &Int| {
            arms.iter()
                .all(|arm| arm.value.terms.contains(&(atom, factor.clone())))
        };
        let common = arms[0].value.filtered(is_everywhere);
        if common.terms.is_empty() {
            return None;
        }
        let step = |arm: &Arm| self.arm(arm.guard, &arm.value - &common);
        let steps: Vec<_> = arms.iter().map(step).collect();
        let spread = hull_of(&steps)?;
        if (spread.high - spread.low) * 256 > &hull.high - &hull.low {
            return None;
        }
        let value = &common + &self.case(steps)?;
        self.derive(&value, hull);
        Some(value)
    }

    /// One arm for each value. Cases of constants are flattened, so that flags stay simple.
    fn grouped(&mut self, mut arms: Vec<Arm>) -> Vec<Arm> {
        arms.retain(|arm| arm.guard != Condition::FALSE);
        let constants = |arm: &Arm| self.constants(&arm.value);
        if let Some(nested) = arms.iter().map(constants).collect::<Option<Vec<_>>>()
            && nested.iter().map(Vec::len).sum::<usize>() <= MAX_CONSTANT_ARMS
        {
            for (arm, inner) in std::mem::take(&mut arms).into_iter().zip(nested) {
                // The range may be narrower than the constants tell.
                for (guard, constant) in inner.into_iter().filter(|pair| arm.range.has(&pair.1)) {
                    arms.push(Arm::constant(self.all([arm.guard, guard]), constant));
                }
            }
        }
        let mut groups: Vec<(Vec<Condition>, Arm)> = Vec::new();
        for arm in arms {
            match groups.iter_mut().find(|group| group.1.value == arm.value) {
                Some((guards, first)) => {
                    guards.push(arm.guard);
                    first.range = first.range.hull(&arm.range);
                }
                None => groups.push((vec![arm.guard], arm)),
            }
        }
        let arm = |(guards, first)| Arm {
            guard: self.either(guards),
            ..first
        };
        groups.into_iter().map(arm).collect()
    }

    /// The arms of the one case in `value`, with the rest of `value` applied to them.
    pub(super) fn arms(&self, value: &Linear) -> Option<Vec<Arm>> {
        let [(case, factor)] = &value.terms[..] else {
            return None;
        };
        let Atom::Case(arms) = self.atom(*case) else {
            return None;
        };
        let shift = Range::point(value.constant.clone());
        let arm = |arm: &Arm| Arm {
            guard: arm.guard,
            value: &(&arm.value * factor) + &value.constant,
            range: arm.range.scaled(factor).plus(&shift),
        };
        Some(arms.iter().map(arm).collect())
    }

    /// The constants among which `value` is a choice, each with its condition.
    pub fn constants(&self, value: &Linear) -> Option<Vec<(Condition, Int)>> {
        if let Some(constant) = value.as_constant() {
            return Some(vec![(Condition::TRUE, constant.clone())]);
        }
        let arms = self
            .arms(value)
            .filter(|arms| arms.len() <= MAX_CONSTANT_ARMS)?;
        let constant = |arm: &Arm| Some((arm.guard, arm.value.as_constant()?.clone()));
        arms.iter().map(constant).collect()
    }

    /// Applies `operation` to each of the constants among which `value` is a choice.
    pub fn map_constants(
        &mut self,
        value: &Linear,
        mut operation: impl FnMut(&mut Self, &Int) -> Linear,
    ) -> Option<Linear> {
        let (guards, constants): (Vec<_>, Vec<_>) = self.constants(value)?.into_iter().unzip();
        Some(match &constants[..] {
            [only] => operation(self, only),
            _ => self.by_cases(&guards, |logic, at| operation(logic, &constants[at])),
        })
    }

    /// The same value, without the cases that the current path has settled.
    ///
    /// It learns the ranges of the arms that are left, so `value` must be valid on this path.
    pub fn resolve(&mut self, value: &Linear) -> Linear {
        let mut resolved = value.clone();
        for case in value.atoms() {
            let Atom::Case(arms) = self.atom(case) else {
                continue;
            };
            let decided: Vec<_> = arms
                .iter()
                .map(|arm| (arm, self.decide(arm.guard)))
                .collect();
            let is_settled = decided.iter().any(|arm| arm.1 == Some(true));
            let possible = decided.iter().filter(|arm| arm.1.unwrap_or(!is_settled));
            let possible: Vec<Arm> = possible.map(|arm| arm.0.clone()).collect();
            let count = arms.len();
            if let [only] = &possible[..] {
                let inner = self.resolve(&only.value);
                let known = self.range(&case.into());
                self.derive(&inner, &only.range.meet(&known).unwrap_or(known));
                resolved = resolved.replaced(case, &inner);
            } else if possible.len() < count
                && let Some(hull) = hull_of(&possible)
            {
                self.derive(&case.into(), &hull);
            }
        }
        if value.terms.len() > 1 && resolved != *value {
            self.derive(&resolved, &self.range(value));
        }
        resolved
    }

    /// Whether `value` only picks among constants and variables, and computes nothing new. A loop
    /// variable that is assigned so has few values, and its range need not be widened.
    pub fn only_picks(&self, value: &Linear, depth: u32) -> bool {
        match (self.arms(value), &value.terms[..]) {
            (Some(arms), _) => {
                depth > 0
                    && arms
                        .iter()
                        .all(|arm| self.only_picks(&arm.value, depth - 1))
            }
            (_, [(atom, factor)]) => {
                let is_plain = matches!(self.atom(*atom), Atom::Variable(_) | Atom::Read(..));
                is_plain && *factor == Int::ONE && value.constant == Int::ZERO
            }
            (_, terms) => terms.is_empty(),
        }
    }
}
