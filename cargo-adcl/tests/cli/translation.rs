//! What a proof passes through: dependencies, and `unsafe` code.

use serde_json::json;

use crate::run::Finish;
use crate::sandbox::{Sandbox, by_name};

/// A crate with a dependency `outside`, which is no member of its workspace.
fn with_dependency(name: &str, source: &str, dependency: &str) -> Sandbox {
    let sandbox = Sandbox::plain(name, source);
    // All sandboxes share a target folder, so the package needs a name of its own.
    sandbox.extend_manifest(&format!(
        "exclude = [\"outside\"]\n[dependencies]\n{name}_outside.path = \"outside\"\n"
    ));
    sandbox.write(
        "outside/Cargo.toml",
        format!(
            "[package]\nname = \"{name}_outside\"\nedition = \"2021\"\n[lib]\nname = \"outside\"\n"
        ),
    );
    sandbox.write("outside/src/lib.rs", dependency);
    sandbox
}

const TRIPLE: &str = "pub fn triple(n: u32) -> u32 {
    let mut sum = 0;
    for _ in 0..n { sum += 3 }
    sum
}";

#[test]
fn a_call_into_a_dependency_is_proved() {
    let source = "pub fn small(n: u16) { assert!(outside::triple(n.into()) < 200_000) }";
    let sandbox = with_dependency("proved_dependency", source, TRIPLE);
    let ended = sandbox.json(&["scan", "--no-fuzz"]).with_status(0);
    assert_eq!(by_name(&ended, "verdict"), json!({"small": "safe"}));
    assert_eq!(by_name(&ended, "assumption"), json!({"small": null}));
}

#[test]
fn a_call_into_a_dependency_is_refuted() {
    let source = "pub fn large(n: u32) -> u32 {\n    outside::triple(n % 1_000) + 4_294_964_299\n}
        pub fn inside(n: u32) -> u8 {\n    outside::digit(n)\n}";
    let dependency =
        format!("{TRIPLE} pub fn digit(n: u32) -> u8 {{ assert!(n != 123_456_789); 0 }}");
    let sandbox = with_dependency("refuted_dependency", source, &dependency);
    let ended = sandbox.json(&["scan", "--no-fuzz"]).with_status(1);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"large": "fails", "inside": "fails"})
    );
    let failures = by_name(&ended, "failure");
    assert_eq!(failures["large"]["arguments"], json!(["999u32"]));
    assert_eq!(failures["inside"]["arguments"], json!(["123_456_789u32"]));
    // A panic in the dependency is placed at the line that calls it.
    assert_eq!(failures["inside"]["line"], 5);
}

#[test]
fn a_proof_through_unsafe_code_states_its_assumption() {
    let source = "pub fn raw(data: &[u8; 4]) -> u8 { unsafe { *data.as_ptr().add(3) / 2 + 1 } }
        pub fn indirect(data: &[u8; 4]) -> u8 { outside::last(data) / 2 + 1 }
        pub fn plain(data: &[u8; 4]) -> u8 { data.iter().last().unwrap() / 2 + 1 }";
    let dependency = "pub fn last(data: &[u8; 4]) -> u8 { unsafe { *data.get_unchecked(3) } }";
    let sandbox = with_dependency("assuming", source, dependency);
    let ended = sandbox.json(&["scan", "--no-fuzz"]).with_status(0);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"raw": "safe", "indirect": "safe", "plain": "safe"})
    );
    let assumptions = by_name(&ended, "assumption");
    let names = |item: &str, function| assumptions[item].as_str().unwrap().contains(function);
    assert!(names("raw", "`assuming::raw`"), "{assumptions}");
    assert!(names("indirect", "`outside::last`"), "{assumptions}");
    assert!(assumptions["plain"].is_null());
}

#[test]
fn a_function_gets_no_model_for_its_name_alone() {
    let dependency = r#"
        #[no_mangle] #[inline(never)] pub fn fdim(a: u32) -> u32 { a - 1 }
        #[export_name = "core::unicode::printable::is_printable"] #[inline(never)]
        pub fn printable(a: u32) -> u32 { a - 1 }
        #[export_name = "__adcl_support::assume"] #[inline(never)]
        pub fn assume(holds: bool) { assert!(holds) }
        #[inline(never)] pub fn precondition_check(a: u32) { assert!(a > 0) }
        #[no_mangle] #[inline(never)] pub fn halve(a: u32) -> u32 { a / 2 }
        extern "Rust" { fn log1pf(a: u32) -> u32; }
        #[inline(never)] pub fn back(a: u32) -> u32 { unsafe { log1pf(a) } }"#;
    let source = "pub fn plain(a: u32) { outside::fdim(a); }
        pub fn path(a: u32) { outside::printable(a); }
        pub fn hook(holds: bool) { outside::assume(holds) }
        pub fn check(a: u32) { outside::precondition_check(a) }
        pub fn harmless(a: u32) -> u32 { outside::halve(a) + 1 }
        pub fn back(a: u32) { outside::back(a); }
        #[no_mangle] pub fn log1pf(a: u32) -> u32 { a - 1 }";
    let sandbox = with_dependency("namesakes", source, dependency);
    let ended = sandbox.json(&["scan", "--no-fuzz"]);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({
            "plain": "fails", "path": "fails", "hook": "fails", "check": "fails",
            "harmless": "safe", "back": "fails", "log1pf": "fails",
        })
    );
}

#[test]
fn a_dependencys_allocator_is_not_taken_for_the_standard_one() {
    let dependency = "use std::alloc::*;
        pub struct Counting;
        unsafe impl GlobalAlloc for Counting {
            unsafe fn alloc(&self, layout: Layout) -> *mut u8 { System.alloc(layout) }
            unsafe fn dealloc(&self, at: *mut u8, layout: Layout) { System.dealloc(at, layout) }
        }
        #[global_allocator] static ALLOCATOR: Counting = Counting;";
    let source = "extern crate outside;
        pub fn boxed(n: u8) -> Box<u8> { Box::new(n) }
        pub fn pushed(all: &mut Vec<u8>) { all.push(1) }
        pub fn plain(n: u8) -> u8 { n / 2 }";
    let sandbox = with_dependency("allocating", source, dependency);
    let ended = sandbox.json(&["scan", "--no-fuzz"]).with_status(0);
    assert_eq!(
        by_name(&ended, "reason"),
        json!({"boxed": "opaque-call", "pushed": "opaque-call", "plain": null})
    );
}

#[test]
fn a_type_is_not_taken_for_its_namesake_in_the_standard_library() {
    let source = "pub mod time { pub struct Nanoseconds(pub u32); }
        pub fn large(n: time::Nanoseconds) { assert!(n.0 < 1_000_000_000) }
        pub fn plain(n: Option<u8>) -> u8 { n.map_or(0, |n| n / 2 + 1) }";
    let sandbox = Sandbox::plain("namesake_type", source);
    sandbox.extend_manifest("[lib]\nname = \"core\"\n");
    let verdicts = by_name(&sandbox.json(&["scan", "--no-fuzz"]), "verdict");
    assert_ne!(verdicts["large"], "safe");
    assert_eq!(verdicts["plain"], "safe");
}

#[test]
fn a_call_that_cannot_matter_is_translated_only_without_skipping() {
    let source = "#[inline(never)] fn idle(n: u8) -> u8 { n ^ 1 }
        pub fn outer(n: u8) -> u8 { idle(n); n / 2 + 1 }";
    let sandbox = Sandbox::plain("skipping", source);
    for (value, is_translated) in [("0", false), ("1", true)] {
        let mut command = sandbox.command(&["scan", "--no-fuzz", "--no-cache", "outer"]);
        let log = [("ADCL_NO_SKIPPING", value), ("ADCL_LOG", "adcl_ir=trace")];
        let ended = command.envs(log).finish().with_status(0);
        assert_eq!(ended.stderr.contains("skipping::idle"), is_translated);
    }
}

#[test]
fn a_value_of_a_dependencys_type_comes_from_its_conversions() {
    let dependency = "pub struct Port(u32);
        impl From<u32> for Port { fn from(n: u32) -> Self { Self(n) } }
        impl Port { pub fn number(&self) -> u32 { self.0 } }";
    let source = "pub fn next(port: &outside::Port) -> u32 { port.number() + 1 }";
    let sandbox = with_dependency("foreign_input", source, dependency);
    let ended = sandbox.json(&["scan", "--timeout=3"]).with_status(1);
    let call = "next(&<outside::Port as ::std::convert::From<u32>>::from(u32::MAX));";
    assert_eq!(by_name(&ended, "failure")["next"]["code"], call);
}
