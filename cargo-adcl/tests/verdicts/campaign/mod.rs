//! Random functions, checked by adcl and run on all their inputs.
//!
//! A function that panics on some input must not be `safe`. One that does not is checked twice: with
//! the claim that it never gives its rarest result, and that it never gives a neighbour of that
//! which it indeed does not. So most verdicts hang on the exact meaning of every operation.
//!
//! For a long campaign, set `ADCL_CAMPAIGN` to a range of seeds, such as `0..10000`.

mod grammar;
mod oracle;
mod program;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use self::oracle::Behaviour;
use self::program::{PRELUDE, Program};
use crate::package;

const QUICK: Range<u64> = 0..10;
const BATCH: u64 = 100;
const TIMEOUT: u32 = 1;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("ADCL_CAMPAIGN") else {
        return QUICK;
    };
    let (start, end) = text.split_once("..").expect("a range such as 0..10000");
    start.parse().unwrap()..end.parse().unwrap()
}

/// The functions, each followed by items whose names end in their true verdicts.
fn library(programs: &[Program], behaviours: &[Behaviour]) -> String {
    let mut source = PRELUDE.to_owned();
    for (program, behaviour) in programs.iter().zip(behaviours) {
        source += &program.source;
        let Program {
            name, signature, ..
        } = program;
        let mut claim = |verdict: &str, result: i64| {
            let (requires, parameters, arguments) = (
                signature.requires,
                signature.parameters,
                signature.arguments,
            );
            let check = format!("#[adcl::check(requires = {requires})]");
            writeln!(source, "{check} fn {name}_{verdict}({parameters}) {{ assert!({name}({arguments}) != {result}); }}").unwrap();
        };
        match *behaviour {
            Behaviour::Panics => claim("fails", i64::MIN),
            Behaviour::Returns { rarest, never } => {
                claim("fails", rarest);
                claim("safe", never);
            }
        }
    }
    source
}

#[test]
fn verdicts_agree_with_exhaustive_runs() {
    let seeds = seeds();
    // Campaigns over different seeds can run side by side.
    let package = format!("campaign{}", seeds.start);
    let (mut counts, mut wrong) = (BTreeMap::<String, usize>::new(), Vec::new());
    for first in seeds.clone().step_by(BATCH as usize) {
        let programs: Vec<Program> = (first..seeds.end.min(first + BATCH))
            .map(Program::generate)
            .collect();
        let source = library(&programs, &oracle::behaviours(&programs));
        for (name, result) in package::check(&package, &source, TIMEOUT) {
            let (function, truth) = name.rsplit_once('_').unwrap();
            let verdict = result["reason"]
                .as_str()
                .or(result["verdict"].as_str())
                .unwrap();
            *counts.entry(format!("{truth}: {verdict}")).or_default() += 1;
            if verdict != truth {
                println!("{name}: {result}");
            }
            let program = programs.iter().find(|program| program.name == function);
            let program = program.unwrap();
            let is_explained = match verdict {
                "timeout" | "unconfirmed" | "too-deep" => true,
                "opaque-call" => program.may_be_opaque(),
                _ => verdict == truth,
            };
            if !is_explained {
                println!("WRONG {name}\n{}", program.source);
                wrong.push(name);
            }
        }
        println!(
            "up to seed {}: {counts:?}, {} wrong",
            first + programs.len() as u64,
            wrong.len()
        );
    }
    assert!(wrong.is_empty(), "{wrong:?}");
    let decided = |verdict: &str| {
        counts
            .get(&format!("{verdict}: {verdict}"))
            .copied()
            .unwrap_or(0)
    };
    assert!(decided("safe") > 0 && decided("fails") > 0, "{counts:?}");
}
