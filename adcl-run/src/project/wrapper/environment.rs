//! Chooses the environment variables to record with a crate.
//!
//! A later rustc must see what this one saw. But the user's own variables may be secrets, and that
//! rustc inherits them anyway. So they are recorded only if the crate has read them.

use std::collections::{BTreeMap, HashSet};
use std::env;
use std::ffi::OsStr;
use std::process::Command;

use crate::project::dep_info::DepInfo;
use crate::store::digest;

/// Has a digest of each variable that Cargo inherits, with its value.
const INHERITED_VARIABLE: &str = "ADCL_INHERITED";

/// Cargo sets these for each crate. When Cargo runs adcl, it may inherit the same values.
const DESCRIBING_THE_CRATE: [&str; 5] = [
    "CARGO_PKG_",
    "CARGO_MANIFEST_",
    "CARGO_CRATE_",
    "CARGO_BIN_",
    "OUT_DIR",
];

/// These have a meaning only while Cargo runs.
const SERVING_THE_BUILD: [&str; 4] = [
    "ADCL_",
    "CARGO_MAKEFLAGS",
    "RUSTC_WRAPPER",
    "RUSTC_WORKSPACE_WRAPPER",
];

pub fn describe_inherited(cargo: &mut Command) {
    let digests: Vec<_> = env::vars_os()
        .map(|(name, value)| fingerprint(&name, &value))
        .collect();
    cargo.env(INHERITED_VARIABLE, digests.join(" "));
}

/// The variables that Cargo or a build script has set, and those that `dep_info` lists as read.
pub fn to_record(dep_info: &DepInfo) -> BTreeMap<String, String> {
    let inherited = env::var(INHERITED_VARIABLE).unwrap_or_default();
    let inherited: HashSet<_> = inherited.split(' ').collect();
    let read = dep_info.variables.iter();
    let read: HashSet<_> = read.filter_map(|read| read.split('=').next()).collect();
    let is_recorded = |(name, value): &(String, String)| {
        let is_among = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        let is_inherited = inherited.contains(&*fingerprint(name.as_ref(), value.as_ref()));
        read.contains(name.as_str())
            || is_among(&DESCRIBING_THE_CRATE)
            || !(is_inherited || is_among(&SERVING_THE_BUILD))
    };
    env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .filter(is_recorded)
        .collect()
}

/// The `--cfg` options among the flags that the environment gives to rustc.
pub fn cfg_flags() -> Vec<String> {
    let encoded = env::var("CARGO_ENCODED_RUSTFLAGS").ok();
    let plain = env::var("RUSTFLAGS").unwrap_or_default();
    let words: Vec<_> = match &encoded {
        Some(flags) => flags.split('\x1f').collect(),
        None => plain.split_whitespace().collect(),
    };
    let (mut words, mut flags) = (words.into_iter(), Vec::new());
    while let Some(word) = words.next() {
        let value = match word {
            "--cfg" => words.next(),
            _ => word.strip_prefix("--cfg="),
        };
        flags.extend(value.map(|value| format!("--cfg={value}")));
    }
    flags
}

fn fingerprint(name: &OsStr, value: &OsStr) -> String {
    digest([name.as_encoded_bytes(), value.as_encoded_bytes()])
}
