//! Tests that the model is all that a report needs.

use std::time::Duration;

use adcl_items::{Input, Value};
use adcl_run::source::{Location, Position};
use adcl_run::{Panic, PanicKind};

use super::summary::Summary;
use super::*;
use crate::finding::{AuditResult, FoundBy, Rank};
use crate::verdict::{Argument, Failure, Proof, Reason, Unknown, Verdict};

fn location(line: usize) -> Location {
    let [start, end] = [5, 10].map(|column| Position { line, column });
    Location {
        file: "/project/src/lib.rs".into(),
        start,
        end,
    }
}

fn finding(name: &str, verdict: Verdict) -> Finding {
    Finding {
        function: format!("demo::{name}"),
        location: location(1),
        is_exported: true,
        is_annotated: true,
        rank: matches!(verdict, Verdict::Fails(_)).then_some(Rank::Public),
        verdict,
        found_by: Some(FoundBy::NativeSearch),
        time: Duration::from_millis(40),
        runs: 500,
        cached: false,
        denies_unknown: false,
        refutes_proof: false,
        audit: AuditResult::default(),
        snapshot: None,
        priority: None,
        duplicate_of: None,
        duplicates: Vec::new(),
        others: Vec::new(),
    }
}

fn overflow() -> Failure {
    let (kind, message) = (PanicKind::Overflow, "attempt to add with overflow");
    Failure {
        kind,
        message: message.into(),
        location: location(2),
        iterations: u128::MAX.into(),
        arguments: Some(vec![Argument {
            name: "n".into(),
            expression: "255u8".into(),
        }]),
        code: "next(255u8);".into(),
        path: Vec::new(),
        calls: Vec::new(),
        input: Input::Arguments(vec![Value::Int(255.into())]),
        panic: Panic {
            kind,
            message: message.into(),
            file: location(2).file,
            line: 2,
            column: 5,
            after: Duration::ZERO,
        },
    }
}

/// The text of each format.
fn print_all(report: &Report) -> [String; 4] {
    let Report { run, findings, .. } = report;
    let reporter = Reporter {
        arguments: &ReportArgs {
            message_format: MessageFormat::Human,
            sarif: None,
            junit: None,
        },
        verbosity: Verbosity::Verbose,
        run,
    };
    let summary = Summary::of(report);
    let each = |print: &dyn Fn(&Finding) -> String| String::from_iter(findings.iter().map(print));
    [
        each(&|finding| human::finding(finding, &reporter))
            + &human::summary(&summary, findings, &reporter),
        each(&|finding| json::result(finding, &run.root)) + &json::summary(&summary),
        sarif::log(findings, &reporter),
        junit::suite(findings, &reporter),
    ]
}

#[test]
fn a_stored_report_prints_the_same_in_every_format() {
    let report = Report {
        run: RunInfo {
            root: "/project".into(),
            is_ranked: true,
            is_firmware: false,
            is_audited: false,
        },
        findings: vec![
            finding("next", Verdict::Fails(Box::new(overflow()))),
            finding("half", Verdict::Safe(Proof::default())),
            finding(
                "hash",
                Verdict::Unknown(Unknown::new(Reason::Timeout, "too slow")),
            ),
        ],
        time: Duration::from_secs(3),
    };
    let stored = serde_json::to_string(&report).unwrap();
    let printed = print_all(&serde_json::from_str(&stored).unwrap());
    assert_eq!(printed, print_all(&report));
    for text in printed {
        assert!(
            text.contains("255u8") && text.contains("too slow"),
            "{text}"
        );
    }
}
