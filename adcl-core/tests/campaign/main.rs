//! Holds every engine and both checkers against random problems whose answers are known.
//!
//! A problem is a machine with finitely many states, so visiting them all gives its answer.
//! `ADCL_SEEDS=0..10000 cargo test -p adcl-core --test campaign -- --nocapture` runs more of them.

mod clauses;
mod generate;
mod horn;
mod machine;
mod replay;
mod traps;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use adcl_core::{
    Answer, Clause, Engine, Model, Options, Outcome, Problem, Refutation, Rejection, smtlib, solve,
};
use clauses::Encoding;
use fastrand::Rng;
use machine::Behaviour;
use replay::{Replay, damage, replay};

const ENGINES: [Engine; 4] = [
    Engine::Adcl,
    Engine::Abmc,
    Engine::Spacer,
    Engine::Portfolio,
];
const QUICK_SEEDS: Range<u64> = 0..60;
const TIMEOUT: Duration = Duration::from_millis(250);
const DAMAGED_COPIES: usize = 3;

/// An engine that panics on its own thread would look like one without an answer.
static HAS_PANICKED: AtomicBool = AtomicBool::new(false);

/// Gives a function that tells whether any thread has panicked since.
fn watch_for_panics() -> fn() -> bool {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            HAS_PANICKED.store(true, Ordering::Relaxed);
            report(panic);
        }));
    });
    || HAS_PANICKED.load(Ordering::Relaxed)
}

#[test]
fn engines_and_checkers_agree_with_exhaustive_search() {
    _ = watch_for_panics();
    let mut tally: BTreeMap<String, usize> = BTreeMap::new();
    let mut faults = Vec::new();
    for seed in seeds(QUICK_SEEDS) {
        let mut rng = Rng::with_seed(seed);
        let (machine, behaviour) = generate::machine(&mut rng);
        let encoding = Encoding::new(&machine, &mut rng);
        for engine in ENGINES {
            let options = Options::new()
                .engine(engine)
                .seed(seed)
                .shrink(seed % 2 == 0)
                .timeout(TIMEOUT);
            let outcome = solve(&encoding.problem, &options);
            match judge(&outcome, &encoding, &behaviour, &mut rng) {
                Ok(answer) => *tally.entry(format!("{engine} {answer}")).or_default() += 1,
                Err(fault) => {
                    println!(
                        "; seed {seed}, {engine}: {fault}\n{}",
                        smtlib::write_problem(&encoding.problem)
                    );
                    faults.push((seed, engine, fault));
                }
            }
        }
    }
    println!("{tally:#?}");
    assert_eq!(faults, []);
    for answer in ENGINES
        .iter()
        .flat_map(|engine| [format!("{engine} sat"), format!("{engine} unsat")])
    {
        assert!(
            tally.contains_key(&answer) || seeds(QUICK_SEEDS) != QUICK_SEEDS,
            "no `{answer}`"
        );
    }
}

fn seeds(quick: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("ADCL_SEEDS") else {
        return quick;
    };
    let ends = text
        .split_once("..")
        .and_then(|(start, end)| start.parse().ok().zip(end.parse().ok()));
    let (start, end) = ends.expect("ADCL_SEEDS is a range such as 0..10000");
    start..end
}

type Fault = &'static str;

fn require(holds: bool, fault: Fault) -> Result<(), Fault> {
    holds.then_some(()).ok_or(fault)
}

fn judge(
    outcome: &Outcome,
    encoding: &Encoding,
    behaviour: &Behaviour,
    rng: &mut Rng,
) -> Result<&'static str, Fault> {
    require(
        !HAS_PANICKED.swap(false, Ordering::Relaxed),
        "a thread panicked",
    )?;
    let rejected = outcome.statistics.counts.contains_key("witnesses rejected");
    require(!rejected, "an engine found a witness that did not pass")?;
    let limits = outcome.bound.zip(behaviour.error_depth);
    require(
        limits.is_none_or(|(bound, depth)| bound < depth),
        "there is a refutation within the bound",
    )?;
    match (&outcome.answer, behaviour.error_depth) {
        (Answer::Sat(model), None) => judge_model(model, encoding, behaviour, rng).map(|()| "sat"),
        (Answer::Unsat(refutation), Some(_)) => {
            judge_refutation(refutation, &encoding.problem, rng).map(|()| "unsat")
        }
        (Answer::Unknown(_), _) => Ok("unknown"),
        _ => Err("the answer is wrong"),
    }
}

fn judge_model(
    model: &Model,
    encoding: &Encoding,
    behaviour: &Behaviour,
    rng: &mut Rng,
) -> Result<(), Fault> {
    let sample = rng.choose_multiple(behaviour.states.keys(), 50);
    let admits = |state| model.interpret(&encoding.atom(state)).as_bool() == Some(true);
    require(
        sample.iter().copied().all(admits),
        "the model lacks a reachable state",
    )?;
    let mut broken = encoding.problem.clone();
    let query = broken.add(Clause {
        body: Some(encoding.atom(sample[0])),
        constraint: true.into(),
        head: None,
    });
    require(
        model.check(&broken) == Err(Rejection::ViolatedClause(query)),
        "the checker misjudges a model",
    )
}

fn judge_refutation(
    refutation: &Refutation,
    problem: &Problem,
    rng: &mut Rng,
) -> Result<(), Fault> {
    match replay(problem, refutation) {
        Replay::Valid(steps) => require(
            refutation.original_length() == (steps - 1).into(),
            "the length is wrong",
        )?,
        Replay::Invalid => return Err("the refutation does not replay"),
        Replay::TooLong => return Ok(()),
    }
    for _ in 0..DAMAGED_COPIES {
        let mut damaged = refutation.clone();
        damage(&mut damaged.segments, None, rng);
        match (replay(problem, &damaged), damaged.check(problem)) {
            (Replay::Invalid, Ok(())) => return Err("the checker accepts a damaged refutation"),
            (Replay::Valid(_), Err(_)) => return Err("the checker rejects a right refutation"),
            _ => {}
        }
    }
    Ok(())
}
