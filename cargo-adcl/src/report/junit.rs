//! JUnit XML, with one test case for each item.

use adcl_run::source;

use super::reporter::Reporter;
use super::wording;
use crate::console::escape_controls;
use crate::finding::{Finding, Severity};
use crate::verdict::Verdict;

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Passed,
    Failure,
    Error,
    Skipped,
}

/// Only a proof passes.
fn outcome(finding: &Finding) -> Outcome {
    match finding.verdict() {
        Verdict::Safe(_) => Outcome::Passed,
        Verdict::Fails(_) if !finding.is_tolerated() => Outcome::Failure,
        _ if finding.severity() == Some(Severity::Error) => Outcome::Error,
        _ => Outcome::Skipped,
    }
}

pub fn suite(findings: &[Finding], reporter: &Reporter) -> String {
    let count = |wanted| findings.iter().filter(|f| outcome(f) == wanted).count();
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
    let (module, name) = split_path(&finding.function);
    let start = format!(
        r#"    <testcase classname="{}" name="{}" file="{}" line="{}" time="{:.3}""#,
        attribute(module),
        attribute(name),
        attribute(&source::relative(
            &finding.location.file,
            &reporter.run.root
        )),
        finding.location.start.line,
        finding.time.as_secs_f64(),
    );
    let kind = format!(r#" type="{}""#, wording::code(finding.verdict()));
    let (element, kind) = match outcome(finding) {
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

/// What comes before an item's name, and that name with its generic arguments.
fn split_path(path: &str) -> (&str, &str) {
    let (mut depth, mut split) = (0, ("", path));
    for (at, character) in path.char_indices() {
        let (before, rest) = path.split_at(at);
        match (character, rest.strip_prefix("::")) {
            ('<', _) => depth += 1,
            ('>', _) if !before.ends_with('-') => depth -= 1,
            (_, Some(name)) if depth == 0 && !name.starts_with('<') => split = (before, name),
            _ => {}
        }
    }
    split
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

#[test]
fn a_test_case_has_the_name_of_its_function() {
    for (module, name) in [
        ("demo::m", "plain"),
        ("demo", "decode::<&[u8]>"),
        ("demo", "apply::<fn(u8) -> a::B, Vec<c::D>>"),
        ("demo::Ring::<a::B>", "push"),
        ("demo::<a::Pair<u8> as ops::Add>", "add::<io::Empty>"),
    ] {
        assert_eq!(split_path(&format!("{module}::{name}")), (module, name));
    }
}
