//! `--audit`. A fault is planted by changing the IR that rustc emits.

use serde_json::{Value, json};

use crate::run::Ended;
#[cfg(unix)]
use crate::run::Finish;
use crate::sandbox::{Sandbox, by_name};

#[cfg(unix)]
const AUDIT: [&str; 4] = ["--audit", "--no-fuzz", "--no-save", "--no-cache"];

/// Each large number occurs once, so that a test can change it in the IR alone.
#[cfg(unix)]
const SOURCE: &str = "
pub struct Account { balance: u64 }

#[adcl::check]
impl Account {
    pub fn new() -> Self { Self { balance: 0 } }
    pub fn deposit(&mut self) { self.balance = self.balance.wrapping_add(7_000_101); }
    pub fn balance(&self) -> u64 { self.balance }
}

#[adcl::check]
pub fn total(bytes: &[u8]) -> Option<u64> {
    let mut total = 0u64;
    for &byte in bytes {
        total = total.wrapping_add(u64::from(byte) + 7_000_201);
    }
    Some(total)
}

#[adcl::check]
pub fn store(slots: &mut [u64]) {
    if let Some(last) = slots.last_mut() { *last = 7_000_301; }
}

#[adcl::check]
pub fn narrow(number: u16) {
    assert!(u64::from(number) * 130 < 7_000_401);
}
";

fn counts(ended: &Ended) -> Value {
    let summary: Value = ended.stdout.lines().last().unwrap().parse().unwrap();
    summary["audit"].clone()
}

#[cfg(unix)]
#[test]
fn the_audit_finds_a_wrong_result_a_wrong_write_and_a_lost_panic() {
    let sandbox = Sandbox::annotated("audited", SOURCE);
    let sound = sandbox.json(&AUDIT).with_status(1);
    let verdicts = json!({"Account": "safe", "total": "safe", "store": "safe", "narrow": "fails"});
    assert_eq!(by_name(&sound, "verdict"), verdicts);
    assert_eq!(
        (&counts(&sound)["items"], &counts(&sound)["mismatches"]),
        (&json!(4), &json!(0))
    );
    assert!(counts(&sound)["runs"].as_u64().unwrap() >= 8);

    let faults = "s/ 7000([123])01/ 7000\\102/g; s/ 7000401/ 9000401/g";
    let mut command = sandbox.with_rewritten_ir(&AUDIT, faults);
    let faulty = command
        .arg("--message-format=json")
        .finish()
        .with_status(70);
    let verdicts =
        json!({"Account": "unknown", "total": "unknown", "store": "unknown", "narrow": "unknown"});
    assert_eq!(by_name(&faulty, "verdict"), verdicts);
    assert_eq!(counts(&faulty)["mismatches"], 4);
    faulty
        .complaining("adcl has translated `audited::narrow` wrongly: a real run panics")
        .complaining("adcl has translated `audited::total` wrongly: a real run returns")
        .complaining("= input: store(&mut ")
        .complaining(".deposit();");
}

#[test]
fn only_an_audit_has_counts_in_its_summary() {
    let sandbox = Sandbox::plain(
        "scanned_with_audit",
        "pub fn flip(bit: bool) -> bool { !bit }",
    );
    assert_eq!(counts(&sandbox.json(&["scan"]).with_status(0)), Value::Null);
    let audited = sandbox.json(&["scan", "--audit"]).with_status(0);
    assert_eq!(
        counts(&audited),
        json!({"items": 1, "runs": 2, "mismatches": 0})
    );
    sandbox
        .adcl(&["scan", "--audit"])
        .printing("Audited 1 item against 2 real runs: 0 faults");
}

#[test]
fn a_run_that_breaks_an_assumption_of_a_proof_is_no_mismatch() {
    let source = "
        pub fn text(byte: u8) -> String { unsafe { String::from_utf8_unchecked(vec![byte]) } }
        pub fn far(words: &[u64], by: isize) -> *const u64 { unsafe { words.as_ptr().offset(by) } }";
    let ended = Sandbox::plain("undefined", source).json(&["scan", "--audit"]);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"text": "safe", "far": "fails"})
    );
    assert_eq!(counts(&ended)["items"], 2);
    assert_eq!(counts(&ended)["mismatches"], 0);
    assert!(!ended.stderr.contains("adcl has a bug"), "{}", ended.stderr);
}
