//! The IR of the crates that a crate uses, emitted when a symbol of theirs is first needed.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use adcl_ir::{Linker, Module};
use anyhow::ensure;

use crate::project::{Dependency, digest, run_rustc};
use crate::{console, private_copy};

pub struct Dependencies {
    all: Vec<(Dependency, OnceLock<Option<Arc<Module>>>)>,
    support: Arc<Module>,
}

impl Dependencies {
    pub fn new(all: Vec<Dependency>, support: Arc<Module>) -> Self {
        let all = all
            .into_iter()
            .map(|dependency| (dependency, OnceLock::new()))
            .collect();
        Self { all, support }
    }
}

impl Linker for Dependencies {
    /// A mangled symbol has the name of the crate that defines it, after that name's length.
    fn modules_for(&self, symbol: &str) -> Vec<Arc<Module>> {
        let names = |name: &str| {
            symbol.contains(&format!("{}{name}", name.len()))
                || symbol.contains(&format!("{}_{name}", name.len()))
        };
        if symbol.starts_with("adcl.") || names(adcl_ir::SUPPORT_CRATE) {
            return vec![self.support.clone()];
        }
        let named = self
            .all
            .iter()
            .filter(|own| names(&own.0.invocation.crate_name));
        let load = |(dependency, module): &(Dependency, OnceLock<_>)| {
            let name = &dependency.invocation.crate_name;
            let warn = |error: &anyhow::Error| {
                console::warning(format_args!(
                    "calls into `{name}` are not followed: {error:#}"
                ))
            };
            module
                .get_or_init(|| emit(dependency).inspect_err(warn).ok())
                .clone()
        };
        named.filter_map(load).collect()
    }
}

/// Compiles the crate as Cargo did, so that its symbols have the same names.
fn emit(dependency: &Dependency) -> anyhow::Result<Arc<Module>> {
    let Dependency {
        invocation,
        folder,
        build,
    } = dependency;
    let compile = |scratch: &Path, file: &Path| {
        let mut rustc = invocation.command(&invocation.crate_name);
        invocation.add_externs(&mut rustc, |path| path.into());
        rustc.arg("--crate-type=rlib").arg(&invocation.written_root);
        super::emit_to(&mut rustc, file, scratch);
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
    let emitted = private_copy::cached_or_built(
        &folder.join("library-ir"),
        &invocation.stamp,
        &digest(adcl_ir::RUSTC_OPTIONS),
        "crate.ll",
        |scratch, file| build.with_libraries(folder, || compile(scratch, file)),
    )?;
    super::read_module(&emitted.path)
}
