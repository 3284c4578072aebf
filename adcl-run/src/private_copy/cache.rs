//! Files that rustc makes, kept for later runs under a key that follows from their inputs.

use std::error::Error;
use std::fmt;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::project;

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
/// `make` gets a scratch folder and the file's path. Another run that wants the same file waits.
pub fn cached_or_built<T: Serialize + DeserializeOwned>(
    all: &Path,
    stamp: &str,
    key: &str,
    name: &str,
    make: impl FnOnce(&Path, &Path) -> anyhow::Result<T>,
) -> anyhow::Result<Cached<T>> {
    let prefix = format!("{:.16}-", project::digest([stamp]));
    let home = all.join(format!("{prefix}{key}"));
    let in_use = enter(all, &home, &prefix)?;
    let (path, made) = (home.join(name), home.join("made.json"));
    let _lock = project::lock(&home)?;
    // The record is written last, with the file's size, so a file that fits it is whole.
    let size = || fs::metadata(&path).map(|metadata| metadata.len());
    let kept = fs::read(&made)
        .ok()
        .and_then(|record| serde_json::from_slice::<(u64, T)>(&record).ok());
    let record = match kept.filter(|kept| size().is_ok_and(|size| size == kept.0)) {
        Some((_, record)) => record,
        None => {
            let record = make(tempfile::tempdir_in(&home)?.path(), &path)?;
            fs::write(made, serde_json::to_vec(&(size()?, &record))?)?;
            record
        }
    };
    Ok(Cached {
        path,
        record,
        _in_use: in_use,
    })
}

/// Marks the entry `home` as in use. Removes the others that no run uses, unless they are recent
/// and their names have the `prefix`.
fn enter(all: &Path, home: &Path, prefix: &str) -> anyhow::Result<File> {
    // With this lock, no run starts to use an entry while another removes it.
    let _lock = project::lock(all)?;
    fs::create_dir_all(home)?;
    let in_use = File::create(home.join(USE_FILE))?;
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
