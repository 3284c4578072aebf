//! Finds the build scripts that Cargo should have run again, since a file of theirs was replaced
//! by an older one.
//!
//! A script's files are those that it names with `rerun-if-changed`, or else all of its package.
//! They may be many and large, so they are known by their signatures, and are never read.

use std::collections::BTreeMap;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::store::{Signature, last_change};

/// It lies beside the script's `OUT_DIR`.
const FILE: &str = "adcl-files.json";
/// Where Cargo keeps what a script has printed, in the old and the new layout of its folder.
const OUTPUT_FILES: [&str; 2] = ["output", "run/stdout"];

/// A script's files just after it has run.
#[derive(Serialize, Deserialize)]
struct Run {
    /// The signature of what it printed, which tells one run from another.
    output: Signature,
    files: BTreeMap<String, Signature>,
}

/// Whether the script's last run is outdated. If that run was in the build that began at `start`,
/// this notes its files instead.
pub fn is_outdated(package: &Path, out_dir: &Path, start: SystemTime) -> anyhow::Result<bool> {
    let mut candidates = OUTPUT_FILES.iter().map(|name| out_dir.with_file_name(name));
    let Some(output) = candidates.find(|file| file.is_file()) else {
        return Ok(false);
    };
    let (printed, metadata) = (fs::read(&output)?, fs::metadata(&output)?);
    let mut files = BTreeMap::new();
    for path in watched(package, &String::from_utf8_lossy(&printed)) {
        collect(&path, path == package, &mut files);
    }
    let record = out_dir.with_file_name(FILE);
    let known = fs::read(&record).ok();
    let known = known.and_then(|bytes| serde_json::from_slice::<Run>(&bytes).ok());
    let ran = metadata.modified()?;
    if let Some(known) = known.filter(|known| known.output == Signature::of(&metadata)) {
        // A newer file is Cargo's affair. It passes over those that Git ignores, such as logs.
        let is_replaced = |(name, now): (&String, &Metadata)| {
            now.modified().is_ok_and(|time| time < ran)
                && known.files.get(name) != Some(&Signature::of(now))
        };
        let is_gone = |name: &String| !files.contains_key(name);
        return Ok(files.iter().any(is_replaced) || known.files.keys().any(is_gone));
    }
    // An older file that has arrived since `start` may have come too late for the script. It is
    // left out, so that the next comparison finds it. A run whose build was interrupted before this
    // note was made is treated alike.
    let since = start.min(ran);
    files.retain(|_, now| {
        last_change(now).is_none_or(|time| time < since)
            || now.modified().is_ok_and(|time| time >= since)
    });
    let signed = files
        .into_iter()
        .map(|(name, now)| (name, Signature::of(&now)));
    let run = Run {
        output: Signature::of(&metadata),
        files: signed.collect(),
    };
    fs::write(record, serde_json::to_vec(&run)?)?;
    Ok(ran < start)
}

/// The files and folders on whose change Cargo runs the script again.
fn watched(package: &Path, printed: &str) -> Vec<PathBuf> {
    let conditions = printed.lines().filter_map(|line| {
        let directive = line.trim().strip_prefix("cargo:")?.trim_start_matches(':');
        directive.strip_prefix("rerun-if-")
    });
    let conditions: Vec<_> = conditions.collect();
    if conditions.is_empty() {
        return vec![package.into()];
    }
    let paths = (conditions.iter()).filter_map(|condition| condition.strip_prefix("changed="));
    paths.map(|path| package.join(path)).collect()
}

/// Adds the file at `path`, or all below it. Like Cargo, it leaves hidden files and other packages
/// out of a whole package. It enters no target folder, and no link to a folder within a folder.
fn collect(path: &Path, is_package: bool, files: &mut BTreeMap<String, Metadata>) {
    let Ok(entries) = fs::read_dir(path) else {
        let metadata = fs::metadata(path).ok();
        files.extend(metadata.map(|metadata| (path.to_string_lossy().into(), metadata)));
        return;
    };
    for entry in entries.flatten() {
        let inner = entry.path();
        let has = |name| inner.join(name).exists();
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_apart = inner.is_dir()
            && (inner.is_symlink()
                || has("CACHEDIR.TAG")
                || has("adcl/lock")
                || (is_package && has("Cargo.toml")));
        // A scan removes the lockfile of a workspace that has none.
        let is_passed_over = is_package && (is_hidden || entry.file_name() == "Cargo.lock");
        if !(is_apart || is_passed_over) {
            collect(&inner, is_package, files);
        }
    }
}
