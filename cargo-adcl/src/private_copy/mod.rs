//! Compiles a private copy of a crate, with generated code put in that calls its items.
//!
//! Both the LLVM IR for the solver and the programs that run inputs come from such a copy. So the
//! generated code can call private functions, and the user's files never change.

mod cache;
mod mirror;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use adcl_source::{CrateItems, FileId, Program, Span};
use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};

pub use self::cache::{SharedError, cached_or_built};
pub use self::mirror::original_column;
use self::mirror::{Insertions, mirrored};
use crate::project::{LoadedCrate, Report, Unit, assignment, places, run_rustc};

/// The name under which a harness finds the crate that supports it.
pub const RUNTIME: &str = "__adcl_runtime";
/// Follows a harness's symbol in the name of its file.
pub const HARNESS_EXTENSION: &str = "harness";

const CODEGEN: [&str; 4] = [
    "-Copt-level=2",
    "-Coverflow-checks=on",
    "-Cdebug-assertions=on",
    "-Cpanic=unwind",
];

/// Generated code that calls one item, or that makes values for others.
#[derive(Clone)]
pub struct Harness {
    /// The symbol that it exports. The program reaches it by that, whichever module it is in.
    pub symbol: String,
    /// It goes right after this.
    pub after: Span,
    /// A block, for the value of a `const _: ()`.
    pub code: String,
    /// Whether it calls generic code with stand-ins, which that code may refuse.
    pub has_stand_ins: bool,
}

/// What kind of crate a copy is.
#[derive(Clone, Copy)]
pub enum Kind {
    Library,
    /// It gets the `main` that this function writes for its harnesses. rustc then leaves out all
    /// code that they do not reach.
    Program(fn(&[Harness]) -> String),
}

/// What it takes to use a copy after it has been compiled.
#[derive(Default, Serialize, Deserialize)]
pub struct CopyRecord {
    /// The symbols of all harnesses that were meant for it.
    pub symbols: BTreeSet<String>,
    /// Those that it lacks, by their symbols, each with rustc's error.
    pub rejected: BTreeMap<String, String>,
    /// The text that was put into the source. It shifts the columns that a panic reports.
    pub insertions: Insertions,
}

/// Compiles the crate with the harnesses, into what `configure` tells rustc to emit.
///
/// The harnesses that rustc rejects are taken out of `harnesses`. `runtime` is the library that they
/// call, and `scratch` a folder for the copy.
pub fn compile(
    program: &Program,
    loaded: &LoadedCrate,
    kind: Kind,
    runtime: &Path,
    harnesses: &mut Vec<Harness>,
    scratch: &Path,
    configure: &dyn Fn(&mut Command),
) -> anyhow::Result<CopyRecord> {
    let record = CopyRecord {
        symbols: harnesses.iter().map(|own| own.symbol.clone()).collect(),
        ..CopyRecord::default()
    };
    let mut compilation = Compilation {
        program,
        unit: &loaded.unit,
        crate_items: &loaded.crate_items,
        kind,
        runtime,
        harnesses,
        scratch,
        record,
    };
    compilation.run(configure)?;
    Ok(compilation.record)
}

/// rustc with the options of the `unit` and the checks of a debug build.
pub fn rustc(unit: &Unit, crate_name: &str, runtime: &Path) -> Command {
    let mut rustc = unit.invocation.command(crate_name);
    rustc.args(CODEGEN).arg("--extern");
    rustc.arg(assignment(RUNTIME, runtime));
    rustc
}

/// The file of a library that can be linked. For a library's own build, Cargo names only the metadata.
fn with_code(library: &Path) -> PathBuf {
    match library.extension() {
        Some(extension) if extension == "rmeta" => library.with_extension("rlib"),
        _ => library.into(),
    }
}

struct Compilation<'a> {
    program: &'a Program,
    unit: &'a Unit,
    crate_items: &'a CrateItems,
    kind: Kind,
    runtime: &'a Path,
    harnesses: &'a mut Vec<Harness>,
    scratch: &'a Path,
    record: CopyRecord,
}

impl Compilation<'_> {
    /// Compiles the user's crate, leaving out the harnesses that rustc rejects.
    fn run(&mut self, configure: &dyn Fn(&mut Command)) -> anyhow::Result<()> {
        let files_read = self.scratch.join("checked.d");
        loop {
            let count = self.record.rejected.len();
            let mut rustc = self.copy_sources(&self.scratch.join(format!("copy-{count}")))?;
            configure(rustc.arg(assignment("--emit=dep-info", &files_read)));
            let report = run_rustc(&mut rustc, "")?;
            if report.succeeded {
                self.reject_unread(&String::from_utf8_lossy(&fs::read(files_read)?));
                return Ok(());
            }
            self.reject(&report);
            ensure!(
                self.record.rejected.len() > count,
                "the private copy does not compile: {}",
                report.error_text()
            );
        }
    }

    /// Fills the folder `copy`, and gives the command that compiles it.
    fn copy_sources(&mut self, copy: &Path) -> anyhow::Result<Command> {
        let invocation = &self.unit.invocation;
        self.record.insertions = self.insertions(copy)?;
        let insertions = &self.record.insertions;
        let top = invocation.directory.parent();
        mirror::write(copy, insertions, top.unwrap_or(&invocation.directory))
            .context("cannot copy the sources")?;

        let mut rustc = rustc(self.unit, &invocation.crate_name, self.runtime);
        let root = mirrored(copy, &invocation.root);
        match self.kind {
            Kind::Library => invocation.add_externs(rustc.arg("--crate-type=rlib"), Path::to_owned),
            Kind::Program(main) => {
                // A link here would lead to the user's own file.
                ensure!(
                    insertions.contains_key(&invocation.root),
                    "the root file is not copied"
                );
                write!(
                    fs::File::options().append(true).open(&root)?,
                    "\n{}",
                    main(self.harnesses)
                )?;
                invocation.add_externs(rustc.arg("--crate-type=bin"), with_code);
            }
        }
        if let Some(generated) = invocation.env.get("OUT_DIR")
            && insertions
                .iter()
                .any(|(file, own)| file.starts_with(generated) && !own.is_empty())
        {
            rustc.env("OUT_DIR", mirrored(copy, generated.as_ref()));
        }
        rustc
            .arg("--remap-path-prefix")
            .arg(assignment(copy, Path::new("/")))
            .arg(root);
        Ok(rustc)
    }

    /// Even a file without any is copied: from behind a link, `..` would lead to the originals.
    fn insertions(&self, copy: &Path) -> std::io::Result<Insertions> {
        let path = |file: FileId| self.program[file].path.clone();
        let files = self.crate_items.files.iter();
        let mut insertions: Insertions = files.map(|&file| (path(file), Vec::new())).collect();
        let mut insert = |file, position, text| {
            insertions
                .entry(path(file))
                .or_default()
                .push((position, text))
        };
        for written in &self.crate_items.absolute_paths {
            insert(written.file, written.start, copy.to_string_lossy().into());
        }
        for attribute in &self.crate_items.entry_attributes {
            insert(attribute.file, attribute.start, "cfg_attr(any(), ".into());
            insert(attribute.file, attribute.end, ")".into());
        }
        for harness in self.harnesses.iter() {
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
            self.record
                .rejected
                .extend(culprits.map(|harness| (harness.symbol, error.message.clone())));
        }
    }

    /// A harness whose copy rustc never read would keep all the others from linking.
    fn reject_unread(&mut self, files_read: &str) {
        let names = files_read.split(['/', '\\', ' ', ':', '\n']);
        let read = BTreeSet::from_iter(
            names.filter_map(|name| name.strip_suffix(HARNESS_EXTENSION)?.strip_suffix('.')),
        );
        let is_unread = |harness: &mut Harness| !read.contains(harness.symbol.as_str());
        for harness in self.harnesses.extract_if(.., is_unread) {
            let reason = "its file has an absolute path, which leads out of adcl's copy".into();
            self.record.rejected.insert(harness.symbol, reason);
        }
    }
}
