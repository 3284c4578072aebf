//! Warns of the snapshots of an item that can have no test, so that they do not pass in silence.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The line by which `cargo adcl` marks such a snapshot.
const MARK: &str = "description: cargo test does not replay this input";

/// `name` is the function's or the type's, and `at` is in the item.
///
/// It is no lint, which `#![deny(warnings)]` would turn into a broken build. Cargo shows it all
/// the same, and repeats it while the build is fresh.
pub fn warn(name: &str, at: proc_macro2::Span) {
    static MARKED: OnceLock<Vec<(PathBuf, String)>> = OnceLock::new();
    let ending = format!("::{name}");
    let is_its = |line: &str| line.starts_with("item:") && line.trim_end().ends_with(&ending);
    for (path, text) in MARKED.get_or_init(marked) {
        if text.lines().any(is_its) && !has_plain_test(path, at) {
            eprintln!(
                "warning: `cargo test` does not replay {}, since Rust has no tests within blocks; \
                 put `#[adcl::replay]` on the `impl` block of `{name}`, or move it out of its function",
                path.display()
            );
        }
    }
}

fn marked() -> Vec<(PathBuf, String)> {
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let entries = fs::read_dir(package.join("adcl-snapshots")).into_iter();
    let paths = entries.flatten().flatten().map(|entry| entry.path());
    paths
        .filter_map(|path| fs::read_to_string(&path).ok().map(|text| (path, text)))
        .filter(|(_, text)| text.contains(MARK))
        .collect()
}

/// The name of a test from `cargo adcl emit-tests` ends as that of its snapshot does.
fn has_plain_test(snapshot: &Path, at: proc_macro2::Span) -> bool {
    let stem = snapshot.file_stem().unwrap_or_default().to_string_lossy();
    let hash = stem.rsplit('-').next().unwrap_or_default();
    let source = at
        .local_file()
        .and_then(|file| fs::read_to_string(file).ok());
    source.is_some_and(|source| source.contains(&format!("_{hash}()")))
}
