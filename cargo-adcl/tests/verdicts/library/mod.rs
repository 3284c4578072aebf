//! Holds the translation of operators and of the standard library, with its models, against the
//! compiled code.
//!
//! Each closure runs here, on boundary and seeded random values. adcl then has to prove that it gives
//! those results, to find a way past all of them, and to find each panic.

mod samples;
mod table;

use std::fmt::{Debug, Write};
use std::panic::{self, AssertUnwindSafe};

use crate::package;

/// `ADCL_SAMPLES` sets another number, for a longer run.
const SAMPLES: usize = 10;
const PANICS: usize = 1;
/// Only the solver finds this number.
const KEY: &str = "key == 0x5eed_1234";

/// A closure's source, with what it gives for some arguments.
pub struct Closure {
    source: &'static str,
    /// If not, the translation only has to allow the real result.
    is_exact: bool,
    /// Arguments and results as Rust. A panic has no result.
    runs: Vec<(String, Option<String>)>,
}

impl Closure {
    fn observe<R: Debug>(
        source: &'static str,
        is_exact: bool,
        run: impl Fn(&mut fastrand::Rng, &mut Vec<String>) -> R,
    ) -> Self {
        let rng = &mut fastrand::Rng::with_seed(source.len() as u64);
        let samples = std::env::var("ADCL_SAMPLES").map_or(SAMPLES, |text| text.parse().unwrap());
        let runs = (0..samples).map(|_| {
            let mut arguments = Vec::new();
            let result = panic::catch_unwind(AssertUnwindSafe(|| run(rng, &mut arguments)));
            (
                arguments.join(", "),
                result.ok().map(|result| samples::source(&result)),
            )
        });
        Self {
            source,
            is_exact,
            runs: runs.collect(),
        }
    }

    fn write(&self, number: usize, library: &mut String) -> std::fmt::Result {
        let closure = format!("let f = {};", self.source);
        writeln!(library, "fn agrees_{number}() -> bool {{ {closure}")?;
        for (arguments, result) in &self.runs {
            if let Some(result) = result {
                writeln!(
                    library,
                    "    if !same(f({arguments}), {result}) {{ return false; }}"
                )?;
            }
        }
        writeln!(library, "true }}")?;
        if self.is_exact {
            writeln!(
                library,
                "#[adcl::check] fn closure_{number}_safe() {{ assert!(agrees_{number}()); }}"
            )?;
        }
        let panicking = self.runs.iter().filter(|(_, result)| result.is_none());
        for (index, (arguments, _)) in panicking.take(PANICS).enumerate() {
            let body = format!("{closure} if {KEY} {{ f({arguments}); }}");
            writeln!(
                library,
                "#[adcl::check] fn closure_{number}_panic_{index}_fails(key: u32) {{ {body} }}"
            )?;
        }
        Ok(())
    }
}

#[test]
fn the_translation_agrees_with_the_compiled_library() {
    let closures = table::closures();
    let mut library = format!(
        "{} fn same<T: PartialEq>(a: T, b: T) -> bool {{ a == b }}\n",
        table::IMPORTS
    );
    for (number, closure) in closures.iter().enumerate() {
        closure.write(number, &mut library).unwrap();
    }
    for first in (0..closures.len()).step_by(10) {
        let all: String = (first..closures.len().min(first + 10))
            .map(|number| format!("agrees_{number}() && "))
            .collect();
        writeln!(library, "#[adcl::check] fn closure_{first}_and_nine_more_fails(key: u32) {{ assert!(!({all}{KEY})); }}").unwrap();
    }

    let results = package::check("library", &library, 30);
    assert!(results.len() > closures.len());
    // Older libraries have compiled a few more of their functions, which are gaps there.
    let may_be_unknown = if package::minor_version() < 95 { 5 } else { 0 };
    let mut wrong: Vec<_> = results
        .iter()
        .filter(|(name, result)| !name.ends_with(result["verdict"].as_str().unwrap()))
        .collect();
    let is_unproved = |(name, result): &(&String, &serde_json::Value)| {
        name.ends_with("safe") && result["verdict"] == "unknown"
    };
    if wrong.len() <= may_be_unknown {
        wrong.retain(|entry| !is_unproved(entry));
    }
    let describe = |(name, result): (&String, &serde_json::Value)| {
        let number: usize = name.split('_').nth(1).unwrap().parse().unwrap();
        format!("{}\n    {result}", closures[number].source)
    };
    let wrong: Vec<String> = wrong.into_iter().map(describe).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
