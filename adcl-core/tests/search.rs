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
