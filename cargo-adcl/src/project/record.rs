//! The files in which the wrapper keeps each crate's invocation, one folder for each crate.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::invocation::{Invocation, digest};

const FILE: &str = "invocation.json";

/// The folder of all records, within adcl's own folder.
pub fn all(adcl_folder: &Path) -> PathBuf {
    adcl_folder.join("crates")
}

/// The folder of the crate that is compiled to `file`, whichever extension that has.
///
/// Cargo keeps two builds of a crate apart either by the name of the file or by its folder, so
/// both count.
pub fn folder(records: &Path, file: &Path) -> PathBuf {
    let mut name = file.file_stem().unwrap_or_default().to_owned();
    let parent = file.parent().unwrap_or(file).as_os_str();
    name.push(format!("-{:.8}", digest([parent.as_encoded_bytes()])));
    records.join(name)
}

pub fn is_shared_library(file: &Path) -> bool {
    file.extension() == Some(DLL_EXTENSION.as_ref())
}

/// The name that the crate in a shared library has as an `rlib`.
pub fn as_rlib(shared: &Path) -> PathBuf {
    let stem = shared.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.strip_prefix(DLL_PREFIX).unwrap_or(&stem);
    shared.with_file_name(format!("lib{name}.rlib"))
}

pub fn write(folder: &Path, invocation: &Invocation) -> anyhow::Result<()> {
    let path = folder.join(FILE);
    fs::write(&path, serde_json::to_vec(invocation)?)
        .with_context(|| format!("cannot write {}", path.display()))
}

pub fn read(folder: &Path) -> anyhow::Result<Invocation> {
    let bytes = fs::read(folder.join(FILE)).unwrap_or_default();
    serde_json::from_slice(&bytes).ok().with_context(|| {
        let adcl_folder = folder.ancestors().nth(2).unwrap_or(folder);
        format!("adcl's files are damaged; remove {}", adcl_folder.display())
    })
}
