//! Checks a library that is written for one test.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The result of each item of the library, by its path without the crate's name.
pub fn check(name: &str, source: &str, timeout: u32) -> BTreeMap<String, Value> {
    check_with(name, source, timeout, |_| {})
}

/// Like [`check`], with more arguments or variables for the command.
pub fn check_with(
    name: &str,
    source: &str,
    timeout: u32,
    adjust: impl FnOnce(&mut Command),
) -> BTreeMap<String, Value> {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (folder, adcl) = (
        scratch.join(name),
        Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
    );
    fs::create_dir_all(folder.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = \"{name}\"\nedition = \"2024\"\n[dependencies]\nadcl.path = {adcl:?}\n[workspace]\n"
    );
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::write(
        folder.join("src/lib.rs"),
        format!("#![allow(warnings, arithmetic_overflow, unconditional_panic)] {source}"),
    )
    .unwrap();
    fs::copy(adcl.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();

    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-adcl"));
    command
        .envs(toolchain())
        .args([
            "adcl",
            "--message-format=json",
            "--no-save",
            "--no-fuzz",
            "--no-cache",
            "--offline",
        ])
        .arg(format!("--timeout={timeout}"))
        .current_dir(&folder)
        .env("ADCL_CHECK_FACTS", "1")
        .env("CARGO_TARGET_DIR", scratch.join("verdicts-target"));
    adjust(&mut command);
    let output = command.output().unwrap();
    let (stdout, stderr) = (
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr),
    );
    assert!(
        stdout.contains("\"summary\"") && output.status.code() != Some(70),
        "{stderr}"
    );
    // A failure's status 1 would hide this.
    assert!(!stderr.contains("a defect of adcl"), "{stderr}");
    let messages = stdout.lines().map(|line| line.parse::<Value>().unwrap());
    let summary = messages.clone().next_back().unwrap();
    if let Some(audited) = summary["audit"]["items"].as_u64() {
        assert!(
            audited > summary["items"].as_u64().unwrap() * 3 / 4,
            "{summary}"
        );
    }
    let results = messages
        .filter(|message| message["type"] == "result")
        .map(|result| {
            let (_, path) = result["function"]
                .as_str()
                .unwrap()
                .split_once("::")
                .unwrap();
            (path.to_owned(), result)
        });
    results.collect()
}

/// That of the compiler for the checked code: 95 for Rust 1.95.
pub fn minor_version() -> u32 {
    let rustc = toolchain().into_iter().next();
    let rustc = rustc.map_or("rustc".into(), |(_, program)| program);
    let version = Command::new(rustc).arg("-V").output().unwrap().stdout;
    let version = String::from_utf8(version).unwrap();
    version.split('.').nth(1).unwrap().parse().unwrap()
}

/// The variables that choose the toolchain which `.ci/toolchain` names, if it runs these tests.
fn toolchain() -> Vec<(&'static str, PathBuf)> {
    let Some(folder) = std::env::var_os("ADCL_TEST_TOOLCHAIN") else {
        return Vec::new();
    };
    let program = |name| Path::new(&folder).join("bin").join(name);
    vec![("RUSTC", program("rustc")), ("CARGO", program("cargo"))]
}
