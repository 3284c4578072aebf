//! Starts `cargo adcl`, and captures how it ended.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

/// `cargo adcl` with these words, and with pipes for all three streams.
pub fn adcl(words: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-adcl"));
    command.arg("adcl").args(words);
    command
        .env_remove("GITHUB_ACTIONS")
        .env("ADCL_CHECK_FACTS", "1")
        .env("CARGO_TERM_COLOR", "never");
    // The binary must find Z3 without the help that Cargo gives to tests.
    command.env_remove("LD_LIBRARY_PATH");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Starts the command, and gives it all of its standard input.
pub fn start(command: &mut Command, input: impl AsRef<[u8]>) -> Child {
    let mut child = command.spawn().unwrap();
    // A command may end without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child
}

#[derive(Debug)]
pub struct Ended {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    pub fn wait(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        // A failure's status 1 would hide a false fact.
        assert!(!stderr.contains("has learned that"), "{stderr}");
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr,
        }
    }

    #[track_caller]
    pub fn with_status(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn printing(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text),
            "no {text:?} in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn complaining(self, text: &str) -> Self {
        assert!(
            self.stderr.contains(text),
            "no {text:?} in:\n{}",
            self.stderr
        );
        self
    }

    /// The lines of JSON output before the summary, which must be the last.
    #[track_caller]
    pub fn messages(&self) -> Vec<Value> {
        let mut lines: Vec<Value> = self
            .stdout
            .lines()
            .map(|line| line.parse().unwrap())
            .collect();
        assert_eq!(
            lines.pop().unwrap_or_default()["type"],
            "summary",
            "{}",
            self.stderr
        );
        lines
    }
}

/// Runs a command that [`adcl`] made to its end.
pub trait Finish {
    fn finish_with(&mut self, input: impl AsRef<[u8]>) -> Ended;

    fn finish(&mut self) -> Ended {
        self.finish_with("")
    }
}

impl Finish for Command {
    fn finish_with(&mut self, input: impl AsRef<[u8]>) -> Ended {
        Ended::wait(start(self, input))
    }
}
