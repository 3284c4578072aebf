//! Files that rustc makes, kept for later runs under a key that follows from their inputs.

use std::error::Error;
use std::fmt;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::digest::digest;
use super::files::{create, lock, remove};
use super::inventory::Inventory;
use super::sealed;

/// After this time without use, a file is removed.
const KEPT_FOR: Duration = Duration::from_secs(3600);

/// Each run that uses an entry holds a shared lock on this file in it.
const USE_FILE: &str = "in-use";

/// A file in the cache. No run removes it while this exists.
pub struct Cached<T> {
    pub path: PathBuf,
    /// What was said of it when it was made.
    pub record: T,
    _in_use: File,
}

/// The error of a build that several threads have waited for. Each of them gets a clone.
#[derive(Clone, Debug)]
pub struct SharedError(Arc<anyhow::Error>);

impl From<anyhow::Error> for SharedError {
    fn from(error: anyhow::Error) -> Self {
        Self(error.into())
    }
}

impl fmt::Display for SharedError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("adcl's copy of the crate cannot be built")
    }
}

impl Error for SharedError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(self.0.as_ref().as_ref())
    }
}

/// The file `name` for this key within `all`. `stamp` tells the state of the sources, and what
/// was made from another state is removed.
///
/// `make` gets a scratch folder and the file's path, and may put further files beside that. It is
/// called again if any of them is damaged. Another run that wants the same file waits.
pub fn cached_or_built<T: Serialize + DeserializeOwned>(
    all: &Path,
    stamp: &str,
    key: &str,
    name: &str,
    make: impl FnOnce(&Path, &Path) -> anyhow::Result<T>,
) -> anyhow::Result<Cached<T>> {
    let prefix = format!("{:.16}-", digest([stamp]));
    let home = all.join(format!("{prefix}{key}"));
    let in_use = enter(all, &home, &prefix)?;
    let (files, made) = (home.join("files"), home.join("made"));
    let path = files.join(name);
    let _lock = lock(&home)?;
    let record = match intact_record(&made, &files) {
        Some(record) => record,
        None => {
            remove(&files)?;
            fs::create_dir(&files)?;
            let record = make(tempfile::tempdir_in(&files)?.path(), &path)?;
            let inventory = Inventory::take(&files, 0, &Inventory::default());
            sealed::write(&made, &(inventory, &record))?;
            record
        }
    };
    Ok(Cached {
        path,
        record,
        _in_use: in_use,
    })
}

/// The record in the file `made`, if all `files` are as they were when it was written.
fn intact_record<T: Serialize + DeserializeOwned>(made: &Path, files: &Path) -> Option<T> {
    let (known, record): (Inventory, T) = sealed::read(made)?;
    let now = Inventory::take(files, 0, &known);
    if known.first_damaged(&now).is_some() {
        return None;
    }
    if now != known {
        // This only saves the next run from reading the files again.
        let _ = sealed::write(made, &(now, &record));
    }
    Some(record)
}

/// Marks the entry `home` as in use. Removes the others that no run uses, unless they are recent
/// and their names have the `prefix`.
fn enter(all: &Path, home: &Path, prefix: &str) -> anyhow::Result<File> {
    // With this lock, no run starts to use an entry while another removes it.
    let _lock = lock(all)?;
    fs::create_dir_all(home)?;
    let in_use = create(&home.join(USE_FILE))?;
    in_use.lock_shared()?;
    in_use.set_modified(SystemTime::now())?;
    for entry in fs::read_dir(all)?.flatten() {
        let (folder, mark) = (entry.path(), entry.path().join(USE_FILE));
        let used = fs::metadata(&mark).and_then(|metadata| metadata.modified());
        let is_recent = used.is_ok_and(|time| time.elapsed().unwrap_or_default() < KEPT_FOR);
        let is_wanted = is_recent && entry.file_name().to_string_lossy().starts_with(prefix);
        let is_in_use = || File::open(&mark).is_ok_and(|mark| mark.try_lock().is_err());
        if folder.is_dir() && !is_wanted && !is_in_use() {
            let _ = fs::remove_dir_all(folder);
        }
    }
    Ok(in_use)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_other_sources_is_removed_once_no_run_uses_it() {
        let all = tempfile::tempdir().unwrap();
        let get = |stamp, key| {
            let make = |_: &Path, file: &Path| Ok(fs::write(file, stamp)?);
            cached_or_built(all.path(), stamp, key, "file", make).unwrap()
        };
        let (in_use, outdated) = (get("old", "a"), get("old", "b").path);
        assert!(get("old", "c").path.exists() && outdated.exists());
        let current = get("new", "a").path;
        assert_eq!(fs::read_to_string(current).unwrap(), "new");
        assert!(in_use.path.exists() && !outdated.exists());
    }
}
