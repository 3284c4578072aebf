//! Workflow commands, which GitHub Actions shows beside the source.

use std::env;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use adcl_run::source;

use super::reporter::Reporter;
use super::wording;
use crate::console::escape_controls;
use crate::finding::{Finding, Severity};

pub fn is_active() -> bool {
    env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true")
}

pub fn annotation(finding: &Finding, reporter: &Reporter) -> Option<String> {
    let command = match finding.severity()? {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "notice",
    };
    let location = finding.focus();
    let checkout = env::var_os("GITHUB_WORKSPACE").map(PathBuf::from);
    let checkout = checkout.filter(|folder| location.file.starts_with(folder));
    let root = checkout
        .as_deref()
        .unwrap_or_else(|| source::repository_root(&reporter.run.root));
    Some(format!(
        "::{command} file={},line={},col={},title={}::{}",
        escape_property(&source::relative(&location.file, root)),
        location.start.line,
        location.start.column,
        escape_property(&format!("adcl {}", wording::code(finding.verdict()))),
        escape_data(&wording::plain_text(finding, reporter)),
    ))
}

/// Keeps the runner from taking source text or a panic's message for a command.
pub fn shielded(text: String) -> String {
    let is_command = |line: &str| line.trim_start().starts_with("::") || line.contains("##[");
    if !anstream::adapter::strip_str(&text)
        .to_string()
        .lines()
        .any(is_command)
    {
        return text;
    }
    let token = RandomState::new().hash_one(&text);
    format!("::stop-commands::adcl-{token:x}\n{text}::adcl-{token:x}::\n")
}

/// The same JSON, without the `##[` that the runner takes for a command anywhere in a line.
/// Those characters can only be within a string, where an escape means the same.
pub fn shielded_json(json: &str) -> String {
    json.replace("##[", r"##\u005b")
}

fn escape_data(text: &str) -> String {
    escape_controls(text)
        .replace('%', "%25")
        .replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_data(text).replace(':', "%3A").replace(',', "%2C")
}
