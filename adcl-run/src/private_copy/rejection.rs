//! Takes out the harnesses that a copy cannot have, each with the reason.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use adcl_items::harness::Harness;
use adcl_source::{FileId, Program, Span, normalized};
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};

use crate::project::{Report, places};

/// Follows a harness's symbol in the name of its file.
pub const HARNESS_EXTENSION: &str = "harness";

/// The harnesses that were meant for a copy.
pub struct Candidates<'a> {
    program: &'a Program,
    pub kept: Vec<Harness>,
    /// The symbols of the others, each with the reason.
    pub rejected: BTreeMap<String, String>,
}

impl<'a> Candidates<'a> {
    pub fn new(program: &'a Program, harnesses: &[Harness]) -> Self {
        Self {
            program,
            kept: harnesses.to_vec(),
            rejected: BTreeMap::new(),
        }
    }

    fn reject(&mut self, reason: &str, is_culprit: impl Fn(&Harness) -> bool) {
        let culprits = self.kept.extract_if(.., |harness| is_culprit(harness));
        (self.rejected).extend(culprits.map(|harness| (harness.symbol, reason.into())));
    }

    /// A harness moves the rest of its line to the right. That must not be code that can tell.
    pub fn reject_shifting(&mut self, files: &[FileId]) {
        let program = self.program;
        let text = |file: FileId| &program[file].text;
        let asks_for_column = |&file: &FileId| {
            text(file).contains("column!") || text(file).contains("Location::caller")
        };
        if !files.iter().any(asks_for_column) {
            return;
        }
        let shifts_code = |harness: &Harness| {
            let Span { file, end, .. } = harness.after;
            let line = text(file)
                .lines()
                .nth(end.line as usize - 1)
                .unwrap_or_default();
            let rest = String::from_iter(line.chars().skip(end.column as usize - 1));
            !rest.trim_start().starts_with("//") && rest.contains(char::is_alphanumeric)
        };
        let reason = "more code follows on its last line, and a call put there would change \
            `column!()`; break that line";
        self.reject(reason, shifts_code);
    }

    /// An error is a harness's if it is in its file, or on the line where that is included. So is
    /// one in generic code, if rustc then notes that the harness asks for the instance.
    /// rustc has run in the copy of `directory`.
    pub fn reject_blamed(&mut self, report: &Report, directory: &Path) {
        let (program, mut latest_error) = (self.program, None);
        for diagnostic in &report.diagnostics {
            match diagnostic.level {
                DiagnosticLevel::Error => latest_error = Some(diagnostic),
                DiagnosticLevel::Note => {}
                _ => latest_error = None,
            }
            let Some(error) = latest_error else { continue };
            let within = harnesses_around(diagnostic);
            let is_included_at_error = |Harness { after, .. }: &Harness| {
                places(error).any(|place| {
                    place.line_start == after.end.line as usize
                        && normalized(&directory.join(&place.file_name)) == program[after.file].path
                })
            };
            let is_outside = harnesses_around(error).is_empty();
            self.reject(&error.message, |harness| {
                within.contains(&harness.symbol.as_str())
                    || (is_outside && is_included_at_error(harness))
            });
        }
    }

    /// A harness whose copy rustc never read would keep all the others from linking.
    pub fn reject_unread(&mut self, read: &BTreeSet<PathBuf>) {
        let read = BTreeSet::from_iter(read.iter().filter_map(|file| file.file_stem()?.to_str()));
        let reason = "its file has an absolute path, which leads out of adcl's copy";
        self.reject(reason, |harness| !read.contains(harness.symbol.as_str()));
    }
}

/// The symbols of the harnesses in whose files the diagnostic is.
fn harnesses_around(diagnostic: &Diagnostic) -> Vec<&str> {
    let files = places(diagnostic).map(|place| Path::new(&place.file_name));
    let files = files.filter(|file| file.extension() == Some(HARNESS_EXTENSION.as_ref()));
    Vec::from_iter(files.filter_map(|file| file.file_stem()?.to_str()))
}
