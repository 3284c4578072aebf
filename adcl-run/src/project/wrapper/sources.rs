//! Notes what a crate was compiled from, just after rustc has run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use super::arguments::Arguments;
use crate::project::dep_info::DepInfo;
use crate::project::inputs::{FileState, Inputs};
use crate::project::record;
use crate::store::digest;

/// rustc began at `start`, and has `read` these. `earlier` is from the crate's last compilation.
pub fn observe(
    arguments: &Arguments,
    read: &DepInfo,
    records: &Path,
    start: SystemTime,
    earlier: Option<Inputs>,
) -> Inputs {
    let invocation = &arguments.invocation;
    let downloads = downloads();
    let files = read
        .files
        .iter()
        .map(|file| invocation.directory.join(file));
    let files = files.filter(|file| !downloads.iter().any(|folder| file.starts_with(folder)));
    let observed = |file: PathBuf| {
        let mut state = FileState::observe(&file, start);
        // A procedural macro may write a file for rustc to read. That is no edit if it is within
        // adcl's folder, or if its content was the same before.
        let before = earlier.as_ref().and_then(|inputs| inputs.files.get(&file));
        state.is_doubtful &= !file.starts_with(records.parent().unwrap_or(records))
            && before.is_none_or(|before| before.content != state.content);
        (file, state)
    };
    let files: BTreeMap<_, _> = files.map(observed).collect();
    let contents = files.iter().map(|(file, state)| (file, &state.content));
    let lists =
        (invocation.options.iter()).filter_map(|word| fs::read(word.strip_prefix('@')?).ok());
    let identity = digest([
        digest(lists),
        format!("{:?}", (&invocation.root, &invocation.externs)),
        format!("{:?}", (&invocation.options, &read.variables)),
        format!("{:?}", Vec::from_iter(contents)),
    ]);
    let folder_of = |(_, file): &(String, PathBuf)| match record::is_shared_library(file) {
        true => record::folder(records, &record::as_rlib(file)),
        false => record::folder(records, file),
    };
    // `RUSTFLAGS` may name a library that Cargo has not built.
    let uses = invocation.externs.iter().map(folder_of);
    Inputs {
        identity,
        files,
        uses: uses.filter(|folder| folder.exists()).collect(),
        outputs: arguments.outputs(|_| true),
    }
}

/// The folders of the packages that Cargo has downloaded. Like Cargo, adcl trusts them not to change.
fn downloads() -> Vec<PathBuf> {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
    let within = |home: PathBuf| ["registry", "git"].map(|name| home.join(name));
    home.into_iter().flat_map(within).collect()
}
