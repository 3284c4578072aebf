//! The folder in which a run may write. A relative path finds there what it finds under `cargo test`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

/// The most entries and bytes that are copied for a run that is not confined.
const MAX_COPIES: usize = 256;
const MAX_COPIED_BYTES: u64 = 4 << 20;

pub struct Scratch {
    root: TempDir,
    /// It stands for the package's folder.
    pub working_directory: PathBuf,
}

impl Scratch {
    /// Stands for the folder `top`, in which the `package` is, or else for that alone.
    ///
    /// A confined run gets links to the entries around it, and cannot write through them. Any other
    /// run could, so it gets copies of the nearest small files.
    pub fn new(top: &Path, package: &Path, is_confined: bool) -> io::Result<Self> {
        let within = package.strip_prefix(top).unwrap_or(Path::new(""));
        let root = tempfile::tempdir()?;
        let working_directory = root.path().join(within);
        fs::create_dir_all(&working_directory)?;
        let originals = package.ancestors().map(Path::to_owned);
        let places = within.ancestors().map(|part| root.path().join(part));
        let folders = Vec::from_iter(originals.zip(places));
        match is_confined {
            true => link_entries(&folders),
            false => copy_entries(folders),
        }
        Ok(Self {
            root,
            working_directory,
        })
    }

    pub fn path(&self) -> &Path {
        self.root.path()
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = fs::DirEntry> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}

/// Each folder comes with its place in the scratch folder.
#[cfg(unix)]
fn link_entries(folders: &[(PathBuf, PathBuf)]) {
    for (original, place) in folders {
        for entry in entries(original) {
            // The folders that lead to the package are there already.
            let _ = std::os::unix::fs::symlink(entry.path(), place.join(entry.file_name()));
        }
    }
}

#[cfg(not(unix))]
fn link_entries(_folders: &[(PathBuf, PathBuf)]) {}

/// Goes breadth first, and leaves out hidden folders and those of build products.
fn copy_entries(mut folders: Vec<(PathBuf, PathBuf)>) {
    let (mut count, mut bytes_left) = (0, MAX_COPIED_BYTES);
    let mut next = 0;
    while let Some((original, place)) = folders.get(next).cloned() {
        next += 1;
        for entry in entries(&original).take(MAX_COPIES - count) {
            count += 1;
            let (path, copy) = (entry.path(), place.join(entry.file_name()));
            let Ok(metadata) = fs::metadata(&path) else {
                continue;
            };
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            if metadata.is_file() && metadata.len() <= bytes_left {
                bytes_left -= fs::copy(path, copy).unwrap_or(0).min(bytes_left);
            } else if metadata.is_dir()
                && !is_hidden
                && !path.join("CACHEDIR.TAG").exists()
                && fs::create_dir(&copy).is_ok()
            {
                folders.push((path, copy));
            }
        }
    }
}
