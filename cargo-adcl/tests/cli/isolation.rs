//! An item that crashes its worker costs no other item its verdict.

use serde_json::json;

use crate::processes::{Cap, capped, children_of, has_subcommand, send, wait_for};
use crate::run::{Ended, Finish, start};
use crate::sandbox::{Sandbox, by_name};

/// Each function calls the next twice, so `deep` inlines to a term that is 786,432 operations deep.
fn deep_term() -> String {
    let mut source = "pub fn deep(x: u32, y: u32) -> u32 { 9 / g0(x, y) }\n".to_owned();
    for level in 0..14 {
        let next = format!("g{}", level + 1);
        source += &format!("fn g{level}(x: u32, y: u32) -> u32 {{ {next}({next}(x, y), y) }}\n");
    }
    let steps = "x = (x ^ y).wrapping_mul(3); ".repeat(24);
    source + &format!("fn g14(mut x: u32, y: u32) -> u32 {{ {steps} x }}\n")
}

#[test]
fn a_term_that_is_too_deep_costs_only_its_own_verdict() {
    let source = deep_term() + "pub fn successor(n: u8) -> u8 { n + 1 }";
    let sandbox = Sandbox::plain("bottomless", &source);
    let mut command = sandbox.command(&["scan", "::deep", "successor", "--no-fuzz", "--jobs=1"]);
    command.args(["--timeout=3", "--message-format=json"]);
    // With a limit on address space, threads get smaller stacks.
    let ended = capped(&mut command, &[Cap::Memory(3 << 30)]).finish();
    assert_eq!(
        by_name(&ended.with_status(1), "verdict"),
        json!({ "deep": "unknown", "successor": "fails" })
    );
}

/// Scans the items `first` and `second`, and kills the worker once a run of `first` has stalled.
fn with_killed_worker(name: &str, first: &str) -> Ended {
    let stall = r#"{
        let _ = std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/started"), "");
        loop { std::thread::park() }
    }"#;
    let source = first.replace("STALL", stall) + "pub fn second(n: u8) -> u8 { n + 1 }";
    let sandbox = Sandbox::plain(name, &source);
    let words = [
        "scan",
        "--no-fuzz",
        "--jobs=1",
        "--allow-effects",
        "--timeout=600",
    ];
    let run = start(sandbox.command(&words).arg("--message-format=json"), "");
    wait_for("the run of `first`", || {
        sandbox.path("started").exists().then_some(())
    });
    let mut children = children_of(&run.id().to_string()).into_iter();
    send(
        "KILL",
        &children
            .find(|child| has_subcommand(child, "item-worker"))
            .unwrap(),
    );
    Ended::wait(run).with_status(1)
}

#[test]
fn a_failure_outlives_the_worker_that_has_found_it() {
    let first = "pub fn first(n: u8) { assert!(n != 7); if n == 9 STALL }";
    let ended = with_killed_worker("survivor", first);
    assert_eq!(by_name(&ended, "failure")["first"]["code"], "first(7u8);");
}

#[test]
fn the_item_after_a_dead_worker_gets_a_new_one() {
    let ended = with_killed_worker("bereaved", "pub fn first() STALL");
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({ "first": "unknown", "second": "fails" })
    );
    assert_eq!(by_name(&ended, "reason")["first"], "resource");
    let detail = by_name(&ended, "detail")["first"]["message"].to_string();
    assert!(detail.contains("crashed"), "{detail}");
}
