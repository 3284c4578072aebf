//! Compiles a crate for Cargo, but only as far as other crates need it.
//!
//! adcl runs its own copies of the code, so nothing uses a program or a library for C. They are not
//! linked, which would often fail on this machine, and Cargo gets empty files in their place.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Context;

use super::arguments::Arguments;
use crate::child::confine;
use crate::project::invocation::{run_rustc, shortened};

/// Gives whether rustc succeeded. Completes the invocation's options, and may write to `folder`.
pub fn compile(arguments: &mut Arguments, is_member: bool, folder: &Path) -> anyhow::Result<bool> {
    let is_linked = is_member || arguments.crate_types.iter().any(|kind| kind == "dylib");
    if is_linked && !arguments.linking.is_empty() && links_here(arguments, folder)? {
        arguments.invocation.options.append(&mut arguments.linking);
    }
    let invocation = &mut arguments.invocation;
    invocation.options = shortened(&invocation.options, &folder.join("options"))?;

    for file in placeholders(arguments) {
        File::create(file)?;
    }
    let mut rustc = Command::new(&arguments.invocation.rustc);
    rustc
        .args(&arguments.invocation.options)
        .args(shortened(&words(arguments), &folder.join("arguments"))?)
        .arg(&arguments.written_root);
    let status = confine(&mut rustc, None).status();
    Ok(status.context("cannot run rustc")?.success())
}

/// Whether the linker's options make a program that runs on this machine. Those of firmware, such
/// as a linker script, do not. Others, such as the folder of a C library, may be needed.
fn links_here(arguments: &Arguments, folder: &Path) -> anyhow::Result<bool> {
    let invocation = &arguments.invocation;
    let program = folder.join(format!("link-test{EXE_SUFFIX}"));
    let words = [&invocation.options[..], &arguments.linking].concat();
    let mut rustc = Command::new(&invocation.rustc);
    rustc.args(shortened(&words, &folder.join("arguments"))?);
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

/// The files that Cargo expects, and that are not made.
fn placeholders(arguments: &Arguments) -> Vec<PathBuf> {
    if arguments.is_program() {
        return vec![arguments.main_output()];
    }
    let file = |kind: &String| match kind.as_str() {
        "cdylib" => Some(arguments.output(DLL_PREFIX, DLL_SUFFIX)),
        "staticlib" if cfg!(target_env = "msvc") => Some(arguments.output("", ".lib")),
        "staticlib" => Some(arguments.output("lib", ".a")),
        _ => None,
    };
    arguments.crate_types.iter().filter_map(file).collect()
}

/// The arguments that say which crate it is, and what to make of it.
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
    let is_for_rust = |kind: &&String| ["lib", "rlib", "dylib"].contains(&kind.as_str());
    let kinds: Vec<_> = arguments.crate_types.iter().filter(is_for_rust).collect();
    if kinds.is_empty() {
        // As a library, code without `std` needs no panic handler and no way to unwind.
        let kind = if arguments.has_test_harness {
            "--test"
        } else {
            "--crate-type=lib"
        };
        words.extend([kind.into(), "--emit=dep-info,metadata".into()]);
    } else {
        words.extend(kinds.iter().map(|kind| format!("--crate-type={kind}")));
        words.push(format!("--emit={}", arguments.emit));
    }
    for (name, file) in &invocation.externs {
        words.push(format!("--extern={name}={}", file.display()));
    }
    words
}
