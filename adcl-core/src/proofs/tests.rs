//! Right witnesses pass at any depth, and each kind of fault is named.

use super::{Rejection, check_refutation};
use crate::control::Control;
use crate::problem::{ClauseId, Predicate, Problem};
use crate::smtlib;
use crate::term::{Int, Sort, Term, Var};
use crate::witness::{Loop, Model, Refutation, Segment, Step};

/// Clauses over `p(x, y)` and `q(x, y)`.
fn problem(clauses: &[&str]) -> Problem {
    let clauses = clauses
        .iter()
        .map(|clause| format!("(assert (forall ((x Int) (y Int)) (=> {clause})))"));
    let declarations = "(declare-fun p (Int Int) Bool) (declare-fun q (Int Int) Bool)";
    smtlib::read(format!(
        "{declarations} {} (check-sat)",
        clauses.collect::<String>()
    ))
    .unwrap()
}

fn step(problem: &Problem, clause: usize, x: impl Into<Term>, y: impl Into<Term>) -> Segment {
    let (x, y) = (x.into(), y.into());
    let variables = problem
        .clause(ClauseId(clause))
        .unwrap()
        .variables()
        .into_iter();
    let values = variables.map(|var| {
        (
            var,
            if problem.variable_name(var) == Some("x") {
                x.clone()
            } else {
                y.clone()
            },
        )
    });
    Segment::Step(Step {
        clause: ClauseId(clause),
        values: values.collect(),
    })
}

/// A loop at this depth of nesting, with a body made from its index.
fn repeat(
    depth: usize,
    count: impl Into<Term>,
    body: impl FnOnce(Term) -> Vec<Segment>,
) -> Segment {
    let index = Var::new(1_000 + depth, Sort::Int);
    Segment::Loop(Loop {
        index,
        count: count.into(),
        body: body(index.into()),
    })
}

/// Checks the refutation, and fails if that takes an SMT solver.
fn check_by_algebra(problem: &Problem, refutation: &Refutation) {
    let control = Control::default();
    assert_eq!(check_refutation(problem, refutation, &control), Ok(()));
    assert_eq!(control.statistics().counts.get("smt checks"), None);
}

#[test]
fn two_loops_of_5000_are_three_resolution_steps_that_stand_for_10001() {
    let p = problem(&[
        "(and (= x 0) (= y 5000)) (p x y)",
        "(and (p x y) (< x 10000)) (p (+ x 1) (ite (< x 5000) y (+ y 1)))",
        "(and (p x y) (= x y 10000)) false",
    ]);
    let refutation = |first: i32| Refutation {
        segments: vec![
            step(&p, 0, 0, 5000),
            repeat(0, first, |i| vec![step(&p, 1, i, 5000)]),
            repeat(0, 10_000 - first, |i| {
                vec![step(&p, 1, &i + first, i + first)]
            }),
            step(&p, 2, 10_000, 10_000),
        ],
    };
    check_by_algebra(&p, &refutation(5000));
    assert_eq!(refutation(5000).accelerated_length(), 3);
    assert_eq!(refutation(5000).original_length(), 10_001.into());
    for first in [4999, 5002] {
        assert_eq!(
            refutation(first).check(&p),
            Err(Rejection::BrokenLink(ClauseId(1)))
        );
    }
}

#[test]
fn a_triangular_nest_of_2_to_the_128_rows_is_checked_and_counted() {
    let p = problem(&[
        "(and (= x 1) (= y 0)) (p x y)",
        "(and (p x y) (< (* 2 y) (* x (+ x 1)))) (p x (+ y 1))",
        "(and (p x y) (= (* 2 y) (* x (+ x 1)))) (p (+ x 1) y)",
        "(p x y) false",
    ]);
    let rows: Int = Int::ONE << 128;
    let triangle = |n: &Term| (n * (n + 1)).div(2);
    let row = |i: Term| {
        let cells = repeat(1, &i + 1, |j| vec![step(&p, 1, &i + 1, triangle(&i) + j)]);
        vec![cells, step(&p, 2, &i + 1, triangle(&(&i + 1)))]
    };
    let cells = triangle(&(&rows).into());
    let segments = vec![
        step(&p, 0, 1, 0),
        repeat(0, &rows, row),
        step(&p, 3, &rows + 1, &cells),
    ];
    let refutation = Refutation { segments };
    check_by_algebra(&p, &refutation);
    let weighted = refutation.weighted_length(|clause| (clause.index() == 1).into());
    assert_eq!(Some(&weighted), cells.as_int());
    assert_eq!(refutation.original_length(), weighted + rows + 1);
}

#[test]
fn a_constraint_that_fails_in_one_middle_iteration_is_found() {
    for (guard, holds) in [
        ("(> (* (- x 123456789) (- x 123456789)) 0)", false),
        ("(>= (* (- x 123456789) (- x 123456790)) 0)", true),
        ("(distinct (mod x 999999937) 999999936)", false),
    ] {
        let rule = format!("(and (p x y) {guard}) (p (+ x 1) 7)");
        let p = problem(&["true (p x y)", &rule, "(p x y) false"]);
        let count = 1_000_000_000;
        let run = repeat(0, count, |i| vec![step(&p, 1, &i, i.equals(0).ite(0, 7))]);
        let refutation = Refutation {
            segments: vec![step(&p, 0, 0, 0), run, step(&p, 2, count, 7)],
        };
        let expected = if holds {
            Ok(())
        } else {
            Err(Rejection::FalseConstraint(ClauseId(1)))
        };
        assert_eq!(refutation.check(&p), expected, "{guard}");
    }
}

#[test]
fn malformed_refutations_are_rejected() {
    let p = problem(&[
        "true (p x y)",
        "(and (p x y) (= (div 1 x) y)) (p x y)",
        "(p x y) false",
    ]);
    let check = |x: i32, middle: Segment| {
        Refutation {
            segments: vec![step(&p, 0, x, 1), middle, step(&p, 2, x, 1)],
        }
        .check(&p)
    };
    let stay = |x: i32| step(&p, 1, x, 1);
    assert_eq!(check(1, stay(1)), Ok(()));
    for count in [1, 1_000] {
        let by_zero = repeat(0, count, |_| vec![stay(0)]);
        assert_eq!(
            check(0, by_zero),
            Err(Rejection::FalseConstraint(ClauseId(1)))
        );
    }
    for middle in [
        repeat(0, 0, |_| vec![stay(1)]),
        repeat(0, 1_000, |_| Vec::new()),
        repeat(0, 1_000, |i| vec![repeat(1, i, |_| vec![stay(1)])]),
        repeat(0, 1_000, |_| vec![repeat(0, 1_000, |_| vec![stay(1)])]),
    ] {
        assert_eq!(check(1, middle), Err(Rejection::MalformedLoop));
    }
    for value in [
        Var::new(77, Sort::Int).into(),
        true.into(),
        Term::from(1).div(0),
    ] {
        assert_eq!(
            check(1, step(&p, 1, value, 1)),
            Err(Rejection::MalformedStep(ClauseId(1)))
        );
    }
    for segments in [vec![], vec![step(&p, 0, 1, 1)], vec![step(&p, 2, 1, 1)]] {
        assert_eq!(
            Refutation { segments }.check(&p),
            Err(Rejection::Unfinished)
        );
    }
}

#[test]
fn piecewise_and_periodic_counts_are_summed_exactly() {
    let p = problem(&["(p x y) (p x y)"]);
    let total = |count: fn(&Term) -> Term| {
        let nest = repeat(0, 3_000_000_000u64, |i| {
            vec![repeat(1, count(&i), |_| vec![step(&p, 0, 0, 0)])]
        });
        Refutation {
            segments: vec![nest],
        }
        .weighted_length(|_| 1)
    };
    assert_eq!(total(|i| i.modulo(3) + 1), 6_000_000_000u64.into());
    assert_eq!(
        total(|i| i.lt(1_234_567).ite(2, 1)),
        3_001_234_567u64.into()
    );
    assert_eq!(total(|i| i.div(1_000_000_000) + 1), 6_000_000_000u64.into());
}

fn defining_p(formula: Term) -> Model {
    Model {
        definitions: [(Predicate(0), formula)].into(),
    }
}

#[test]
fn a_model_must_be_inductive_and_mention_only_parameters() {
    let p = problem(&[
        "(= x 0) (p x y)",
        "(p x y) (p (+ x 2) y)",
        "(and (p x y) (= x 7)) false",
    ]);
    let x = Term::from(Model::parameter(0, Sort::Int));
    assert_eq!(defining_p(x.modulo(2).equals(0)).check(&p), Ok(()));
    for (formula, clause) in [(x.gt(7), 0), (x.differs(7), 1), (x.ge(0), 2)] {
        assert_eq!(
            defining_p(formula).check(&p),
            Err(Rejection::ViolatedClause(ClauseId(clause)))
        );
    }
    let stray = Term::from(Var::new(2, Sort::Int)).ge(0);
    assert_eq!(
        defining_p(stray).check(&p),
        Err(Rejection::MalformedDefinition(Predicate(0)))
    );
}

#[test]
fn no_witness_may_rely_on_the_value_of_a_division_by_zero() {
    for value in ["(div x y)", "(mod x y)", "(div y y)", "(mod y y)"] {
        for guess in ["0", "1", "(- 1)", "x"] {
            let guard = format!("(and (p x y) (= {value} {guess}))");
            let p = problem(&[
                "(= y 0) (p x y)",
                &format!("{guard} (p (+ x 1) y)"),
                "(p x y) false",
            ]);
            let run = repeat(0, 1_000, |i| vec![step(&p, 1, i, 0)]);
            let segments = vec![step(&p, 0, 0, 0), run, step(&p, 2, 1_000, 0)];
            let violated = Rejection::FalseConstraint(ClauseId(1));
            assert_eq!(Refutation { segments }.check(&p), Err(violated), "{guard}");

            let query = format!("(and (p x y) (distinct {value} {guess})) false");
            let p = problem(&["(= y 0) (p x y)", &query]);
            let model = defining_p(Term::from(Model::parameter(1, Sort::Int)).equals(0));
            let violated = Rejection::ViolatedClause(ClauseId(1));
            assert_eq!(model.check(&p), Err(violated), "{query}");
        }
    }
}

#[test]
fn indices_whose_numbers_differ_only_in_the_top_bit_stay_apart() {
    let p = problem(&[
        "true (q 0 0)",
        "(and (q 0 0) (= x y)) (q 0 0)",
        "(q 0 0) false",
    ]);
    let inner = Var::new(1_000 + (1 << 31), Sort::Int);
    let nest = repeat(0, 1_000, |outer| {
        vec![Segment::Loop(Loop {
            index: inner,
            count: 1_000.into(),
            body: vec![step(&p, 1, outer, inner)],
        })]
    });
    let segments = vec![step(&p, 0, 0, 0), nest, step(&p, 2, 0, 0)];
    assert_eq!(
        Refutation { segments }.check(&p),
        Err(Rejection::FalseConstraint(ClauseId(1)))
    );
}
