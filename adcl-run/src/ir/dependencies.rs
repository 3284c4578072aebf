//! The IR of the crates that a crate uses, emitted when a symbol of theirs is first needed.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use adcl_ir::{Linker, Module};
use anyhow::ensure;

use super::exports::Exports;
use super::files::{emit_to, read_module};
use crate::project::{Dependency, run_rustc};
use crate::store::{cached_or_built, digest};

pub struct Dependencies {
    all: Vec<Library>,
    support: Arc<Module>,
}

struct Library {
    dependency: Dependency,
    module: OnceLock<Option<Arc<Module>>>,
    exports: OnceLock<Exports>,
}

impl Library {
    fn name(&self) -> &str {
        &self.dependency.invocation.crate_name
    }

    fn exports(&self, symbol: &str) -> bool {
        let read = || Exports::read(self.dependency.archive.as_deref());
        self.exports.get_or_init(read).may_have(symbol)
    }

    fn module(&self) -> Option<Arc<Module>> {
        let warn = |error: &anyhow::Error| {
            let name = self.name();
            tracing::warn!("calls into `{name}` are not followed: {error:#}")
        };
        let load = || emit(&self.dependency).inspect_err(warn).ok();
        self.module.get_or_init(load).clone()
    }
}

impl Dependencies {
    pub fn new(all: Vec<Dependency>, support: Arc<Module>) -> Self {
        let all = all
            .into_iter()
            .map(|dependency| Library {
                dependency,
                module: OnceLock::new(),
                exports: OnceLock::new(),
            })
            .collect();
        Self { all, support }
    }
}

impl Linker for Dependencies {
    /// A mangled symbol has the name of the crate that defines it, after that name's length. Any
    /// other is looked up in the compiled crates.
    fn modules_for(&self, symbol: &str) -> Vec<Arc<Module>> {
        let names = |name: &str| {
            symbol.contains(&format!("{}{name}", name.len()))
                || symbol.contains(&format!("{}_{name}", name.len()))
        };
        if symbol.starts_with("adcl.") || names(adcl_ir::SUPPORT_CRATE) {
            return vec![self.support.clone()];
        }
        let all = self.all.iter();
        all.filter(|library| names(library.name()) || library.exports(symbol))
            .filter_map(Library::module)
            .collect()
    }

    fn exports(&self, symbol: &str) -> bool {
        self.all.iter().any(|library| library.exports(symbol))
    }

    fn has_crate(&self, name: &str) -> bool {
        self.all.iter().any(|library| library.name() == name)
    }
}

/// Compiles the crate as Cargo did, so that its symbols have the same names.
fn emit(dependency: &Dependency) -> anyhow::Result<Arc<Module>> {
    let Dependency {
        invocation,
        folder,
        build,
        ..
    } = dependency;
    let compile = |scratch: &Path, file: &Path| {
        let mut rustc = invocation.command(&invocation.crate_name);
        invocation.add_externs(&mut rustc, |path| path.into());
        rustc.arg("--crate-type=rlib").arg(&invocation.written_root);
        emit_to(&mut rustc, file, scratch);
        let report = run_rustc(&mut rustc, "")?;
        // Otherwise this IR would be of other code than the library that replays run.
        build.ensure_unchanged(|of_crate, _| of_crate == folder)?;
        ensure!(
            report.succeeded,
            "rustc cannot emit its IR: {}",
            report.error_text()
        );
        Ok(())
    };
    let emitted = cached_or_built(
        &folder.join("library-ir"),
        &invocation.stamp,
        &digest(adcl_ir::RUSTC_OPTIONS),
        "crate.ll",
        |scratch, file| build.with_libraries(folder, || compile(scratch, file)),
    )?;
    read_module(&emitted.path)
}
