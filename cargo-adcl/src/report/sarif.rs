//! SARIF 2.1.0, which code-scanning services read.

use std::collections::BTreeMap;
use std::path::Path;

use adcl_run::PanicKind;
use adcl_run::source::{self, Location};
use serde_json::{Value, json};

use super::reporter::Reporter;
use super::wording;
use crate::finding::{Finding, Severity};
use crate::verdict::Verdict;

pub fn log(findings: &[Finding], reporter: &Reporter) -> String {
    let reported: Vec<_> = findings
        .iter()
        .filter_map(|f| Some((f, f.severity()?)))
        .collect();
    let rules: BTreeMap<_, _> = reported
        .iter()
        .map(|(f, _)| (wording::code(f.verdict()), Rule::of(f.verdict())))
        .collect();
    let rule = |(id, rule): (_, Rule)| {
        json!({
            "id": id,
            "shortDescription": { "text": rule.summary },
            "fullDescription": { "text": format!("{}. {}", rule.summary, rule.meaning) },
            "help": { "text": rule.help },
        })
    };
    let result = |&(finding, severity)| result(finding, severity, reporter);
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "adcl",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": rules.into_iter().map(rule).collect::<Value>(),
            }},
            "columnKind": "unicodeCodePoints",
            "results": reported.iter().map(result).collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

/// The texts that describe one kind of finding.
struct Rule {
    summary: &'static str,
    meaning: &'static str,
    help: &'static str,
}

impl Rule {
    fn of(verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Fails(failure) => Self::of_panic(failure.kind),
            Verdict::Safe(_) => Self {
                summary: "No input panics",
                meaning: "The proof was checked, and all reachable code was modelled.",
                help: "Nothing needs to be done.",
            },
            Verdict::Unknown(_) => Self {
                summary: "Neither a failure nor a proof was found",
                meaning: "The code may or may not panic.",
                help: "The message gives the reason. A longer `--timeout` may help, or a \
                       `requires` that limits the inputs.",
            },
            Verdict::Unsupported(_) => Self {
                summary: "The item cannot be translated",
                meaning: "It was not checked.",
                help: "The message names the construct. Check a function that calls this one \
                       with concrete arguments, or remove the annotation.",
            },
        }
    }

    fn of_panic(kind: PanicKind) -> Self {
        let (summary, help) = match kind {
            PanicKind::Assertion => (
                "An assertion or a contract fails",
                "Fix the code or the condition, or rule the input out with `requires`.",
            ),
            PanicKind::Overflow => (
                "Integer arithmetic overflows",
                "Use a wider type, or a checked, saturating or wrapping operation.",
            ),
            PanicKind::Division => (
                "A divisor is zero",
                "Test the divisor first, or use `checked_div`, `checked_rem` or a `NonZero` type.",
            ),
            PanicKind::Shift => (
                "A shift is as wide as its type, or wider",
                "Limit the amount, or use `checked_shl` or `checked_shr`.",
            ),
            PanicKind::Index => (
                "An index or a range is out of bounds",
                "Test the length first, or use `get`.",
            ),
            PanicKind::Unwrap => (
                "`unwrap` or `expect` finds no value",
                "Handle the missing value, or pass it to the caller with `?`.",
            ),
            PanicKind::Panic => (
                "An explicit panic is reached",
                "Return an error for this input, or rule it out with `requires`.",
            ),
        };
        Self {
            summary,
            meaning: "The code was compiled with the checks of a debug build and run on the \
                      reported input, and it panicked.",
            help,
        }
    }
}

fn result(finding: &Finding, severity: Severity, reporter: &Reporter) -> Value {
    let root = source::repository_root(&reporter.run.root);
    let calls = finding
        .failure()
        .into_iter()
        .flat_map(|failure| &failure.calls);
    let related = calls.enumerate().map(|(id, call)| {
        json!({
            "id": id,
            "message": message(&format!("`{}` is called here", call.callee)),
            "physicalLocation": physical(&call.location, root),
        })
    });
    json!({
        "ruleId": wording::code(finding.verdict()),
        "level": match severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        },
        "message": message(&wording::plain_text(finding, reporter)),
        "locations": [{
            "physicalLocation": physical(finding.focus(), root),
            "logicalLocations": [{ "fullyQualifiedName": finding.function }],
        }],
        "relatedLocations": related.collect::<Value>(),
    })
}

/// Even plain text may hold links, `[text](target)`. A single brace starts a placeholder.
fn message(text: &str) -> Value {
    let text = if text.contains("](") {
        text.replace('\\', r"\\")
            .replace('[', r"\[")
            .replace(']', r"\]")
    } else {
        text.to_owned()
    };
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn physical(location: &Location, root: &Path) -> Value {
    let Location { file, start, end } = location;
    let path = percent_encoded(&source::relative(file, root));
    let artifact = if file.starts_with(root) {
        json!({ "uri": path, "uriBaseId": "%SRCROOT%" })
    } else {
        json!({ "uri": format!("file://{path}") })
    };
    json!({
        "artifactLocation": artifact,
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}

fn percent_encoded(path: &str) -> String {
    let encode = |byte: u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.bytes().map(encode).collect()
}
