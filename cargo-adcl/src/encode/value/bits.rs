//! Bit operations on symbolic integers.
//!
//! Masks by constants and unions of disjoint fields are exact arithmetic. Anything else is either
//! a choice within bounds, or, when the search asks for it, a sum over single bits.

use adcl_core::{Int, Term};
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use super::integer::{IntKind, Integer, bit_length};
use crate::encode::logic::{Graph, Range, RegionId, power_of_two};

/// With no more than this many bits in question, single bits cost little.
const FEW_BITS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BitOp {
    And,
    Or,
    Xor,
}

/// Encodes bit operations, and remembers the bits of the numbers that it took apart.
#[derive(Default)]
pub struct Bits {
    exact: bool,
    known: FxHashMap<(RegionId, Term, IntWidth), Vec<Term>>,
}

type IntWidth = (u32, bool);

/// Where new variables go.
pub struct Site<'a> {
    pub graph: &'a mut Graph,
    pub region: RegionId,
}

impl Integer {
    /// `!self`.
    pub fn complement(&self) -> Self {
        let all_ones = if self.kind.is_signed() {
            Int::NEG_ONE
        } else {
            self.kind.range().high
        };
        self.negated().plus(&self.like(all_ones))
    }

    /// `self & mask`, as the sum of the fields that the mask's runs of ones select.
    fn masked(&self, mask: &Int) -> Self {
        let ones = &self.ones & mask;
        if ones == self.ones {
            return self.clone();
        }
        let top = bit_length(mask);
        let mut sum = self.like(0);
        let mut start = None;
        for position in 0..=top {
            match (start, mask.bit(position as usize)) {
                (None, true) => start = Some(position),
                (Some(low), false) => {
                    let field = self.floor_div(&power_of_two(low));
                    let field = field.floor_mod(&power_of_two(position - low));
                    sum = sum.plus(&field.scaled(&power_of_two(low)));
                    start = None;
                }
                _ => {}
            }
        }
        if let Some(low) = start {
            sum = sum.plus(
                &self
                    .floor_div(&power_of_two(low))
                    .scaled(&power_of_two(low)),
            );
        }
        Self::with_ones(sum.term, self.kind, sum.range, ones)
    }

    /// How many binary digits this natural number has.
    pub fn bit_length(&self) -> Self {
        fn search(number: &Integer, low: u32, high: u32) -> Integer {
            if low == high {
                return Integer::constant(low, IntKind::U32);
            }
            let middle = low.midpoint(high);
            let short = number.lt(&number.like(power_of_two(middle)));
            Integer::choose(
                &short,
                &search(number, low, middle),
                &search(number, middle + 1, high),
            )
        }
        let natural = self.within(&Range::new(0, self.range.magnitude()));
        search(
            self,
            bit_length(&natural.range.low),
            bit_length(&natural.range.high),
        )
    }

    pub fn trailing_zeros(&self) -> Self {
        let count = |zeros: u32| Self::constant(zeros, IntKind::U32);
        (0..self.kind.bits())
            .rev()
            .fold(count(self.kind.bits()), |more, zeros| {
                let divisible = self.floor_mod(&power_of_two(zeros + 1)).is(0);
                Self::choose(&divisible, &more, &count(zeros))
            })
    }
}

impl Bits {
    pub fn new(exact: bool) -> Self {
        Self {
            exact,
            ..Self::default()
        }
    }

    pub fn apply(&mut self, site: Site, op: BitOp, left: &Integer, right: &Integer) -> Integer {
        let kind = left.common_kind(right);
        let (left, right) = (&left.retyped(kind), &right.retyped(kind));
        let overlap = &left.ones & &right.ones;
        let ones = if op == BitOp::And {
            overlap.clone()
        } else {
            &left.ones | &right.ones
        };
        let range = result_range(op, left, right, &ones);
        let common = if overlap.is_zero() {
            Some(left.like(0))
        } else if left.term == right.term {
            Some(left.clone())
        } else {
            right
                .by_leaves(&mut |mask| left.masked(mask))
                .or_else(|| left.by_leaves(&mut |mask| right.masked(mask)))
                .or_else(|| few_common_bits(left, right, &overlap))
        };
        let term = match (common, op) {
            (Some(common), BitOp::And) => return common.within(&range),
            (Some(common), BitOp::Or) => left.plus(right).minus(&common).term,
            (Some(common), BitOp::Xor) => left.plus(right).minus(&common.scaled(&2.into())).term,
            (None, _) if self.exact => self.bit_by_bit(site, op, left, right),
            (None, _) => bounded(site, op, left, right, &range),
        };
        Integer::with_ones(term, kind, range, ones)
    }

    pub fn count_ones(&mut self, mut site: Site, number: &Integer) -> Integer {
        let width = width(number, number);
        let range = Range::new(0, width.0.min(number.kind.bits()));
        let unsigned = number.floor_mod(&power_of_two(number.kind.bits()));
        if let Some(count) = unsigned.by_leaves(&mut |v| Integer::usize(count_ones(v))) {
            return count.retyped(IntKind::U32);
        }
        if !self.exact {
            let count = site.graph.choice("ones", site.region, Some(range.clone()));
            let count_term = Term::from(count);
            site.graph
                .define(count, count_term.equals(0).equals(number.term.equals(0)));
            return Integer::new(count_term, IntKind::U32, range);
        }
        let bits = self.bits_of(&mut site, number, width);
        Integer::new(
            Term::sum(bits.iter().map(|bit| bit.ite(1, 0))),
            IntKind::U32,
            range,
        )
    }

    fn bit_by_bit(&mut self, mut site: Site, op: BitOp, left: &Integer, right: &Integer) -> Term {
        let width = width(left, right);
        let left_bits = self.bits_of(&mut site, left, width);
        let right_bits = self.bits_of(&mut site, right, width);
        let combine = |(a, b): (&Term, &Term)| match op {
            BitOp::And => a & b,
            BitOp::Or => a | b,
            BitOp::Xor => a.differs(b),
        };
        let bits: Vec<Term> = left_bits.iter().zip(&right_bits).map(combine).collect();
        // Through the common bits, so that the three operations are related by plain sums.
        let common: Vec<Term> = left_bits
            .iter()
            .zip(&right_bits)
            .map(|(a, b)| a & b)
            .collect();
        let common = number_of(&common, width.1);
        let number = match op {
            BitOp::And => common,
            BitOp::Or => &left.term + &right.term - common,
            BitOp::Xor => &left.term + &right.term - common * 2,
        };
        self.known
            .insert((site.region, number.clone(), width), bits);
        number
    }

    fn bits_of(&mut self, site: &mut Site, number: &Integer, width: IntWidth) -> Vec<Term> {
        let key = (site.region, number.term.clone(), width);
        let (count, signed) = width;
        let split = || {
            let bits: Vec<_> = (0..count)
                .map(|_| site.graph.choice("bit", key.0, None))
                .collect();
            let terms: Vec<Term> = bits.iter().map(|&bit| bit.into()).collect();
            let low = if signed {
                -power_of_two(count - 1)
            } else {
                Int::ZERO
            };
            let representable = Range::new(low.clone(), low + power_of_two(count) - 1);
            let is_sum = number.term.equals(number_of(&terms, signed));
            let definition = representable.holds_for(&number.term).implies(is_sum);
            bits.into_iter()
                .for_each(|bit| site.graph.define(bit, definition.clone()));
            terms
        };
        self.known.entry(key.clone()).or_insert_with(split).clone()
    }
}

fn count_ones(natural: &Int) -> usize {
    (0..natural.bit_len())
        .filter(|&position| natural.bit(position))
        .count()
}

/// Enough bits for both numbers, and whether the last one is a sign.
fn width(left: &Integer, right: &Integer) -> IntWidth {
    let range = left.range.hull(&right.range);
    if range.is_natural() {
        (bit_length(&range.high), false)
    } else {
        (left.kind.bits(), true)
    }
}

fn number_of(bits: &[Term], signed: bool) -> Term {
    Term::sum(bits.iter().zip(0..).map(|(bit, position)| {
        let weight = power_of_two(position);
        let is_sign = signed && position as usize + 1 == bits.len();
        bit.ite(if is_sign { -weight } else { weight }, 0)
    }))
}

fn few_common_bits(left: &Integer, right: &Integer, overlap: &Int) -> Option<Integer> {
    if *overlap < Int::ZERO || count_ones(overlap) > FEW_BITS {
        return None;
    }
    let positions = (0..bit_length(overlap)).filter(|&position| overlap.bit(position as usize));
    Some(positions.map(power_of_two).fold(left.like(0), |sum, bit| {
        let in_both = !left.masked(&bit).is(0) & !right.masked(&bit).is(0);
        sum.plus(&Integer::choose(&in_both, &left.like(bit), &left.like(0)))
    }))
}

fn result_range(op: BitOp, left: &Integer, right: &Integer, ones: &Int) -> Range {
    let (a, b) = (&left.range, &right.range);
    match (op, a.is_natural(), b.is_natural()) {
        (BitOp::And, true, true) => Range::new(0, (&a.high).min(&b.high).clone()),
        (BitOp::And, true, false) => Range::new(0, a.high.clone()),
        (BitOp::And, false, true) => Range::new(0, b.high.clone()),
        (BitOp::Or, true, true) => Range::new(
            (&a.low).max(&b.low).clone(),
            ones.clone().min(&a.high + &b.high),
        ),
        (BitOp::Xor, true, true) => Range::new(0, ones.clone().min(&a.high + &b.high)),
        _ => {
            let limit = power_of_two(bit_length(&a.hull(b).magnitude()));
            let signed = Range::new(-&limit, limit - 1);
            signed.meet(&left.kind.range()).unwrap_or(signed)
        }
    }
}

/// A choice that the true result is among. For operands in their ranges, zero, the larger one and
/// their distance satisfy the definition; for others it demands nothing.
fn bounded(site: Site, op: BitOp, left: &Integer, right: &Integer, range: &Range) -> Term {
    let var = site.graph.choice("bits", site.region, Some(range.clone()));
    let (result, a, b) = (Term::from(var), &left.term, &right.term);
    let bounds = match op {
        BitOp::And => result.le(a) & result.le(b),
        BitOp::Or => result.ge(a) & result.ge(b) & result.le(a + b),
        BitOp::Xor => result.ge(a - b) & result.ge(b - a) & result.le(a + b),
    };
    let natural = a.ge(0) & b.ge(0) & left.range.holds_for(a) & right.range.holds_for(b);
    site.graph.define(var, natural.implies(bounds));
    result
}
