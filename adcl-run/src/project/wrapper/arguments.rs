//! Sorts the arguments that Cargo gives to rustc, those from `RUSTFLAGS` included.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::ffi::OsString;
use std::path::PathBuf;
use std::{env, fs};

use anyhow::Context;

use crate::project::invocation::Invocation;

/// Every crate is compiled with these, whatever the profile and `RUSTFLAGS` say. The first three
/// are the semantics of a debug build. With the last, a symbol names its generic arguments.
const FORCED: [&str; 4] = [
    "-Coverflow-checks=on",
    "-Cdebug-assertions=on",
    "-Cpanic=unwind",
    "-Csymbol-mangling-version=v0",
];

/// The `-C` and `-Z` options that are dropped: those that [`FORCED`] replaces, and those with which
/// a library's file would not be enough to link against. Debug info is for the private copies only.
const DROPPED: [&str; 12] = [
    "debuginfo",
    "split-debuginfo",
    "overflow-checks",
    "debug-assertions",
    "panic",
    "symbol-mangling-version",
    "incremental",
    "embed-metadata",
    "codegen-backend",
    "prefer-dynamic",
    "lto",
    "linker-plugin-lto",
];

/// The options that take a value, with their short forms.
const WITH_VALUE: [(&str, Option<&str>); 15] = [
    ("--cap-lints", None),
    ("--codegen", Some("-C")),
    ("--crate-name", None),
    ("--crate-type", None),
    ("--diagnostic-width", None),
    ("--emit", None),
    ("--error-format", None),
    ("--extern", None),
    ("--forbid", Some("-F")),
    ("--json", None),
    ("--out-dir", None),
    ("--remap-path-prefix", None),
    ("--remap-path-scope", None),
    ("--target", None),
    ("-Z", Some("-Z")),
];

#[derive(Default)]
pub struct Arguments {
    /// Without the parts that are known only after rustc has run.
    pub invocation: Invocation,
    /// Empty for a test.
    pub crate_types: Vec<String>,
    /// Whether rustc generates a `main` that runs the tests.
    pub has_test_harness: bool,
    /// The value of `--emit`.
    pub emit: String,
    /// The options for the form of diagnostics.
    pub reporting: Vec<String>,
    /// The options that choose the linker and its arguments.
    pub linking: Vec<String>,
    pub out_dir: PathBuf,
    /// Follows the crate's name in the names of its files. Cargo gives some crates none.
    pub suffix: String,
    /// Build scripts, procedural macros and their dependencies have no `--target`.
    pub has_target: bool,
}

impl Arguments {
    pub fn read(rustc: PathBuf, words: &[OsString]) -> anyhow::Result<Self> {
        let mut sorted = Self::default();
        sorted.invocation.rustc = rustc;
        sorted.invocation.directory = env::current_dir()?;
        sorted.invocation.opt_level = "0".into();
        let mut words = expanded(words)?.into_iter();
        while let Some(word) = words.next() {
            match option_with_value(&word) {
                Some((option, Some(value))) => sorted.add_option(option, value.into()),
                Some((option, None)) => sorted.add_option(option, words.next().unwrap_or_default()),
                None => sorted.add_word(word),
            }
        }
        sorted.invocation.options.extend(FORCED.map(String::from));
        Ok(sorted)
    }

    fn add_option(&mut self, option: &str, value: String) {
        let invocation = &mut self.invocation;
        match option {
            "--codegen" => self.add_setting("-C", &value),
            "-Z" => self.add_setting("-Z", &value),
            "--crate-name" => invocation.crate_name = value,
            "--crate-type" => self.crate_types.push(value),
            "--emit" => self.emit = value,
            "--out-dir" => self.out_dir = value.into(),
            "--diagnostic-width" | "--error-format" | "--json" => {
                self.reporting.push(format!("{option}={value}"));
            }
            "--extern" => match value.split_once('=') {
                Some((name, file)) => invocation.externs.push((name.into(), file.into())),
                None => invocation.options.extend([option.into(), value]),
            },
            "--target" => {
                self.has_target = true;
                invocation.options.extend([option.into(), value]);
            }
            // adcl sets the levels of lints itself, and needs the real paths of files.
            _ => {}
        }
    }

    /// `setting` is the `name=value` that follows `-C` or `-Z`.
    fn add_setting(&mut self, option: &str, setting: &str) {
        let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
        match name.replace('_', "-").as_str() {
            "opt-level" => self.invocation.opt_level = value.into(),
            "extra-filename" => self.suffix = value.into(),
            name if DROPPED.contains(&name) => {}
            name if name.starts_with("link") || name.starts_with("pre-link") => {
                self.linking.push(format!("{option}{setting}"));
            }
            _ => self.invocation.options.push(format!("{option}{setting}")),
        }
    }

    fn add_word(&mut self, word: String) {
        let invocation = &mut self.invocation;
        match word.as_str() {
            "-O" => invocation.opt_level = "3".into(),
            "--test" => {
                self.has_test_harness = true;
                invocation.options.extend(["--cfg".into(), "test".into()]);
            }
            // Cargo gives the root file before any other word that is no option.
            _ if !word.starts_with('-') && invocation.root.as_os_str().is_empty() => {
                invocation.root = adcl_source::normalized(&invocation.directory.join(&word));
                invocation.written_root = word.into();
            }
            _ => invocation.options.push(word),
        }
    }

    /// Cargo's questions about rustc have no output.
    pub fn has_output(&self) -> bool {
        !self.out_dir.as_os_str().is_empty()
    }

    /// Whether it is a binary, an example or a test.
    pub fn is_program(&self) -> bool {
        self.crate_types.iter().all(|kind| kind == "bin")
    }

    /// The path of one of the files that Cargo expects.
    pub fn output(&self, prefix: &str, extension: &str) -> PathBuf {
        let (name, suffix) = (&self.invocation.crate_name, &self.suffix);
        self.out_dir
            .join(format!("{prefix}{name}{suffix}{extension}"))
    }

    /// The file by which the crate's record is found.
    pub fn main_output(&self) -> PathBuf {
        if self.is_program() {
            self.output("", EXE_SUFFIX)
        } else {
            self.output("lib", ".rlib")
        }
    }

    /// The files that Cargo expects of these kinds of crate.
    pub fn outputs(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let file = |kind: &str| match kind {
            "cdylib" | "dylib" | "proc-macro" => self.output(DLL_PREFIX, DLL_SUFFIX),
            "staticlib" if cfg!(target_env = "msvc") => self.output("", ".lib"),
            "staticlib" => self.output("lib", ".a"),
            _ => self.main_output(),
        };
        let kinds = self.crate_types.iter().map(String::as_str);
        let kinds = kinds.chain(self.crate_types.is_empty().then_some("bin"));
        kinds.filter(|kind| is_wanted(kind)).map(file).collect()
    }

    /// The file in which rustc lists the files and variables that it has read.
    pub fn dep_info(&self) -> PathBuf {
        self.output("", ".d")
    }
}

/// Replaces each `@file` by its lines. Cargo writes such a file when a command is too long.
fn expanded(words: &[OsString]) -> anyhow::Result<Vec<String>> {
    let mut all = Vec::new();
    for word in words.iter().map(|word| word.to_string_lossy()) {
        match word.strip_prefix('@') {
            Some(file) => {
                let text = fs::read_to_string(file)
                    .with_context(|| format!("cannot read rustc's arguments from {file}"))?;
                all.extend(text.lines().map(String::from));
            }
            None => all.push(word.into_owned()),
        }
    }
    Ok(all)
}

/// The long name of the option in `word`, and its value if that is joined to it.
fn option_with_value(word: &str) -> Option<(&'static str, Option<&str>)> {
    WITH_VALUE.into_iter().find_map(|(long, short)| {
        if word == long || Some(word) == short {
            return Some((long, None));
        }
        let after_long = word
            .strip_prefix(long)
            .and_then(|rest| rest.strip_prefix('='));
        let joined = after_long.or_else(|| word.strip_prefix(short?))?;
        Some((long, Some(joined)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_known_in_every_spelling() {
        let line = "--crate-name a src/lib.rs -C opt-level=1 --codegen=opt_level=s -Cpanic=abort \
            --codegen overflow-checks=off -Z embed-metadata=no -Fwarnings --cfg x -C link-arg=-Tlink.x \
            -C metadata=7 --extern=b=libb.rmeta";
        let words: Vec<OsString> = line.split_whitespace().map(Into::into).collect();
        let sorted = Arguments::read("rustc".into(), &words).unwrap();
        let invocation = &sorted.invocation;
        assert_eq!(invocation.opt_level, "s");
        assert_eq!(invocation.options[..3], ["--cfg", "x", "-Cmetadata=7"]);
        assert_eq!(invocation.options[3..], FORCED);
        assert_eq!(invocation.externs, [("b".into(), "libb.rmeta".into())]);
        assert_eq!(sorted.linking, ["-Clink-arg=-Tlink.x"]);
    }
}
