//! Which code a diff may have changed the meaning of.
//!
//! That is each declaration that it touches, and each that mentions a name which such a one gives:
//! a type, a constant, a macro, an import. Names are compared without their paths, so too much may
//! be affected. Calls between functions are left to the call graph, which knows their types too.

mod diff;
mod outline;

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::path::Path;

use adcl_items::Item;
use adcl_run::source::{Location, locate};
use adcl_source::{CallGraph, Program};

pub use self::diff::Diff;
use self::diff::Edits;
use self::outline::Declaration;

pub enum Affected<'p> {
    Everything,
    Lines(HashMap<&'p Path, Vec<RangeInclusive<usize>>>),
}

impl<'p> Affected<'p> {
    pub fn by(diff: &Diff, program: &'p Program) -> Self {
        if diff.affects_everything() {
            return Self::Everything;
        }
        let mut propagation = Propagation::new(diff.file_names());
        for file in &program.files {
            let text = adcl_source::read_source(&file.path).ok();
            let edits = diff.edits_of(&file.path);
            match text.and_then(|text| outline::declarations(&text)) {
                Some(outline) if !edits.is_some_and(Edits::removes_a_glob) => {
                    propagation.add_file(&file.path, outline, edits)
                }
                _ => return Self::Everything,
            }
        }
        propagation.finish()
    }

    /// Whether the item is affected, or a function that it may reach.
    pub fn includes(&self, item: &Item, graph: &CallGraph) -> bool {
        let program = graph.program();
        let functions = graph.reach(&item.subject.functions());
        let mut spans = functions
            .into_iter()
            .map(|id| program[id].span)
            .chain([item.span]);
        spans.any(|span| self.overlaps(&locate(program, span)))
    }

    fn overlaps(&self, location: &Location) -> bool {
        let Self::Lines(files) = self else {
            return true;
        };
        let mut ranges = files.get(location.file.as_path()).into_iter().flatten();
        ranges
            .any(|lines| *lines.start() <= location.end.line && location.start.line <= *lines.end())
    }
}

/// Follows a change from name to name.
struct Propagation<'p> {
    changed_names: HashSet<String>,
    affected: HashMap<&'p Path, Vec<RangeInclusive<usize>>>,
    unaffected: Vec<(&'p Path, Declaration)>,
}

impl<'p> Propagation<'p> {
    fn new(changed_files: impl Iterator<Item = String>) -> Self {
        Self {
            changed_names: changed_files.collect(),
            affected: HashMap::new(),
            unaffected: Vec::new(),
        }
    }

    fn add_file(&mut self, file: &'p Path, outline: Vec<Declaration>, edits: Option<&Edits>) {
        self.changed_names
            .extend(edits.into_iter().flat_map(Edits::lost_names));
        for declaration in outline {
            if edits.is_some_and(|edits| edits.touch(&declaration.lines)) {
                self.affect(file, declaration);
            } else {
                self.unaffected.push((file, declaration));
            }
        }
    }

    fn affect(&mut self, file: &'p Path, declaration: Declaration) {
        self.changed_names.extend(declaration.gives);
        self.affected
            .entry(file)
            .or_default()
            .push(declaration.lines);
    }

    fn finish(mut self) -> Affected<'p> {
        loop {
            let is_reached =
                |(_, next): &mut (_, Declaration)| !next.mentions.is_disjoint(&self.changed_names);
            let reached: Vec<_> = self.unaffected.extract_if(.., is_reached).collect();
            if reached.is_empty() {
                return Affected::Lines(self.affected);
            }
            for (file, mut declaration) in reached {
                // A change to `Ring` is none to the `Debug` in `impl Debug for Ring`.
                if declaration.is_header {
                    declaration.gives.clear();
                }
                self.affect(file, declaration);
            }
        }
    }
}

impl Edits {
    /// Nothing tells which names such an import gave.
    fn removes_a_glob(&self) -> bool {
        self.removed.iter().any(|(_, text)| text.contains("::*"))
    }

    /// Where a declaration is gone, its name may now mean another: a default method, say.
    fn lost_names(&self) -> Vec<String> {
        let names = |lines: &[(usize, String)]| -> HashSet<String> {
            let lines = lines.iter().map(|(_, text)| text);
            lines
                .flat_map(|text| outline::names_declared_in(text))
                .collect()
        };
        Vec::from_iter(&names(&self.removed) - &names(&self.added))
    }

    fn touch(&self, lines: &RangeInclusive<usize>) -> bool {
        // An attribute that is gone stood just before the first line.
        let is_attribute = |text: &str| text.trim_end().ends_with(']');
        let was_within = |(next, text): &(usize, String)| {
            lines.contains(next) && (next != lines.start() || is_attribute(text))
        };
        self.added.iter().any(|(line, _)| lines.contains(line))
            || self.removed.iter().any(was_within)
    }
}

#[cfg(test)]
mod tests;
