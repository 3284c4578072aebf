//! Tells the standard library's functions from all others.
//!
//! The paths of its sources depend on who built the compiler, so they are learned from the support
//! crate's IR. That crate has no dependencies: any function in it that is not its own belongs to
//! the standard library, or to a crate that is built into that, such as `hashbrown`.
//!
//! A function is the standard library's only if it has both the name of such a crate and a file in
//! the folder of one. So neither a user's crate that is called `core` is taken for it, nor one
//! that lies beside the compiler's sources.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::debug::Scope;
use super::module::Module;
use crate::support::SUPPORT_CRATE;

/// For each of its crates, the innermost folder that has all files that were seen of it.
#[derive(Default)]
pub struct StandardLibrary(FxHashMap<String, PathBuf>);

impl StandardLibrary {
    pub(super) fn used_by(support: &Module) -> Self {
        let mut folders = FxHashMap::<String, PathBuf>::default();
        for function in support.subprograms() {
            let (name, file) = (function.crate_name(), &function.declaration.file);
            if let Some(parent) = file.parent().filter(|_| name != SUPPORT_CRATE) {
                let folder = folders.entry(name.into()).or_insert_with(|| parent.into());
                *folder = common_start(folder, parent);
            }
        }
        // A folder without a name, such as `/`, would tell nothing apart.
        folders.retain(|_, folder| folder.file_name().is_some());
        Self(folders)
    }

    /// Whether the crates were found for which there are models.
    pub fn is_known(&self) -> bool {
        let mut names = ["core", "alloc", "std"].into_iter();
        names.all(|name| self.0.contains_key(name))
    }

    pub fn has(&self, function: &Scope) -> bool {
        // The two may differ: `alloc` declares some methods of the types of `core`.
        let is_within = |folder| function.declaration.file.starts_with(folder);
        self.0.contains_key(function.crate_name()) && self.0.values().any(is_within)
    }
}

fn common_start(left: &Path, right: &Path) -> PathBuf {
    let pairs = left.components().zip(right.components());
    pairs.map_while(|(a, b)| (a == b).then_some(a)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The debug info of one function for each pair of a crate and a file.
    fn module(functions: &[(&str, &str)]) -> Module {
        let describe = |(position, (name, file)): (usize, &(&str, &str))| {
            let [function, scope, source] = [0, 1, 2].map(|part| 3 * position + part);
            format!(
                "!{function} = distinct !DISubprogram(name: \"f\", scope: !{scope}, file: !{source}, line: 1)\n\
                 !{scope} = !DINamespace(name: \"{name}\", scope: null)\n\
                 !{source} = !DIFile(filename: \"{file}\", directory: \"\")\n"
            )
        };
        Module::new(functions.iter().enumerate().map(describe).collect())
    }

    #[test]
    fn a_function_needs_both_the_name_and_the_folder_of_a_crate() {
        for root in ["/rustc/0123abcd/", "/home/me/rust/", "/usr/src/debug/", ""] {
            let path = |file: &str| format!("{root}library/{file}");
            let library = StandardLibrary::used_by(&module(&[
                ("core", &path("core/src/fmt/mod.rs")),
                ("core", &path("core/src/ptr/mod.rs")),
                (SUPPORT_CRATE, "/work/target/lib.rs"),
            ]));
            let has = |name, file: &str| {
                let module = module(&[(name, file)]);
                library.has(&module.subprogram(0).unwrap())
            };
            assert!(has("core", &path("core/src/option.rs")));
            assert!(!has("demo", &path("core/src/option.rs")));
            assert!(!has("core", &path("mine/src/lib.rs")));
            assert!(!has("core", "/rustc/mine/src/lib.rs"));
            assert!(!has(SUPPORT_CRATE, "/work/target/lib.rs"));
        }
    }
}
