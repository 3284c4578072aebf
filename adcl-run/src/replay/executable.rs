//! A program that runs the items of one crate. It is compiled once, and kept for later runs.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use adcl_items::harness::native::is_maker;
use adcl_items::harness::{Harness, RUNTIME};
use adcl_source::FunctionId;
use anyhow::Context;
use serde::{Deserialize, Serialize};

use super::runtime;
use crate::private_copy::{self, CopyRecord, Kind};
use crate::project::{LoadedCrate, Project, Unit, assignment, run_rustc};
use crate::store::{Cached, cached_or_built, digest};

/// Leads the start of each unwinding to the driver's `linkage`.
const WRAP_UNWINDING: Option<&str> = match cfg!(target_os = "linux") {
    true => Some("-Clink-arg=-Wl,--wrap=_Unwind_RaiseException"),
    false => None,
};

/// The two ways to compile a program. Both have the lines of each call, for backtraces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Build {
    /// It runs at full speed.
    #[default]
    Plain,
    /// It counts edges and traces comparisons, which guide the native search.
    Instrumented,
}

impl Build {
    /// rustc's options for the user's crate.
    fn options(self) -> Vec<&'static str> {
        let mut options = vec!["-Cdebuginfo=line-tables-only", "-Cstrip=none"];
        options.extend(WRAP_UNWINDING);
        if self == Self::Instrumented {
            options.extend([
                "-Cpasses=sancov-module",
                "-Cllvm-args=-sanitizer-coverage-level=3",
                "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
                "-Cllvm-args=-sanitizer-coverage-trace-compares",
                // Otherwise a loop's own comparison is not traced, and the loop burns no fuel.
                "-Cllvm-args=-sanitizer-coverage-prune-blocks=0",
                // ThinLTO would run after the instrumentation, and can drop its constructors.
                "-Clto=off",
            ]);
        }
        options
    }
}

pub type Executable = Cached<CopyRecord>;

/// Compiles the runtime, and the user's crate with the harnesses and a `main`. If that crate has a
/// `main` of its own or cannot take one, it becomes a library for a third crate, which takes longer.
///
/// If an earlier run has compiled a program of this `name` from the same source, it gives that one,
/// whichever harnesses it has.
pub fn compile(
    project: &Project,
    loaded: &LoadedCrate,
    name: &str,
    harnesses: Vec<Harness>,
    build: Build,
) -> anyhow::Result<Executable> {
    let (unit, options) = (&loaded.unit, build.options());
    let runtime = runtime::prepare(&unit.invocation, &project.folder)?;
    let runtime = runtime.path.as_path();
    let words = options.iter().copied().chain([name]).map(str::as_bytes);
    let key = digest(words.chain([runtime.as_os_str().as_encoded_bytes()]));
    let make = |scratch: &Path, path: &Path| {
        let compile = |kind, harnesses: &[Harness], output: &Path| {
            let configure = |rustc: &mut Command| {
                rustc.args(&options).args(["--emit=link", "-o"]).arg(output);
            };
            private_copy::compile(
                project, loaded, kind, runtime, harnesses, scratch, &configure,
            )
        };
        let mut functions = loaded.crate_items.functions.clone();
        if unit.is_library()
            && functions.all(|number| project.program[FunctionId(number)].header.name != "main")
        {
            match compile(Kind::Program(main), &harnesses, path) {
                Ok(record) => return Ok(record),
                Err(error) => tracing::debug!("the copy cannot be a program: {error:#}"),
            }
        }
        let library = scratch.join("libchecked.rlib");
        private_copy::without_culprits(&harnesses, |harnesses| {
            let record = match compile(Kind::Linked, harnesses, &library) {
                // The crate may use its allocator in a way that the wrapper does not allow.
                Err(error) if private_copy::has_allocator(project, loaded) => {
                    tracing::debug!("the allocator cannot be wrapped: {error:#}");
                    compile(Kind::Library, harnesses, &library)?
                }
                compiled => compiled?,
            };
            let mut kept = harnesses.to_vec();
            kept.retain(|harness| !record.rejected.contains_key(&harness.symbol));
            link(unit, &kept, runtime, &library, path)?;
            Ok(record)
        })
    };
    cached_or_built(
        &unit.folder.join("replay"),
        &unit.invocation.stamp,
        &key,
        &format!("replay{}", std::env::consts::EXE_SUFFIX),
        |scratch, path| {
            project
                .build
                .with_libraries(&unit.folder, || make(scratch, path))
        },
    )
}

/// A `main` that knows each harness by its symbol. It means the same in every edition.
fn main(harnesses: &[Harness]) -> String {
    let (makers, items): (Vec<_>, Vec<_>) = harnesses.iter().partition(|harness| is_maker(harness));
    let symbols = || items.iter().map(|harness| &harness.symbol);
    let define = |maker: &&Harness| {
        format!(
            "unsafe extern \"Rust\" {{ safe fn {0}(); }} {0}();\n",
            maker.symbol
        )
    };
    let makers: String = makers.iter().map(define).collect();
    let declarations: String = symbols()
        .map(|symbol| {
            format!(
                "safe fn {symbol}(input: &__adcl::runtime::Input) -> __adcl::runtime::Built<()>;\n"
            )
        })
        .collect();
    let table: String = symbols()
        .map(|symbol| format!("({symbol:?}, {symbol}),\n"))
        .collect();
    format!(
        "fn main() {{ extern crate {RUNTIME} as __adcl;
        unsafe extern \"Rust\" {{ {declarations} }} {makers} __adcl::serve(&[{table}]) }}"
    )
}

/// Links the `library` with a crate that has only the `main`.
fn link(
    unit: &Unit,
    harnesses: &[Harness],
    runtime: &Path,
    library: &Path,
    output: &Path,
) -> anyhow::Result<()> {
    let source = format!("extern crate checked; {}", main(harnesses));
    let runtime_folder = runtime.parent().unwrap_or(runtime);
    let mut remedies = BTreeSet::new();
    loop {
        let mut rustc = private_copy::rustc(unit, "__adcl_replay", runtime);
        rustc
            .args(["-", "-Copt-level=0", "-Cstrip=none", "--extern"])
            .arg(assignment("checked", library));
        rustc
            .arg("-L")
            .arg(assignment("dependency", runtime_folder));
        rustc.args(WRAP_UNWINDING);
        let report = run_rustc(rustc.args(&remedies).arg("-o").arg(output), &source)?;
        if report.succeeded {
            return Ok(());
        }
        let (error, tried) = (report.error_text(), remedies.len());
        remedies.extend(error.lines().filter_map(remedy));
        if remedies.len() == tried {
            return Err(report.failure()).context("the replay does not link");
        }
    }
}

/// The option that overcomes the error in a `line` from LLD or GNU ld, if there is one.
fn remedy(line: &str) -> Option<String> {
    let symbol_after = |phrases: [&str; 2]| {
        let rest = phrases.iter().find_map(|phrase| line.split_once(phrase))?.1;
        let name = rest.split('\'').next()?;
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        is_plain.then_some(name)
    };
    // A macro has made an entry point of firmware. The replay's own `main` comes first, and wins.
    if symbol_after(["duplicate symbol: ", "multiple definition of `"]) == Some("main") {
        return Some("-Clink-arg=-Wl,--allow-multiple-definition".into());
    }
    // A plug-in's host or a linker script would define it. At address 0, a call or a read ends the
    // process, so no made-up result can lead to a panic.
    let missing = symbol_after(["undefined symbol: ", "undefined reference to `"])?;
    Some(format!("-Clink-arg=-Wl,--defsym={missing}=0"))
}
