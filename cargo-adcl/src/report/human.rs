//! The output for people: diagnostics like rustc's, between status lines like Cargo's.

use std::path::Path;

use adcl_run::source::{self, Location};

use super::diagnostic;
use super::reporter::{Reporter, Verbosity};
use super::summary::{AuditCounts, Coverage, Summary};
use super::wording::{self, counted};
use crate::console::{BAD, DOUBTFUL, GOOD, escape_controls, status_line};
use crate::finding::{Finding, Severity};
use crate::verdict::Verdict;

const MAX_REASONS: usize = 8;

pub fn list(items: &[(&str, Location)], root: &Path) -> String {
    let line = |(function, location): &(&str, Location)| {
        let file = source::relative(&location.file, root);
        format!(
            "{function}: {}:{}\n",
            escape_controls(&file),
            location.start.line
        )
    };
    items.iter().map(line).collect()
}

pub fn finding(finding: &Finding, reporter: &Reporter) -> String {
    match (finding.severity(), reporter.verbosity, finding.is_annotated) {
        (Some(Severity::Warning), Verbosity::Quiet, _) => String::new(),
        (Some(Severity::Note), Verbosity::Quiet | Verbosity::Normal, _) => String::new(),
        (Some(severity), ..) => diagnostic::render(finding, severity, reporter) + "\n\n",
        (None, Verbosity::Verbose, _) | (None, Verbosity::Normal, true) => brief(finding, reporter),
        (None, ..) => String::new(),
    }
}

fn brief(finding: &Finding, reporter: &Reporter) -> String {
    let function = &finding.function;
    let cause = wording::cause(finding.verdict());
    let place = reporter.place(finding.focus());
    let runs = wording::runs(finding).map_or(String::new(), |runs| format!("; {runs}"));
    let assumption = wording::assumption(finding.verdict())
        .map_or(String::new(), |fact| format!(", assuming that {fact}"));
    let line = match finding.verdict() {
        Verdict::Safe(_) if reporter.verbosity < Verbosity::Verbose => {
            status_line(GOOD, "Safe", format_args!("{function}{assumption}"))
        }
        Verdict::Safe(proof) => {
            let mut text = format!("{function}{assumption} ({})", effort(finding));
            for invariant in &proof.invariants {
                text += &format!("\n{:13}{}: {}", "", invariant.place, invariant.formula);
            }
            status_line(GOOD, "Safe", text)
        }
        Verdict::Fails(_) => status_line(BAD, "Fails", format_args!("{function}, also at {place}")),
        Verdict::Unknown(_) => status_line(
            DOUBTFUL,
            "Unknown",
            format_args!("{function}: {cause} ({place}){runs}"),
        ),
        Verdict::Unsupported(_) => status_line(
            DOUBTFUL,
            "Skipped",
            format_args!("{function}: {cause} ({place}){runs}"),
        ),
    };
    line + "\n"
}

fn effort(finding: &Finding) -> String {
    let time = format!("{:.2}s", finding.time.as_secs_f64());
    match finding.found_by {
        _ if finding.cached => format!("cached, {time}"),
        Some(found_by) => format!("{}, {time}", found_by.name()),
        None => time,
    }
}

pub fn summary(summary: &Summary, findings: &[Finding], reporter: &Reporter) -> String {
    if reporter.verbosity == Verbosity::Quiet {
        return String::new();
    }
    let mut lines = Vec::new();
    if reporter.run.is_ranked {
        lines.extend(intended(findings, reporter));
        lines.extend(guarded(summary.guarded));
        lines.extend(reasons("Skipped", &summary.skipped));
        lines.extend(reasons("Unknown", &summary.undecided));
        lines.extend(summary.reasons.iter().map(|&reason| {
            let advice = format_args!("for `{}`: {}", reason.name(), wording::next_step(reason));
            status_line(DOUBTFUL, "Help", advice)
        }));
        lines.extend(coverage(summary.public));
    }
    lines.extend(summary.audit.map(audit));
    lines.extend(
        summary
            .caveat
            .iter()
            .map(|caveat| status_line(DOUBTFUL, "Note", caveat)),
    );
    lines.push(totals(summary, reporter));
    if reporter.run.is_ranked && summary.findings > 0 {
        lines.push(status_line(
            GOOD,
            "Next",
            "`cargo adcl emit-tests` turns the failures into tests",
        ));
    }
    lines.join("\n") + "\n"
}

fn intended(findings: &[Finding], reporter: &Reporter) -> Vec<String> {
    let line = |finding: &Finding| {
        let rank = finding
            .rank
            .filter(|rank| rank.is_intended() && finding.duplicate_of.is_none())?;
        let place = reporter.place(finding.focus());
        let text = format!(
            "{} panics at {place}: {}",
            finding.function,
            rank.explanation()
        );
        Some(status_line(GOOD, "Intended", text))
    };
    findings
        .iter()
        .flat_map(Finding::places)
        .filter_map(line)
        .collect()
}

fn guarded(places: usize) -> Option<String> {
    let text = format!(
        "{} in private functions, which their callers were not seen to reach; `-v` shows each",
        counted(places, "panic")
    );
    (places > 0).then(|| status_line(GOOD, "Guarded", text))
}

fn audit(
    AuditCounts {
        items,
        runs,
        mismatches,
    }: AuditCounts,
) -> String {
    let text = format!(
        "{} against {}: {} in the translation",
        counted(items, "item"),
        counted(runs, "real run"),
        counted(mismatches, "fault")
    );
    status_line(if mismatches > 0 { BAD } else { GOOD }, "Audited", text)
}

fn coverage(public: Coverage) -> Vec<String> {
    let Coverage {
        items,
        proved,
        fails,
        run,
        unreached,
    } = public;
    let counts = format!(
        "{}: {proved} proved, {fails} failing, {run} only run, {unreached} not reached",
        counted(items, "public item")
    );
    let advice = "to reach an item that is skipped, write a function that builds its arguments \
        and calls it";
    let counts = (items > 0).then(|| status_line(GOOD, "Covered", counts));
    let advice = (unreached > 0).then(|| status_line(DOUBTFUL, "Help", advice));
    counts.into_iter().chain(advice).collect()
}

fn reasons(verb: &str, counts: &[(usize, &str)]) -> Vec<String> {
    let line = |(count, reason): &(usize, &str)| {
        status_line(
            DOUBTFUL,
            verb,
            format_args!("{}: {reason}", counted(count, "item")),
        )
    };
    counts.iter().take(MAX_REASONS).map(line).collect()
}

fn totals(summary: &Summary, reporter: &Reporter) -> String {
    let Summary {
        fails,
        safe,
        unknown,
        unsupported,
        cached,
        findings,
        intended,
        ..
    } = *summary;
    let mut failing = format!("{fails} failing");
    if reporter.run.is_ranked && findings != fails {
        failing += &format!(" ({}, {intended} intended)", counted(findings, "finding"));
    }
    let from_cache = if cached > 0 {
        format!(" ({cached} from the cache)")
    } else {
        String::new()
    };
    let text = format!(
        "{}{from_cache} in {:.2}s: {failing}, {safe} safe, {unknown} unknown, {unsupported} unsupported",
        counted(summary.items(), "item"),
        summary.time.as_secs_f64(),
    );
    status_line(if findings > 0 { BAD } else { GOOD }, "Checked", text)
}
