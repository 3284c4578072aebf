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
            "outer": "public", "double": "private", "halve": "guarded", "documented": "documented",
            "guarded": "precondition", "half": null, "writes": "public",
        })
    );
    assert_eq!(ended.messages()[0]["rank"], "public");
    assert_eq!(
        by_name(&ended, "duplicate_of")["double"],
        "ranking::nested::outer"
    );

    let human = sandbox
        .adcl(&["scan"])
        .printing("= also: reached from `ranking::nested::double`")
        .printing("Intended ranking::documented panics at src/lib.rs:11:5")
        .printing("6 failing (2 findings, 2 intended), 1 safe, 0 unknown");
    assert_eq!(human.stdout.matches("error[").count(), 2);
    sandbox
        .adcl(&["scan", "documented", "guarded"])
        .with_status(0);

    assert_eq!(sandbox.read("src/lib.rs"), SOURCE);
    assert_eq!(sandbox.files(""), ["Cargo.toml", "src"]);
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

const GENERIC: &str = r#"use std::{fmt, io};

pub fn second<T: AsRef<[u8]>>(data: T) -> u8 {
    data.as_ref()[1]
}

pub fn kibi(size: impl Into<u64>) -> u64 {
    size.into() * 1024
}

pub fn largest<T: Ord + Copy>(items: &[T]) -> Option<T> {
    items.iter().copied().max()
}

pub fn successor<R>(reader: &mut R) -> io::Result<u8>
where
    R: io::Read + ?Sized,
{
    let mut byte = [0];
    reader.read_exact(&mut byte)?;
    Ok(byte[0] + 1)
}

pub fn apply<F: Fn(u8)>(action: F) {
    action(0)
}

pub struct Stack<T, const N: usize> {
    items: [Option<T>; N],
    len: usize,
}

impl<T: Copy, const N: usize> Stack<T, N> {
    pub fn new() -> Self {
        Self { items: [None; N], len: 0 }
    }

    pub fn push(&mut self, item: T) {
        self.items[self.len] = Some(item);
        self.len += 1;
    }
}

pub struct Total(u64);

impl Total {
    pub fn new() -> Self {
        Self(0)
    }

    pub fn add(&mut self, more: impl Into<u64>) {
        self.0 = self.0.saturating_add(more.into());
    }
}

pub struct Share(pub u8);

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", 100 / self.0)
    }
}
"#;

#[test]
fn generic_code_is_checked_with_stand_ins_that_its_name_tells() {
    let sandbox = Sandbox::plain("generic", GENERIC);
    let ended = sandbox.json(&["scan"]).with_status(1);
    let results = ended
        .messages()
        .into_iter()
        .filter(|message| message["type"] == "result");
    let mut verdicts: Vec<_> = results
        .map(|result| format!("{} {}", result["function"], result["verdict"]).replace('"', ""))
        .collect();
    verdicts.sort();
    assert_eq!(
        verdicts,
        [
            "generic::<Share as ToString>::to_string fails",
            "generic::<Share as fmt::Display>::fmt fails",
            "generic::Stack::<u8, 4> fails",
            "generic::Stack::new::<u8, 4> safe",
            "generic::Stack::push::<u8, 4> fails",
            "generic::Total unknown",
            "generic::Total::add::<u64> safe",
            "generic::Total::new safe",
            "generic::apply::<fn(u8)> unknown",
            "generic::kibi::<u64> fails",
            "generic::largest::<u8> safe",
            "generic::second::<&[u8]> fails",
            "generic::successor::<&[u8]> fails",
        ]
    );

    sandbox.adcl(&["emit-tests", "--write"]).with_status(0);
    sandbox
        .cargo(&["test", "--lib"])
        .printing("attempt to divide by zero")
        .printing("the len is 4 but the index is 4")
        .printing("attempt to multiply with overflow")
        .printing("but the index is 1")
        .printing("attempt to add with overflow")
        .printing("0 passed; 7 failed");
}

#[test]
fn a_stand_in_that_the_code_refuses_costs_no_other_verdict() {
    let source = "pub fn last<const N: usize>(items: [u8; N]) -> u8 { const { assert!(N > 8) }; items[N - 1] + 1 }
        pub fn next(n: u8) -> u8 { n + 1 }";
    let ended = Sandbox::plain("refused", source)
        .json(&["scan"])
        .with_status(1);
    assert_eq!(by_name(&ended, "verdict")["next"], "fails");
}

#[test]
fn emitted_tests_break_no_build_of_a_strict_crate() {
    let source = r#"#![deny(warnings)] #![forbid(unused_must_use, unused_results)]
        #[cfg(feature = "extra")] pub fn gated(n: u8) -> u8 { n + 1 }
        #[deprecated] pub fn old(n: u8) -> Result<u8, ()> { Ok(n + 1) }
        pub struct Odd(u8);
        #[cfg(feature = "extra")]
        impl Odd {
            pub fn new() -> Self { Self(255) }
            pub fn next(self) -> Self { Self(self.0 + 2) }
        }
        impl Odd { pub fn get(&self) -> u8 { self.0 } }"#;
    let sandbox = Sandbox::plain("strict", source);
    sandbox.extend_manifest("[features]\nextra = []\n");
    sandbox.adcl(&["scan", "--all-features"]).with_status(1);
    sandbox
        .adcl(&["emit-tests", "--all-features", "--write"])
        .with_status(0);
    sandbox
        .cargo(&["test", "--lib"])
        .printing("0 passed; 1 failed");
    sandbox
        .cargo(&["test", "--lib", "--all-features"])
        .printing("0 passed; 4 failed");
}
