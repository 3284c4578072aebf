//! Compilers other than the one at hand. Each is imitated by rewriting the IR that this one emits.

use serde_json::json;

use crate::run::{Ended, Finish};
use crate::sandbox::{Sandbox, by_name};

/// Scans the source with a rustc whose IR passes through these commands of `sed -E`.
fn scan_with(name: &str, source: &str, rewriting: &str) -> Ended {
    let sandbox = Sandbox::plain(name, source);
    sandbox
        .with_rewritten_ir(&["scan", "--no-fuzz", "--message-format=json"], rewriting)
        .finish()
}

#[test]
fn the_standard_library_may_have_been_built_anywhere() {
    let source = "use std::collections::HashMap;
        pub fn pushes(n: u8) -> usize { let mut all = Vec::new(); all.push(n); all.len() }
        pub fn size(map: &HashMap<u8, u8>) -> usize { map.len() / 2 + 1 }
        pub fn raw(data: &[u8; 4]) -> u8 { unsafe { *data.as_ptr().add(3) / 2 + 1 } }";
    let rewriting = r#"/DIFile/ s|"[^"]*/library/|"library/|
        /filename: "library\// s|directory: "[^"]*"|directory: "/build/rust-src"|
        s|/rust/deps/|/build/vendor/|"#;
    let ended = scan_with("elsewhere", source, rewriting).with_status(0);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"pushes": "safe", "size": "safe", "raw": "safe"})
    );
    // Only the crate's own `unsafe` code is an assumption.
    let assumptions = by_name(&ended, "assumption");
    let assumes = ["pushes", "size", "raw"].map(|name| assumptions[name].is_string());
    assert_eq!(assumes, [false, false, true], "{assumptions}");
}

#[test]
fn new_ir_costs_only_the_items_that_reach_what_is_not_understood() {
    let source = "pub fn half(n: u8) -> u8 { n / 2 + 1 }
        pub fn next(n: u8) -> u8 { n + 1 }
        pub fn remainder(n: u8) -> u8 { n % 7 + 1 }
        pub fn pushes(n: u8) -> usize { let mut all = Vec::new(); all.push(n); all.len() }
        pub fn pi(n: u8) { assert!(std::f64::consts::PI.to_bits() >> 52 == 0x400 || n > 0) }
        pub fn or_nan(x: Option<f64>) -> f64 { x.unwrap_or(f64::NAN) }";
    // A new instruction, a renamed function of the standard library, and the floats of LLVM 23.
    let rewriting = "s/ = urem i8 / = modulo i8 /
        s/8grow_one/8grow_new/g
        s/double 0x7FF8000000000000/double +qnan/g
        s/double 0x/double f0x/g";
    let ended = scan_with("newer", source, rewriting).with_status(1);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({
            "half": "safe", "next": "fails", "pi": "safe", "or_nan": "safe",
            "remainder": "unknown", "pushes": "unknown",
        })
    );
    let reasons = by_name(&ended, "reason");
    assert_eq!(
        [&reasons["remainder"], &reasons["pushes"]],
        ["opaque-call"; 2]
    );
}

/// With another name for it, the translation would not see that a `Cell` may change.
#[test]
fn a_compiler_with_which_a_panic_would_be_lost_is_refused() {
    let source = "pub fn harmless(n: u8) -> u8 { n / 2 }";
    let ended = scan_with("future", source, r#"s/name: "UnsafeCell</name: "RawCell</"#);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"harmless": "unsupported"})
    );
    ended.printing("adcl does not understand the LLVM IR of rustc 1.");
}
