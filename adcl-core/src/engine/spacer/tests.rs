//! Witnesses come back through each reduction.

use super::search;
use crate::control::Control;
use crate::options::Options;
use crate::smtlib;
use crate::transformers::simplify;
use crate::witness::Witness;

/// Whether the clauses over `p(at, x, y)` are satisfiable. The witness must pass its check.
fn is_satisfiable(clauses: &[&str]) -> bool {
    let variables = "((at Int) (x Int) (y Int) (i Int))";
    let clauses: String = clauses
        .iter()
        .map(|clause| format!("(assert (forall {variables} (=> {clause})))"))
        .collect();
    let original = smtlib::read(format!(
        "(declare-fun p (Int Int Int) Bool) {clauses} (check-sat)"
    ))
    .unwrap();
    let control = Control::default();
    let (problem, back) = simplify(&original, &control).unwrap();
    match search(&problem, &Options::new(), &control).unwrap() {
        Some(Witness::Model(model)) => {
            let model = back.model(&original, model, &control).unwrap();
            assert_eq!(model.check(&original), Ok(()));
            true
        }
        Some(Witness::Refutation(refutation)) => {
            assert_eq!(
                back.refutation(&original, &refutation).check(&original),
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
