//! JUnit XML, with one test case for each item.

use super::{Reporter, Severity, wording};
use crate::console::escape_controls;
use crate::finding::Finding;
use crate::source;
use crate::verdict::Verdict;

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Passed,
    Failure,
    Error,
    Skipped,
}

/// Only a proof passes.
fn outcome(finding: &Finding, reporter: &Reporter) -> Outcome {
    match finding.verdict() {
        Verdict::Safe(_) => Outcome::Passed,
        Verdict::Fails(_) if !finding.is_tolerated() => Outcome::Failure,
        _ if reporter.severity(finding) == Some(Severity::Error) => Outcome::Error,
        _ => Outcome::Skipped,
    }
}

pub fn suite(findings: &[Finding], reporter: &Reporter) -> String {
    let count = |wanted| {
        findings
            .iter()
            .filter(|f| outcome(f, reporter) == wanted)
            .count()
    };
    let seconds: f64 = findings
        .iter()
        .map(|f| f.time.as_secs_f64())
        .fold(0.0, |a, b| a + b);
    let totals = format!(
        r#"name="adcl" tests="{}" failures="{}" errors="{}" time="{seconds:.3}""#,
        findings.len(),
        count(Outcome::Failure),
        count(Outcome::Error),
    );
    let skipped = count(Outcome::Skipped);
    let cases: String = findings
        .iter()
        .map(|finding| case(finding, reporter))
        .collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites {totals}>
  <testsuite {totals} skipped="{skipped}">
{cases}  </testsuite>
</testsuites>
"#
    )
}

fn case(finding: &Finding, reporter: &Reporter) -> String {
    let (module, name) = finding
        .function
        .rsplit_once("::")
        .unwrap_or(("", &finding.function));
    let start = format!(
        r#"    <testcase classname="{}" name="{}" file="{}" line="{}" time="{:.3}""#,
        attribute(module),
        attribute(name),
        attribute(&source::relative(&finding.location.file, reporter.root)),
        finding.location.start.line,
        finding.time.as_secs_f64(),
    );
    let kind = format!(r#" type="{}""#, wording::code(finding.verdict()));
    let (element, kind) = match outcome(finding, reporter) {
        Outcome::Passed => return start + "/>\n",
        Outcome::Failure => ("failure", kind),
        Outcome::Error => ("error", kind),
        Outcome::Skipped => ("skipped", String::new()),
    };
    let message = attribute(wording::cause(finding.verdict()));
    let reported = finding.places().map(|finding| {
        let place = reporter.place(finding.focus());
        format!("{place}: {}", wording::plain_text(finding, reporter))
    });
    let body = text(&Vec::from_iter(reported).join("\n\n"));
    format!(
        "{start}>\n      <{element}{kind} message=\"{message}\">{body}</{element}>\n    </testcase>\n"
    )
}

fn text(raw: &str) -> String {
    escape_controls(raw)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// A parser turns literal line breaks and tabs in an attribute into spaces.
fn attribute(raw: &str) -> String {
    text(raw)
        .replace('"', "&quot;")
        .replace('\n', "&#10;")
        .replace('\t', "&#9;")
}
