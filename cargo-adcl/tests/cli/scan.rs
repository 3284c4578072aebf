//! `cargo adcl scan`, and `emit-tests` on its findings.

use serde_json::json;

use crate::sandbox::{Sandbox, by_name};

const SOURCE: &str = r#"#![deny(warnings)]

fn halve(n: u32, by: u32) -> u32 {
    n / by
}

/// # Panics
///
/// If `n` is 0.
pub fn documented(n: u8) -> u8 {
    n - 1
}

pub fn guarded(n: u8) -> u8 {
    assert!(n < 100);
    n * 2
}

pub fn half(n: u32) -> u32 {
    halve(n, 2)
}

pub mod nested {
    fn double(n: u8) -> u8 {
        n * 2
    }

    pub fn outer(n: u8) -> u8 {
        double(n)
    }
}

pub fn writes(n: u8) -> u8 {
    let _ = std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/written"), "");
    n + 1
}
"#;

#[test]
fn findings_are_ranked_and_each_place_is_one() {
    let sandbox = Sandbox::plain("ranking", SOURCE);
    let ended = sandbox.json(&["scan"]).with_status(1);
    assert_eq!(
        by_name(&ended, "rank"),
        json!({
            "outer": "public", "double": "private", "halve": "private", "documented": "documented",
            "guarded": "precondition", "half": null, "writes": null,
        })
    );
    assert_eq!(ended.messages()[0]["function"], "ranking::nested::outer");
    assert_eq!(
        by_name(&ended, "duplicate_of")["double"],
        "ranking::nested::outer"
    );

    let human = sandbox
        .adcl(&["scan"])
        .printing("= also: reached from `ranking::nested::double`")
        .printing("no caller is known to pass")
        .printing("Intended ranking::documented panics at src/lib.rs:11:5")
        .printing("5 failing (2 findings, 2 intended), 1 safe, 1 unknown");
    assert_eq!(human.stdout.matches("error[").count(), 2);
    sandbox
        .adcl(&["scan", "documented", "guarded"])
        .with_status(0);

    assert_eq!(sandbox.read("src/lib.rs"), SOURCE);
    assert_eq!(sandbox.files(""), ["Cargo.toml", "src"]);
    sandbox
        .adcl(&["scan", "writes", "--allow-effects"])
        .with_status(1);
    assert!(sandbox.path("written").exists());
    sandbox
        .adcl(&[])
        .with_status(2)
        .complaining("cargo adcl scan");
}

#[test]
fn an_opening_assertion_hides_no_bug_behind_it() {
    let source = "pub fn triple(n: u8) -> u8 {\n    assert!(n > 0 && n < 100);\n    n * 3\n}\n";
    let ended = Sandbox::plain("behind", source)
        .json(&["scan"])
        .with_status(1);
    assert_eq!(by_name(&ended, "failure")["triple"]["kind"], "overflow");
}

#[test]
fn emitted_tests_fail_for_the_reported_reason_until_the_fix() {
    let sandbox = Sandbox::plain("emitting", SOURCE);
    sandbox
        .adcl(&["emit-tests"])
        .with_status(2)
        .complaining("no failure is saved");
    sandbox.adcl(&["scan", "halve", "outer"]).with_status(1);
    sandbox
        .adcl(&["emit-tests", "outer"])
        .with_status(0)
        .printing("#[test]")
        .printing("outer(");
    assert_eq!(sandbox.read("src/lib.rs"), SOURCE);

    sandbox
        .adcl(&["emit-tests", "--write"])
        .with_status(0)
        .complaining("Added");
    sandbox
        .adcl(&["emit-tests", "--write"])
        .with_status(0)
        .complaining("Kept");
    assert_eq!(sandbox.read("src/lib.rs").matches("#[test]").count(), 2);
    sandbox
        .cargo(&["test", "--lib"])
        .printing("attempt to divide by zero")
        .printing("attempt to multiply with overflow")
        .printing("0 passed; 2 failed");

    sandbox.edit("n / by", "n / by.max(1)");
    sandbox.edit("        n * 2", "        n.saturating_mul(2)");
    sandbox
        .cargo(&["test", "--lib"])
        .with_status(0)
        .printing("2 passed");
}
