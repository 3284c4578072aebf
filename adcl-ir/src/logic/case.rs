//! Values that depend on the way that a run has taken.

use adcl_core::Int;

use super::atom::{Arm, Atom, Bounded};
use super::facts::Claim;
use super::range::{gcd, modulo};
use super::{Branch, Condition, Linear, Logic, Range, Truth};

/// The most arms of a case whose constants are treated one by one.
const MAX_CONSTANT_ARMS: usize = 130;

impl Logic {
    /// The value of the branch that was taken. `None` stands for an undefined one.
    pub fn merge(&mut self, branches: &[Branch], values: &[Option<Linear>]) -> Option<Linear> {
        let here = self.node();
        let arm = |(branch, value): (&Branch, &Option<Linear>)| {
            let value = value.clone().map(|value| {
                if value.as_constant().is_none() {
                    self.go_to(branch.node);
                }
                let range = self.range(&value);
                (value, range)
            });
            let guard = branch.guard;
            Arm { guard, value }
        };
        let arms = branches.iter().zip(values).map(arm).collect();
        self.go_to(here);
        self.case(arms)
    }

    /// Computes a value under each of some conditions, of which exactly one holds.
    pub fn by_cases(
        &mut self,
        conditions: &[Condition],
        mut value: impl FnMut(&mut Self, usize) -> Option<Linear>,
    ) -> Linear {
        let here = self.node();
        let mut arms = Vec::new();
        for (position, branch) in self.split(conditions).into_iter().enumerate() {
            if let Some(Branch { guard, node }) = branch {
                self.go_to(node);
                let value = value(self, position).map(|value| (value.clone(), self.range(&value)));
                arms.push(Arm { guard, value });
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
        self.by_cases(&[test.yes, test.no], |logic, at| {
            Some(logic.resolve(values[at]))
        })
    }

    /// The constant whose condition holds.
    pub fn choose_constant(
        &mut self,
        choices: impl IntoIterator<Item = (Condition, Int)>,
    ) -> Linear {
        let arm = |(guard, constant): (Condition, Int)| Arm {
            guard,
            value: Some((Linear::of(constant.clone()), Range::point(constant))),
        };
        self.case(choices.into_iter().map(arm).collect())
            .unwrap_or_default()
    }

    /// 1 where the test passes, and 0 where it fails.
    pub fn indicator(&mut self, test: Truth) -> Linear {
        self.choose_constant([(test.yes, Int::ONE), (test.no, Int::ZERO)])
    }

    fn case(&mut self, arms: Vec<Arm>) -> Option<Linear> {
        let arms = self.grouped(arms);
        let defined: Vec<_> = arms.iter().filter_map(|arm| arm.value.clone()).collect();
        let hull = defined
            .iter()
            .map(|own| own.1.clone())
            .reduce(|a, b| a.hull(&b))?;
        // Where it is undefined, any value will do that is in the range.
        if let [(only, _)] = &defined[..]
            && (arms.len() == 1 || (self.is_total(only) && hull.covers(&self.range(only))))
        {
            self.derive(only, &hull);
            return Some(only.clone());
        }
        if let Some(value) = self.with_common_terms_outside(&arms, &hull) {
            return Some(value);
        }
        // A common stride stays visible outside, so that the offsets of elements remain aligned.
        let first = &defined[0].0.constant;
        let stride = defined.iter().fold(Int::ZERO, |stride, (value, _)| {
            gcd(&gcd(&stride, &value.stride()), &(&value.constant - first))
        });
        let stride = stride.max(Int::ONE);
        let residue = modulo(first, &stride);
        let reduced = |range: &Range| range.plus(&Range::point(-&residue)).divided(&stride);
        let reduce = |arm: Arm| Arm {
            value: arm.value.and_then(|(value, range)| {
                Some(((&value + &-&residue).divided(&stride), reduced(&range)?))
            }),
            ..arm
        };
        let atom = Atom::Case(arms.into_iter().map(reduce).collect());
        let range = reduced(&hull)?;
        let case = self.intern(atom, range, false);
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
        let values = arms
            .iter()
            .map(|arm| Some(&arm.value.as_ref()?.0))
            .collect::<Option<Vec<_>>>()?;
        let is_everywhere = |atom, factor: &Int| {
            values
                .iter()
                .all(|own| own.terms.contains(&(atom, factor.clone())))
        };
        let common =
            Some(values[0].filtered(is_everywhere)).filter(|common| !common.terms.is_empty())?;
        let step = |(arm, value): (&Arm, &&Linear)| {
            let step = *value - &common;
            let range = self.range(&step);
            Arm {
                guard: arm.guard,
                value: Some((step, range)),
            }
        };
        let steps: Vec<_> = arms.iter().zip(&values).map(step).collect();
        let ranges = steps
            .iter()
            .filter_map(|arm| Some(arm.value.as_ref()?.1.clone()));
        let spread = ranges.reduce(|a, b| a.hull(&b))?;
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
        let constants = |arm: &Arm| match &arm.value {
            Some((value, _)) => self.constants(value),
            None => Some(Vec::new()),
        };
        if let Some(nested) = arms.iter().map(constants).collect::<Option<Vec<_>>>()
            && nested.iter().map(Vec::len).sum::<usize>() <= MAX_CONSTANT_ARMS
        {
            let outer = std::mem::take(&mut arms);
            for (arm, inner) in outer.into_iter().zip(nested) {
                arms.extend(inner.iter().filter_map(|(guard, constant)| {
                    // The range may be narrower than the constants tell.
                    let is_possible = arm.value.as_ref().is_some_and(|own| own.1.has(constant));
                    is_possible.then(|| Arm {
                        guard: self.all([arm.guard, *guard]),
                        value: Some((Linear::of(constant.clone()), Range::point(constant.clone()))),
                    })
                }));
                arms.extend(inner.is_empty().then_some(arm));
            }
        }
        let mut groups: Vec<(Vec<Condition>, Option<Bounded>)> = Vec::new();
        for Arm { guard, value } in arms {
            let linear = value.as_ref().map(|own| &own.0);
            match groups
                .iter_mut()
                .find(|group| group.1.as_ref().map(|own| &own.0) == linear)
            {
                Some((guards, known)) => {
                    guards.push(guard);
                    if let (Some(known), Some(new)) = (known, value) {
                        known.1 = known.1.hull(&new.1);
                    }
                }
                None => groups.push((vec![guard], value)),
            }
        }
        let arm = |(guards, value)| Arm {
            guard: self.either(guards),
            value,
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
        let whole = |(own, range): &(Linear, Range)| {
            (
                &(own * factor) + &value.constant,
                range.scaled(factor).plus(&shift),
            )
        };
        let arm = |arm: &Arm| Arm {
            guard: arm.guard,
            value: arm.value.as_ref().map(whole),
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
        let constant = |arm: &Arm| Some((arm.guard, arm.value.as_ref()?.0.as_constant()?.clone()));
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
            _ => self.by_cases(&guards, |logic, at| Some(operation(logic, &constants[at]))),
        })
    }

    /// The same value, without the cases that the current path has settled.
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
            let possible: Vec<_> = possible.map(|arm| arm.0.value.clone()).collect();
            let count = arms.len();
            if let [Some((own, range))] = &possible[..] {
                let own = self.resolve(own);
                let known = self.range(&case.into());
                self.derive(&own, &range.meet(&known).unwrap_or(known));
                resolved = resolved.replaced(case, &own);
            } else if possible.len() < count
                && let Some(ranges) = possible.into_iter().collect::<Option<Vec<_>>>()
                && let Some(hull) = ranges
                    .into_iter()
                    .map(|own| own.1)
                    .reduce(|a, b| a.hull(&b))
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
                let mut values = arms.iter().filter_map(|arm| arm.value.as_ref());
                depth > 0 && values.all(|own| self.only_picks(&own.0, depth - 1))
            }
            (_, [(atom, factor)]) => {
                let is_plain = matches!(self.atom(*atom), Atom::Variable(_) | Atom::Read(..));
                is_plain && *factor == Int::ONE && value.constant == Int::ZERO
            }
            (_, terms) => terms.is_empty(),
        }
    }
}
