//! `cargo adcl check`: verdicts, exit statuses, selection, settings and the cache.

use std::fs;

use serde_json::json;

use crate::run::{self, Ended, Finish};
use crate::sandbox::{Sandbox, by_name};
use crate::saved;

const SOURCE: &str = r#"#[adcl::check]
pub fn total(n: u32) -> u16 {
    let mut sum = 0u16;
    for _ in 0..n {
        sum += 10;
    }
    sum
}

#[adcl::check]
pub fn count(n: u32) -> u32 {
    let mut i = 0;
    while i < n {
        i += step();
    }
    n - i
}

fn step() -> u32 {
    1
}

#[adcl::check]
pub fn opaque(n: u32) -> u32 {
    n ^ std::process::id()
}

#[adcl::check]
pub unsafe fn raw(pointer: *const u8) -> bool {
    pointer.is_null()
}
"#;

#[test]
fn each_verdict_is_reported_with_its_exit_status() {
    let sandbox = Sandbox::annotated("verdicts", SOURCE);
    let all = sandbox
        .json(&["--no-save", "--deny-unknown"])
        .with_status(1);
    assert_eq!(
        by_name(&all, "verdict"),
        json!({"total": "fails", "count": "safe", "opaque": "unknown", "raw": "unsupported"})
    );
    assert_eq!(by_name(&all, "reason")["opaque"], "opaque-call");
    let total = &all.messages()[0];
    assert_eq!(
        json!([total["function"], total["file"], total["line"]]),
        json!(["verdicts::total", "src/lib.rs", 2])
    );
    let failure = &total["failure"];
    assert_eq!(
        json!([
            failure["kind"],
            failure["message"],
            failure["file"],
            failure["line"]
        ]),
        json!(["overflow", "attempt to add with overflow", "src/lib.rs", 5])
    );
    assert!(failure["iterations"].as_str().unwrap().starts_with("655"));
    assert_eq!(sandbox.files("adcl-snapshots"), [""; 0]);

    sandbox
        .adcl(&["count", "opaque"])
        .with_status(0)
        .printing("Safe verdicts::count");
    sandbox
        .adcl(&["opaque", "--deny-unknown"])
        .with_status(3)
        .printing("error[opaque-call]");
    sandbox
        .adcl(&["opaque", "raw", "--deny-unknown"])
        .with_status(2)
        .printing("error[unsupported]");
    sandbox
        .adcl(&["absent"])
        .with_status(2)
        .complaining("no item's path matches `absent`");
    assert_eq!(
        sandbox
            .adcl(&["count", "opaque", "-q"])
            .with_status(0)
            .stdout,
        ""
    );

    sandbox.edit("    1\n", "    true\n");
    sandbox
        .adcl(&[])
        .with_status(2)
        .complaining("mismatched types");
}

#[test]
fn a_failure_is_shown_like_rustcs_errors_and_saved_once() {
    let sandbox = Sandbox::annotated("saving", SOURCE);
    // A file in the folder's place makes saving fail, even for a user who may write anywhere.
    sandbox.write("adcl-snapshots", "");
    let shown = |ended: Ended| {
        ended
            .with_status(1)
            .printing("error[overflow]: `total` panics after 6,55")
            .printing(" --> src/lib.rs:5:9\n")
            .printing("5 |         sum += 10;\n  |         ^^^^^^^^^ attempt to add with overflow")
            .printing("= input: n = 6")
    };
    shown(sandbox.adcl(&["total"])).complaining("cannot save the input for `saving::total`");
    fs::remove_file(sandbox.path("adcl-snapshots")).unwrap();

    let at_once = [(); 2].map(|()| run::start(&mut sandbox.command(&["total"]), ""));
    for run in at_once {
        shown(Ended::wait(run)).printing("= saved: adcl-snapshots/");
    }
    assert_eq!(sandbox.files("adcl-snapshots").len(), 1);
}

#[test]
fn no_command_takes_a_closed_pipe_for_a_fault() {
    let sandbox = Sandbox::annotated("piping", SOURCE);
    let commands: [(&[&str], _); 7] = [
        (&["total"], 1),
        (&["count", "--message-format=json"], 0),
        (&["--list"], 0),
        (&["emit-tests"], 0),
        (&["scan", "total"], 1),
        (&["chc", "total"], 0),
        (&["completions", "bash"], 0),
    ];
    for (words, status) in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(words);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.finish().status, Some(status), "{words:?}");
    }
}

#[test]
fn a_diff_of_a_type_a_constant_or_a_macro_selects_its_users() {
    let source = "type Count = u8;
        const BASE: u8 = 1;
        const STEP: u8 = BASE + 1;
        macro_rules! twice { ($n:expr) => { $n * 2 } }
        #[adcl::check(requires = n < 9)]
        pub fn typed(n: Count) -> Count { n + 1 }
        #[adcl::check] pub fn stepped(n: u8) -> u8 { n + STEP }
        #[adcl::check] pub fn caller(n: u8) -> u8 { doubled(n) }
        fn doubled(n: u8) -> u8 { twice!(n) }";
    let sandbox = Sandbox::annotated("declarations", source);
    let listed = |file: &str, line: usize| {
        let mut command = sandbox.command(&["--list", "--message-format=json", "--in-diff=-"]);
        command.finish_with(saved::diff(file, line)).with_status(0)
    };
    let lines = |file, line| by_name(&listed(file, line), "line");
    assert_eq!(lines("src/lib.rs", 1), json!({"typed": 6}));
    assert_eq!(lines("src/lib.rs", 2), json!({"stepped": 7}));
    assert_eq!(lines("src/lib.rs", 4), json!({"caller": 8}));
    assert_eq!(lines("src/lib.rs", 5), json!({"typed": 6}));
    assert_eq!(listed("Cargo.toml", 1).messages().len(), 3);
    listed("src/absent.rs", 1).complaining("not in the working tree");
}

#[test]
fn shards_and_diffs_select_items() {
    let sandbox = Sandbox::annotated("selection", SOURCE);
    let listed = |option: &str, input: &str| {
        let mut command = sandbox.command(&["--list", "--message-format=json", option]);
        by_name(&command.finish_with(input).with_status(0), "line")
    };
    assert_eq!(listed("--shard=0/3", ""), json!({"total": 2, "raw": 29}));
    assert_eq!(listed("--shard=1/3", ""), json!({"count": 11}));
    assert_eq!(listed("--shard=2/3", ""), json!({"opaque": 24}));

    let diff = |line| saved::diff("src/lib.rs", line);
    assert_eq!(listed("--in-diff=-", &diff(5)), json!({"total": 2}));
    assert_eq!(listed("--in-diff=-", &diff(20)), json!({"count": 11}));
    assert_eq!(listed("--in-diff=-", &diff(9)), json!({}));

    sandbox
        .adcl(&["--shard=7/8"])
        .with_status(0)
        .printing("0 items");
    sandbox
        .adcl(&["--in-diff=-"])
        .with_status(0)
        .printing("0 items");
    sandbox
        .adcl(&["--in-diff=Cargo.toml"])
        .with_status(2)
        .complaining("git diff");
}

#[test]
fn the_command_line_wins_over_the_package_and_that_over_the_workspace() {
    let sandbox = Sandbox::annotated("defaults", SOURCE);
    let engine =
        |words: &[&str]| by_name(&sandbox.json(words).with_status(1), "engine")["total"].clone();
    sandbox.extend_manifest("[workspace.metadata.adcl]\nengine = \"abmc\"\ndeny-unknown = true\n");
    assert_eq!(engine(&["total", "--no-save"]), "abmc");
    sandbox.extend_manifest("[package.metadata.adcl]\nengine = \"adcl\"\n");
    assert_eq!(engine(&["total", "--no-save"]), "adcl");
    assert_eq!(engine(&["total", "--no-save", "--engine=abmc"]), "abmc");
    sandbox.adcl(&["opaque"]).with_status(3);

    let starved = sandbox
        .json(&["count", "--memory=1", "--no-cache"])
        .with_status(3);
    assert_eq!(by_name(&starved, "reason"), json!({"count": "resource"}));

    sandbox.extend_manifest("time-out = 3\n");
    sandbox
        .adcl(&[])
        .with_status(2)
        .complaining("unknown field `time-out`");
}

#[test]
fn the_cache_saves_work_and_never_decides_a_verdict() {
    let sandbox = Sandbox::plain("caching", &SOURCE.replace("#[adcl::check]", ""));
    let cached = |expected: serde_json::Value, more: &[&str]| {
        let mut command = sandbox.command(&["scan", "total", "count", "--message-format=json"]);
        // A cache of its own, which no other test writes to.
        command.env("CARGO_TARGET_DIR", sandbox.path("target"));
        let ended = command.args(more).finish().with_status(1);
        assert_eq!(
            by_name(&ended, "verdict"),
            json!({"total": "fails", "count": "safe"})
        );
        assert_eq!(by_name(&ended, "cached"), expected);
        ended
    };
    let [none, both] = [false, true].map(|hit| json!({"total": hit, "count": hit}));
    cached(none.clone(), &[]);
    cached(both, &[]);
    cached(none.clone(), &["--no-cache"]);
    sandbox.edit("sum += 10;", "\n\nsum += 20;");
    cached(json!({"total": false, "count": true}), &[]);

    // First each entry becomes another problem's intact answer, and then it is cut off.
    let entries = || {
        fs::read_dir(sandbox.path("target/adcl/cache"))
            .unwrap()
            .flatten()
            .map(|e| e.path())
    };
    let before: Vec<_> = entries().collect();
    sandbox.edit("sum += 20;", "sum += 30;");
    cached(json!({"total": false, "count": true}), &[]);
    let newest = entries()
        .filter(|entry| !before.contains(entry))
        .find_map(|entry| fs::read(entry).ok())
        .unwrap();
    sandbox.edit("sum += 30;", "sum += 20;");
    for content in [&newest[..], &newest[..newest.len() / 2]] {
        entries().for_each(|entry| fs::write(entry, content).unwrap());
        cached(none.clone(), &[]);
    }
}

#[test]
fn an_items_clauses_are_a_problem_for_any_solver() {
    let sandbox = Sandbox::annotated("clauses", SOURCE);
    let [failing, safe] =
        ["total", "count"].map(|name| sandbox.adcl(&["chc", name]).with_status(0).stdout);
    assert_eq!(
        run::adcl(&["solve", "-"]).finish_with(failing).stdout,
        "unsat\n"
    );
    assert_eq!(
        run::adcl(&["solve", "-"]).finish_with(&safe).stdout,
        "sat\n"
    );
    if let Some(z3) = option_env!("ADCL_Z3_EXECUTABLE") {
        sandbox.write("safe.smt2", &safe);
        let answer = std::process::Command::new(z3)
            .arg(sandbox.path("safe.smt2"))
            .output();
        assert_eq!(answer.unwrap().stdout, b"sat\n");
    }
    sandbox
        .adcl(&["chc", "o"])
        .with_status(2)
        .complaining("several items");
    sandbox
        .adcl(&["chc", "raw"])
        .with_status(2)
        .complaining("cannot be translated");
}

#[test]
fn a_repeated_check_reports_the_same_places() {
    let source = "#[adcl::check] pub fn one(n: u8) -> u8 { n + 1 }
        #[adcl::check] pub fn two(n: u8) -> u8 { if n < 9 { n - 9 } else { n + 200 } }";
    let sandbox = Sandbox::annotated("repeated", source);
    for _ in 0..3 {
        let ended = sandbox.adcl(&[]).with_status(1);
        let places = ended.stdout.matches("with overflow").count();
        assert_eq!(places, 3, "{}", ended.stdout);
    }
}
