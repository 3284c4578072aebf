//! Compiles a crate for Cargo, but only as far as other crates need it.
//!
//! adcl runs its own copies of the code, so nothing uses a program or a library for C. They are not
//! linked, which would often fail on this machine, and Cargo gets empty files in their place. A
//! `dylib` becomes an `rlib`, so that a replay has no library to find when it starts.

use std::env::consts::EXE_SUFFIX;
use std::fs::{self, File};
use std::io::{Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::Context;

use super::arguments::Arguments;
use crate::child::with_limits;
use crate::project::invocation::{run_rustc, shortened};
use crate::project::record::{ARGUMENTS_FILE, OPTIONS_FILE};

/// Gives whether rustc succeeded. Completes the invocation's options, and may write to `folder`.
pub fn compile(arguments: &mut Arguments, is_member: bool, folder: &Path) -> anyhow::Result<bool> {
    if is_member {
        let paths = library_paths(&arguments.invocation.options);
        if !arguments.linking.is_empty() && links_here(arguments, folder)? {
            arguments.invocation.options.append(&mut arguments.linking);
        }
        arguments.invocation.options.extend(paths);
    }
    let invocation = &mut arguments.invocation;
    if invocation.crate_name == "adcl" && !is_member {
        // Its support for tests would bring `std` into a program that has its own panic handler.
        invocation.options.push("--cfg=adcl_without_tests".into());
    }
    invocation.options = shortened(&invocation.options, &folder.join(OPTIONS_FILE))?;

    for file in arguments.outputs(|kind| !["lib", "rlib"].contains(&kind)) {
        File::create(file)?;
    }
    let words = shortened(&words(arguments), &folder.join(ARGUMENTS_FILE))?;
    let rustc = |emit: &str| {
        let mut rustc = Command::new(&arguments.invocation.rustc);
        rustc.args(&arguments.invocation.options).args(&words);
        with_limits(rustc.arg(format!("--emit={emit}")), None);
        rustc
    };
    let on_root = |emit: &str| {
        let status = rustc(emit).arg(&arguments.invocation.written_root).status();
        anyhow::Ok(status.context("cannot run rustc")?.success())
    };
    if !is_for_rust(arguments) {
        return on_root("dep-info,metadata");
    }
    let Some(text) = without_panic_handler(arguments) else {
        return on_root(&arguments.emit);
    };
    // Standard input counts as a file in the working directory, so modules are found from there.
    let (root, mut copy) = (&arguments.invocation.root, tempfile::tempfile_in(folder)?);
    copy.write_all(text.as_bytes())?;
    copy.rewind()?;
    let mut on_copy = rustc(arguments.emit.trim_start_matches("dep-info,"));
    on_copy.current_dir(root.parent().unwrap_or(root));
    Ok(on_root("dep-info")? && on_copy.arg("-").stdin(copy).status()?.success())
}

/// The text of the root file with its `#[panic_handler]` blanked out, if it has one. A library
/// such as `panic-halt` could otherwise not be linked with `std`, which has the handler in a replay.
fn without_panic_handler(arguments: &Arguments) -> Option<String> {
    const ATTRIBUTE: &str = "#[panic_handler]";
    let text = fs::read_to_string(&arguments.invocation.root).ok()?;
    let blanked = |line: &str| match line.trim_start().starts_with(ATTRIBUTE) {
        true => line.replacen(ATTRIBUTE, &" ".repeat(ATTRIBUTE.len()), 1),
        false => line.into(),
    };
    let copy: String = text.split_inclusive('\n').map(blanked).collect();
    (copy != text).then_some(copy)
}

/// Whether the linker's options make a program that runs on this machine. Those of firmware, such
/// as a linker script, do not. Others, such as the folder of a C library, may be needed.
fn links_here(arguments: &Arguments, folder: &Path) -> anyhow::Result<bool> {
    let invocation = &arguments.invocation;
    let program = folder.join(format!("link-test{EXE_SUFFIX}"));
    let words = [&invocation.options[..], &arguments.linking].concat();
    let mut rustc = Command::new(&invocation.rustc);
    rustc.args(shortened(&words, &folder.join(ARGUMENTS_FILE))?);
    rustc.args(["-", "-o"]).arg(&program);
    let runs = || {
        let mut program = Command::new(&program);
        program.stdin(Stdio::null()).stderr(Stdio::null());
        program.output().is_ok_and(|run| run.stdout == b"runs\n")
    };
    let links = run_rustc(&mut rustc, r#"fn main() { println!("runs") }"#)?.succeeded && runs();
    let _ = fs::remove_file(&program);
    Ok(links)
}

/// Lets a program find the shared libraries that a build script has made, as `cargo test` does
/// through the environment.
fn library_paths(options: &[String]) -> Vec<String> {
    let searched = options
        .windows(2)
        .filter(|pair| cfg!(unix) && pair[0] == "-L");
    let folders = searched.filter_map(|pair| match pair[1].split_once('=') {
        Some(("native" | "all", folder)) => Some(folder),
        Some(_) => None,
        None => Some(&pair[1]),
    });
    let words = folders.flat_map(|folder| ["-Xlinker", "-rpath", "-Xlinker", folder]);
    words.map(|word| format!("-Clink-arg={word}")).collect()
}

/// Whether other Rust crates can use it.
fn is_for_rust(arguments: &Arguments) -> bool {
    let mut kinds = arguments.crate_types.iter();
    kinds.any(|kind| ["lib", "rlib", "dylib"].contains(&kind.as_str()))
}

/// The arguments that say which crate it is, and where its files go.
fn words(arguments: &Arguments) -> Vec<String> {
    let invocation = &arguments.invocation;
    let mut words = arguments.reporting.clone();
    words.extend([
        format!("--crate-name={}", invocation.crate_name),
        format!("--out-dir={}", arguments.out_dir.display()),
        format!("-Cextra-filename={}", arguments.suffix),
        format!("-Copt-level={}", invocation.opt_level),
        "--cap-lints=allow".into(),
    ]);
    // As a library, a program without `std` needs no panic handler and no way to unwind.
    words.push(match arguments.has_test_harness {
        true => "--test".into(),
        false => "--crate-type=rlib".into(),
    });
    for (name, file) in &invocation.externs {
        words.push(format!("--extern={name}={}", file.display()));
    }
    words
}
