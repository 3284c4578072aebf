//! Random programs with calls, and random programs with arrays.

use fastrand::Rng;

use super::program::Expr::{self, Input, Number, Parameter};
use super::program::{ARRAY, CONSTANT_ARRAY, CONSTANT_MATRIX, MATRIX, Program, Rule, apply};

/// Three predicates over pairs of small numbers. Bodies have up to three atoms, and may be recursive.
pub fn with_calls(rng: &mut Rng) -> Program {
    const PREDICATES: usize = 3;
    let rule = |rng: &mut Rng, atoms: usize, to: usize| {
        let leaves = Vec::from_iter((0..2 * atoms).map(Parameter).chain([Input]));
        let results = [(); 2].map(|()| number(rng, &leaves, 2));
        let is_small = |result: &Expr| {
            and(
                apply("<=", [Number(0), result.clone()]),
                apply("<=", [result.clone(), Number(4)]),
            )
        };
        let mut guard = and(is_small(&results[0]), is_small(&results[1]));
        if atoms > 0 && rng.bool() {
            guard = and(guard, test(rng, &leaves));
        }
        Rule {
            body: (0..atoms).map(|_| rng.usize(..PREDICATES)).collect(),
            guard,
            head: Some((to, results.into())),
        }
    };
    let mut rules = Vec::from_iter((0..PREDICATES).map(|to| rule(rng, 0, to)));
    for _ in 0..rng.usize(3..7) {
        let (atoms, to) = ([1, 1, 2, 2, 2, 3][rng.usize(..6)], rng.usize(..PREDICATES));
        rules.push(rule(rng, atoms, to));
    }
    let queried = Vec::from_iter((0..rng.usize(1..3)).map(|_| rng.usize(..PREDICATES)));
    let digits = (0..2 * queried.len()).map(Parameter);
    let probe = digits.fold(Number(0), |high, low| {
        plus(apply("*", [Number(5), high]), low)
    });
    Program {
        predicates: PREDICATES,
        sorts: vec!["Int"; 2],
        rules,
        queried,
        probe,
    }
}

/// Loops in a row over a counter, a number and two arrays. The arrays may be rows of one matrix.
pub fn with_arrays(rng: &mut Rng) -> Program {
    let in_matrix = rng.bool();
    let (counter, scalar) = (Parameter(0), Parameter(1));
    let array = |row: usize| match in_matrix {
        true => apply("select", [Parameter(2), Number(row as i64)]),
        false => Parameter(2 + row),
    };
    let index = |rng: &mut Rng| {
        let stride = Number([1, 1, 1, 2, -1, 0][rng.usize(..6)]);
        plus(apply("*", [stride, Parameter(0)]), Number(rng.i64(-1..=1)))
    };
    let read = |rng: &mut Rng| apply("select", [array(rng.usize(..2)), index(rng)]);
    let filled = |element| apply(CONSTANT_ARRAY, [element]);
    let (sorts, start) = match in_matrix {
        true => (vec![MATRIX], vec![apply(CONSTANT_MATRIX, [filled(Input)])]),
        false => (
            vec![ARRAY; 2],
            vec![filled(Input), filled(Number(rng.i64(0..3)))],
        ),
    };
    let unchanged = Vec::from_iter((2..2 + sorts.len()).map(Parameter));
    let state = |counter, scalar, arrays: &[Expr]| [&[counter, scalar], arrays].concat();

    let mut rules = vec![Rule {
        body: vec![],
        guard: apply("<=", [Number(0), Input]),
        head: Some((0, state(Number(0), Input, &start))),
    }];
    let loops = rng.usize(1..4);
    let mut end = 0;
    for at in 0..loops {
        // Past 32 iterations the checker argues by induction.
        end = [3, 6, 40, 70][rng.usize(..4)];
        let leaves = [counter.clone(), scalar.clone(), read(rng), read(rng)];
        let mut arrays = unchanged.clone();
        for _ in 0..rng.usize(..3) {
            let (row, element) = (rng.usize(..2), number(rng, &leaves, 1));
            let written = &mut arrays[if in_matrix { 0 } else { row }];
            let (old, row) = (written.clone(), Number(row as i64));
            *written = match in_matrix {
                true => {
                    let before = apply("select", [old.clone(), row.clone()]);
                    apply(
                        "store",
                        [old, row, apply("store", [before, index(rng), element])],
                    )
                }
                false => apply("store", [old, index(rng), element]),
            };
        }
        let next = match rng.bool() {
            true => scalar.clone(),
            false => number(rng, &leaves, 1),
        };
        let mut goes_on = apply("<=", [counter.clone(), Number(end)]);
        if rng.u8(..4) == 0 {
            goes_on = and(goes_on, test(rng, &leaves));
        }
        rules.push(Rule {
            body: vec![at],
            guard: goes_on.clone(),
            head: Some((at, state(plus(counter.clone(), Number(1)), next, &arrays))),
        });
        rules.push(Rule {
            body: vec![at],
            guard: apply("not", [goes_on]),
            head: Some((at + 1, state(Number(0), scalar.clone(), &unchanged))),
        });
    }
    let cell = apply(
        "select",
        [array(rng.usize(..2)), Number(rng.i64(-2..end + 3))],
    );
    let probe = match rng.u8(..6) {
        0 => apply(
            "ite",
            [apply("=", [array(0), array(1)]), Number(1), Number(0)],
        ),
        1 => plus(cell, scalar),
        _ => cell,
    };
    Program {
        predicates: loops + 1,
        sorts: [vec!["Int"; 2], sorts].concat(),
        rules,
        queried: vec![loops],
        probe,
    }
}

fn number(rng: &mut Rng, leaves: &[Expr], depth: u32) -> Expr {
    let inner = |rng: &mut Rng| number(rng, leaves, depth - 1);
    match rng.u8(..if depth == 0 { 4 } else { 9 }) {
        0 => Number(rng.i64(-1..4)),
        1..=3 => leaves[rng.usize(..leaves.len())].clone(),
        4 | 5 => plus(inner(rng), Number(rng.i64(-1..3))),
        6 => apply("mod", [plus(inner(rng), inner(rng)), Number(rng.i64(2..6))]),
        7 => apply("ite", [test(rng, leaves), inner(rng), inner(rng)]),
        _ => apply("*", [Number(-1), inner(rng)]),
    }
}

fn test(rng: &mut Rng, leaves: &[Expr]) -> Expr {
    let sides = [(); 2].map(|()| number(rng, leaves, 0));
    match rng.u8(..3) {
        0 => apply("<=", sides),
        1 => apply("=", sides),
        _ => apply("not", [apply("=", sides)]),
    }
}

fn plus(left: Expr, right: Expr) -> Expr {
    apply("+", [left, right])
}

fn and(left: Expr, right: Expr) -> Expr {
    apply("and", [left, right])
}
