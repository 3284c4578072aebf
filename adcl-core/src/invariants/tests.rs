//! Each round proves its kind of loop, and no round proves a loop that fails.

use super::{Analysis, Round, RoundResult};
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

/// `round` must be the first to prove the clauses with `safe` for each `#`, and none may prove them
/// with `failing`.
#[track_caller]
fn assert_boundary(round: Round, clauses: &[&str], [safe, failing]: [&str; 2]) {
    assert_eq!(first_proof(clauses, safe), Some(round));
    assert_eq!(first_proof(clauses, failing), None);
}

fn first_proof(clauses: &[&str], filling: &str) -> Option<Round> {
    let variables = "((x Int) (y Int) (z Int) (i Int))";
    let clauses = clauses
        .iter()
        .map(|clause| format!("(assert (forall {variables} (=> {clause})))"));
    let clauses = clauses.collect::<String>().replace('#', filling);
    let declarations = "(declare-fun p (Int Int Int) Bool) (declare-fun q (Int Int Int Int) Bool)";
    let problem = smtlib::read(format!("{declarations} {clauses} (check-sat)")).unwrap();
    let mut analysis = Analysis::new(&problem);
    ROUNDS.into_iter().find(|&round| {
        let Ok(RoundResult::Proof(model)) = analysis.run(round, 500_000, &Control::default())
        else {
            return false;
        };
        assert_eq!(model.check(&problem), Ok(()));
        true
    })
}

#[test]
fn an_equation_carries_the_guard_to_another_variable() {
    let clauses = [
        "true (p 0 0 0)",
        "(and (p x y z) (< x 18446744073709551616)) (p (+ x 1) (+ y 3) z)",
        "(and (p x y z) (> y (+ 55340232221128654847 #))) false",
    ];
    assert_boundary(Round::Ranges, &clauses, ["1", "0"]);
}

#[test]
fn a_stride_is_a_congruence() {
    let clauses = [
        "(>= i 0) (p (* # i) 0 0)",
        "(and (p x y z) (distinct x 0)) (p (- x 4) y z)",
        "(and (p x y z) (< 0 x 4)) false",
    ];
    assert_boundary(Round::Relations, &clauses, ["4", "2"]);
}

#[test]
fn a_sum_of_bytes_is_bounded_by_their_number() {
    let clauses = [
        "true (p 0 0 0)",
        "(and (p x y z) (< x 1000000) (<= 0 i 255)) (p (+ x 1) (+ y i) z)",
        "(and (p x y z) (> y #)) false",
    ];
    assert_boundary(Round::Relations, &clauses, ["255000000", "254999999"]);
}

#[test]
fn a_nest_counts_no_more_than_the_product_of_its_bounds() {
    let clauses = [
        "(<= 0 z 700) (p 0 0 z)",
        "(and (p x y z) (< x 900)) (q x y z 0)",
        "(and (q x y z i) (< i z)) (q x (+ y 1) z (+ i 1))",
        "(and (q x y z i) (>= i z)) (p (+ x 1) y z)",
        "(and (p x y z) (> y #)) false",
    ];
    assert_boundary(Round::Relations, &clauses, ["630000", "629999"]);
}

#[test]
fn triangular_numbers_need_a_square() {
    let clauses = [
        "(<= 0 z #) (p 1 0 z)",
        "(and (p x y z) (<= x z)) (p (+ x 1) (+ y x) z)",
        "(and (p x y z) (> y 4294967295)) false",
    ];
    assert_boundary(Round::Polynomials, &clauses, ["92681", "92682"]);
}

#[test]
fn repeated_addition_is_a_product() {
    let clauses = [
        "true (p 0 # z)",
        "(p x y z) (p (+ x 1) (+ y z) z)",
        "(and (p x y z) (distinct y (* x z))) false",
    ];
    assert_boundary(Round::Polynomials, &clauses, ["0", "1"]);
}

#[test]
fn each_phase_has_its_own_equation() {
    let clauses = [
        "true (p 0 0 0)",
        "(p x y z) (p (+ x 1) (ite (< x 70000) (+ y 2) (- y 1)) z)",
        "(and (p x y z) (= x #) (distinct y 0)) false",
    ];
    assert_boundary(Round::Phases, &clauses, ["210000", "210001"]);
}

#[test]
fn a_few_doublings_are_followed_one_by_one() {
    let clauses = [
        "true (p 0 1 0)",
        "(and (p x y z) (< x #)) (p (+ x 1) (* 2 y) z)",
        "(and (p x y z) (> y 4294967295)) false",
    ];
    assert_boundary(Round::Iterations, &clauses, ["31", "32"]);
}

#[test]
fn a_count_stays_below_a_multiple_of_a_position() {
    let is_proved = |gain: u32| {
        let script = format!(
            "(declare-fun p (Int Int) Bool) (assert (p 0 0))
            (assert (forall ((count Int) (at Int) (size Int)) (=> (and (p count at) (<= 1 size 4) (<= 0 at 999))
                (p (+ count (ite (= size 1) 1 {gain})) (+ at size)))))
            (assert (forall ((count Int) (at Int)) (=> (and (p count at) (<= at 1003) (> count 2006)) false)))
            (check-sat)"
        );
        let problem = smtlib::read(script).unwrap();
        let model =
            super::prove_by_orderings(&(&problem).into(), 500_000, &Control::default()).unwrap();
        model
            .inspect(|model| assert_eq!(model.check(&problem), Ok(())))
            .is_some()
    };
    assert!(is_proved(4));
    assert!(!is_proved(5));
}
