//! The native search, alone and beside the solver.

use serde_json::{Value, json};

use crate::run::{self, Ended, Finish};
use crate::sandbox::{Sandbox, by_name};

/// The line of each failure of the item.
fn lines(ended: &Ended, item: &str) -> Vec<u64> {
    let failures = &by_name(ended, "failures")[item];
    let line = |failure: &Value| failure["line"].as_u64().unwrap();
    let mut lines: Vec<_> = failures.as_array().unwrap().iter().map(line).collect();
    lines.sort();
    lines
}

const SHALLOW: &str = r#"
#[adcl::check] pub fn compared(key: u64) { assert!(key - (key > 9) as u64 * 7 != 6_000_000_007 * 3) }
#[adcl::check] pub fn long(data: &[u8]) -> u16 { data.iter().fold(0, |n, _| n + 1) }
/// ```
/// shallow::from_doctest("open, sesame!");
/// ```
#[adcl::check] pub fn from_doctest(text: &str) {
    let hash = text.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    assert!(hash.wrapping_mul(hash) != HASH.wrapping_mul(HASH));
}
const HASH: u32 = { let (text, mut hash, mut at) = (concat!("open, ", "sesame!").as_bytes(), 0u32, 0);
    while at < text.len() { hash = hash.wrapping_mul(31).wrapping_add(text[at] as u32); at += 1 } hash };
pub struct Streak(u16);
#[adcl::check] impl Streak {
    pub fn new() -> Self { Self(0) }
    pub fn win(&mut self) { self.0 += 1 }
    pub fn lose(&mut self) { self.0 = 0 }
}
#[adcl::check] pub fn harmless(n: u8, flag: bool) -> u8 { n / 2 + u8::from(flag) }
"#;

#[test]
fn it_finds_exact_values_long_inputs_and_long_sequences_and_never_proves() {
    let sandbox = Sandbox::annotated("shallow", SHALLOW);
    let search = || {
        sandbox
            .json(&["--engine=fuzz", "--timeout=20"])
            .with_status(1)
    };
    let ended = search();
    let failures = by_name(&ended, "failure");
    assert_eq!(failures["compared"]["code"], "compared(18_000_000_028u64);");
    assert_eq!(failures["long"]["code"], "long(&vec![0u8; 65_536]);");
    assert_eq!(
        failures["from_doctest"]["arguments"],
        json!(["\"open, sesame!\""])
    );
    let calls = failures["Streak"]["code"].as_str().unwrap();
    assert!(
        calls.contains("0..65_53") && !calls.contains("lose"),
        "{calls}"
    );
    assert_eq!(by_name(&ended, "engine")["long"], "fuzz");
    assert_eq!(by_name(&ended, "verdict")["harmless"], "unknown");
    assert!(by_name(&ended, "runs")["harmless"].as_u64() > Some(100));

    sandbox.cargo(&["test", "--lib"]).printing("4 failed");
    search();
    assert_eq!(sandbox.files("adcl-snapshots").len(), 4);
}

#[test]
fn the_solvers_report_wins_and_the_flags_choose_the_searches() {
    let source = "#[adcl::check] pub fn total(n: u16) -> u8 {
            let mut sum = 0;
            for _ in 0..n { sum += 10 }
            sum
        }
        #[adcl::check] pub fn half(n: u32) -> u32 { n / 2 }";
    let sandbox = Sandbox::annotated("both", source);
    let ended = sandbox.json(&["--no-save"]).with_status(1);
    assert_ne!(by_name(&ended, "engine")["total"], "fuzz");
    assert_ne!(by_name(&ended, "failure")["total"]["iterations"], "0");
    assert_eq!(lines(&ended, "total"), [3]);
    assert_eq!(by_name(&ended, "verdict")["half"], "safe");
    assert!(by_name(&ended, "runs")["half"].as_u64() > Some(0));

    for flag in ["--no-fuzz", "--engine=abmc"] {
        let ended = sandbox.json(&["--no-save", flag]).with_status(1);
        assert_eq!(by_name(&ended, "runs"), json!({"total": 0, "half": 0}));
    }
    sandbox
        .adcl(&["half", "--engine=fuzz", "--timeout=0.5", "--deny-unknown"])
        .with_status(3)
        .printing("inputs ran without a panic");
    sandbox
        .adcl(&["--engine=fuzz", "--no-fuzz"])
        .with_status(2)
        .complaining("nothing to search with");
    run::adcl(&["solve", "-", "--engine=fuzz"])
        .finish()
        .with_status(2)
        .complaining("cannot solve clauses");
}

#[cfg(unix)]
const HAZARDS: &str = r#"use std::hint::black_box;
pub fn hazards(mode: u8) -> u8 {
    match mode {
        0 => while black_box(mode) != 7 {},
        1 => drop(black_box(vec![1u8; 1 << 40])),
        2 => std::process::exit(3),
        3 => drop(std::io::stdin().read_line(&mut String::new())),
        _ => println!("{mode}"),
    }
    100 / (mode ^ 77)
}
pub fn unchecked(data: &[u8]) -> u8 {
    unsafe { *data.get_unchecked(2) }
}
pub extern "C" fn foreign(n: u8) -> u8 {
    n - 1
}
pub fn in_library(data: &[u8]) -> Vec<u8> {
    let sum: u8 = data.iter().sum();
    vec![sum]
}
pub fn leftover(_: u8) {
    static CALLS: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(0);
    assert!(CALLS.fetch_add(1, std::sync::atomic::Ordering::Relaxed) < 5);
}
"#;

#[cfg(unix)]
#[test]
fn it_goes_on_after_a_fault_and_places_each_real_panic_in_the_workspace() {
    let sandbox = Sandbox::plain("faulty", HAZARDS);
    // This search ends when it runs out of inputs.
    let ended = sandbox.json(&["scan", "hazards", "--engine=fuzz", "--timeout=600"]);
    assert_eq!(lines(&ended, "hazards"), [10]);

    let ended = sandbox.json(&["scan", "--engine=fuzz", "--timeout=1"]);
    assert_eq!(lines(&ended, "unchecked"), [13]);
    assert_eq!(lines(&ended, "foreign"), [16]);
    assert_eq!(lines(&ended, "in_library"), [19]);
    let failures = by_name(&ended, "failure");
    assert_eq!(failures["foreign"]["kind"], "overflow");
    assert_eq!(failures["in_library"]["file"], "src/lib.rs");
    assert_eq!(by_name(&ended, "verdict")["leftover"], "unknown");
}

#[test]
fn a_seed_gives_the_same_input_again() {
    let source =
        "pub fn mixed(a: u64, b: u64) { assert!(a.wrapping_mul(b | 0x9E37_79B9) >> 58 != 41) }";
    let sandbox = Sandbox::plain("seeded", source);
    let found = || {
        let ended = sandbox.json(&["scan", "--engine=fuzz", "--seed=5", "--timeout=1"]);
        by_name(&ended, "failure")["mixed"]["code"].clone()
    };
    let first = found();
    assert!(first.is_string());
    assert_eq!(found(), first);
}

#[test]
fn a_limit_on_the_whole_run_leaves_a_result_for_each_item() {
    let source = "pub fn first(n: u8) -> u8 { n + 1 } pub fn second(n: u8) -> u8 { n }";
    let ended = Sandbox::plain("limited", source)
        .json(&["scan", "--total-timeout=0.001", "--deny-unknown"])
        .with_status(3);
    assert_eq!(
        by_name(&ended, "reason"),
        json!({"first": "timeout", "second": "timeout"})
    );
}

#[test]
fn it_builds_the_private_part_of_a_candidate_and_keeps_the_exact_rest() {
    // No comparison leads to this key, so only the solver finds it. But it cannot make a `Lock`.
    let source = "pub struct Lock { tries: u8 }
        impl Lock { pub fn new() -> Self { Self { tries: 0 } } }
        pub fn open(lock: &Lock, key: u32) -> u8 {
            assert!(std::hint::black_box(key.wrapping_mul(0x9E37_79B1)) != 0x1234_5678); lock.tries
        }";
    let sandbox = Sandbox::plain("near_candidate", source);
    let ended = sandbox.json(&["scan", "open"]);
    let code = &by_name(&ended, "failure")["open"]["code"];
    assert_eq!(code, "open(&Lock::new(), 3_784_795_128u32);");
}

#[test]
fn a_proof_is_tested_once_and_again_when_a_callee_breaks_it() {
    let source = "fn half(n: u8) -> u8 { n / 2 }
        #[adcl::check] pub fn twice(n: u8) -> u8 { half(n) * 2 }
        #[adcl::check] pub fn next(n: u8) -> u8 { n + 1 }";
    let sandbox = Sandbox::annotated("tested_once", source);
    let check = || sandbox.json(&["--no-save"]).with_status(1);
    let runs = by_name(&check(), "runs")["twice"].clone();
    assert!(runs.as_u64() > Some(0));
    assert_eq!(by_name(&check(), "runs")["twice"], runs);
    // Its own text is the same, so its harness is in no program yet.
    sandbox.edit("n / 2", "n / 2 + 1");
    assert_eq!(
        by_name(&check(), "failure")["twice"]["code"],
        "twice(254u8);"
    );
}
