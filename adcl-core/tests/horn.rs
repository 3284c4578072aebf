//! Non-linear clauses and arrays, from the text to the checked witness.

use std::time::Duration;

use adcl_core::{
    Answer, Engine, HornProblem, Int, Model, Options, Refutation, Rejection, Segment, Term, Var,
    smtlib, solve_horn,
};

const VARIABLES: &str = "(i Int) (j Int) (n Int) (x Int) (y Int) (z Int) (a A) (b A) (m M)";

/// Each line of `clauses` is a premise and a conclusion.
fn problem(predicates: &[&str], clauses: &str) -> HornProblem {
    let declare = |signature| format!("(declare-fun {signature} Bool)");
    let assert = |clause| format!("(assert (forall ({VARIABLES}) (=> {clause})))");
    let script = format!(
        "(define-sort A () (Array Int Int)) (define-sort M () (Array Int A)) {} {} (check-sat)",
        String::from_iter(predicates.iter().map(declare)),
        String::from_iter(clauses.lines().map(assert))
    );
    smtlib::read_horn(script).unwrap()
}

fn answer(problem: &HornProblem, engine: Engine) -> Answer {
    let options = Options::new().engine(engine);
    solve_horn(problem, &options.timeout(Duration::from_secs(120))).answer
}

#[track_caller]
fn refutation(problem: &HornProblem, engine: Engine) -> Refutation {
    match answer(problem, engine) {
        Answer::Unsat(refutation) => refutation,
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn model(problem: &HornProblem) -> Model {
    match answer(problem, Engine::Spacer) {
        Answer::Sat(model) => model,
        other => panic!("{other:?}"),
    }
}

fn fibonacci(query: &str) -> HornProblem {
    let clauses = format!(
        "(<= 0 n 1) (fib n n)
        (and (fib (- n 1) x) (fib (- n 2) y)) (fib n (+ x y))
        (and (fib n x) {query}) false"
    );
    problem(&["fib (Int Int)"], &clauses)
}

#[test]
fn a_tree_lists_a_shared_subtree_once() {
    let problem = fibonacci("(= x 21)");
    let mut found = refutation(&problem, Engine::Spacer);
    assert_eq!(found.segments.len(), 10);
    assert_eq!(problem.check_refutation(&found), Ok(()));
    found.segments.remove(3);
    assert!(matches!(
        problem.check_refutation(&found),
        Err(Rejection::BrokenLink(_))
    ));
}

#[test]
fn a_model_of_recursion_is_checked_clause_by_clause() {
    let found = model(&fibonacci("(< x 0)"));
    let rejection = fibonacci("(= x 21)").check_model(&found).unwrap_err();
    assert!(matches!(rejection, Rejection::ViolatedClause(clause) if clause.index() == 2));
}

/// `double` counts in a loop. `main` calls it `calls` times, and sums the results.
fn calls_of_a_loop(argument: u64, calls: u64, sum: u64) -> HornProblem {
    let clauses = format!(
        "true (double n 0 0)
        (and (double n i x) (< i n)) (double n (+ i 1) (+ x 2))
        true (main 0 0)
        (and (double {argument} {argument} x) (main j y) (< j {calls})) (main (+ j 1) (+ y x))
        (main j {sum}) false"
    );
    problem(&["double (Int Int Int)", "main (Int Int)"], &clauses)
}

#[test]
fn a_loop_inside_a_call_is_refuted_in_one_step() {
    let found = refutation(
        &calls_of_a_loop(1_000_000_000, 1, 2_000_000_000),
        Engine::Adcl,
    );
    assert!(found.accelerated_length() < 10);
    assert!(found.original_length() > Int::from(1_000_000_000));
}

#[test]
fn a_loop_around_a_call_is_refuted_in_one_step() {
    let found = refutation(
        &calls_of_a_loop(1_000, 1_000_000, 2_000_000_000),
        Engine::Adcl,
    );
    assert!(found.accelerated_length() < 30);
    let fewer_calls = calls_of_a_loop(1_000, 999_999, 2_000_000_000);
    assert!(fewer_calls.check_refutation(&found).is_err());
}

/// Writes `element` to `a[i]` for each `i` below `size`. The query may use the array and `j`.
fn fill(size: &str, element: &str, query: &str) -> HornProblem {
    let clauses = format!(
        "(= n {size}) (fill a 0 n)
        (and (fill a i n) (< i n)) (fill (store a i {element}) (+ i 1) n)
        (and (fill a i n) (>= i n) (<= 0 j) (< j n) {query}) false"
    );
    problem(&["fill (A Int Int)"], &clauses)
}

#[test]
fn a_million_writes_are_one_step() {
    let problem = fill("1000000", "(* 2 i)", "(= (select a j) 1999998)");
    let found = refutation(&problem, Engine::Adcl);
    assert_eq!(
        (found.accelerated_length(), found.original_length()),
        (2, 1_000_001.into())
    );
    assert!(smtlib::write_horn_refutation(&problem, &found).contains("(lambda ((k Int)) "));
}

#[test]
fn one_wrong_element_among_a_million_is_rejected() {
    let problem = fill("1000000", "7", "(= (select a j) 7)");
    let found = refutation(&problem, Engine::Adcl);
    for place in 0..found.segments.len() {
        let mut damaged = found.clone();
        let step = match &mut damaged.segments[place] {
            Segment::Loop(repeated) => &mut repeated.body[0],
            step => step,
        };
        let Segment::Step(step) = step else {
            panic!("there is one loop")
        };
        let (_, element) = (step.values.iter_mut())
            .find(|(var, _)| var.ty().dimensions() == 1)
            .unwrap();
        *element = Term::from(Var::position(1))
            .equals(654_321)
            .ite(8, &*element);
        assert!(matches!(
            problem.check_refutation(&damaged),
            Err(Rejection::BrokenLink(_))
        ));
    }
}

#[test]
fn a_scan_for_a_marker_passes_a_million_unknown_elements() {
    let clauses = "true (scan a 0)
        (and (scan a i) (> (select a i) 5)) (scan a (+ i 1))
        (and (scan a 1000000) (= (select a 1000000) 0) (= (select a 77) 9)) false";
    let found = refutation(&problem(&["scan (A Int)"], clauses), Engine::Adcl);
    assert_eq!(found.accelerated_length(), 2);
}

#[test]
fn a_strided_copy_between_rows_of_one_memory_is_accelerated() {
    let clauses = "(distinct x y) (fill m x y 0)
        (and (fill m x y i) (< i 100000)) (fill (store m x (store (select m x) (* 4 i) i)) x y (+ i 1))
        (fill m x y 100000) (copy m x y 0)
        (and (copy m x y i) (< i 100000) (= z (select (select m x) (* 4 i)))) \
            (copy (store m y (store (select m y) (* 4 i) z)) x y (+ i 1))
        (and (copy m x y 100000) (= (select (select m y) 4000) 1000)) false";
    let problem = problem(&["fill (M Int Int Int)", "copy (M Int Int Int)"], clauses);
    assert_eq!(refutation(&problem, Engine::Adcl).accelerated_length(), 4);
}

#[test]
fn a_fact_about_all_elements_is_proved_and_holds_for_no_other_problem() {
    let problem = fill("x", "7", "(distinct (select a j) 7)");
    let found = model(&problem);
    assert!(smtlib::write_horn_model(&problem, &found).contains("(forall ((k Int)) "));
    for other in [
        fill("x", "(ite (= i 654321) 8 7)", "(distinct (select a j) 7)"),
        fill("x", "7", "(distinct (select a (+ j 1)) 7)"),
    ] {
        assert!(other.check_model(&found).is_err());
    }
}

#[test]
fn arrays_that_are_written_differently_can_be_equal() {
    let comparing = |last: i32| {
        let clauses = format!(
            "(= a ((as const A) 0)) (p (store (store a 1 5) 2 6) (store (store a 2 6) 1 {last}))
            (and (p a b) (distinct a b)) false"
        );
        problem(&["p (A A)"], &clauses)
    };
    let found = refutation(&comparing(4), Engine::Spacer);
    assert!(comparing(5).check_refutation(&found).is_err());
    assert!(comparing(4).check_model(&model(&comparing(5))).is_err());
}

#[test]
fn a_model_defines_the_predicates_that_simplification_has_chained_away() {
    let clauses = "(= y (+ x 2)) (callee x y)
        (and (callee 0 x) (callee x y)) (caller y)
        (and (caller x) (distinct x 4)) false";
    let problem = problem(&["callee (Int Int)", "caller (Int)"], clauses);
    assert_eq!(problem.check_model(&model(&problem)), Ok(()));
}

#[test]
fn a_fact_about_all_elements_from_a_base_on_is_proved() {
    let clauses = "true (fill a x 0 n)
        (and (fill a x i n) (< i n)) (fill (store a (+ x i) 0) x (+ i 1) n)
        (and (fill a x i n) (>= i n)) (test a x 0 n)
        (and (test a x j n) (< j n)) (test a x (+ j 1) n)
        (and (test a x j n) (< j n) (< (select a (+ x j)) 0)) false";
    let problem = problem(&["fill (A Int Int Int)", "test (A Int Int Int)"], clauses);
    assert!(smtlib::write_horn_model(&problem, &model(&problem)).contains("forall"));
}
