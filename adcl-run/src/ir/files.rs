//! Has rustc write a file of IR, and reads it.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use adcl_ir::Module;
use anyhow::Context;

use crate::project::assignment;

/// Makes rustc write IR to `file`. Its other files go to `scratch`.
pub fn emit_to(rustc: &mut Command, file: &Path, scratch: &Path) {
    rustc
        .args(adcl_ir::RUSTC_OPTIONS)
        .arg(assignment("-Cincremental", &scratch.join("incremental")))
        .arg(assignment("--emit=llvm-ir", file))
        .arg("--out-dir")
        .arg(scratch);
}

pub fn read_module(file: &Path) -> anyhow::Result<Arc<Module>> {
    let text =
        fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
    Ok(Module::new(text).into())
}
