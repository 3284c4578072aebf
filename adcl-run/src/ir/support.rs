//! The crate that entries call, compiled once for each compiler.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use adcl_ir::{Module, SUPPORT_CRATE, SUPPORT_SOURCES, Translator};
use anyhow::ensure;

use super::dependencies::Dependencies;
use super::files::{emit_to, read_module};
use crate::project::{Invocation, assignment, run_rustc};
use crate::store::{Cached, cached_or_built, digest};

pub struct Support {
    /// Its metadata, for `--extern`.
    pub library: PathBuf,
    pub module: Arc<Module>,
    /// Keeps the library in the cache.
    _files: Cached<bool>,
}

/// It is kept in adcl's `folder`. If adcl does not understand the compiler's IR, it gives that
/// compiler's version.
pub fn prepare(invocation: &Invocation, folder: &Path) -> anyhow::Result<Result<Support, String>> {
    let version = &invocation.compiler_version;
    let sources = SUPPORT_SOURCES.iter().map(|file| file.1);
    let key = digest(
        sources
            .chain(adcl_ir::RUSTC_OPTIONS)
            .chain([version.as_str()]),
    );
    let library = format!("lib{SUPPORT_CRATE}.rmeta");
    let files = cached_or_built(
        &folder.join("support"),
        "",
        &key,
        "support.ll",
        |scratch, file| {
            for (name, text) in SUPPORT_SOURCES {
                fs::write(scratch.join(name), text)?;
            }
            let mut rustc = invocation.bare_command();
            rustc.args([
                "--crate-name",
                SUPPORT_CRATE,
                "--crate-type=rlib",
                "--edition=2024",
                "--cap-lints=allow",
                "--error-format=json",
            ]);
            emit_to(rustc.arg(scratch.join(SUPPORT_SOURCES[0].0)), file, scratch);
            // Its own arithmetic and its unchecked calls are right by construction.
            rustc.args(["-Coverflow-checks=off", "-Cdebug-assertions=off"]);
            // With a library among its outputs, rustc keeps the code of generic functions in the metadata.
            let report = run_rustc(
                rustc.arg(assignment(
                    "--emit=metadata",
                    &file.with_file_name(&library),
                )),
                "",
            )?;
            ensure!(
                report.succeeded,
                "adcl's support crate does not compile: {}",
                report.error_text()
            );
            let module = read_module(file)?;
            let linker = Dependencies::new(Vec::new(), module.clone());
            Ok(Translator::new(module, Box::new(linker)).understands_toolchain())
        },
    )?;
    if !files.record {
        return Ok(Err(version.lines().next().unwrap_or_default().into()));
    }
    Ok(Ok(Support {
        library: files.path.with_file_name(library),
        module: read_module(&files.path)?,
        _files: files,
    }))
}
