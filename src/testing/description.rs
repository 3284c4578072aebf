//! What the attribute tells a test about its item and its build.

use std::env;
use std::path::{Path, PathBuf};

use crate::runtime::Harness;

pub struct Test {
    /// The item's path.
    pub item: &'static str,
    /// The test's path, crate first.
    pub name: &'static str,
    /// Tells this test from the others when the crate is compiled again.
    pub key: &'static str,
    pub file: &'static str,
    pub package: &'static str,
    /// Whether this build has overflow checks and debug assertions.
    pub is_checked: bool,
    /// Whether a test of the ordinary build has compiled this one, to run a single snapshot.
    pub is_second_build: bool,
    pub compiler: Compiler,
    pub harness: Harness,
}

impl Test {
    /// Under nextest, the package may be in another place than where it was built.
    pub(super) fn package(&self) -> PathBuf {
        env::var_os("CARGO_MANIFEST_DIR").map_or(self.package.into(), PathBuf::from)
    }

    pub(super) fn item_path(&self) -> String {
        self.item.replace("r#", "")
    }
}

/// How rustc was run for the ordinary build.
pub struct Compiler {
    pub directory: &'static str,
    /// The program and its arguments, without those for its output.
    pub words: &'static [&'static str],
    pub env: &'static [(&'static str, &'static str)],
}

impl Compiler {
    /// Cargo's options for the features of the ordinary build.
    pub(super) fn feature_options(&self) -> impl Iterator<Item = String> {
        let feature = |word: &&'static str| word.strip_prefix("feature=\"")?.strip_suffix('"');
        let features = self.words.iter().filter_map(feature);
        let options = features.map(|feature| format!("--features={feature}"));
        options.chain(["--no-default-features".into()])
    }

    /// Whether the compiler and the dependencies are still where they were. They are not when the
    /// tests come from another machine, as in an archive of nextest.
    pub(super) fn is_at_hand(&self) -> bool {
        let externs = self.words.windows(2).filter(|pair| pair[0] == "--extern");
        let libraries = externs.filter_map(|pair| Some(pair[1].split_once('=')?.1));
        let mut files = libraries.chain(self.words.first().copied());
        let directory = Path::new(self.directory);
        directory.exists() && files.all(|file| directory.join(file).exists())
    }
}
