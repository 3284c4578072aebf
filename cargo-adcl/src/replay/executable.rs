//! A program that runs the items of one crate. It is compiled once, and kept for later runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use adcl::RUNTIME_SOURCES;
use adcl_source::Program;
use anyhow::ensure;

use super::compilation::{self, Making, Purpose};
use super::harness::{Harness, RUNTIME};
use super::kept::kept_or_made;
use crate::project::{Translated, Unit, digest, lock, run_rustc};

pub struct Executable {
    pub path: PathBuf,
    pub making: Making,
}

/// The caller holds a lock for reading on adcl's `folder`.
pub fn build(
    program: &Program,
    translated: &Translated,
    harnesses: Vec<Harness>,
    purpose: Purpose,
    folder: &Path,
) -> anyhow::Result<Executable> {
    let unit = &translated.unit;
    let runtime = runtime(unit, folder)?;
    let inputs = [
        unit.invocation.stamp.as_bytes(),
        runtime.as_os_str().as_encoded_bytes(),
    ];
    let key = digest(
        harnesses
            .iter()
            .map(|harness| harness.code.as_bytes())
            .chain(purpose.options().iter().map(|option| option.as_bytes()))
            .chain(inputs),
    );
    let name = format!("replay{}", std::env::consts::EXE_SUFFIX);
    let (path, making) =
        kept_or_made(&unit.folder.join("replay"), &key, &name, |scratch, path| {
            compilation::compile(
                program, translated, runtime, harnesses, purpose, scratch, path,
            )
        })?;
    Ok(Executable { path, making })
}

/// One library of the runtime and the driver, compiled once for each compiler.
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
            .chain(&adcl_driver::SOURCES)
            .map(|(_, text)| text.as_bytes())
            .chain([&version[..]]),
    );
    let home = folder.join("runtime").join(key);
    let library = home.join(format!("lib{RUNTIME}.rlib"));
    let _lock = lock(&home)?;
    if !library.exists() {
        fs::create_dir_all(home.join("runtime"))?;
        RUNTIME_SOURCES
            .iter()
            .try_for_each(|(name, text)| fs::write(home.join("runtime").join(name), text))?;
        let mut root =
            String::from("extern crate self as adcl; pub mod runtime; pub use serve::serve;");
        for (module, text) in adcl_driver::SOURCES {
            fs::write(home.join(module).with_extension("rs"), text)?;
            root += &format!(" mod {module};");
        }
        fs::write(home.join("lib.rs"), root)?;
        let mut rustc = rustc();
        rustc.args([
            "--crate-name",
            RUNTIME,
            "--crate-type=rlib",
            "--edition=2024",
            "-Copt-level=1",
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
