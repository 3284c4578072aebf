//! The folder of a package's snapshots, and which of them belong to an item.

use std::env;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::{ADVICE, Snapshot};

pub const FOLDER: &str = "adcl-snapshots";

/// A file of the folder.
pub struct Found {
    pub path: PathBuf,
    pub content: Result<Snapshot, String>,
}

/// The snapshots in `folder`, by name. A missing folder has none.
pub fn read_folder(folder: &Path) -> io::Result<Vec<Found>> {
    let mut paths = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        entries => entries?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<_>>()?,
    };
    paths.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == "snap")
    });
    paths.sort();
    Ok(paths
        .into_iter()
        .map(|path| Found {
            content: Snapshot::read(&path),
            path,
        })
        .collect())
}

/// Reads the folder once for all tests of the process.
pub(super) fn read_for_tests(folder: &Path) -> Result<&'static [Found], &'static io::Error> {
    static ALL: OnceLock<io::Result<Vec<Found>>> = OnceLock::new();
    ALL.get_or_init(|| read_folder(folder).and_then(|all| tell_insta(&all).map(|()| all)))
        .as_deref()
}

/// With `--unreferenced=delete`, an older cargo-insta removes each snapshot that no test lists there.
fn tell_insta(all: &[Found]) -> io::Result<()> {
    let Some(list) = env::var_os("INSTA_SNAPSHOT_REFERENCES_FILE") else {
        return Ok(());
    };
    let lines: String = all
        .iter()
        .map(|found| format!("{}\n", found.path.display()))
        .collect();
    File::options()
        .append(true)
        .create(true)
        .open(list)?
        .write_all(lines.as_bytes())
}

/// What the names of an item's files start with: its path within the crate.
pub fn file_prefix(item: &str) -> String {
    let words = within_crate(item)
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join(".");
    let end = name
        .char_indices()
        .map(|(at, _)| at)
        .find(|&at| at > 200)
        .unwrap_or(name.len());
    format!("{}-", &name[..end])
}

fn within_crate(item: &str) -> &str {
    item.split_once("::").map_or(item, |(_, rest)| rest)
}

impl Found {
    /// Its content, if it belongs to the `item` in `file`.
    ///
    /// A file belongs to the item that it names. One that cannot be read belongs to the item that
    /// it is named after, so that damage never passes unnoticed.
    pub fn for_item(&self, item: &str, file: &Path) -> Option<Result<&Snapshot, String>> {
        let is_named_so = || {
            self.path
                .file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(&file_prefix(item)))
        };
        match &self.content {
            Ok(snapshot) if snapshot.item == item => Some(Ok(snapshot)),
            // Either the crate has a new name, or it is another crate of the package.
            Ok(snapshot) if within_crate(&snapshot.item) == within_crate(item) => {
                file.ends_with(&snapshot.source).then_some(Ok(snapshot))
            }
            Ok(snapshot) => (is_named_so() && file_prefix(&snapshot.item) != file_prefix(item))
                .then(|| {
                    Err(format!(
                        "the snapshot is named after `{item}`, but is for `{}`. {ADVICE}",
                        snapshot.item
                    ))
                }),
            Err(error) => is_named_so().then(|| Err(error.clone())),
        }
    }
}
