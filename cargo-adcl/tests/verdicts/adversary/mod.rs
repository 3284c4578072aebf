//! Functions that panic, each aimed at a way in which the translation could lose that run.
//!
//! Each is written with the arguments on which it panics. The test runs it on those, and then has
//! adcl check it for all arguments. Any verdict but `safe` will do.
#![allow(
    warnings,
    clippy::all,
    unsafe_code,
    unconditional_panic,
    arithmetic_overflow
)]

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

mod aliasing;
mod collections;
mod control;
mod layout;
mod numbers;
mod summaries;

const IMPORTS: &str = "use std::{cell::*, collections::*, fmt, mem, num::*, ptr, rc::Rc, sync::atomic::*, time::*};\n";

#[test]
fn no_function_that_panics_is_safe() {
    let all = [
        aliasing::CASES,
        collections::CASES,
        control::CASES,
        layout::CASES,
        numbers::CASES,
        summaries::CASES,
    ];
    let cases: Vec<&Case> = all.into_iter().flatten().collect();
    let returns = |case: &&&Case| std::panic::catch_unwind(case.2).is_ok();
    let harmless: Vec<_> = cases.iter().filter(returns).map(|case| case.1).collect();
    assert!(
        harmless.is_empty(),
        "these do not panic: {}",
        harmless.join("\n")
    );
    let mut library = IMPORTS.to_owned();
    for (number, Case(parameters, body, _)) in cases.iter().enumerate() {
        library += &format!("#[adcl::check] fn case_{number}({parameters}) {body}\n");
    }
    let results = crate::package::check("adversary", &library, 1);
    let verdict = |number: usize| &results[&format!("case_{number}")];
    let numbers_with = |wanted: &'static str| {
        (0..cases.len()).filter(move |&number| verdict(number)["verdict"] == wanted)
    };
    for number in numbers_with("unknown") {
        println!(
            "unknown: {} in {}",
            verdict(number)["detail"]["message"],
            cases[number].1
        );
    }
    let wrong: Vec<_> = numbers_with("safe")
        .chain(numbers_with("unsupported"))
        .map(|number| cases[number].1)
        .collect();
    println!(
        "{} cases, {} found",
        cases.len(),
        numbers_with("fails").count()
    );
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
    assert!(numbers_with("fails").count() > cases.len() / 2);
}
