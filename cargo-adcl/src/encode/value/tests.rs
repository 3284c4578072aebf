//! Holds the terms, ranges and known bits of integer operations against the real operations.

use adcl_core::{Int, Term};
use adcl_source::IntType;

use super::bits::Bits;
use super::{BitOp, IntKind, Integer, Site};
use crate::encode::logic::{Graph, Range, RegionId};

const I8: IntKind = IntKind::Machine(IntType::I8);

/// Each takes another way through the operations: constants, one wrap, many, both signs.
const RANGES: [(i8, i8); 12] = [
    (0, 0),
    (1, 1),
    (-1, -1),
    (7, 7),
    (-128, -128),
    (0x5a, 0x5a),
    (-16, -16),
    (0, 3),
    (5, 9),
    (-3, 2),
    (100, 127),
    (-128, 127),
];

fn samples((low, high): (i8, i8)) -> impl Iterator<Item = i8> {
    (low..=high).filter(move |&n| {
        n.abs_diff(low) < 2 || n.abs_diff(high) < 2 || n.unsigned_abs() < 3 || n % 37 == 0
    })
}

/// `symbolic` may decline, where it would need a choice.
fn agree(
    symbolic: impl Fn(&mut Graph, &Integer, &Integer) -> Integer,
    real: impl Fn(i8, i8) -> Option<i32>,
) {
    let mut compared = 0;
    for (left, right) in RANGES
        .into_iter()
        .flat_map(|left| RANGES.map(|right| (left, right)))
    {
        let mut graph = Graph::new();
        let [(x, a), (y, b)] = [left, right].map(|(low, high)| {
            let var = graph.choice("n", RegionId::ENTRY, Some(Range::new(low, high)));
            (var, Integer::new(var.into(), I8, Range::new(low, high)))
        });
        let result = symbolic(&mut graph, &a, &b);
        for (a, b) in samples(left).flat_map(|a| samples(right).map(move |b| (a, b))) {
            let Some(expected) = real(a, b).map(Int::from) else {
                continue;
            };
            let given = |var| {
                [(x, a), (y, b)]
                    .iter()
                    .find(|pair| pair.0 == var)
                    .map(|pair| Term::from(i32::from(pair.1)))
            };
            if let Some(value) = result.term.substitute(given).as_int() {
                assert_eq!(*value, expected, "{a}, {b} in {left:?}, {right:?}");
                compared += 1;
            }
            assert!(result.range.contains(&expected), "{a}, {b}: {result:?}");
            assert_eq!(&expected & &result.ones, expected, "{a}, {b}: {result:?}");
        }
    }
    assert!(compared > 100);
}

#[test]
fn sums_and_products_are_exact_and_wrap_as_casts_do() {
    agree(
        |_, a, b| a.plus(b),
        |a, b| Some(i32::from(a) + i32::from(b)),
    );
    agree(
        |_, a, b| a.minus(b).wrapped(I8),
        |a, b| Some(a.wrapping_sub(b).into()),
    );
    agree(
        |_, a, b| a.times(b).wrapped(I8),
        |a, b| Some(a.wrapping_mul(b).into()),
    );
    agree(
        |_, a, b| a.plus(b).wrapped(IntKind::U8),
        |a, b| Some(a.wrapping_add(b).cast_unsigned().into()),
    );
    agree(|_, a, b| a.min(b), |a, b| Some(a.min(b).into()));
}

#[test]
fn division_rounds_as_in_rust() {
    let symbolic = [
        Integer::quotient,
        Integer::remainder,
        Integer::euclidean_quotient,
        Integer::euclidean_remainder,
    ];
    let real = [
        i8::checked_div,
        i8::checked_rem,
        i8::checked_div_euclid,
        i8::checked_rem_euclid,
    ];
    for (symbolic, real) in symbolic.into_iter().zip(real) {
        agree(|_, a, b| symbolic(a, b), |a, b| real(a, b).map(i32::from));
    }
}

#[test]
fn shifts_lose_bits_and_keep_signs() {
    let amount = |b: &Integer| b.within(&Range::new(0, 7));
    agree(
        |_, a, b| a.shifted_left(&amount(b)),
        |a, b| a.checked_shl(b.try_into().ok()?).map(i32::from),
    );
    agree(
        |_, a, b| a.shifted_right(&amount(b)),
        |a, b| a.checked_shr(b.try_into().ok()?).map(i32::from),
    );
    agree(|_, a, _| a.complement(), |a, _| Some((!a).into()));
    agree(
        |_, a, _| a.trailing_zeros(),
        |a, _| a.trailing_zeros().try_into().ok(),
    );
}

#[test]
fn bit_operations_are_exact_or_cover_the_result() {
    let real: [fn(i8, i8) -> i8; 3] = [|a, b| a & b, |a, b| a | b, |a, b| a ^ b];
    for (op, real) in [BitOp::And, BitOp::Or, BitOp::Xor].into_iter().zip(real) {
        let apply = |graph: &mut Graph, a: &Integer, b: &Integer| {
            Bits::new(false).apply(
                Site {
                    graph,
                    region: RegionId::ENTRY,
                },
                op,
                a,
                b,
            )
        };
        agree(apply, |a, b| Some(real(a, b).into()));
        let shifted = |a: &Integer| a.scaled(&4.into()).wrapped(I8);
        agree(
            |graph, a, b| apply(graph, &shifted(a), b),
            |a, b| Some(real(a << 2, b).into()),
        );
    }
}
