//! What rustc has read for a crate, known by content.
//!
//! Cargo takes a file for unchanged unless it is newer than the build. So it misses one that `mv`,
//! `tar` or `rsync` has replaced by an older one. These records do not.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::store::{Signature, digest, last_change};

/// The coarsest clock of a file system. Two changes within this time may leave one signature.
const CLOCK_STEP: Duration = Duration::from_secs(2);

/// What one crate was compiled from, be it for the target, a build script or a procedural macro.
#[derive(Clone, Serialize, Deserialize)]
pub struct Inputs {
    /// A digest of the command, the variables read and the files' contents. If two builds of a
    /// crate and of all that it uses agree in this, either can stand for the other.
    pub identity: String,
    /// By their absolute paths, spelled as rustc spells them.
    pub files: BTreeMap<PathBuf, FileState>,
    /// The record folders of its direct dependencies.
    pub uses: Vec<PathBuf>,
    /// Cargo compiles the crate again if one of these is missing.
    pub outputs: Vec<PathBuf>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct FileState {
    /// A digest, or `None` if the file cannot be read.
    pub content: Option<String>,
    /// While the file has this signature, it need not be read again.
    signature: Option<Signature>,
    /// It changed while rustc ran, so rustc may have read another content.
    pub is_doubtful: bool,
}

impl FileState {
    /// The state of a file that rustc has read at some time since `start`.
    pub fn observe(file: &Path, start: SystemTime) -> Self {
        let content = content(file);
        // This comes second, so that a change between the two shows as a recent one.
        let metadata = fs::metadata(file).ok();
        let changed = metadata.as_ref().and_then(last_change);
        let is_settled = changed.is_some_and(|time| time + CLOCK_STEP < start);
        Self {
            content,
            signature: metadata.filter(|_| is_settled).as_ref().map(Signature::of),
            is_doubtful: changed.is_some_and(|time| (start..=SystemTime::now()).contains(&time)),
        }
    }

    /// Whether `file` is known to be as rustc has read it.
    pub fn is_current(&self, file: &Path) -> bool {
        let has_signature = |known: &Signature| {
            cfg!(unix) && fs::metadata(file).is_ok_and(|now| Signature::of(&now) == *known)
        };
        !self.is_doubtful
            && (self.signature.as_ref().is_some_and(has_signature) || content(file) == self.content)
    }
}

impl Inputs {
    /// The files that are not as rustc has read them.
    pub fn changed_files(&self) -> impl Iterator<Item = &Path> {
        let files = self.files.iter();
        files.filter_map(|(file, state)| (!state.is_current(file)).then_some(file.as_path()))
    }

    /// Makes Cargo compile the crate again, and after it all crates that use it.
    pub fn discard_outputs(&self) {
        for output in &self.outputs {
            let _ = fs::remove_file(output);
        }
    }
}

fn content(file: &Path) -> Option<String> {
    Some(digest([fs::read(file).ok()?]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_known_by_its_content_whatever_its_time() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("lib.rs");
        let write = |text: &str, seconds: u64| {
            fs::write(&file, text).unwrap();
            let time = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
            let opened = fs::File::options().append(true).open(&file).unwrap();
            opened.set_modified(time).unwrap();
        };
        write("1", 100);
        let state = FileState::observe(&file, SystemTime::now());
        write("2", 100);
        assert!(!state.is_current(&file));
        write("1", 200);
        assert!(state.is_current(&file));
        fs::remove_file(&file).unwrap();
        assert!(!state.is_current(&file));
    }

    #[test]
    fn a_file_that_changed_while_rustc_ran_is_not_known() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let state = FileState::observe(file.path(), SystemTime::now() - CLOCK_STEP * 10);
        assert!(!state.is_current(file.path()));
    }
}
