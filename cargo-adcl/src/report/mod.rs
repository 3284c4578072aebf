//! Tells the findings to people and to programs.
//!
//! Every format is printed from the `model`. It needs nothing else but the lines of source that it shows.

mod diagnostic;
mod github;
mod human;
mod json;
mod junit;
mod model;
mod progress;
mod reporter;
mod sarif;
mod summary;
#[cfg(test)]
mod tests;
mod wording;

use std::fs;
use std::path::Path;

use adcl_run::source::Location;
use anyhow::Context;

pub use self::model::{Report, RunInfo};
pub use self::progress::Progress;
pub use self::reporter::{Reporter, Verbosity};
use self::summary::Summary;
use crate::cli::{MessageFormat, ReportArgs};
use crate::console;
use crate::finding::{Finding, Mismatch};

impl Reporter<'_> {
    /// Answers `--list`.
    pub fn list(&self, items: &[(&str, Location)]) -> anyhow::Result<()> {
        let text = match self.arguments.message_format {
            MessageFormat::Json => json::list(items, &self.run.root),
            MessageFormat::Human => human::list(items, &self.run.root),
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
            MessageFormat::Json => console::print(&json::result(finding, &self.run.root)),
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

    pub fn summary(&self, report: &Report) -> anyhow::Result<()> {
        let summary = Summary::of(report);
        match self.arguments.message_format {
            MessageFormat::Json => console::print(&json::summary(&summary)),
            MessageFormat::Human => {
                self.print_for_people(human::summary(&summary, &report.findings, self))
            }
        }
    }

    /// Tries each report file that was asked for.
    pub fn write_files(&self, Report { findings, .. }: &Report) -> Vec<anyhow::Result<()>> {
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
}
