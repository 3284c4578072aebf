//! How Cargo runs rustc on one crate, so that adcl can compile its own copies in the same way.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel, DiagnosticSpan};
use serde::{Deserialize, Serialize};

use crate::child::with_limits;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Invocation {
    pub rustc: PathBuf,
    pub directory: PathBuf,
    /// The variables that Cargo and the build script set, and those that the crate reads.
    pub env: BTreeMap<String, String>,
    pub crate_name: String,
    /// The absolute path of the root file.
    pub root: PathBuf,
    /// The root file as Cargo names it, which is what `file!()` and panics show.
    pub written_root: PathBuf,
    /// The name and the file of each dependency.
    pub externs: Vec<(String, PathBuf)>,
    /// The arguments that say neither which crate it is, nor what to make of it.
    /// If they are very long, this is one `@file` that has them.
    pub options: Vec<String>,
    /// The value of `-Copt-level`, which is not among the options.
    pub opt_level: String,
    /// What `rustc --print cfg` gives. It is empty for a crate outside the workspace.
    pub cfg: Vec<String>,
    /// What `rustc -vV` gives. It too is empty outside the workspace.
    pub compiler_version: String,
    /// Differs each time that Cargo compiles the crate, so after any change that bears on it.
    pub stamp: String,
}

/// What rustc wrote.
pub struct Report {
    pub succeeded: bool,
    status: ExitStatus,
    pub diagnostics: Vec<Diagnostic>,
    /// The lines that are no diagnostics.
    pub others: Vec<String>,
}

/// rustc or the linker has failed, or has crashed.
#[derive(Debug, Default, thiserror::Error)]
#[error("{text}")]
pub struct RustcFailure {
    /// The cause in one line.
    pub summary: String,
    text: String,
}

impl Invocation {
    /// The crate's rustc, without its options.
    pub fn bare_command(&self) -> Command {
        let mut command = Command::new(&self.rustc);
        command.current_dir(&self.directory).envs(&self.env);
        command
    }

    /// rustc with the crate's options, under its own or another name.
    pub fn command(&self, crate_name: &str) -> Command {
        let mut command = self.bare_command();
        command.args(&self.options).args([
            "--crate-name",
            crate_name,
            "--cap-lints=allow",
            "--error-format=json",
            "--json=diagnostic-short",
        ]);
        command
    }

    /// Adds the dependencies, each in the file that `choose` gives for the one from Cargo.
    pub fn add_externs(&self, command: &mut Command, choose: impl Fn(&Path) -> PathBuf) {
        for (name, path) in &self.externs {
            command.arg("--extern").arg(assignment(name, &choose(path)));
        }
    }
}

/// `words` as they are, or one word that names `file`, to which they are written. Windows takes
/// commands of 32,767 characters, and a command has several such lists.
pub fn shortened(words: &[String], file: &Path) -> io::Result<Vec<String>> {
    const MAX_BYTES: usize = 12_000;
    let lines = words.join("\n");
    // A file has one word on each line.
    if lines.len() <= MAX_BYTES || words.iter().any(|word| word.contains('\n')) {
        return Ok(words.to_vec());
    }
    std::fs::write(file, lines)?;
    Ok(vec![format!("@{}", file.display())])
}

/// `name=path`.
pub fn assignment(name: impl AsRef<OsStr>, path: &Path) -> std::ffi::OsString {
    [name.as_ref(), "=".as_ref(), path.as_os_str()]
        .into_iter()
        .collect()
}

/// Runs rustc with `input` as its standard input.
pub fn run_rustc(command: &mut Command, input: &str) -> io::Result<Report> {
    let mut child = with_limits(command, None)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()?;
    // rustc reads all input before it writes much. If it ends earlier, its errors say why.
    let _ = child
        .stdin
        .take()
        .map(|mut stdin| stdin.write_all(input.as_bytes()));
    let output = child.wait_with_output()?;
    let mut report = Report {
        succeeded: output.status.success(),
        status: output.status,
        diagnostics: Vec::new(),
        others: Vec::new(),
    };
    for line in String::from_utf8_lossy(&output.stderr).lines() {
        match serde_json::from_str(line) {
            Ok(diagnostic) => report.diagnostics.push(diagnostic),
            Err(_) => report.others.push(line.into()),
        }
    }
    match disk_error(&report) {
        Some(kind) => Err(io::Error::new(kind, report.error_text())),
        None => Ok(report),
    }
}

/// rustc and the linker report a failed write only as text. This gives it a type.
fn disk_error(report: &Report) -> Option<ErrorKind> {
    const MESSAGES: [(&str, ErrorKind); 4] = [
        ("No space left on device", ErrorKind::StorageFull),
        ("Read-only file system", ErrorKind::ReadOnlyFilesystem),
        ("quota exceeded", ErrorKind::QuotaExceeded),
        ("File too large", ErrorKind::FileTooLarge),
    ];
    let error_text = (!report.succeeded).then(|| report.error_text())?;
    let found = MESSAGES.iter().find(|(text, _)| error_text.contains(text));
    found.map(|&(_, kind)| kind)
}

impl Report {
    fn first_error(&self) -> Option<&Diagnostic> {
        let levels = [DiagnosticLevel::Error, DiagnosticLevel::Ice];
        (self.diagnostics.iter()).find(|diagnostic| levels.contains(&diagnostic.level))
    }

    /// The error of a run that has not succeeded.
    pub fn failure(&self) -> RustcFailure {
        let text = self.error_text();
        let summary = match self.first_error() {
            // The linker's own message is in a note, after its command.
            Some(error) => {
                let mut notes = text.lines().skip(1);
                match notes.find(|line| line.contains("error: ")) {
                    Some(cause) => format!("{} ({})", error.message, cause.trim()),
                    None => error.message.clone(),
                }
            }
            None => format!("the compiler has crashed ({})", self.status),
        };
        let text = match self.first_error() {
            Some(_) => text,
            None => format!("{summary}\n{text}").trim_end().into(),
        };
        RustcFailure { summary, text }
    }

    /// Why rustc failed.
    pub fn error_text(&self) -> String {
        let notes = |error: &Diagnostic| {
            error
                .children
                .iter()
                .map(|note| format!("\n{}", note.message))
                .collect::<String>()
        };
        self.first_error().map_or_else(
            || self.others.join("\n"),
            |error| error.message.clone() + &notes(error),
        )
    }
}

/// The primary place of a diagnostic, and the invocations of the macros around it.
pub fn places(diagnostic: &Diagnostic) -> impl Iterator<Item = &DiagnosticSpan> {
    let primary = diagnostic.spans.iter().find(|span| span.is_primary);
    std::iter::successors(primary, |span| {
        span.expansion.as_ref().map(|expansion| &expansion.span)
    })
}
