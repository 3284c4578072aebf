//! Compiles the program that replays the items of one crate, and keeps it for later runs.
//!
//! It has three crates: the runtime, the user's crate with the harnesses, and a `main`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use adcl::RUNTIME_SOURCES;
use adcl_ir::Program;
use anyhow::{Context, ensure};

use super::harness::{Harness, RUNTIME};
use super::mirror::{self, Insertions, mirrored};
use crate::project::{Report, Unit, assignment, digest, places, run_rustc};

/// Follows a harness's symbol in the name of its file.
pub const HARNESS_EXTENSION: &str = "harness";
/// After this time without use, a program is removed. Until then another run may be using it.
const KEPT_FOR: Duration = Duration::from_secs(3600);

const CODEGEN: [&str; 4] = [
    "-Copt-level=2",
    "-Coverflow-checks=on",
    "-Cdebug-assertions=on",
    "-Cpanic=unwind",
];

pub struct Executable {
    pub path: PathBuf,
    /// The harnesses that it lacks, by their symbols, each with rustc's error.
    pub rejected: BTreeMap<String, String>,
}

/// The caller holds the lock on adcl's `folder`.
pub fn build(
    program: &Program,
    unit: &Unit,
    harnesses: Vec<Harness>,
    folder: &Path,
) -> anyhow::Result<Executable> {
    let runtime = runtime(unit, folder)?;
    let inputs = [
        unit.invocation.stamp.as_bytes(),
        runtime.as_os_str().as_encoded_bytes(),
    ];
    let key = digest(
        harnesses
            .iter()
            .map(|harness| harness.code.as_bytes())
            .chain(inputs),
    );
    let all = unit.folder.join("replay");
    let (home, name) = (
        all.join(key),
        format!("replay{}", std::env::consts::EXE_SUFFIX),
    );
    let (path, list) = (home.join(name), home.join("rejected.json"));
    // The list is written last, so a program that has one is whole.
    let kept = fs::read(&list)
        .ok()
        .and_then(|list| serde_json::from_slice(&list).ok());
    if let Some(rejected) = kept.filter(|_| path.exists()) {
        File::open(&home)?.set_modified(SystemTime::now())?;
        return Ok(Executable { path, rejected });
    }
    remove_unused(&all);
    fs::create_dir_all(&home)?;
    let scratch = tempfile::tempdir_in(&all)?;
    let mut compilation = Compilation {
        program,
        unit,
        runtime,
        harnesses,
        scratch: scratch.path(),
        rejected: BTreeMap::new(),
    };
    let library = compilation.library()?;
    compilation.link(&library, &path)?;
    fs::write(list, serde_json::to_vec(&compilation.rejected)?)?;
    Ok(Executable {
        path,
        rejected: compilation.rejected,
    })
}

fn remove_unused(all: &Path) {
    for entry in fs::read_dir(all).into_iter().flatten().flatten() {
        let age = entry
            .metadata()
            .and_then(|metadata| metadata.modified())
            .ok()
            .and_then(|time| time.elapsed().ok());
        if age.is_some_and(|age| age > KEPT_FOR) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// The runtime's library, compiled once for each compiler.
fn runtime(unit: &Unit, folder: &Path) -> anyhow::Result<PathBuf> {
    let rustc = || {
        let mut rustc = Command::new(&unit.invocation.rustc);
        rustc
            .envs(&unit.invocation.env)
            .current_dir(&unit.invocation.directory);
        rustc
    };
    let version = rustc().arg("-vV").output()?.stdout;
    let key = digest(
        RUNTIME_SOURCES
            .iter()
            .map(|(_, text)| text.as_bytes())
            .chain([&version[..]]),
    );
    let home = folder.join("runtime").join(key);
    let library = home.join(format!("lib{RUNTIME}.rlib"));
    if !library.exists() {
        fs::create_dir_all(home.join("runtime"))?;
        RUNTIME_SOURCES
            .iter()
            .try_for_each(|(name, text)| fs::write(home.join("runtime").join(name), text))?;
        fs::write(home.join("lib.rs"), "pub mod runtime;")?;
        let mut rustc = rustc();
        rustc.args([
            "--crate-name",
            RUNTIME,
            "--crate-type=rlib",
            "--edition=2024",
            "--cap-lints=allow",
            "--error-format=json",
        ]);
        let report = run_rustc(rustc.arg(home.join("lib.rs")).arg("-o").arg(&library), "")?;
        ensure!(
            report.succeeded,
            "the replay's runtime does not compile: {}",
            report.complaint()
        );
    }
    Ok(library)
}

struct Compilation<'a> {
    program: &'a Program,
    unit: &'a Unit,
    runtime: PathBuf,
    harnesses: Vec<Harness>,
    scratch: &'a Path,
    rejected: BTreeMap<String, String>,
}

impl Compilation<'_> {
    /// Compiles the user's crate as a library, leaving out the harnesses that rustc rejects.
    fn library(&mut self) -> anyhow::Result<PathBuf> {
        let invocation = &self.unit.invocation;
        let library = self.scratch.join("libchecked.rlib");
        loop {
            let copy = self.scratch.join(format!("copy-{}", self.rejected.len()));
            let top = invocation
                .directory
                .parent()
                .unwrap_or(&invocation.directory);
            mirror::write(&copy, &self.insertions()?, top).context("cannot copy the sources")?;
            let mut rustc = self.rustc(&invocation.crate_name);
            invocation.add_externs(&mut rustc, |path| path);
            rustc
                .args(["--crate-type=rlib", "--remap-path-prefix"])
                .arg(assignment(&copy, Path::new("/")));
            let report = run_rustc(
                rustc
                    .arg(mirrored(&copy, &invocation.root))
                    .arg("-o")
                    .arg(&library),
                "",
            )?;
            if report.succeeded {
                return Ok(library);
            }
            let count = self.rejected.len();
            self.reject(&report);
            ensure!(
                self.rejected.len() > count,
                "the private copy does not compile: {}",
                report.complaint()
            );
        }
    }

    fn insertions(&self) -> std::io::Result<Insertions> {
        let mut insertions = Insertions::from([(self.unit.invocation.root.clone(), Vec::new())]);
        for harness in &self.harnesses {
            let file = self
                .scratch
                .join(&harness.symbol)
                .with_extension(HARNESS_EXTENSION);
            fs::write(&file, &harness.code)?;
            let item = format!(" const _: () = include!({:?}); ", file.to_string_lossy());
            insertions
                .entry(self.program[harness.after.file].path.clone())
                .or_default()
                .push((harness.after.end, item));
        }
        Ok(insertions)
    }

    /// An error is a harness's if it is in its file, or on the line where that is included.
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
            let culprits = self.harnesses.extract_if(.., |harness| {
                if is_inside {
                    is_within(harness)
                } else {
                    is_at(harness)
                }
            });
            self.rejected
                .extend(culprits.map(|harness| (harness.symbol, error.message.clone())));
        }
    }

    fn link(&self, library: &Path, output: &Path) -> anyhow::Result<()> {
        let symbols = || self.harnesses.iter().map(|harness| &harness.symbol);
        let declarations: String = symbols()
            .map(|symbol| format!("safe fn {symbol}(input: &Input) -> Built<()>;\n"))
            .collect();
        let table: String = symbols()
            .map(|symbol| format!("({symbol:?}, {symbol}),\n"))
            .collect();
        let main = format!(
            "extern crate checked; extern crate {RUNTIME}; use {RUNTIME}::runtime::*;
            unsafe extern \"Rust\" {{ {declarations} }}
            fn main() {{ serve(&[{table}]) }}"
        );
        let mut rustc = self.rustc("__adcl_replay");
        rustc
            .args(["-", "-Copt-level=0", "-Cstrip=symbols", "--extern"])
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
