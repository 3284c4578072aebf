//! Compiles the replay from three crates: the runtime, the user's with the harnesses, and a `main`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use adcl_source::{FileId, Program, Translation};
use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};

use super::harness::{Harness, RUNTIME};
use super::mirror::{self, Insertions, mirrored};
use crate::project::{Report, Translated, Unit, assignment, places, run_rustc};

/// Follows a harness's symbol in the name of its file.
pub const HARNESS_EXTENSION: &str = "harness";

/// What a program is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To confirm a panic: at full speed, and with the lines of each call for backtraces.
    Replay,
    /// For the native search: it counts edges and traces comparisons.
    Search,
}

impl Purpose {
    /// The options for the user's crate.
    pub fn options(self) -> &'static [&'static str] {
        match self {
            Self::Replay => &["-Cdebuginfo=line-tables-only", "-Cstrip=none"],
            Self::Search => &[
                "-Cdebuginfo=0",
                "-Cpasses=sancov-module",
                "-Cllvm-args=-sanitizer-coverage-level=3",
                "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
                "-Cllvm-args=-sanitizer-coverage-trace-compares",
                // Otherwise a loop's own comparison is not traced, and the loop burns no fuel.
                "-Cllvm-args=-sanitizer-coverage-prune-blocks=0",
                // ThinLTO would run after the instrumentation, and can drop its constructors.
                "-Clto=off",
            ],
        }
    }
}

const CODEGEN: [&str; 4] = [
    "-Copt-level=2",
    "-Coverflow-checks=on",
    "-Cdebug-assertions=on",
    "-Cpanic=unwind",
];

/// How the program came about, as far as its runs need to know.
#[derive(Default, Serialize, Deserialize)]
pub struct Making {
    /// The harnesses that it lacks, by their symbols, each with the reason.
    pub rejected: BTreeMap<String, String>,
    pub insertions: Insertions,
}

pub fn compile(
    program: &Program,
    translated: &Translated,
    runtime: PathBuf,
    harnesses: Vec<Harness>,
    purpose: Purpose,
    scratch: &Path,
    output: &Path,
) -> anyhow::Result<Making> {
    let mut compilation = Compilation {
        program,
        unit: &translated.unit,
        translation: &translated.translation,
        runtime,
        harnesses,
        scratch,
        making: Making::default(),
    };
    let library = scratch.join("libchecked.rlib");
    compilation.library(&|rustc| {
        rustc
            .args(purpose.options())
            .arg("--emit=link")
            .arg("-o")
            .arg(&library);
    })?;
    compilation.link(&library, purpose, output)?;
    Ok(compilation.making)
}

/// Compiles only the user's crate with the harnesses, into what `configure` tells rustc to emit.
pub fn compile_copy(
    program: &Program,
    translated: &Translated,
    runtime: &Path,
    harnesses: Vec<Harness>,
    scratch: &Path,
    configure: &dyn Fn(&mut Command),
) -> anyhow::Result<Making> {
    let mut compilation = Compilation {
        program,
        unit: &translated.unit,
        translation: &translated.translation,
        runtime: runtime.into(),
        harnesses,
        scratch,
        making: Making::default(),
    };
    compilation.library(configure)?;
    Ok(compilation.making)
}

struct Compilation<'a> {
    program: &'a Program,
    unit: &'a Unit,
    translation: &'a Translation,
    runtime: PathBuf,
    harnesses: Vec<Harness>,
    scratch: &'a Path,
    making: Making,
}

impl Compilation<'_> {
    /// Compiles the user's crate as a library, leaving out the harnesses that rustc rejects.
    fn library(&mut self, configure: &dyn Fn(&mut Command)) -> anyhow::Result<()> {
        let files_read = self.scratch.join("checked.d");
        loop {
            let count = self.making.rejected.len();
            let mut rustc = self.copy_sources(&self.scratch.join(format!("copy-{count}")))?;
            configure(rustc.arg(assignment("--emit=dep-info", &files_read)));
            let report = run_rustc(&mut rustc, "")?;
            if report.succeeded {
                self.reject_unread(&String::from_utf8_lossy(&fs::read(files_read)?));
                return Ok(());
            }
            self.reject(&report);
            ensure!(
                self.making.rejected.len() > count,
                "the private copy does not compile: {}",
                report.complaint()
            );
        }
    }

    /// Fills the folder `copy`, and gives the command that compiles it.
    fn copy_sources(&mut self, copy: &Path) -> anyhow::Result<Command> {
        let invocation = &self.unit.invocation;
        self.making.insertions = self.insertions(copy)?;
        let insertions = &self.making.insertions;
        let top = invocation.directory.parent();
        mirror::write(copy, insertions, top.unwrap_or(&invocation.directory))
            .context("cannot copy the sources")?;

        let mut rustc = self.rustc(&invocation.crate_name);
        invocation.add_externs(&mut rustc, |path| path);
        if let Some(generated) = invocation.env.get("OUT_DIR")
            && insertions
                .iter()
                .any(|(file, own)| file.starts_with(generated) && !own.is_empty())
        {
            rustc.env("OUT_DIR", mirrored(copy, generated.as_ref()));
        }
        rustc
            .args(["--crate-type=rlib", "--remap-path-prefix"])
            .arg(assignment(copy, Path::new("/")))
            .arg(mirrored(copy, &invocation.root));
        Ok(rustc)
    }

    /// Even a file without any is copied: from behind a link, `..` would lead to the originals.
    fn insertions(&self, copy: &Path) -> std::io::Result<Insertions> {
        let path = |file: FileId| self.program[file].path.clone();
        let files = self.translation.files.iter();
        let mut insertions: Insertions = files.map(|&file| (path(file), Vec::new())).collect();
        let mut insert = |file, position, text| {
            insertions
                .entry(path(file))
                .or_default()
                .push((position, text))
        };
        for written in &self.translation.absolute_paths {
            insert(written.file, written.start, copy.to_string_lossy().into());
        }
        for attribute in &self.translation.entry_attributes {
            insert(attribute.file, attribute.start, "cfg_attr(any(), ".into());
            insert(attribute.file, attribute.end, ")".into());
        }
        for harness in &self.harnesses {
            let file = self
                .scratch
                .join(&harness.symbol)
                .with_extension(HARNESS_EXTENSION);
            fs::write(&file, &harness.code)?;
            let item = format!(" const _: () = include!({:?}); ", file.to_string_lossy());
            insert(harness.after.file, harness.after.end, item);
        }
        Ok(insertions)
    }

    /// An error is a harness's if it is in its file, or on the line where that is included. One
    /// in the user's own code comes from an instance that only stand-ins make.
    fn reject(&mut self, report: &Report) {
        for error in report.errors() {
            let is_within = |harness: &Harness| {
                places(error).any(|place| {
                    Path::new(&place.file_name)
                        .file_stem()
                        .is_some_and(|stem| *stem == *harness.symbol)
                })
            };
            let is_at = |harness: &Harness| {
                places(error).any(|place| {
                    Path::new(&place.file_name) == self.program[harness.after.file].path
                        && place.line_start == harness.after.end.line as usize
                })
            };
            let is_inside = places(error).any(|place| place.file_name.ends_with(HARNESS_EXTENSION));
            let is_of_instance = error.code.as_ref().is_some_and(|code| code.code == "E0080");
            let culprits = self.harnesses.extract_if(.., |harness| {
                if is_inside {
                    is_within(harness)
                } else {
                    is_at(harness) || (is_of_instance && harness.has_stand_ins)
                }
            });
            self.making
                .rejected
                .extend(culprits.map(|harness| (harness.symbol, error.message.clone())));
        }
    }

    /// A harness whose copy rustc never read would keep all the others from linking.
    fn reject_unread(&mut self, files_read: &str) {
        let is_unread = |harness: &mut Harness| {
            !files_read.contains(&format!("{}.{HARNESS_EXTENSION}", harness.symbol))
        };
        for harness in self.harnesses.extract_if(.., is_unread) {
            let reason = "its file has an absolute path, which leads out of adcl's copy".into();
            self.making.rejected.insert(harness.symbol, reason);
        }
    }

    fn link(&self, library: &Path, purpose: Purpose, output: &Path) -> anyhow::Result<()> {
        let (makers, items): (Vec<_>, Vec<_>) =
            self.harnesses.iter().partition(|own| own.is_maker());
        let symbols = || items.iter().map(|harness| &harness.symbol);
        let define = |maker: &&Harness| {
            format!(
                "unsafe extern \"Rust\" {{ safe fn {0}(); }} {0}();\n",
                maker.symbol
            )
        };
        let makers: String = makers.iter().map(define).collect();
        let declarations: String = symbols()
            .map(|symbol| format!("safe fn {symbol}(input: &Input) -> Built<()>;\n"))
            .collect();
        let table: String = symbols()
            .map(|symbol| format!("({symbol:?}, {symbol}),\n"))
            .collect();
        let main = format!(
            "extern crate checked; extern crate {RUNTIME}; use {RUNTIME}::runtime::*;
            unsafe extern \"Rust\" {{ {declarations} }}
            fn main() {{ {makers} {RUNTIME}::serve(&[{table}]) }}"
        );
        let mut rustc = self.rustc("__adcl_replay");
        let strip = match purpose {
            Purpose::Replay => "-Cstrip=none",
            Purpose::Search => "-Cstrip=symbols",
        };
        rustc
            .args(["-", "-Copt-level=0", strip, "--extern"])
            .arg(assignment("checked", library));
        let runtime_folder = self.runtime.parent().unwrap_or(self.scratch);
        rustc
            .arg("-L")
            .arg(assignment("dependency", runtime_folder));
        let report = run_rustc(rustc.arg("-o").arg(output), &main)?;
        ensure!(
            report.succeeded,
            "the replay does not link: {}",
            report.complaint()
        );
        Ok(())
    }

    fn rustc(&self, crate_name: &str) -> Command {
        let mut rustc = self.unit.invocation.command(crate_name);
        rustc
            .args(CODEGEN)
            .arg("--extern")
            .arg(assignment(RUNTIME, &self.runtime));
        rustc
    }
}
