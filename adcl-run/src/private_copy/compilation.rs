//! Puts the harnesses into a copy of the sources, and runs rustc on it.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::process::Command;

use adcl_items::harness::{Harness, RUNTIME};
use adcl_source::{CrateItems, FileId, Program, SourceFile, normalized};
use anyhow::{Context, ensure};

use super::mirror::{self, Insertions, mirrored};
use super::record::CopyRecord;
use super::rejection::{Candidates, HARNESS_EXTENSION};
use super::{allocator, includes};
use crate::project::{Build, DepInfo, LoadedCrate, Project, Unit, assignment, run_rustc};

const CODEGEN: [&str; 4] = [
    "-Copt-level=2",
    "-Coverflow-checks=on",
    "-Cdebug-assertions=on",
    "-Cpanic=unwind",
];

/// What kind of crate a copy is.
#[derive(Clone, Copy)]
pub enum Kind {
    Library,
    /// A library for a program with the driver. Its global allocator is wrapped, like that of a program.
    Linked,
    /// It gets the `main` that this function writes for its harnesses. rustc then leaves out all
    /// code that they do not reach.
    Program(fn(&[Harness]) -> String),
}

/// Compiles the crate with the harnesses, into what `configure` tells rustc to emit.
///
/// The harnesses at which rustc's errors point are left out. `runtime` is the library that they
/// call, and `scratch` a folder for the copy. It must run within [`Build::with_libraries`].
pub fn compile(
    project: &Project,
    loaded: &LoadedCrate,
    kind: Kind,
    runtime: &Path,
    harnesses: &[Harness],
    scratch: &Path,
    configure: &dyn Fn(&mut Command),
) -> anyhow::Result<CopyRecord> {
    let scratch = tempfile::tempdir_in(scratch)?;
    let scratch = scratch.path();
    // rustc knows its working directory by the real path, and the copy must be a start of that.
    #[cfg(unix)]
    let scratch = &scratch.canonicalize()?;
    let mut compilation = Compilation {
        program: &project.program,
        build: &project.build,
        unit: &loaded.unit,
        crate_items: &loaded.crate_items,
        kind,
        runtime,
        candidates: Candidates::new(&project.program, harnesses),
        scratch,
        insertions: Insertions::new(),
    };
    compilation.run(configure)?;
    Ok(CopyRecord {
        symbols: (harnesses.iter().map(|harness| harness.symbol.clone())).collect(),
        rejected: compilation.candidates.rejected,
        insertions: compilation.insertions,
    })
}

/// Whether the crate's own text defines a global allocator.
pub fn has_allocator(project: &Project, loaded: &LoadedCrate) -> bool {
    let mut files = loaded.crate_items.files.iter();
    files.any(|&file| !allocator::insertions(&project.program[file].text).is_empty())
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
    build: &'a Build,
    unit: &'a Unit,
    crate_items: &'a CrateItems,
    kind: Kind,
    runtime: &'a Path,
    candidates: Candidates<'a>,
    scratch: &'a Path,
    /// Those of the latest copy.
    insertions: Insertions,
}

impl Compilation<'_> {
    /// Compiles the user's crate, leaving out the harnesses that rustc rejects.
    fn run(&mut self, configure: &dyn Fn(&mut Command)) -> anyhow::Result<()> {
        let files_read = self.scratch.join("checked.d");
        self.candidates.reject_shifting(&self.crate_items.files);
        loop {
            let count = self.candidates.rejected.len();
            let copy = self.scratch.join(format!("copy-{count}"));
            let mut rustc = self.copy_sources(&copy)?;
            configure(rustc.arg(assignment("--emit=dep-info", &files_read)));
            let report = run_rustc(&mut rustc, "")?;
            if report.succeeded {
                let directory = mirrored(&copy, &self.unit.invocation.directory);
                let read = DepInfo::read(&files_read)?.files.into_iter();
                let read = read.filter_map(|file| directory.join(file).canonicalize().ok());
                let read = BTreeSet::from_iter(read);
                self.candidates.reject_unread(&read);
                self.ensure_unchanged(&read)?;
                return self.ensure_links_followed(&read);
            }
            self.ensure_unchanged(&BTreeSet::new())?;
            (self.candidates).reject_blamed(&report, &self.unit.invocation.directory);
            if self.candidates.rejected.len() == count {
                return Err(report.failure()).context("the private copy does not compile");
            }
        }
    }

    /// Fails if a file has changed that rustc reads in place: one that is not copied, or whose
    /// original is among the real paths that it has `read`.
    fn ensure_unchanged(&self, read: &BTreeSet<PathBuf>) -> anyhow::Result<()> {
        let is_read_in_place = |folder: &Path, file: &Path| {
            folder == self.unit.folder
                && (!self.insertions.contains_key(&normalized(file))
                    || file.canonicalize().is_ok_and(|real| read.contains(&real)))
        };
        Ok(self.build.ensure_unchanged(is_read_in_place)?)
    }

    /// After a symbolic link, `..` leads elsewhere than in the copy, where that link is a folder.
    fn ensure_links_followed(&self, read: &BTreeSet<PathBuf>) -> anyhow::Result<()> {
        for file in self.files_named_upward() {
            let [real, plain] = [file, &normalized(file)].map(|path| path.canonicalize().ok());
            ensure!(
                real == plain || real.is_some_and(|real| read.contains(&real)),
                "the private copy does not reach {}, since `..` follows a symbolic link",
                file.display()
            );
        }
        Ok(())
    }

    /// The crate's files that have `..` in their paths.
    fn files_named_upward(&self) -> impl Iterator<Item = &PathBuf> {
        let files = self.build.files(&self.unit.folder);
        files.filter(|file| file.components().any(|part| part == Component::ParentDir))
    }

    /// The folder above which the copy needs no links.
    fn top(&self) -> &Path {
        let directory = &self.unit.invocation.directory;
        let reached = Vec::from_iter(self.files_named_upward().map(|file| normalized(file)));
        let mut above = directory.ancestors().skip(1);
        let top = above.find(|top| reached.iter().all(|file| file.starts_with(top)));
        top.unwrap_or(directory)
    }

    /// Fills the folder `copy`, and gives the command that compiles it.
    fn copy_sources(&mut self, copy: &Path) -> anyhow::Result<Command> {
        let invocation = &self.unit.invocation;
        self.insertions = self.plan_insertions(copy)?;
        let insertions = &self.insertions;
        mirror::write(copy, insertions, &invocation.directory, self.top())
            .context("cannot copy the sources")?;

        let mut rustc = rustc(self.unit, &invocation.crate_name, self.runtime);
        let root = mirrored(copy, &invocation.root);
        match self.kind {
            Kind::Library | Kind::Linked => {
                invocation.add_externs(rustc.arg("--crate-type=rlib"), Path::to_owned)
            }
            Kind::Program(main) => {
                // A link here would lead to the user's own file.
                ensure!(
                    insertions.contains_key(&invocation.root),
                    "the root file is not copied"
                );
                write!(
                    fs::File::options().append(true).open(&root)?,
                    "\n{}",
                    main(&self.candidates.kept)
                )?;
                invocation.add_externs(rustc.arg("--crate-type=bin"), with_code);
            }
        }
        if let Some(generated) = invocation.env.get("OUT_DIR") {
            let variable = format!("{}OUT_DIR", includes::MIRRORED_PREFIX);
            rustc.env(variable, mirrored(copy, generated.as_ref()));
        }
        rustc
            .current_dir(mirrored(copy, &invocation.directory))
            .arg("--remap-path-prefix")
            .arg(assignment(copy, Path::new("/")))
            .arg(match invocation.written_root.is_relative() {
                true => &invocation.written_root,
                false => &root,
            });
        Ok(rustc)
    }

    /// Even a file without any is copied: from behind a link, `..` would lead to the originals.
    fn plan_insertions(&self, copy: &Path) -> std::io::Result<Insertions> {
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
        for harness in &self.candidates.kept {
            let file = self
                .scratch
                .join(&harness.symbol)
                .with_extension(HARNESS_EXTENSION);
            fs::write(&file, &harness.code)?;
            let item = format!(" const _: () = include!({:?}); ", file.to_string_lossy());
            insert(harness.after.file, harness.after.end, item);
        }
        let generated = self.unit.invocation.env.get("OUT_DIR");
        let has_generated_harness = insertions.iter().any(|(file, inserted)| {
            !inserted.is_empty() && generated.is_some_and(|folder| file.starts_with(folder))
        });
        for &file in BTreeSet::from_iter(&self.crate_items.files) {
            let SourceFile { path, text } = &self.program[file];
            let mut added = includes::insertions(path, text, has_generated_harness);
            if !matches!(self.kind, Kind::Library) {
                added.extend(allocator::insertions(text));
            }
            insertions.entry(path.clone()).or_default().extend(added);
        }
        Ok(insertions)
    }
}
