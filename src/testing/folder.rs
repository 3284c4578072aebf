//! The folder of a package's snapshots, and which of them belong to an item.

use std::env;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::snapshot::{ADVICE, Snapshot};

pub const FOLDER: &str = "adcl-snapshots";

/// A file of the folder.
pub struct Found {
    pub path: PathBuf,
    pub content: Result<Snapshot, String>,
}

impl Found {
    pub fn read(path: PathBuf) -> Self {
        Self {
            content: Snapshot::read(&path),
            path,
        }
    }
}

/// The snapshots in `folder`, by name. A missing folder has none.
pub fn list_folder(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        entries => entries?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<_>>()?,
    };
    paths.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("snap"))
    });
    paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    Ok(paths)
}

/// Reads the folder once for all tests of the process.
pub(super) fn read_for_tests(folder: &Path) -> Result<&'static [Found], &'static io::Error> {
    static ALL: OnceLock<io::Result<Vec<Found>>> = OnceLock::new();
    let read = || {
        let all: Vec<_> = list_folder(folder)?.into_iter().map(Found::read).collect();
        tell_insta(&all).map(|()| all)
    };
    ALL.get_or_init(read).as_deref()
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

/// An item, as the owner of snapshots.
pub struct Owner<'a> {
    item: &'a str,
    file: &'a Path,
    prefix: String,
}

impl<'a> Owner<'a> {
    pub fn new(item: &'a str, file: &'a Path) -> Self {
        Self {
            item,
            file,
            prefix: file_prefix(item),
        }
    }

    /// The content of a file, if it belongs to this item.
    ///
    /// A file belongs to the item that it names. One that cannot be read belongs to the item that
    /// it is named after, if there is one.
    pub fn claim<'f>(&self, found: &'f Found) -> Option<Result<&'f Snapshot, String>> {
        let Self { item, file, prefix } = self;
        let name = found.path.file_name().unwrap_or_default();
        let is_named_so = name.as_encoded_bytes().starts_with(prefix.as_bytes());
        // In a path such as `<Pair<u8, u8> as Add>::add`, spaces depend on who has printed it.
        let is_same = |a: &str, b: &str| a.replace(' ', "") == b.replace(' ', "");
        match &found.content {
            Ok(snapshot) if is_same(&snapshot.item, item) => Some(Ok(snapshot)),
            // Either the crate has a new name, or it is another crate of the package.
            Ok(snapshot) if is_same(within_crate(&snapshot.item), within_crate(item)) => {
                file.ends_with(&snapshot.source).then_some(Ok(snapshot))
            }
            // The instances of a generic item may share the names of their files.
            Ok(Snapshot { item: other, .. }) => (is_named_so
                && !(other.contains('<') && file_prefix(other) == *prefix))
                .then(|| {
                    Err(format!(
                        "the snapshot is named after `{item}`, but is for `{other}`. {ADVICE}"
                    ))
                }),
            Err(error) => is_named_so.then(|| Err(error.clone())),
        }
    }
}
