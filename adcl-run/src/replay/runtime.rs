//! The library that harnesses call: adcl's runtime and the driver, compiled once for each compiler.

use std::fs;
use std::path::Path;

use adcl::RUNTIME_SOURCES;
use adcl_items::harness::RUNTIME;
use anyhow::ensure;

use crate::project::{Invocation, run_rustc};
use crate::store::{Cached, cached_or_built, digest};

/// It is kept in adcl's `folder`.
pub fn prepare(invocation: &Invocation, folder: &Path) -> anyhow::Result<Cached<()>> {
    let version = &invocation.compiler_version;
    let sources = RUNTIME_SOURCES.iter().chain(&adcl_driver::SOURCES);
    let key = digest(sources.map(|(_, text)| *text).chain([version.as_str()]));
    let compile = |scratch: &Path, library: &Path| {
        fs::create_dir(scratch.join("runtime"))?;
        for (name, text) in RUNTIME_SOURCES {
            fs::write(scratch.join("runtime").join(name), text)?;
        }
        let mut root =
            String::from("extern crate self as adcl; pub mod runtime; pub use exports::*;");
        for (module, text) in adcl_driver::SOURCES {
            fs::write(scratch.join(module).with_extension("rs"), text)?;
            root += &format!(" mod {module};");
        }
        fs::write(scratch.join("lib.rs"), root)?;
        let mut rustc = invocation.bare_command();
        rustc.args([
            "--crate-name",
            RUNTIME,
            "--crate-type=rlib",
            "--edition=2024",
            "-Copt-level=2",
            "--cap-lints=allow",
            "--error-format=json",
        ]);
        let report = run_rustc(rustc.arg(scratch.join("lib.rs")).arg("-o").arg(library), "")?;
        ensure!(
            report.succeeded,
            "the replay's runtime does not compile: {}",
            report.failure()
        );
        Ok(())
    };
    let name = format!("lib{RUNTIME}.rlib");
    cached_or_built(&folder.join("runtime"), "", &key, &name, compile)
}
