//! Input past each limit is refused with its place and cause, within caps on memory and time.

use std::process::Command;

use crate::processes::{Cap, capped};
use crate::run::{Ended, Finish, adcl};
use crate::sandbox::Sandbox;
use crate::saved::{self, gzip};

/// A process that passes one of them dies, and so gives another status than 2.
const CAPS: [Cap; 2] = [Cap::Memory(2 << 30), Cap::CpuSeconds(30)];

#[track_caller]
fn refused(mut command: Command, input: impl AsRef<[u8]>) -> Ended {
    capped(&mut command, &CAPS)
        .finish_with(input)
        .with_status(2)
}

#[test]
fn a_script_past_a_limit_is_refused() {
    let squarings = "(let ((x (* x x))) ".repeat(64);
    let doubling = |n: usize| format!("(define-fun f{} ((x Int)) Int (f{n} (f{n} x)))", n + 1);
    let doublings: String = (0..64).map(doubling).collect();
    let cases = [
        ("(".repeat(2_000_000), "1000000 levels"),
        (
            format!("(assert (p {}))", "9".repeat(5_000_000)),
            "10000 digits",
        ),
        (
            format!("(assert (let ((x 3)) {squarings}(p x){}", ")".repeat(66)),
            "40000 bits",
        ),
        (
            format!("(define-fun f0 ((x Int)) Int (+ x 1)){doublings}(assert (p (f64 0)))"),
            "inlining",
        ),
        ("(assert (p true))".into(), "`Int`"),
        ("(assert (p".into(), "closed"),
    ];
    for (line, cause) in cases {
        let script = format!("(declare-fun p (Int) Bool)\n{line} (check-sat)");
        refused(adcl(&["solve", "-", "--timeout=600"]), script)
            .complaining(cause)
            .complaining("--> <stdin>:2:");
    }
    let four_gibibytes = gzip(&[b' '; 1 << 20]).repeat(4096);
    refused(adcl(&["solve", "-"]), four_gibibytes).complaining("limit of 128 MiB");
    refused(adcl(&["solve", "/dev/zero"]), "").complaining("limit of 128 MiB");
}

#[test]
fn a_deep_script_within_the_limits_is_solved_within_the_caps() {
    let negations = format!("{}(= x 0){}", "(not ".repeat(100_000), ")".repeat(100_000));
    let script = format!(
        "(declare-rel p (Int)) (declare-var x Int) (rule (p 0)) (query (and (p x) {negations}))"
    );
    let ended = capped(&mut adcl(&["solve", "-", "--timeout=600"]), &CAPS).finish_with(script);
    assert_eq!(ended.stdout, "unsat\n", "{}", ended.stderr);
}

#[test]
fn a_diff_past_a_limit_is_refused() {
    let sandbox = Sandbox::plain("diffs", "");
    let scan = |file| sandbox.command(&["scan", "--in-diff", file]);
    refused(scan("/dev/zero"), "").complaining("limit of 256 MiB");
    refused(scan("-"), saved::diff("src/lib.rs", usize::MAX)).complaining("line 3: expected `@@");
    let endless = "+++ b/src/lib.rs\n@@ -1,4294967295 +4294967295,4294967295 @@\n+a\n";
    refused(scan("-"), endless).complaining("line 2: the diff ends");
}

#[test]
fn a_snapshot_past_a_limit_is_refused_and_fails_its_test() {
    let source = "#[adcl::check] pub fn f(_: &[u64]) {}";
    let sandbox = Sandbox::annotated("oversized", source);
    let cases = [
        (
            "[".repeat(1_000_000),
            "line 7: brackets nest more than 64 deep",
        ),
        (
            format!("[{}]", "9".repeat(1_000_000)),
            "line 7: expected a number of at most 128 bits",
        ),
        (
            format!("[1] * {}", u128::MAX),
            "line 7: expected a count below 2^64",
        ),
        (" ".repeat(16 << 20), "larger than 16 MiB"),
    ];
    let write = |name: &str, value: &str| {
        let text = saved::snapshot("oversized::f", &format!("input: x = {value}"));
        sandbox.write(&format!("adcl-snapshots/f-{name}.snap"), text);
    };
    for (number, (value, _)) in cases.iter().enumerate() {
        write(&number.to_string(), value);
    }
    write("long", &format!("[1, 2] * {}", u64::MAX));

    // The caps are not meant for the compiler.
    sandbox.adcl(&["--list"]).with_status(0);
    sandbox.cargo(&["test", "--lib", "--no-run"]).with_status(0);
    let mut emitted = refused(sandbox.command(&["emit-tests"]), "");
    let mut tested = capped(&mut sandbox.cargo_command(&["test", "--lib"]), &CAPS).finish();
    for (_, cause) in cases {
        (emitted, tested) = (emitted.complaining(cause), tested.printing(cause));
    }
    tested.printing("f-long.snap: there is no memory for this input");
}

#[test]
fn a_source_that_nests_too_deeply_is_refused() {
    let source = format!(
        "\npub fn f() -> u8 {{ {}1{} }}",
        "(".repeat(510),
        ")".repeat(510)
    );
    let sandbox = Sandbox::plain("nesting", &source);
    let mut command = sandbox.command(&["scan"]);
    capped(&mut command, &[Cap::Memory(4 << 30), Cap::CpuSeconds(30)])
        .finish()
        .with_status(2)
        .complaining("src/lib.rs:2: brackets nest more than 500 deep");
}
