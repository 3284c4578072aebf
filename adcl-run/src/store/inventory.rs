//! The contents that adcl's files had when they were made, by which damage shows.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::digest::digest;
use super::signature::Signature;

/// Each file by its path from the folder that was listed.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Inventory(BTreeMap<String, Entry>);

#[derive(PartialEq, Serialize, Deserialize)]
struct Entry {
    signature: Signature,
    /// A digest, or `None` if the file cannot be read.
    content: Option<String>,
}

impl Inventory {
    /// Lists the files in `folder`, and in `depth` levels of folders below it.
    ///
    /// A file is read only if its signature is not that in the `earlier` inventory. So a copy of the
    /// folder, as from a cache in CI, is read once and found intact.
    pub fn take(folder: &Path, depth: usize, earlier: &Self) -> Self {
        let mut inventory = Self::default();
        inventory.add(folder, "", depth, earlier);
        inventory
    }

    fn add(&mut self, folder: &Path, prefix: &str, depth: usize, earlier: &Self) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let name = [prefix, &entry.file_name().to_string_lossy()].concat();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                if let Some(depth) = depth.checked_sub(1) {
                    self.add(&entry.path(), &(name + "/"), depth, earlier);
                }
            } else if let Ok(metadata) = entry.metadata() {
                let signature = Signature::of(&metadata);
                let content = match earlier.0.get(&name) {
                    Some(known) if known.signature == signature => known.content.clone(),
                    _ => content(&entry.path(), &metadata),
                };
                self.0.insert(name, Entry { signature, content });
            }
        }
    }

    /// The first file that is missing `now`, or has another content.
    pub fn first_damaged(&self, now: &Self) -> Option<&str> {
        let is_damaged = |(name, known): &(&String, &Entry)| {
            (now.0.get(*name)).is_none_or(|entry| entry.content != known.content)
        };
        self.0.iter().find(is_damaged).map(|(name, _)| &**name)
    }
}

/// It covers a link's target, and whether a file may be run.
fn content(path: &Path, metadata: &Metadata) -> Option<String> {
    const CHUNK_BYTES: u64 = 1 << 20;
    if !metadata.is_file() {
        let target = fs::read_link(path).ok()?;
        return Some(digest([target.as_os_str().as_encoded_bytes()]));
    }
    #[cfg(unix)]
    let is_program = std::os::unix::fs::MetadataExt::mode(metadata) & 0o100 != 0;
    #[cfg(not(unix))]
    let is_program = false;
    let (file, mut content) = (File::open(path).ok()?, is_program.to_string());
    let mut chunk = Vec::new();
    while (&file).take(CHUNK_BYTES).read_to_end(&mut chunk).ok()? > 0 {
        content = digest([content.as_bytes(), &chunk]);
        chunk.clear();
    }
    Some(content)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_damaged_only_if_its_content_is_gone() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("inner/file");
        fs::create_dir(folder.path().join("inner")).unwrap();
        fs::write(&file, "made").unwrap();
        let known = Inventory::take(folder.path(), 1, &Inventory::default());
        let damaged = || known.first_damaged(&Inventory::take(folder.path(), 1, &known));
        let replace = |text| {
            fs::write(file.with_extension("new"), text).unwrap();
            fs::rename(file.with_extension("new"), &file).unwrap();
        };
        fs::write(folder.path().join("added"), "").unwrap();
        replace("made");
        assert_eq!(damaged(), None);
        replace("mode");
        assert_eq!(damaged(), Some("inner/file"));
        fs::remove_file(&file).unwrap();
        assert_eq!(damaged(), Some("inner/file"));
    }
}
