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

/// After this time without use, a file is removed. Until then another run may be using it.
const KEPT_FOR: Duration = Duration::from_secs(3600);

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

/// The file `name` for this key within `all`, and what `make` said of it when it made it.
///
/// `make` gets a scratch folder and the file's path. Another run that wants the same file waits.
pub fn cached_or_built<T: Serialize + DeserializeOwned>(
    all: &Path,
    key: &str,
    name: &str,
    make: impl FnOnce(&Path, &Path) -> anyhow::Result<T>,
) -> anyhow::Result<(PathBuf, T)> {
    let home = all.join(key);
    let (path, record) = (home.join(name), home.join("made.json"));
    let _lock = project::lock(&home)?;
    // The record is written last, with the file's size, so a file that fits it is whole.
    let size = || fs::metadata(&path).map(|metadata| metadata.len());
    let kept = fs::read(&record)
        .ok()
        .and_then(|record| serde_json::from_slice::<(u64, T)>(&record).ok());
    if let Some((_, said)) = kept.filter(|kept| size().is_ok_and(|size| size == kept.0)) {
        File::options()
            .append(true)
            .open(&record)?
            .set_modified(SystemTime::now())?;
        return Ok((path, said));
    }
    remove_unused(all, &home);
    let said = make(tempfile::tempdir_in(all)?.path(), &path)?;
    fs::write(record, serde_json::to_vec(&(size()?, &said))?)?;
    Ok((path, said))
}

fn remove_unused(all: &Path, wanted: &Path) {
    for folder in fs::read_dir(all)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
    {
        let used = fs::metadata(folder.join("made.json")).or_else(|_| fs::metadata(&folder));
        let age = used
            .and_then(|metadata| metadata.modified())
            .ok()
            .and_then(|time| time.elapsed().ok());
        if folder != wanted && age.is_some_and(|age| age > KEPT_FOR) {
            let _ = fs::remove_dir_all(folder);
        }
    }
}
