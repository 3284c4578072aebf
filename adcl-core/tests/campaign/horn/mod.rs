//! The same for non-linear clauses, and for arrays.
//!
//! Each program is asked for a value that it reaches, and for one nearby that it does not. The witness
//! for either question must be rejected for the other.

mod generate;
mod program;

use std::collections::BTreeMap;
use std::ops::Range;

use adcl_core::{Answer, Options, smtlib, solve_horn};
use fastrand::Rng;
use program::Program;

use crate::{ENGINES, TIMEOUT, seeds, watch_for_panics};

const QUICK_SEEDS: Range<u64> = 0..16;

#[test]
fn non_linear_clauses_get_the_answers_of_exhaustive_search() {
    campaign(generate::with_calls);
}

#[test]
fn arrays_get_the_answers_of_exhaustive_search() {
    campaign(generate::with_arrays);
}

fn campaign(generate: fn(&mut Rng) -> Program) {
    let has_panicked = watch_for_panics();
    let mut tally: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in seeds(QUICK_SEEDS) {
        let mut rng = Rng::with_seed(seed);
        let (program, reached) = std::iter::repeat_with(|| generate(&mut rng))
            .find_map(|program| {
                let reached = program.probed();
                (!reached.is_empty()).then_some((program, reached))
            })
            .unwrap();
        let hit = *rng.choice(&reached).unwrap();
        let miss = (hit..).find(|value| !reached.contains(value)).unwrap();
        let [unsat, sat] = [hit, miss].map(|goal| smtlib::read_horn(program.script(goal)).unwrap());
        let engine = ENGINES[seed as usize % ENGINES.len()];
        let options = Options::new().engine(engine).seed(seed).timeout(TIMEOUT);
        for (problem, other, goal) in [(&unsat, &sat, hit), (&sat, &unsat, miss)] {
            let outcome = solve_horn(problem, &options);
            let (answer, is_right) = match &outcome.answer {
                Answer::Sat(model) => ("sat", goal == miss && other.check_model(model).is_err()),
                Answer::Unsat(found) => (
                    "unsat",
                    goal == hit && other.check_refutation(found).is_err(),
                ),
                Answer::Unknown(_) => ("unknown", true),
            };
            let was_rejected = outcome.statistics.counts.contains_key("witnesses rejected");
            assert!(
                is_right && !was_rejected && !has_panicked(),
                "seed {seed}, {engine}: {answer}, {:?}\n{}",
                outcome.statistics.counts,
                program.script(goal)
            );
            *tally.entry(answer).or_default() += 1;
        }
    }
    println!("{tally:#?}");
    assert!(tally.keys().any(|&answer| answer != "unknown"));
}
