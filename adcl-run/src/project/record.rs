//! The files in which the wrapper keeps how each crate was compiled, one folder for each crate.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::inputs::Inputs;
use super::invocation::Invocation;
use crate::store::{self, digest};

/// Only a crate for the target has this one.
const INVOCATION_FILE: &str = "invocation.json";
const INPUTS_FILE: &str = "inputs.json";
/// These two have rustc's arguments, if they are too long for a command.
pub const OPTIONS_FILE: &str = "options";
pub const ARGUMENTS_FILE: &str = "arguments";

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

/// Whether the crate in `folder` is compiled for the target, unlike a procedural macro.
pub fn is_for_target(folder: &Path) -> bool {
    folder.join(INVOCATION_FILE).exists()
}

pub fn write(folder: &Path, invocation: &Invocation) -> anyhow::Result<()> {
    write_file(&folder.join(INVOCATION_FILE), invocation)
}

pub fn read(folder: &Path) -> anyhow::Result<Invocation> {
    read_file(&folder.join(INVOCATION_FILE))
}

pub fn write_inputs(folder: &Path, inputs: &Inputs) -> anyhow::Result<()> {
    write_file(&folder.join(INPUTS_FILE), inputs)
}

pub fn read_inputs(folder: &Path) -> anyhow::Result<Inputs> {
    read_file(&folder.join(INPUTS_FILE))
}

/// Removes the inputs before rustc replaces the files that they describe, and gives them.
pub fn take_inputs(folder: &Path) -> Option<Inputs> {
    let inputs = read_inputs(folder).ok();
    let _ = fs::remove_file(folder.join(INPUTS_FILE));
    inputs
}

/// Removes the records of all crates.
pub fn remove_all(adcl_folder: &Path) -> anyhow::Result<()> {
    for folder in fs::read_dir(all(adcl_folder)).into_iter().flatten() {
        let folder = folder?.path();
        for name in [INVOCATION_FILE, INPUTS_FILE, OPTIONS_FILE, ARGUMENTS_FILE] {
            store::remove(&folder.join(name))?;
        }
    }
    Ok(())
}

fn write_file(path: &Path, value: &impl Serialize) -> anyhow::Result<()> {
    fs::write(path, serde_json::to_vec(value)?)
        .with_context(|| format!("cannot write {}", path.display()))
}

fn read_file<T: DeserializeOwned>(path: &Path) -> anyhow::Result<T> {
    let bytes = fs::read(path).unwrap_or_default();
    serde_json::from_slice(&bytes).ok().with_context(|| {
        let adcl_folder = path.ancestors().nth(3).unwrap_or(path);
        format!("adcl's files are damaged; remove {}", adcl_folder.display())
    })
}
