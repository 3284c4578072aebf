//! Tells the findings to people and to programs.

mod diagnostic;
mod github;
mod human;
mod json;
mod junit;
mod progress;
mod sarif;
mod summary;
mod wording;

use std::fs;
use std::path::Path;
use std::time::Duration;

use adcl_items::Mode;
use adcl_run::source::{self, Location};
use anyhow::Context;

pub use self::progress::Progress;
use self::summary::Summary;
use crate::cli::{MessageFormat, ReportArgs};
use crate::console;
use crate::finding::{Finding, Mismatch};
use crate::verdict::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// How loudly a finding is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Severity {
    /// It fails the run.
    Error,
    Warning,
    Note,
}

pub struct Reporter<'a> {
    pub arguments: &'a ReportArgs,
    pub verbosity: Verbosity,
    pub mode: Mode,
    /// Whether the summary has the counts of the audit.
    pub is_audited: bool,
    /// The workspace's root. Paths are shown from there, as Cargo shows them.
    pub root: &'a Path,
}

impl Reporter<'_> {
    /// Answers `--list`.
    pub fn list(&self, items: &[(&str, Location)]) -> anyhow::Result<()> {
        let text = match self.arguments.message_format {
            MessageFormat::Json => json::list(items, self.root),
            MessageFormat::Human => human::list(items, self.root),
        };
        console::print(&text)
    }

    /// Tells people of one place that panics, or of an item that has none.
    pub fn finding(&self, finding: &Finding) -> anyhow::Result<()> {
        let annotation = github::is_active()
            .then(|| github::annotation(finding, self))
            .flatten();
        match self.arguments.message_format {
            MessageFormat::Json => {
                // The runner also reads standard error, and standard output is for JSON alone.
                annotation.into_iter().for_each(console::log);
                Ok(())
            }
            MessageFormat::Human => {
                self.print_for_people(human::finding(finding, self))?;
                annotation.map_or(Ok(()), |line| console::print(&(line + "\n")))
            }
        }
    }

    /// Tells programs of an item, with all its places.
    pub fn result(&self, finding: &Finding) -> anyhow::Result<()> {
        match self.arguments.message_format {
            MessageFormat::Json => console::print(&json::result(finding, self.root)),
            MessageFormat::Human => Ok(()),
        }
    }

    /// Tells of a fault that the audit has found in the translation of an item.
    pub fn mismatch(&self, function: &str, mismatch: &Mismatch) {
        let Mismatch {
            precision,
            fault,
            location,
            code,
        } = mismatch;
        let mut text = format!(
            "adcl has translated `{function}` wrongly: {fault}\n --> {}\n  = precision: {precision}",
            self.place(location)
        );
        text.extend(
            code.iter()
                .map(|code| format!("\n  = input: {}", code.replace('\n', "\n           "))),
        );
        console::error(text + "\n  = note: this is a defect of adcl; please report it");
    }

    pub fn summary(&self, findings: &[Finding], time: Duration) -> anyhow::Result<()> {
        let summary = Summary::of(findings, time, self.is_audited);
        match self.arguments.message_format {
            MessageFormat::Json => console::print(&json::summary(&summary)),
            MessageFormat::Human => self.print_for_people(human::summary(&summary, findings, self)),
        }
    }

    /// Tries each report file that was asked for.
    pub fn write_files(&self, findings: &[Finding]) -> Vec<anyhow::Result<()>> {
        let write = |path: &Path, text: String| {
            let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
            let written = folder.and_then(|()| fs::write(path, text));
            written.with_context(|| format!("cannot write {}", path.display()))
        };
        let ReportArgs { sarif, junit, .. } = self.arguments;
        let places = || Vec::from_iter(findings.iter().flat_map(Finding::places).cloned());
        let sarif = sarif
            .iter()
            .map(|path| write(path, sarif::log(&places(), self)));
        sarif
            .chain(
                junit
                    .iter()
                    .map(|path| write(path, junit::suite(findings, self))),
            )
            .collect()
    }

    fn print_for_people(&self, text: String) -> anyhow::Result<()> {
        console::print_styled(&if github::is_active() {
            github::shielded(text)
        } else {
            text
        })
    }

    /// `None` for what needs nobody's attention. A scan expects to skip a good deal.
    fn severity(&self, finding: &Finding) -> Option<Severity> {
        match (finding.verdict(), self.mode) {
            _ if finding.duplicate_of.is_some() => None,
            (Verdict::Fails(_), _) if finding.is_tolerated() => Some(Severity::Note),
            (Verdict::Fails(_), _) => Some(Severity::Error),
            (Verdict::Unknown(_), _) if finding.denies_unknown => Some(Severity::Error),
            (Verdict::Safe(_), _) | (_, Mode::Scan) => None,
            (Verdict::Unknown(_), _) => Some(Severity::Warning),
            (Verdict::Unsupported(_), _) => Some(Severity::Error),
        }
    }

    /// `src/lib.rs:12:9`.
    fn place(&self, location: &Location) -> String {
        let file = source::relative(&location.file, self.root);
        format!("{file}:{}:{}", location.start.line, location.start.column)
    }
}
