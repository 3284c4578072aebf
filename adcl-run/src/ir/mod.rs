//! Has rustc emit the LLVM IR of the workspace's crates, with an entry for each item.
//!
//! A crate's IR comes from a private copy of it, like the replay's program. That of a dependency is
//! emitted only when a translation calls into it. All of it is kept for later runs.

mod dependencies;
mod exports;
mod files;
mod namesake;
mod support;

use std::path::Path;
use std::process::Command;
use std::sync::{Arc, OnceLock};

use adcl_ir::{Entry, Module, Translator};
use adcl_items::Item;
use adcl_items::harness::Harness;
use adcl_items::harness::entry::{self, Purpose};
use anyhow::Context;

use self::dependencies::Dependencies;
use self::files::{emit_to, read_module};
use crate::private_copy::{self, CopyRecord, Kind};
use crate::project::{LoadedCrate, Project};
use crate::store::{SharedError, cached_or_built, digest};

/// Shared by all threads. It emits a crate's IR once, on first use.
pub struct Emitter<'p> {
    project: &'p Project,
    /// Each item gets an entry for each of these.
    purposes: &'static [Purpose],
    /// One for each of the project's crates.
    crates: Vec<OnceLock<Emission>>,
}

/// The outer error is an internal one.
type Emission = Result<Result<Emitted, NoEntry>, SharedError>;

/// Why an item has no entry.
#[derive(Clone)]
pub enum NoEntry {
    /// adcl does not understand the IR of the compiler with this version.
    Toolchain(String),
    /// rustc rejects the entry, with this error.
    Rejected(String),
    /// The entry calls another function of the item's name, which has this path.
    Namesake(String),
}

struct Emitted {
    translator: Translator,
    record: CopyRecord,
}

impl<'p> Emitter<'p> {
    /// With `is_audited`, each item also gets an entry that keeps its results.
    pub fn new(project: &'p Project, is_audited: bool) -> Self {
        let crates = project.crates.iter().map(|_| OnceLock::new()).collect();
        let purposes: &[_] = match is_audited {
            true => &[Purpose::Verdict, Purpose::Outputs],
            false => &[Purpose::Verdict],
        };
        Self {
            project,
            purposes,
            crates,
        }
    }

    /// The item's entry and its crate's translator.
    pub fn entry(
        &self,
        item: &Item,
        purpose: Purpose,
    ) -> anyhow::Result<Result<(&Translator, Entry), NoEntry>> {
        let position = self
            .project
            .crate_of(item)
            .context("the item cannot be called")?;
        let emitted =
            self.crates[position].get_or_init(|| self.emit(position).map_err(SharedError::from));
        let Emitted { translator, record } = match emitted.as_ref().map_err(SharedError::clone)? {
            Ok(emitted) => emitted,
            Err(cause) => return Ok(Err(cause.clone())),
        };
        let symbol = entry::symbol(item, purpose).context("the item cannot be called")?;
        if let Some(error) = record.rejected.get(&symbol) {
            return Ok(Err(NoEntry::Rejected(error.clone())));
        }
        let entry = translator.entry(&symbol, entry::parameter_names(&self.project.program, item));
        let entry = entry.context("rustc's IR has no entry for the item that adcl can read")?;
        let callees = translator.callees(&entry);
        if let Some(other) = namesake::find(&self.project.program, item, &callees) {
            return Ok(Err(NoEntry::Namesake(other.path.clone())));
        }
        Ok(Ok((translator, entry)))
    }

    fn emit(&self, position: usize) -> anyhow::Result<Result<Emitted, NoEntry>> {
        let (project, loaded) = (self.project, &self.project.crates[position]);
        let support = match support::prepare(&loaded.unit.invocation, &project.folder)? {
            Ok(support) => support,
            Err(version) => return Ok(Err(NoEntry::Toolchain(version))),
        };
        let items = project
            .items
            .iter()
            .filter(|item| project.crate_of(item) == Some(position));
        let (module, record) = self.emit_copy(loaded, items, &support.library)?;
        let linker = Dependencies::new(project.build.dependencies(&loaded.unit), support.module);
        let translator = Translator::new(module, Box::new(linker))
            .with_skipping(std::env::var_os("ADCL_NO_SKIPPING").is_none_or(|value| value != "1"));
        Ok(Ok(Emitted { translator, record }))
    }

    fn emit_copy(
        &self,
        loaded: &LoadedCrate,
        items: impl Iterator<Item = &'p Item>,
        support: &Path,
    ) -> anyhow::Result<(Arc<Module>, CopyRecord)> {
        let program = &self.project.program;
        let entries: Vec<_> = items
            .flat_map(|item| {
                self.purposes
                    .iter()
                    .filter_map(|&purpose| entry::harness(program, item, purpose))
            })
            .collect();
        let codes = entries.iter().map(|entry| entry.code.as_bytes());
        let key = digest(codes.chain([support.as_os_str().as_encoded_bytes()]));
        let emitted = cached_or_built(
            &loaded.unit.folder.join("ir"),
            &loaded.unit.invocation.stamp,
            &key,
            "crate.ll",
            |scratch, file| {
                let configure = |rustc: &mut Command| emit_to(rustc, file, scratch);
                let compile = |entries: &[Harness]| {
                    let (project, kind) = (self.project, Kind::Library);
                    private_copy::compile(
                        project, loaded, kind, support, entries, scratch, &configure,
                    )
                };
                self.project.build.with_libraries(&loaded.unit.folder, || {
                    private_copy::without_culprits(&entries, compile)
                })
            },
        )?;
        Ok((read_module(&emitted.path)?, emitted.record))
    }
}
