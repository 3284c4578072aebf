//! Writes the test for one snapshot.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use adcl_items::{Item, Subject};
use adcl_run::source::{self, Location};
use adcl_source::{FunctionId, Program, Type};
use anyhow::Context;

use super::around::Around;
use super::pin;
use crate::console::{self, escape_controls};
use crate::snapshot::Snapshot;

pub struct Test {
    /// It follows from the snapshot's name, so the same bug always gives the same test.
    pub name: String,
    pub module: String,
    pub text: String,
    /// The item, beside which the test compiles.
    pub(super) anchor: Location,
}

impl Test {
    /// With `pins_result`, it also compares what the code gives with a snapshot of insta.
    pub fn new(
        program: &Program,
        item: &Item,
        snapshot: &Snapshot,
        pins_result: bool,
    ) -> anyhow::Result<Self> {
        let reproduction = adcl_items::reproduce(program, item, &snapshot.input)
            .with_context(|| format!("cannot use {}", snapshot.path.display()))?;
        let name = test_name(&snapshot.path);
        let message = escape_controls(snapshot.message.lines().next().unwrap_or_default());
        let mut code = reproduction.code;
        if pins_result {
            match pin::pinned(program, item, &snapshot.input, &code) {
                Some(pinned) => code = pinned,
                None => console::warning(format_args!(
                    "`{}` gives nothing that implements `Debug`, so {name} pins no result",
                    item.path
                )),
            }
        }
        let body = body(&code, gives_results(program, item));
        let anchor = source::locate(program, item.span);
        let around = Around::of(&adcl_source::read_source(&anchor.file)?, anchor.start);
        let attributes = around.unwrap_or_default().attributes.into_iter();
        let attributes: String = attributes.map(|line| line + "\n").collect();
        let text = format!(
            "#[test]\n{attributes}fn {name}() {{\n    // Must not panic with: {message}\n{body}}}\n"
        );
        Ok(Self {
            name,
            module: item.module.clone(),
            text: formatted(&text, &item.package_root).unwrap_or(text),
            anchor,
        })
    }
}

pub fn by_file(tests: &[Test]) -> BTreeMap<&Path, Vec<&Test>> {
    let mut files: BTreeMap<&Path, Vec<&Test>> = BTreeMap::new();
    for test in tests {
        files.entry(&test.anchor.file).or_default().push(test);
    }
    files
}

fn gives_results(program: &Program, item: &Item) -> bool {
    let gives = |&id: &FunctionId| program[id].result != Type::UNIT;
    match &item.subject {
        Subject::Function(function) => gives(function),
        Subject::Sequence(sequence) => sequence.methods.iter().any(gives),
        Subject::Unsupported(_) => false,
    }
}

/// It leaves no value unused, since a crate that forbids that also forbids an `allow`.
fn body(code: &str, discards_results: bool) -> String {
    let statement = |line: &str| {
        let (code, indent) = (line.trim_start(), line.len() - line.trim_start().len());
        let others = ["let ", "assert!", "insta::", "value = "];
        let is_call = code.ends_with(");") && !others.iter().any(|start| code.starts_with(start));
        let discard = if is_call && discards_results {
            "let _ = "
        } else {
            ""
        };
        format!("    {:indent$}{discard}{code}\n", "")
    };
    let ends_in_assignment = code
        .lines()
        .last()
        .is_some_and(|last| last.starts_with("value = "));
    let last_use = ends_in_assignment.then_some("let _ = &value;");
    code.lines().chain(last_use).map(statement).collect()
}

fn test_name(snapshot: &Path) -> String {
    let stem = snapshot
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let words = stem
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.fold("regression".to_owned(), |name, word| name + "_" + word)
}

/// In the package's own style, if rustfmt is installed.
fn formatted(text: &str, package: &Path) -> Option<String> {
    let mut rustfmt = Command::new(std::env::var_os("RUSTFMT").unwrap_or("rustfmt".into()))
        .args(["--edition=2021", "--config=newline_style=Unix"])
        .current_dir(package)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    // rustfmt reads all of its input before it writes, so the pipes cannot both fill up.
    let sent = rustfmt.stdin.take()?.write_all(text.as_bytes());
    let output = rustfmt.wait_with_output().ok()?;
    (sent.is_ok() && output.status.success()).then(|| String::from_utf8(output.stdout).ok())?
}
