//! Which of a scan's panics matter, and in which order they come.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, by_name};

#[test]
fn every_place_is_listed_with_its_own_rank() {
    let source = "pub fn slot(width: usize, by: usize, signed: bool) -> usize {
        if signed {
            debug_assert!(width >= 5);
            return width - 6;
        }
        width / by
    }";
    let sandbox = Sandbox::plain("places", source);
    for search in ["--no-fuzz", "--engine=fuzz"] {
        let ended = sandbox
            .json(&["scan", search, "--timeout=3"])
            .with_status(1);
        let result = &ended.messages()[0];
        let failures = result["failures"].as_array().unwrap();
        let brief = |failure: &Value| json!([failure["line"], failure["rank"]]);
        assert_eq!(
            Value::from_iter(failures.iter().map(brief)),
            json!([[4, "public"], [6, "public"], [3, "precondition"]])
        );
        assert_eq!(result["failure"], failures[0]);
    }
    let emitted = sandbox.adcl(&["emit-tests"]).with_status(0);
    assert_eq!(emitted.stdout.matches("#[test]").count(), 3);
}

#[test]
fn a_private_panic_is_guarded_if_all_its_callers_were_checked() {
    let source = "#![allow(dead_code)]
        fn digit(byte: u8) -> u8 { byte - b'0' }
        fn pair(byte: u8) -> u8 { digit(byte) / 2 }
        pub fn parse(byte: u8) -> u8 { if byte >= b'0' { pair(byte) } else { 0 } }
        fn unused(n: u8) -> u8 { n + 1 }
        fn behind_unsafe(n: u8) -> u8 { n + 2 }
        pub unsafe fn raw(at: *const u8) -> u8 { behind_unsafe(*at) }
        fn behind_documented(n: u8) -> u8 { n + 3 }
        /// # Panics
        pub fn documented(n: u8) -> u8 { behind_documented(n) }";
    let sandbox = Sandbox::plain("guards", source);
    let ranks = by_name(&sandbox.json(&["scan"]).with_status(1), "rank");
    assert_eq!(
        ["digit", "pair", "unused", "behind_unsafe"].map(|name| &ranks[name]),
        ["guarded", "guarded", "private", "private"]
    );
    let human = sandbox
        .adcl(&["scan", "digit", "pair", "parse", "documented"])
        .with_status(0)
        .printing("Guarded 1 panic in private functions")
        .printing("2 public items: 1 proved, 1 failing, 0 only run, 0 not reached");
    assert!(!human.stdout.contains("error"));
    sandbox.adcl(&["scan", "digit"]).with_status(1);
}

#[test]
fn the_likeliest_bugs_come_first() {
    let source = "pub enum Slot { Empty, Full(u8) }
        impl Slot {
            pub fn unwrap(self) -> u8 { match self { Slot::Full(n) => n, Slot::Empty => panic!() } }
        }
        pub fn narrow(n: u32) -> u8 { u8::try_from(n).unwrap() }
        pub fn double(n: u8) -> u8 { n * 2 }
        pub fn first(data: &[u8]) -> u8 { data[0] }";
    let ended = Sandbox::plain("ordering", source)
        .json(&["scan"])
        .with_status(1);
    let names = ended
        .messages()
        .into_iter()
        .map(|result| result["function"].clone());
    assert_eq!(
        Vec::from_iter(names),
        ["first", "double", "narrow", "Slot::unwrap"].map(|name| format!("ordering::{name}"))
    );
}

#[test]
fn what_users_are_told_not_to_do_is_no_public_finding() {
    let source = "pub struct Table(#[doc(hidden)] pub Vec<u8>);
        impl Table {
            pub fn new() -> Self { Self(vec![0; 4]) }
            #[doc(hidden)] pub fn from_raw(cells: Vec<u8>) -> Self { Self(cells) }
            pub fn first(&self) -> u8 { self.0[0] }
            /// ***Panics*** if `at` is past the end.
            #[track_caller] pub fn cell(&self, at: usize) -> u8 {
                self.0[at]
            }
        }
        impl std::ops::Index<usize> for Table {
            type Output = u8;
            fn index(&self, at: usize) -> &u8 { &self.0[at] }
        }";
    let ended = Sandbox::plain("told", source).json(&["scan", "--timeout=2"]);
    let ranks = by_name(&ended.with_status(0), "rank");
    assert_eq!(
        [&ranks["first"], &ranks["cell"], &ranks["index"]],
        [&json!(null), &json!("documented"), &json!("precondition")]
    );
}

#[test]
fn a_panic_that_blames_the_caller_is_placed_in_the_function() {
    let source = "#[track_caller] pub fn digits(text: &[u8]) -> u8 {
        text.starts_with(b\"zero\").then_some(0).xor(Some(1))
            .unwrap()
    }";
    let ended = Sandbox::plain("blames", source).json(&["scan", "--timeout=5"]);
    let failure = &by_name(&ended.with_status(1), "failure")["digits"];
    assert_eq!(failure["line"], 3);
    assert_eq!(failure["code"], "digits(b\"zero\");");
}
