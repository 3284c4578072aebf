//! The circuits compute what the terms do.

use super::satisfy_with_bits;
use crate::control::Control;
use crate::term::{Int, Sort, Term, Value, Var};

fn solve(formula: &Term) -> Option<Vec<Value>> {
    let values = satisfy_with_bits(formula, None, &Control::default()).unwrap()?;
    assert_eq!(
        formula.evaluate(|var| values.get(&var).cloned()),
        Some(Value::Bool(true))
    );
    Some(values.into_values().collect())
}

fn within(term: &Term, low: i64, high: i64) -> Term {
    term.ge(low) & term.le(high)
}

#[test]
fn each_operation_agrees_with_that_of_integers() {
    let [x, y, result] = [0, 1, 2].map(|index| Term::from(Var::new(index, Sort::Int)));
    let operations = [
        &x * &y,
        &x * -11 + &y * 4 - 3,
        x.div(&y),
        x.modulo(&y),
        x.div(4) + x.modulo(8) * 16 + y.div(64),
        x.div(-3) + y.modulo(7),
        x.le(&y).ite(&x - &y, x.equals(&y + 5).ite(1, &y)),
    ];
    for (a, b) in [
        (-7, 4),
        (7, -2),
        (-7, -3),
        (-8, 8),
        (8, -8),
        (5, 1),
        (0, 3),
        (-1, -1),
        (6, 1),
    ] {
        for operation in &operations {
            // A product hides the value from the bounds, so that the variable gets digits.
            let inputs = within(&x, -8, 8)
                & within(&y, -8, 8)
                & (&x * 3).equals(3 * a)
                & (&y * 3).equals(3 * b);
            assert!(
                solve(&(inputs & operation.equals(&result))).is_some(),
                "{a}, {b}: {operation:?}"
            );
        }
    }
}

/// `x & y` on `width` bits as the translation from Rust says it: the result, and what holds of it.
fn conjunction(
    operands: [&Term; 2],
    width: usize,
    fresh: &mut impl FnMut(Sort) -> Term,
) -> (Term, Term) {
    let number = |bits: &[Term]| {
        Term::sum(
            bits.iter()
                .enumerate()
                .map(|(at, bit)| bit.ite(Int::ONE << at, 0)),
        )
    };
    let bits = operands.map(|_| Vec::from_iter((0..width).map(|_| fresh(Sort::Bool))));
    let common = Vec::from_iter(bits[0].iter().zip(&bits[1]).map(|(a, b)| a & b));
    let result = fresh(Sort::Int);
    let equations = operands[0].equals(number(&bits[0]))
        & operands[1].equals(number(&bits[1]))
        & result.equals(number(&common));
    (result, operands[0].ge(0).implies(equations))
}

#[test]
fn a_hash_of_64_bits_is_inverted() {
    let hash = |x: u64| {
        let mixed = (x ^ (x >> 31)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        mixed ^ (mixed >> 29)
    };
    let mut indices = 0..;
    let mut fresh = |sort| Term::from(Var::new(indices.next().unwrap(), sort));
    let x = fresh(Sort::Int);
    let mut claims = vec![x.ge(0), x.le(u64::MAX)];
    let mut xor_shifted = |word: &Term, shift: usize| {
        let shifted = word.div(Int::ONE << shift);
        let (common, claim) = conjunction([word, &shifted], 64, &mut fresh);
        claims.push(claim);
        word + shifted - common * 2
    };
    let mixed = (xor_shifted(&x, 31) * 0x9E37_79B9_7F4A_7C15_u64).modulo(Int::ONE << 64);
    let goal = xor_shifted(&mixed, 29).equals(hash(0x0123_4567_89AB_CDEF));
    let values = solve(&(Term::all(claims) & goal)).unwrap();
    assert_eq!(values[0], Value::Int(0x0123_4567_89AB_CDEF_u64.into()));
}

#[test]
fn a_union_of_bits_is_told_from_their_difference() {
    let mut indices = 0..;
    let mut fresh = |sort| Term::from(Var::new(indices.next().unwrap(), sort));
    let [x, y] = [Sort::Int; 2].map(&mut fresh);
    let (common, claim) = conjunction([&x, &y], 4, &mut fresh);
    let has = |or: i32, xor: i32| {
        let results = (&x + &y - &common).equals(or) & (&x + &y - &common * 2).equals(xor);
        solve(&(within(&x, 0, 15) & within(&y, 0, 15) & &claim & results)).is_some()
    };
    assert!(has(0b1101, 0b0100));
    assert!(!has(0b1101, 0b0110));
}
