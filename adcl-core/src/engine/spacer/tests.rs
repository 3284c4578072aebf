//! Witnesses come back through each reduction.

use std::collections::BTreeSet;

use super::modes::split_modes;
use super::redundant::drop_redundant;
use super::slice::slice;
use super::{Reduction, on_reduced, schedule, search};
use crate::control::Control;
use crate::horn::HornProblem;
use crate::options::Options;
use crate::smtlib;
use crate::transformers::simplify_horn;
use crate::witness::Witness;

/// Whether the clauses over `p(at, x, y)` are satisfiable. The witness must pass its check.
fn is_satisfiable(clauses: &[&str]) -> bool {
    let variables = "((at Int) (x Int) (y Int) (i Int))";
    let clauses: String = clauses
        .iter()
        .map(|clause| format!("(assert (forall {variables} (=> {clause})))"))
        .collect();
    let original = smtlib::read_horn(format!(
        "(declare-fun p (Int Int Int) Bool) {clauses} (check-sat)"
    ))
    .unwrap();
    let control = Control::default();
    let (problem, back) = simplify_horn(&original, &control).unwrap();
    match search(&problem, &Options::new(), &control).unwrap() {
        Some(Witness::Model(model)) => {
            let model = back.model(model, &control).unwrap();
            assert_eq!(original.check_model(&model), Ok(()));
            true
        }
        Some(Witness::Refutation(refutation)) => {
            assert_eq!(
                original.check_refutation(&back.refutation(&refutation)),
                Ok(())
            );
            false
        }
        None => panic!("no witness"),
    }
}

#[test]
fn a_flat_program_with_a_dead_variable_is_decided() {
    let reaching = |value: i32| {
        is_satisfiable(&[
            "(= x 0) (p 1 x y)",
            "(and (p at x y) (= at 1) (< x 5)) (p 2 (+ x 3) (+ y x))",
            "(and (p at x y) (= at 2)) (p 1 (- x 1) (* 2 y))",
            "(and (p at x y) (= at 1) (>= x 5)) (p 3 x y)",
            &format!("(and (p at x y) (= at 3) (= x {value})) false"),
        ])
    };
    assert!(reaching(5));
    assert!(!reaching(6));
}

#[test]
fn a_remainder_by_a_variable_stays_below_it() {
    assert!(is_satisfiable(&[
        "(and (= x 0) (> y 0)) (p at x y)",
        "(p at x y) (p at (mod (+ x i) y) y)",
        "(and (p at x y) (>= x y)) false",
    ]));
}

/// The clauses over `p(x, y, z)`, simplified.
fn simplified(clauses: &[&str]) -> HornProblem {
    let assert = |clause| format!("(assert (forall ((x Int) (y Int) (z Int)) (=> {clause})))");
    let clauses: String = clauses.iter().map(assert).collect();
    let script = format!("(declare-fun p (Int Int Int) Bool) {clauses} (check-sat)");
    let original = smtlib::read_horn(script).unwrap();
    simplify_horn(&original, &Control::default()).unwrap().0
}

/// Solves the reduced problem, and checks the restored witness on the `problem`.
fn is_satisfiable_through(problem: &HornProblem, reduction: &Reduction) -> bool {
    let control = Control::default();
    let solve = |problem: &HornProblem| schedule::run(problem, 0, None, &control);
    match on_reduced(reduction, &control, solve).unwrap().unwrap() {
        Witness::Model(model) => problem.check_model(&model).map(|()| true).unwrap(),
        Witness::Refutation(refutation) => problem
            .check_refutation(&refutation)
            .map(|()| false)
            .unwrap(),
    }
}

#[test]
fn a_copy_and_a_test_that_always_holds_are_dropped() {
    for (value, is_safe) in [(6, false), (7, true)] {
        let problem = simplified(&[
            "true (p 0 0 1)",
            "(and (p x y z) (= z (+ (* 3 x) 1))) (p (+ x 2) (+ y 2) (+ z 6))",
            &format!("(and (p x y z) (= y {value})) false"),
        ]);
        let control = Control::default();
        let reduction = drop_redundant(&problem, &control).unwrap().unwrap();
        let sliced = slice(&reduction.reduced, &control).unwrap().reduced;
        let mut heads = sliced
            .clauses()
            .filter_map(|(_, clause)| clause.head.as_ref());
        assert!(heads.all(|head| head.arguments.len() == 1));
        assert_eq!(is_satisfiable_through(&problem, &reduction), is_safe);
    }
}

#[test]
fn a_test_that_can_fail_stays() {
    let problem = simplified(&[
        "true (p 0 0 1)",
        "(and (p x y z) (< z 5)) (p (+ x 2) (+ y 2) (+ z 1))",
        "(and (p x y z) (= y 10)) false",
    ]);
    let reduction = drop_redundant(&problem, &Control::default()).unwrap();
    assert!(is_satisfiable_through(&problem, &reduction.unwrap()));
}

#[test]
fn a_computed_state_is_split_into_its_modes() {
    for (value, is_safe) in [(3, false), (4, true)] {
        let problem = simplified(&[
            "true (p 0 0 z)",
            "(p x y z) (p (mod (+ x 1) 9) (ite (= x 8) 0 (+ y 1)) (+ z 1))",
            &format!("(and (p x y z) (= x 3) (= y {value})) false"),
        ]);
        let reduction = split_modes(
            &problem.to_linear().unwrap(),
            1_000_000,
            &Control::default(),
        )
        .unwrap();
        let heads = reduction
            .reduced
            .clauses()
            .filter_map(|(_, clause)| clause.head.as_ref());
        assert_eq!(
            BTreeSet::from_iter(heads.map(|head| head.predicate)).len(),
            9
        );
        assert_eq!(is_satisfiable_through(&problem, &reduction), is_safe);
    }
}

#[test]
fn a_model_has_the_test_on_which_an_equality_rests() {
    // `x` equals `y` only because `z` is never negative, which the second rule does not test.
    let problem = simplified(&[
        "true (p 0 0 0)",
        "(and (p x y z) (>= z 0)) (p x y (+ z 1))",
        "(p x y z) (p (+ x 1) (ite (< z 0) y (+ y 1)) z)",
        "(and (p x y z) (< x y)) false",
    ]);
    let reduction = drop_redundant(&problem, &Control::default()).unwrap();
    assert!(is_satisfiable_through(&problem, &reduction.unwrap()));
}
