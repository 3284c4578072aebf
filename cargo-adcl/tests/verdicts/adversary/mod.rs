//! Functions that panic, each aimed at a way in which the translation could lose that run.
//!
//! Each is written with the arguments on which it panics. The test runs it on those, and then has
//! adcl check it for all arguments. Any verdict but `safe` will do, but at most a tenth of the cases
//! may merely run out of time.
#![allow(
    warnings,
    clippy::all,
    unsafe_code,
    unconditional_panic,
    arithmetic_overflow
)]

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::Value;

use crate::package;

/// One in this many cases is checked a second time, with nothing skipped.
const UNSKIPPED_STEP: usize = 5;

/// A function's parameters and body, and a run of it on its arguments.
struct Case(&'static str, &'static str, fn());

macro_rules! cases {
    ($(($($name:ident: $ty:ty = $argument:expr),*) $body:block)*) => {
        use std::{cell::*, collections::*, fmt, mem, num::*, ptr, rc::Rc, sync::atomic::*, time::*};

        pub(super) const CASES: &[super::Case] = &[$(super::Case(stringify!($(mut $name: $ty),*), stringify!($body), || {
            fn run($(mut $name: $ty),*) $body
            run($($argument),*)
        })),*];
    };
}

/// Declares types for the parameters of cases.
macro_rules! types {
    ($($item:item)*) => {
        $($item)*
        pub(super) const TYPES: &str = stringify!($($item)*);
    };
}

mod aliasing;
mod collections;
mod control;
mod layout;
mod models;
mod numbers;

const IMPORTS: &str = "use std::{cell::*, collections::*, fmt, mem, num::*, ptr, rc::Rc, sync::atomic::*, time::*};\n";

#[test]
fn no_function_that_panics_is_safe() {
    let all = [
        aliasing::CASES,
        collections::CASES,
        control::CASES,
        layout::CASES,
        numbers::CASES,
        models::CASES,
    ];
    let cases: Vec<&Case> = all.into_iter().flatten().collect();
    let returns = |case: &&&Case| std::panic::catch_unwind(case.2).is_ok();
    let harmless: Vec<_> = cases.iter().filter(returns).map(|case| case.1).collect();
    assert!(
        harmless.is_empty(),
        "these do not panic: {}",
        harmless.join("\n")
    );
    let name = |number: usize| format!("case_{number:03}");
    let mut library = format!("{IMPORTS}{}\n", layout::TYPES);
    for (number, Case(parameters, body, _)) in cases.iter().enumerate() {
        library += &format!("#[adcl::check] fn {}({parameters}) {body}\n", name(number));
    }

    let mut results = package::check("adversary", &library, 1);
    // On a busy machine, a second is too short for more of them.
    let allowed = cases.len() / 10;
    for timeout in [4, 16] {
        let late = timed_out(&results);
        if late.len() > allowed {
            results.extend(package::check_with(
                "adversary",
                &library,
                timeout,
                |command| {
                    command.args(late);
                },
            ));
        }
    }
    let unskipped = package::check_with("adversary", &library, 1, |command| {
        let sample = (0..cases.len()).step_by(UNSKIPPED_STEP).map(name);
        command.args(sample).env("ADCL_NO_SKIPPING", "1");
    });

    let (mut wrong, mut found) = (Vec::new(), 0);
    for (number, Case(_, body, _)) in cases.iter().enumerate() {
        let result = &results[&name(number)];
        found += usize::from(result["verdict"] == "fails");
        if result["verdict"] == "unknown" {
            println!("unknown: {} in {body}", result["detail"]["message"]);
        }
        if is_wrong(result) || unskipped.get(&name(number)).is_some_and(is_wrong) {
            wrong.push(*body);
        }
    }
    let late = timed_out(&results).len();
    // Unlike `eprintln!`, this is also shown if the test passes.
    let count = cases.len();
    writeln!(
        io::stderr(),
        "adversary: {count} cases, {found} found, {late} timed out"
    )
    .unwrap();
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
    assert!(late <= allowed, "more than a tenth timed out");
    assert!(found > count / 2);
}

/// A case may be `unsupported` only because no input can be made, after it was not proved.
fn is_wrong(result: &Value) -> bool {
    let message = result["detail"]["message"].as_str().unwrap_or_default();
    result["verdict"] == "safe"
        || (result["verdict"] == "unsupported" && !message.starts_with("adcl has no proof"))
}

/// The cases that show nothing, since with more time they might have been called `safe`.
fn timed_out(results: &BTreeMap<String, Value>) -> Vec<String> {
    let late = results
        .iter()
        .filter(|(_, result)| result["reason"] == "timeout");
    late.map(|(name, _)| name.clone()).collect()
}
