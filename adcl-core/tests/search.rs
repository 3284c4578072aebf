//! The engines on small problems. `solve` has checked each witness before it answers.

use std::path::Path;
use std::time::Duration;

use adcl_core::{Answer, Engine, Int, Options, Outcome, Problem, StopReason, smtlib, solve};

fn problem(name: &str) -> (Problem, String) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/problems");
    let text = std::fs::read_to_string(folder.join(name).with_extension("smt2")).unwrap();
    let expected = text.split([' ', ':']).nth(1).unwrap().to_owned();
    (smtlib::read(text.as_bytes()).unwrap(), expected)
}

fn options(engine: Engine) -> Options {
    Options::new()
        .engine(engine)
        .timeout(Duration::from_secs(120))
}

/// Solves a problem, and compares the answer with the one on its first line.
fn decide(name: &str, options: &Options) -> Outcome {
    let (problem, expected) = problem(name);
    let outcome = solve(&problem, options);
    let found = match outcome.answer {
        Answer::Sat(_) => "sat",
        Answer::Unsat(_) => "unsat",
        Answer::Unknown(_) => "unknown",
    };
    assert_eq!(found, expected, "{name}: {:#?}", outcome.statistics);
    outcome
}

fn lengths(outcome: &Outcome) -> (usize, Int) {
    let Answer::Unsat(refutation) = &outcome.answer else {
        panic!("no refutation")
    };
    (
        refutation.accelerated_length(),
        refutation.original_length(),
    )
}

macro_rules! decided_by {
    ($module:ident $engine:ident: $($name:ident)*) => {
        mod $module {
            use super::*;
            $(#[test]
            fn $name() {
                decide(stringify!($name), &options(Engine::$engine));
            })*
        }
    };
}

decided_by!(adcl Adcl:
    two_phases two_phases_safe triangular toggle swap sign_flip every_third sum_of_remainders ring
    clock growing_inner_loop checksum exact_sum doubling symbolic_stride even reset overwritten
    leap_years interest digits wrapping_checksum falling square_root);
decided_by!(abmc Abmc: two_phases two_phases_safe toggle swap every_third ring doubling reset);
decided_by!(portfolio Portfolio: two_phases two_phases_safe clock even);

#[test]
fn the_papers_example_takes_3_resolution_steps_that_stand_for_10_001() {
    assert_eq!(
        lengths(&decide("two_phases", &options(Engine::Adcl))),
        (3, 10_001.into())
    );
}

#[test]
fn shrinking_finds_the_fewest_iterations() {
    // 92,682 is the first number whose triangular number exceeds 32 bits.
    let outcome = decide("triangular", &options(Engine::Adcl).shrink(true));
    assert_eq!(lengths(&outcome).1, (92_683 + 1).into());
    let outcome = decide("sign_flip", &options(Engine::Adcl).shrink(true));
    assert_eq!(lengths(&outcome).1, (1_000_001 + 1).into());
}

#[test]
fn one_engine_with_one_seed_repeats_itself() {
    let run = || decide("clock", &options(Engine::Adcl).seed(7));
    let (first, second) = (run(), run());
    assert_eq!(first.answer, second.answer);
    assert_eq!(first.statistics.counts, second.statistics.counts);
}

#[test]
fn a_logged_search_takes_the_same_steps() {
    let run = || decide("sum_of_remainders", &options(Engine::Adcl));
    let logged = tracing::subscriber::with_default(tracing_subscriber::registry(), run);
    assert_eq!(logged.statistics.counts, run().statistics.counts);
}

#[test]
fn abmc_gives_a_bound_where_repeated_squaring_would_fill_the_memory() {
    let text = "(declare-fun p (Int) Bool) (assert (p 2))
        (assert (forall ((x Int)) (=> (p x) (p (* x x)))))
        (assert (forall ((x Int)) (=> (and (p x) (= x 0)) false))) (check-sat)";
    let outcome = solve(&smtlib::read(text).unwrap(), &options(Engine::Abmc));
    assert_eq!(outcome.answer, Answer::Unknown(StopReason::Incomplete));
    assert_eq!(outcome.bound, Some(12));
}

/// Two registers, which each input permutes by a table of its own. From an even start the first
/// stays even. Each entry of a table is a branch, as in generated code.
fn table_machine(wanted: u32) -> Problem {
    const SIZE: u32 = 48;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut branches = String::new();
    for input in 0..4 {
        for (register, stride) in [("x", 2), ("y", 1)] {
            let mut table = Vec::from_iter((0..SIZE).map(|entry| entry * stride));
            rng.shuffle(&mut table);
            for (from, to) in (0..).step_by(stride as usize).zip(table) {
                branches +=
                    &format!("(=> (and (= i {input}) (= {register} {from})) (= {register}1 {to}))");
            }
        }
    }
    let script = format!(
        "(declare-fun p (Int Int) Bool) (declare-fun q (Int Int Int) Bool) (assert (p 0 0))
        (assert (forall ((x Int) (y Int) (i Int)) (=> (and (p x y) (<= 0 i 3)) (q x y i))))
        (assert (forall ((x Int) (y Int) (i Int) (x1 Int) (y1 Int))
            (=> (and (q x y i) {branches}) (p x1 y1))))
        (assert (not (p {wanted} 17))) (check-sat)"
    );
    smtlib::read(script).unwrap()
}

#[test]
fn adcl_decides_a_state_machine_with_hundreds_of_branches() {
    let answer = |wanted| solve(&table_machine(wanted), &options(Engine::Adcl)).answer;
    assert!(matches!(answer(34), Answer::Unsat(_)));
    assert!(matches!(answer(35), Answer::Sat(_)));
}
