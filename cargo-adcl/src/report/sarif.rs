//! SARIF 2.1.0, which code-scanning services read.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use super::{Reporter, Severity, wording};
use crate::finding::Finding;
use crate::source;
use crate::verdict::{Location, PanicKind, Verdict};

pub fn log(findings: &[Finding], reporter: &Reporter) -> String {
    let told: Vec<_> = findings
        .iter()
        .filter_map(|f| Some((f, reporter.severity(f)?)))
        .collect();
    let rules: BTreeMap<_, _> = told
        .iter()
        .map(|(f, _)| (wording::code(f.verdict()), description(f.verdict())))
        .collect();
    let rule = |(id, text)| json!({ "id": id, "shortDescription": { "text": text } });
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
            "results": told.iter().map(result).collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

fn description(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Fails(failure) => match failure.kind {
            PanicKind::Assertion => "An assertion or a contract fails",
            PanicKind::Overflow => "Integer arithmetic overflows",
            PanicKind::Division => "A divisor is zero",
            PanicKind::Shift => "A shift is as wide as its type, or wider",
            PanicKind::Index => "An index or a range is out of bounds",
            PanicKind::Unwrap => "`unwrap` or `expect` finds no value",
            PanicKind::Panic => "An explicit panic is reached",
        },
        Verdict::Safe(_) => "No input panics",
        Verdict::Unknown(_) => "Neither a failure nor a proof was found",
        Verdict::Unsupported(_) => "The item cannot be translated",
    }
}

fn result(finding: &Finding, severity: Severity, reporter: &Reporter) -> Value {
    let root = source::repository_root(reporter.root);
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

/// Even plain text may hold links, `[text](target)`. Braces are special only with `arguments`.
fn message(text: &str) -> Value {
    let text = if text.contains("](") {
        text.replace('\\', r"\\")
            .replace('[', r"\[")
            .replace(']', r"\]")
    } else {
        text.to_owned()
    };
    json!({ "text": text })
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
