//! The two problems on which the paper's calculus must not be taken at its word.

use std::time::Duration;

use adcl_core::{Answer, Engine, Options, smtlib, solve};

use crate::ENGINES;

fn answer(text: &str, engine: Engine, timeout: Duration) -> Answer {
    let problem = smtlib::read(format!("{text} (check-sat)")).unwrap();
    solve(&problem, &Options::new().engine(engine).timeout(timeout)).answer
}

const AMPLE: Duration = Duration::from_secs(60);

/// The acceleration of `f(x) ⇒ f(0)` has a larger language, but is no more general.
#[test]
fn a_clause_that_is_its_own_acceleration_is_not_covered_away() {
    let reaching = |value: i32| {
        format!(
            "(declare-fun f (Int) Bool)
             (assert (f 5))
             (assert (forall ((x Int)) (=> (f x) (f 0))))
             (assert (not (f {value})))"
        )
    };
    for engine in ENGINES {
        assert!(
            matches!(answer(&reaching(0), engine, AMPLE), Answer::Unsat(_)),
            "{engine}"
        );
        assert!(
            matches!(answer(&reaching(1), engine, AMPLE), Answer::Sat(_)),
            "{engine}"
        );
    }
}

/// `term(i, w)` says that `w` is the difference of the Thue-Morse numbers `i + 1` and `i`. The rules
/// out of `term` are taken in an order without a repeated block, so no set of loops covers all runs.
fn thue_morse(query: &str) -> String {
    let advance = ["(- 1)", "0", "1"].map(|w| {
        format!(
            "(assert (forall ((i Int)) (=> (term i {w}) (digits (+ i 1) (+ i 1) (+ i 2) 0 0))))"
        )
    });
    format!(
        "(declare-fun term (Int Int) Bool)
         (declare-fun digits (Int Int Int Int Int) Bool)
         (assert (term 0 1))
         {}
         (assert (forall ((i Int) (a Int) (b Int) (p Int) (q Int))
           (=> (and (digits i a b p q) (> b 0))
               (digits i (div a 2) (div b 2) (mod (+ p a) 2) (mod (+ q b) 2)))))
         (assert (forall ((i Int) (p Int) (q Int)) (=> (digits i 0 0 p q) (term i (- q p)))))
         (assert (forall ((i Int) (w Int)) (=> (and (term i w) {query}) false)))",
        advance.concat()
    )
}

#[test]
fn a_search_without_end_stops_in_time_and_claims_nothing_false() {
    // The sequence starts 0 1 1 0 1 0, so its differences start 1 0 -1 1 -1.
    let (reached, safe) = (thue_morse("(= i 4) (= w (- 1))"), thue_morse("(> w 1)"));
    for engine in ENGINES {
        let brief = Duration::from_millis(400);
        assert!(
            !matches!(answer(&reached, engine, brief), Answer::Sat(_)),
            "{engine}"
        );
        assert!(
            !matches!(answer(&safe, engine, brief), Answer::Unsat(_)),
            "{engine}"
        );
    }
    assert!(matches!(
        answer(&reached, Engine::Portfolio, AMPLE),
        Answer::Unsat(_)
    ));
    assert!(matches!(
        answer(&safe, Engine::Portfolio, AMPLE),
        Answer::Sat(_)
    ));
}
