//! Each round proves its kind of loop, and no round proves a loop that fails.

use super::{Analysis, Finding, Round};
use crate::control::Control;
use crate::smtlib;

const ROUNDS: [Round; 9] = [
    Round::Ranges,
    Round::Relations,
    Round::Polynomials,
    Round::Modes,
    Round::Phases,
    Round::Iterations,
    Round::Remainders,
    Round::Values,
    Round::Signs,
];

/// The first round that proves a loop over `x`, `y` and `z`, which may read an input `i`.
fn proving_round(start: &str, guard: &str, update: &str, error: &str) -> Option<Round> {
    let clause =
        |text: String| format!("(assert (forall ((x Int) (y Int) (z Int) (i Int)) (=> {text})))");
    let clauses = [
        format!("{start} (p x y z)"),
        format!("(and (p x y z) {guard}) (p {update})"),
        format!("(and (p x y z) {error}) false"),
    ];
    let text = format!(
        "(declare-fun p (Int Int Int) Bool) {} (check-sat)",
        clauses.map(clause).concat()
    );
    first_proof(&text)
}

fn first_proof(text: &str) -> Option<Round> {
    let problem = smtlib::read(text).unwrap();
    let mut analysis = Analysis::new(&problem);
    ROUNDS.into_iter().find(|&round| {
        match analysis.run(round, 1_500_000, &Control::default()).unwrap() {
            Finding::Proof(model) => {
                assert_eq!(model.check(&problem), Ok(()));
                true
            }
            _ => false,
        }
    })
}

const ZEROS: &str = "(= x y z 0)";

#[test]
fn an_equation_carries_the_guard_to_another_variable() {
    let round = |error| {
        proving_round(
            ZEROS,
            "(< x 18446744073709551616)",
            "(+ x 1) (+ y 3) z",
            error,
        )
    };
    assert_eq!(round("(> y 55340232221128654848)"), Some(Round::Ranges));
    assert_eq!(round("(> y 55340232221128654847)"), None);
}

#[test]
fn a_stride_is_a_congruence() {
    let round = |start| proving_round(start, "(distinct x 0)", "(- x 4) y z", "(< 0 x 4)");
    assert_eq!(
        round("(and (>= i 0) (= x (* 4 i)))"),
        Some(Round::Relations)
    );
    assert_eq!(round("(and (>= i 0) (= x (* 2 i)))"), None);
}

#[test]
fn a_sum_of_bytes_is_bounded_by_their_number() {
    let round = |error| {
        proving_round(
            ZEROS,
            "(< x 1000000) (<= 0 i 255)",
            "(+ x 1) (+ y i) z",
            error,
        )
    };
    assert_eq!(round("(> y 255000000)"), Some(Round::Relations));
    assert_eq!(round("(> y 254999999)"), None);
}

#[test]
fn triangular_numbers_need_a_square() {
    let round = |start| proving_round(start, "(<= x z)", "(+ x 1) (+ y x) z", "(> y 4294967295)");
    assert_eq!(
        round("(and (= x 1) (= y 0) (<= 0 z 92681))"),
        Some(Round::Polynomials)
    );
    assert_eq!(round("(and (= x 1) (= y 0) (<= 0 z 92682))"), None);
}

#[test]
fn repeated_addition_is_a_product() {
    let start = "(and (= x y 0) (<= 0 z 1000))";
    let round = proving_round(
        start,
        "true",
        "(+ x 1) (+ y z) z",
        "(<= x 1000) (> y 1000000)",
    );
    assert!(matches!(round, Some(Round::Relations | Round::Polynomials)));
    let round = proving_round(start, "true", "(+ x 1) (+ y z) z", "(distinct y (* x z))");
    assert_eq!(round, Some(Round::Polynomials));
}

#[test]
fn each_phase_has_its_own_equation() {
    let update = "(+ x 1) (ite (< x 70000) (+ y 2) (- y 1)) z";
    let round = |error| proving_round(ZEROS, "true", update, error);
    assert_eq!(round("(= x 210000) (distinct y 0)"), Some(Round::Phases));
    assert_eq!(round("(= x 210001) (distinct y 0)"), None);
}

#[test]
fn a_few_doublings_are_followed_one_by_one() {
    let round = |guard| {
        proving_round(
            "(and (= x 0) (= y 1))",
            guard,
            "(+ x 1) (* 2 y) z",
            "(> y 4294967295)",
        )
    };
    assert_eq!(round("(< x 31)"), Some(Round::Iterations));
    assert_eq!(round("(< x 32)"), None);
}

#[test]
fn a_nest_counts_no_more_than_the_product_of_its_bounds() {
    let round = |limit: u64| {
        let all = "(assert (forall ((c Int) (i Int) (j Int) (w Int))";
        first_proof(&format!(
            "(declare-fun outer (Int Int Int) Bool) (declare-fun inner (Int Int Int Int) Bool)
             {all} (=> (<= 0 w 700) (outer 0 0 w))))
             {all} (=> (and (outer c i w) (< i 900)) (inner c i 0 w))))
             {all} (=> (and (inner c i j w) (< j w)) (inner (+ c 1) i (+ j 1) w))))
             {all} (=> (and (inner c i j w) (>= j w)) (outer c (+ i 1) w))))
             {all} (=> (and (outer c i w) (> c {limit})) false)))
             (check-sat)"
        ))
    };
    assert_eq!(round(630_000), Some(Round::Relations));
    assert_eq!(round(629_999), None);
}
