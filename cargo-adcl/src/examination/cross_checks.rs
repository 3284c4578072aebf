//! Remembers which of the solver's verdicts the native search has tested in earlier runs.
//!
//! The native search runs briefly on each item that the solver has settled, to catch a bug in adcl
//! or a further panic. To do so again on every run would take most of the time, and a harness for each
//! item. So if it found nothing, it is skipped while the solver needs no new search and the code is
//! the same. For a proof, whose clauses cover all that the item reaches, that is the item's own
//! text. Behind a failure a further panic may be anywhere, so there it is the whole crate with its
//! dependencies. No verdict rests on this record: a proof is checked anew in every run, and a
//! failure is replayed.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use adcl_items::Item;
use adcl_run::{Project, digest};
use adcl_source::{FileId, Span};
use serde::{Deserialize, Serialize};

const FILE: &str = "cross-checks.json";

pub struct CrossChecks {
    /// `None` with `--no-cache`.
    file: Option<PathBuf>,
    /// Those of each selected item, by its path.
    digests: HashMap<String, Digests>,
    /// For each item's path, its digest when it was tested, and what came of that.
    tested: Mutex<HashMap<String, (String, CrossCheck)>>,
}

struct Digests {
    text: String,
    /// Of all that its crate is compiled from.
    build: String,
}

/// A brief search that found no panic which the solver had not.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct CrossCheck {
    pub of: Tested,
    pub runs: u64,
}

/// What the solver had found.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tested {
    Proof,
    Failure,
}

impl CrossChecks {
    /// Reads the record in the `cache` folder. One that is missing or damaged counts as empty.
    pub fn load(project: &Project, items: &[&Item], cache: Option<PathBuf>) -> Self {
        let program = &project.program;
        let file = cache.map(|folder| folder.join(FILE));
        let read = |file| serde_json::from_slice(&fs::read(file).ok()?).ok();
        let mut files: HashMap<FileId, Vec<&str>> = HashMap::new();
        let mut text = |span: Span| {
            let lines = files.entry(span.file);
            let lines = lines.or_insert_with(|| program[span.file].text.lines().collect());
            let range = (span.start.line as usize).saturating_sub(1)..span.end.line as usize;
            lines.get(range).unwrap_or_default().join("\n")
        };
        let crates = project.crates.iter();
        let builds = Vec::from_iter(crates.map(|known| project.build.identity(&known.unit.folder)));
        let digest_of = |item: &&Item| {
            let functions = item.subject.functions().into_iter();
            let build = project.crate_of(item).map(|position| &builds[position]);
            let digests = Digests {
                text: digest(functions.map(|id| text(program[id].span))),
                build: build.cloned().unwrap_or_default(),
            };
            (item.path.clone(), digests)
        };
        Self {
            tested: Mutex::new(file.as_ref().and_then(read).unwrap_or_default()),
            digests: items.iter().map(digest_of).collect(),
            file,
        }
    }

    /// Whether a proof of the item was tested as it is now.
    pub fn has_proof(&self, item: &Item) -> bool {
        self.get(item)
            .is_some_and(|check| check.of == Tested::Proof)
    }

    /// The test of the item as it is now, if there was one.
    pub fn get(&self, item: &Item) -> Option<CrossCheck> {
        let tested = self.tested.lock().unwrap_or_else(PoisonError::into_inner);
        let (digest, check) = tested.get(&item.path)?;
        (self.digest(item, check.of) == Some(digest)).then_some(*check)
    }

    /// `None` says that the item needs the native search in the next run too.
    pub fn set(&self, item: &Item, check: Option<CrossCheck>) {
        let mut tested = self.tested.lock().unwrap_or_else(PoisonError::into_inner);
        match check.and_then(|check| Some((self.digest(item, check.of)?.clone(), check))) {
            Some(entry) => tested.insert(item.path.clone(), entry),
            None => tested.remove(&item.path),
        };
    }

    /// What must stay the same for a test of this verdict to count.
    fn digest(&self, item: &Item, verdict: Tested) -> Option<&String> {
        let digests = self.digests.get(&item.path)?;
        Some(match verdict {
            Tested::Proof => &digests.text,
            Tested::Failure => &digests.build,
        })
    }

    /// Writes the record. If that fails, the next run only tests more than it needs to.
    pub fn store(&self) {
        let tested = self.tested.lock().unwrap_or_else(PoisonError::into_inner);
        if let (Some(file), Ok(bytes)) = (&self.file, serde_json::to_vec(&*tested)) {
            let _ = file.parent().map(fs::create_dir_all);
            // A folder in the file's place would stay for ever.
            let _ = fs::remove_dir_all(file);
            let _ = fs::write(file, bytes);
        }
    }
}
