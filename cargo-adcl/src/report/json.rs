//! One JSON object a line. Scripts depend on these fields.

use std::path::Path;
use std::time::Duration;

use adcl_run::PanicKind;
use adcl_run::source::{self, Location};
use serde::Serialize;

use super::summary::{AuditCounts, Coverage, Summary};
use super::wording;
use crate::finding::{Finding, FoundBy, Rank};
use crate::verdict::Verdict;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[expect(clippy::large_enum_variant, reason = "each is printed at once")]
enum Line<'a> {
    Item {
        function: &'a str,
        #[serde(flatten)]
        place: FileAndLine,
    },
    Result {
        function: &'a str,
        #[serde(flatten)]
        place: FileAndLine,
        verdict: &'static str,
        reason: Option<&'static str>,
        seconds: f64,
        engine: Option<String>,
        cached: bool,
        runs: u64,
        failure: Option<FailureFields<'a>>,
        failures: Vec<FailureFields<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        detail: Option<Detail<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        assumption: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        bound: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        rank: Option<Rank>,
        #[serde(skip_serializing_if = "Option::is_none")]
        duplicate_of: Option<&'a str>,
    },
    Summary {
        items: usize,
        fails: usize,
        safe: usize,
        unknown: usize,
        unsupported: usize,
        findings: usize,
        public: Coverage,
        #[serde(skip_serializing_if = "Option::is_none")]
        audit: Option<AuditCounts>,
        #[serde(skip_serializing_if = "Option::is_none")]
        caveat: Option<&'a str>,
        seconds: f64,
    },
    #[serde(rename = "summary")]
    EndOfList { items: usize },
}

#[derive(Serialize)]
struct FileAndLine {
    file: String,
    line: usize,
}

#[derive(Serialize)]
struct FailureFields<'a> {
    kind: PanicKind,
    message: &'a str,
    #[serde(flatten)]
    place: FileAndLine,
    iterations: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    arguments: Option<Vec<&'a str>>,
    code: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    snapshot: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rank: Option<Rank>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duplicate_of: Option<&'a str>,
}

/// Why an item is unknown or unsupported.
#[derive(Serialize)]
struct Detail<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: FileAndLine,
}

pub fn list(items: &[(&str, Location)], root: &Path) -> String {
    let lines = items.iter().map(|(function, location)| Line::Item {
        function,
        place: place(location, root),
    });
    lines
        .chain([Line::EndOfList { items: items.len() }])
        .map(Line::print)
        .collect()
}

pub fn result(finding: &Finding, root: &Path) -> String {
    let verdict = finding.verdict();
    let unknown = match verdict {
        Verdict::Unknown(unknown) => Some(unknown),
        _ => None,
    };
    let is_open = matches!(verdict, Verdict::Unknown(_) | Verdict::Unsupported(_));
    let line = Line::Result {
        function: &finding.function,
        place: place(&finding.location, root),
        verdict: verdict.name(),
        reason: unknown.map(|unknown| unknown.reason.name()),
        seconds: seconds(finding.time),
        engine: finding.found_by.map(FoundBy::name),
        cached: finding.cached,
        runs: finding.runs,
        failure: failure_fields(finding, root),
        failures: finding
            .places()
            .filter_map(|place| failure_fields(place, root))
            .collect(),
        detail: is_open.then(|| Detail {
            message: wording::cause(verdict),
            place: place(finding.focus(), root),
        }),
        assumption: wording::assumption(verdict),
        bound: unknown
            .and_then(|unknown| unknown.bound)
            .map(|bound| bound.to_string()),
        rank: finding.rank,
        duplicate_of: finding.duplicate_of.as_deref(),
    };
    line.print()
}

pub fn summary(summary: &Summary) -> String {
    let Summary {
        fails,
        safe,
        unknown,
        unsupported,
        findings,
        public,
        audit,
        time,
        ..
    } = *summary;
    let (items, seconds) = (summary.items(), seconds(time));
    Line::Summary {
        items,
        fails,
        safe,
        unknown,
        unsupported,
        findings,
        public,
        audit,
        caveat: summary.caveat.as_deref(),
        seconds,
    }
    .print()
}

fn failure_fields<'a>(finding: &'a Finding, root: &Path) -> Option<FailureFields<'a>> {
    let failure = finding.failure()?;
    let arguments = failure.arguments.as_ref();
    Some(FailureFields {
        kind: failure.kind,
        message: &failure.message,
        place: place(&failure.location, root),
        iterations: failure.iterations.to_string(),
        arguments: arguments.map(|all| all.iter().map(|one| one.expression.as_str()).collect()),
        code: &failure.code,
        snapshot: finding
            .snapshot
            .as_ref()
            .map(|saved| source::relative(&saved.path, root)),
        rank: finding.rank,
        duplicate_of: finding.duplicate_of.as_deref(),
    })
}

fn place(location: &Location, root: &Path) -> FileAndLine {
    FileAndLine {
        file: source::relative(&location.file, root),
        line: location.start.line,
    }
}

fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

impl Line<'_> {
    fn print(self) -> String {
        let json = serde_json::to_string(&self).expect("all keys are strings");
        super::github::shielded_json(&json) + "\n"
    }
}
