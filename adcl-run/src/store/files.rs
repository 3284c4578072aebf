//! Creates, locks and removes adcl's own files, whatever is in their place.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use anyhow::Context;

/// Removes a file, a link or a whole folder, if there is one.
pub fn remove(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

/// Like [`File::create`], but it replaces a folder too.
pub fn create(path: &Path) -> io::Result<File> {
    File::create(path).or_else(|error| {
        // Another run may be doing the same. Its new file stays, since it may hold a lock on it.
        let _ = fs::remove_dir_all(path);
        File::create(path).or(Err(error))
    })
}

/// Waits until no other run builds in adcl's `folder`, and keeps them out while the file is open.
pub fn lock(folder: &Path) -> anyhow::Result<File> {
    take_lock(folder, File::lock)
}

/// Keeps Cargo from replacing the libraries in adcl's `folder` while the file is open. Any number of
/// private copies may be compiled against them at once.
pub fn lock_for_reading(folder: &Path) -> anyhow::Result<File> {
    take_lock(folder, File::lock_shared)
}

fn take_lock(folder: &Path, wait: fn(&File) -> io::Result<()>) -> anyhow::Result<File> {
    let locked = fs::create_dir_all(folder)
        .and_then(|()| create(&folder.join("lock")))
        .and_then(|file| wait(&file).map(|()| file));
    locked.with_context(|| {
        format!(
            "cannot write to {}; CARGO_TARGET_DIR names another place",
            folder.display()
        )
    })
}
