//! A model of some predicates is completed to one of all.

use super::complete::complete_model;
use crate::control::Control;
use crate::problem::{Predicate, Problem};
use crate::smtlib;
use crate::term::{Sort, Term};
use crate::witness::Model;

/// Completes the model that defines only the first predicate, and checks the result.
#[track_caller]
fn assert_completed(problem: &Problem, first: Term, control: &Control) {
    let definitions = [(Predicate(0), first.clone())].into();
    let model = complete_model(&problem.into(), Model { definitions }, control).unwrap();
    assert_eq!(model.definitions[&Predicate(0)], first);
    assert_eq!(model.check(problem), Ok(()));
}

#[test]
fn a_predicate_is_defined_whichever_neighbours_it_has() {
    let (enter, leave) = ("(p x) (q (* 3 x) 0)", "(and (q x y) (= x 4)) false");
    for rest in [
        &[enter, leave][..],
        &[enter],
        &[leave],
        &[enter, "(q x y) (q x (+ y 1))", leave],
    ] {
        let clauses = ["(>= x 2) (p x)"].iter().chain(rest);
        let clauses: String = clauses
            .map(|clause| format!("(assert (forall ((x Int) (y Int)) (=> {clause})))"))
            .collect();
        let declarations = "(declare-fun p (Int) Bool) (declare-fun q (Int Int) Bool)";
        let problem = smtlib::read(format!("{declarations} {clauses} (check-sat)")).unwrap();
        let at_least_two = Term::from(Model::parameter(0, Sort::Int)).ge(2);
        assert_completed(&problem, at_least_two, &Control::default());
    }
}
