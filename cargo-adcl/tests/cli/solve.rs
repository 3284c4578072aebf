//! `cargo adcl solve`, and the commands that need no crate.

use crate::run::{Finish, adcl};
use crate::saved::gzip;

/// Counts to a million in steps of two, and asks whether the counter can be `goal`.
fn counter(goal: u32) -> String {
    format!(
        "(set-logic HORN)
         (declare-fun count (Int) Bool)
         (assert (count 0))
         (assert (forall ((x Int)) (=> (and (count x) (< x 1000000)) (count (+ x 2)))))
         (assert (not (count {goal})))
         (check-sat)"
    )
}

#[test]
fn the_answer_is_all_that_is_printed() {
    for (goal, answer) in [(1_000_000, "unsat\n"), (2_000_000, "sat\n")] {
        let ended = adcl(&["solve", "-"])
            .finish_with(counter(goal))
            .with_status(0);
        assert_eq!((ended.stdout.as_str(), ended.stderr.as_str()), (answer, ""));
    }
}

#[test]
fn a_refutation_comes_with_its_lengths_its_trace_and_its_statistics() {
    let ended = adcl(&[
        "solve",
        "-",
        "--engine=adcl",
        "--witness",
        "--trace",
        "--stats",
    ])
    .finish_with(counter(1_000_000))
    .with_status(0)
    .printing("unsat\n(refutation :accelerated-length ")
    .printing(":original-length 500001\n")
    .printing("(loop (i ")
    .printing(":total-seconds");
    let trace = ended.stderr.to_lowercase();
    for rule in ["init", "step", "accelerate", "refute"] {
        assert!(trace.contains(rule), "{trace}");
    }
}

#[test]
fn the_second_derivation_can_be_left_out() {
    // The query holds after 60 steps that no closed form describes.
    let goal = (0..60).fold(1, |x, _| x * 11 % 1009);
    let powers = format!(
        "(declare-fun p (Int) Bool) (assert (p 1)) (assert (not (p {goal})))
         (assert (forall ((x Int)) (=> (p x) (p (mod (* 11 x) 1009))))) (check-sat)"
    );
    let explores = |flags: &[&str]| {
        let words = ["solve", "-", "--engine=adcl", "--stats", "--timeout=120"];
        let ended = adcl(&[&words, flags].concat()).finish_with(&powers);
        let ended = ended.with_status(0).printing("unsat\n");
        ended.stdout.contains(":exploration-seconds")
    };
    assert!(explores(&[]));
    assert!(!explores(&["--no-explicit-facts"]));
}

#[test]
fn a_printed_model_satisfies_the_clauses() {
    let problem = counter(2_000_000);
    let ended = adcl(&["solve", "-", "--witness"])
        .finish_with(&problem)
        .with_status(0);
    let model = ended
        .stdout
        .strip_prefix("sat\n(")
        .unwrap()
        .strip_suffix(")\n")
        .unwrap();
    // With its predicate defined, each clause is a query, which no values may satisfy.
    let answer_with = |definition: &str| {
        let defined = problem.replace("(declare-fun count (Int) Bool)", definition);
        adcl(&["solve", "-"]).finish_with(defined).stdout
    };
    assert_eq!(answer_with(model), "sat\n");
    assert_eq!(
        answer_with("(define-fun count ((x Int)) Bool (= x 0))"),
        "unsat\n"
    );
}

#[test]
fn calls_and_arrays_are_solved() {
    let script = "(declare-fun fill ((Array Int Int) Int) Bool) (declare-fun even (Int) Bool)
        (assert (fill ((as const (Array Int Int)) 1) 0)) (assert (even 0))
        (assert (forall ((x Int)) (=> (even x) (even (+ x 2)))))
        (assert (forall ((a (Array Int Int)) (i Int)) (=> (fill a i) (fill (store a i i) (+ i 1)))))
        (assert (forall ((a (Array Int Int)) (i Int))
            (=> (and (fill a i) (even (select a 1000000))) false))) (check-sat)";
    adcl(&["solve", "-", "--witness", "--timeout=120"])
        .finish_with(script)
        .with_status(0)
        .printing("unsat\n(refutation ")
        .printing("(a (lambda ((k Int)) ");
}

#[test]
fn a_compressed_file_is_read() {
    let file = tempfile::NamedTempFile::with_suffix(".smt2.gz").unwrap();
    std::fs::write(&file, gzip(counter(8).as_bytes())).unwrap();
    assert_eq!(adcl(&["solve"]).arg(file.path()).finish().stdout, "unsat\n");
}

#[test]
fn bad_input_exits_with_2_and_names_the_place() {
    let refused = |input: &[u8], complaint| {
        let ended = adcl(&["solve", "-", "--timeout=60", "--memory=600"]).finish_with(input);
        assert_eq!(ended.with_status(2).complaining(complaint).stdout, "");
    };
    refused(
        b"\n(declare-fun p (Real) Bool)",
        "`Real` is not supported, only arrays, `Int` and `Bool`\n --> <stdin>:2:17",
    );
    refused(b"", "without `(check-sat)`");
    refused(&gzip(counter(8).as_bytes())[..40], "cut off");
    adcl(&["solve", "missing.smt2"])
        .finish()
        .with_status(2)
        .complaining("missing.smt2");
}

#[test]
fn bad_usage_exits_with_2() {
    for words in [
        &["solve"][..],
        &["solve", "-", "--timeout=0"],
        &["--shard=2/2"],
        &["--engine=z"],
    ] {
        adcl(words).finish().with_status(2).complaining("error");
    }
}

#[test]
fn options_may_come_before_the_subcommand() {
    let ended = adcl(&["--timeout", "30", "solve", "-"]).finish_with(counter(8));
    assert_eq!(ended.with_status(0).stdout, "unsat\n");
}

#[test]
fn a_closed_pipe_is_not_a_crash() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = adcl(&["solve", "-", "--witness", "--trace"]);
    command.stdout(writer.try_clone().unwrap()).stderr(writer);
    command.finish_with(counter(8)).with_status(0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options()
        .write(true)
        .open("/dev/full")
        .unwrap();
    let ended = adcl(&["solve", "-"]).stdout(full).finish_with(counter(8));
    ended
        .with_status(2)
        .complaining("cannot write to standard output");
}

#[test]
fn the_command_describes_itself() {
    let version = concat!("cargo-adcl ", env!("CARGO_PKG_VERSION"), "\n");
    assert_eq!(adcl(&["--version"]).finish().with_status(0).stdout, version);
    adcl(&["--help"])
        .finish()
        .with_status(0)
        .printing("Examples:");
    for shell in ["bash", "zsh", "fish"] {
        adcl(&["completions", shell])
            .finish()
            .with_status(0)
            .printing("deny-unknown");
    }
}
