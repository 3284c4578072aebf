//! Derivations with explicit facts, whose witnesses are checked on the clauses as they were read.

use super::derivation::{Derivation, End};
use crate::control::Control;
use crate::smtlib;
use crate::transformers::simplify;
use crate::transition::Rules;

/// `sat` or `unsat`, if the derivation ends within its limit.
fn decide(script: &str) -> Option<&'static str> {
    let (original, control) = (smtlib::read(script).unwrap(), Control::default());
    let (simplified, back) = simplify(&original, &control).unwrap();
    let rules = Rules::new(simplified);
    let mut derivation = Derivation::new(&rules, 0, &control).unwrap();
    Some(match derivation.run(2_000_000).unwrap()? {
        End::Refuted(trace) => {
            let refutation = back.refutation(&trace.into_refutation(&rules));
            assert_eq!(refutation.check(&original), Ok(()));
            "unsat"
        }
        End::Proved => {
            let model = back.model(derivation.model(), &control).unwrap();
            assert_eq!(model.check(&original), Ok(()));
            "sat"
        }
    })
}

/// One loop over `x`, `y` and `b`, with an input `i`.
fn machine(start: &str, step: &str, bad: &str) -> String {
    let all = "forall ((x Int) (y Int) (b Bool) (i Int) (x1 Int) (y1 Int) (b1 Bool))";
    format!(
        "(declare-fun p (Int Int Bool) Bool)
        (assert ({all} (=> {start} (p x y b))))
        (assert ({all} (=> (and (p x y b) {step}) (p x1 y1 b1))))
        (assert ({all} (=> (and (p x y b) {bad}) false))) (check-sat)"
    )
}

#[test]
fn a_finite_machine_is_decided_either_way() {
    let step = "(and (<= 1 i 3) (= b1 (not b)) (= y1 (ite (= i 2) x y))
        (= x1 (mod (* x (ite (= i 1) 2 4)) 31)))";
    let reaches = |bad| decide(&machine("(and (= x 1) (= y 1) b)", step, bad));
    assert_eq!(reaches("(and (= x 16) (= y 8) (not b))"), Some("unsat"));
    assert_eq!(reaches("(and b (= (+ x y) 7))"), Some("sat"));
}

#[test]
fn an_input_stays_open_until_a_later_step_needs_its_value() {
    let step = "(and (< x 40) (= x1 (+ x 1)) (= y1 (+ y 2)) (= b1 b))";
    let reaches = |bad| decide(&machine("(and (= x 0) (> y 5))", step, bad));
    assert_eq!(reaches("(and b (= x 40) (= y 987654321))"), Some("unsat"));
    assert_eq!(reaches("(and b (= x 40) (<= y 85))"), Some("sat"));
}

#[test]
fn a_parameter_that_nothing_tests_gets_its_values_in_the_refutation() {
    let step = "(and (= x1 (+ x 1)) (= y1 (+ y (* x x))))";
    let script = machine("(and (= x 0) (= y 3))", step, "(= x 9)");
    assert_eq!(decide(&script), Some("unsat"));
}

#[test]
fn random_values_can_refute_but_never_prove() {
    let step = "(and (= x1 y) (= y1 x))";
    let reaches = |bad| decide(&machine("(< x y)", step, bad));
    assert_eq!(reaches("(> x (+ y 3))"), Some("unsat"));
    assert_eq!(reaches("(= x y)"), None);
}
