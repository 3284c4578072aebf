//! Takes out the harnesses that a copy cannot have, each with the reason.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use adcl_items::harness::Harness;
use adcl_source::{FileId, Span, normalized};

use super::{Compilation, HARNESS_EXTENSION};
use crate::project::{Report, places};

impl Compilation<'_> {
    /// A harness moves the rest of its line to the right. That must not be code that can tell.
    pub(super) fn reject_shifting(&mut self) {
        let text = |file: FileId| &self.program[file].text;
        let asks_for_column = |&file: &FileId| {
            text(file).contains("column!") || text(file).contains("Location::caller")
        };
        if !self.crate_items.files.iter().any(asks_for_column) {
            return;
        }
        let shifts_code = |harness: &mut Harness| {
            let Span { file, end, .. } = harness.after;
            let line = text(file)
                .lines()
                .nth(end.line as usize - 1)
                .unwrap_or_default();
            let rest = String::from_iter(line.chars().skip(end.column as usize - 1));
            !rest.trim_start().starts_with("//") && rest.contains(char::is_alphanumeric)
        };
        for harness in self.harnesses.extract_if(.., shifts_code) {
            let reason = "more code follows on its last line, and a call put there would change \
                `column!()`; break that line";
            self.record.rejected.insert(harness.symbol, reason.into());
        }
    }

    /// An error is a harness's if it is in its file, or on the line where that is included. One
    /// in the user's own code comes from an instance that only stand-ins make.
    pub(super) fn reject(&mut self, report: &Report) {
        for error in report.errors() {
            let is_within = |harness: &Harness| {
                places(error).any(|place| {
                    Path::new(&place.file_name)
                        .file_stem()
                        .is_some_and(|stem| *stem == *harness.symbol)
                })
            };
            let is_at = |harness: &Harness| {
                places(error).any(|place| {
                    normalized(&self.unit.invocation.directory.join(&place.file_name))
                        == self.program[harness.after.file].path
                        && place.line_start == harness.after.end.line as usize
                })
            };
            let is_inside = places(error).any(|place| place.file_name.ends_with(HARNESS_EXTENSION));
            let is_of_instance = error.code.as_ref().is_some_and(|code| code.code == "E0080");
            let culprits = self.harnesses.extract_if(.., |harness| {
                if is_inside {
                    is_within(harness)
                } else {
                    is_at(harness) || (is_of_instance && harness.has_stand_ins)
                }
            });
            self.record
                .rejected
                .extend(culprits.map(|harness| (harness.symbol, error.message.clone())));
        }
    }

    /// A harness whose copy rustc never read would keep all the others from linking.
    pub(super) fn reject_unread(&mut self, read: &BTreeSet<PathBuf>) {
        let read = BTreeSet::from_iter(read.iter().filter_map(|file| file.file_stem()?.to_str()));
        let is_unread = |harness: &mut Harness| !read.contains(harness.symbol.as_str());
        for harness in self.harnesses.extract_if(.., is_unread) {
            let reason = "its file has an absolute path, which leads out of adcl's copy".into();
            self.record.rejected.insert(harness.symbol, reason);
        }
    }
}
