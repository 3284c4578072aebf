//! A crate in a temporary folder. All share one target folder, so adcl's macro is built once.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::run::{self, Ended, Finish};

pub struct Sandbox(TempDir);

pub fn target_folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("sandboxes")
}

impl Sandbox {
    /// A library that does not depend on adcl. Each test gives its crate a name of its own.
    pub fn plain(name: &str, source: &str) -> Self {
        let sandbox = Self(TempDir::with_prefix("adcl sandbox ").unwrap());
        let manifest = format!("[package]\nname = {name:?}\nedition = \"2021\"\n[workspace]\n");
        sandbox.write("Cargo.toml", &manifest);
        sandbox.write("src/lib.rs", source);
        sandbox
    }

    pub fn annotated(name: &str, source: &str) -> Self {
        let sandbox = Self::plain(name, source);
        let adcl = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        sandbox.extend_manifest(&format!("[dependencies]\nadcl = {{ path = {adcl:?} }}\n"));
        // adcl's own lock file names the versions that are already downloaded.
        fs::copy(adcl.join("Cargo.lock"), sandbox.path("Cargo.lock")).unwrap();
        sandbox
    }

    pub fn extend_manifest(&self, text: &str) {
        self.write("Cargo.toml", &(self.read("Cargo.toml") + text));
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    pub fn write(&self, file: &str, text: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), text).unwrap();
    }

    #[track_caller]
    pub fn edit(&self, old: &str, new: &str) {
        let source = self.read("src/lib.rs");
        assert!(source.contains(old));
        self.write("src/lib.rs", source.replace(old, new));
    }

    /// The names in a folder, sorted.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder))
            .into_iter()
            .flatten()
            .flatten();
        let mut names: Vec<_> = entries
            .map(|e| e.file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, words: &[&str]) -> Command {
        self.inside(run::adcl(words))
    }

    /// With a rustc whose IR passes through these commands of `sed -E`, and a target folder of its own.
    #[cfg(unix)]
    pub fn with_rewritten_ir(&self, words: &[&str], rewriting: &str) -> Command {
        let script = r#"#!/bin/sh
rustc "$@" || exit
for word; do
    case "$word" in
    --emit=llvm-ir=*) sed -i -E -f "${0%.sh}.sed" "${word#--emit=llvm-ir=}" ;;
    esac
done
"#;
        self.write("rustc.sh", script);
        self.write("rustc.sed", rewriting);
        let executable = std::os::unix::fs::PermissionsExt::from_mode(0o755);
        fs::set_permissions(self.path("rustc.sh"), executable).unwrap();
        let mut command = self.command(words);
        command
            .env("RUSTC", self.path("rustc.sh"))
            .env("CARGO_TARGET_DIR", self.path("target"));
        command
    }

    pub fn adcl(&self, words: &[&str]) -> Ended {
        self.command(words).finish()
    }

    pub fn json(&self, words: &[&str]) -> Ended {
        self.command(words).arg("--message-format=json").finish()
    }

    pub fn cargo_command(&self, words: &[&str]) -> Command {
        let mut cargo = self.inside(Command::new(env!("CARGO")));
        cargo.args(words).stdin(Stdio::piped());
        cargo.stdout(Stdio::piped()).stderr(Stdio::piped());
        cargo
    }

    pub fn cargo(&self, words: &[&str]) -> Ended {
        self.cargo_command(words).finish()
    }

    pub fn inside(&self, mut command: Command) -> Command {
        command
            .current_dir(&self.0)
            .env("CARGO_TARGET_DIR", target_folder());
        command.env("CARGO_NET_OFFLINE", "true");
        command
    }
}

/// One field of each message, by the last segment of its item's path.
#[track_caller]
pub fn by_name(ended: &Ended, field: &str) -> Value {
    let entry = |message: Value| {
        let name = message["function"]
            .as_str()
            .unwrap()
            .rsplit("::")
            .next()
            .unwrap();
        (name.to_owned(), message[field].clone())
    };
    let fields: BTreeMap<String, Value> = ended.messages().into_iter().map(entry).collect();
    serde_json::json!(fields)
}
