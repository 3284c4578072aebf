//! How a real run ended.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::source::{self, Location, Position};

/// How a real run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observation {
    /// It panicked.
    Panicked(Panic),
    /// It returned, and the contract held.
    Returned,
    /// A `requires` was not met, or the constructor gave no value.
    Rejected,
    /// It was still running when its time was up.
    TimedOut,
    /// It asked for more memory than it may have.
    OutOfMemory,
    /// It overflowed its stack.
    StackOverflow,
    /// It printed more than any replay keeps up with.
    Flooded,
    /// It panicked after the confinement had refused it something, and perhaps for that reason.
    Blocked,
    /// It called `process::exit` with this status.
    Exited(i32),
    /// It aborted, or another signal ended it.
    Signalled(i32),
    /// rustc rejects the code that would call it, for this reason.
    Uncallable(String),
}

/// A panic that a real run has shown.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Panic {
    /// What has gone wrong.
    pub kind: PanicKind,
    /// As the panic hook got it.
    pub message: String,
    /// A file of the workspace, with its absolute path. A panic in other code is placed at the
    /// innermost call that leads to it.
    pub file: PathBuf,
    /// Counted from 1.
    pub line: u32,
    /// In characters.
    pub column: u32,
    /// How long the run took.
    pub after: Duration,
}

/// The kinds of panic that reports tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PanicKind {
    /// Also a broken `ensures` or `invariant`.
    Assertion,
    /// Of arithmetic.
    Overflow,
    /// By zero.
    Division,
    /// By as many bits as the type has, or more.
    Shift,
    /// An index or a range that is out of bounds.
    Index,
    /// `unwrap`, `expect` and the like.
    Unwrap,
    /// Any other.
    Panic,
}

impl PanicKind {
    /// Whether the source asks for the panic, as `unwrap` and `assert!` do. The other kinds are
    /// checks that the compiler adds.
    pub fn is_explicit(self) -> bool {
        matches!(self, Self::Assertion | Self::Unwrap | Self::Panic)
    }

    /// As reports give it.
    pub fn name(self) -> &'static str {
        match self {
            PanicKind::Assertion => "assertion",
            PanicKind::Overflow => "overflow",
            PanicKind::Division => "division",
            PanicKind::Shift => "shift",
            PanicKind::Index => "index",
            PanicKind::Unwrap => "unwrap",
            PanicKind::Panic => "panic",
        }
    }
}

impl Panic {
    /// The code that a report underlines.
    pub fn expression(&self) -> Location {
        let start = Position {
            line: self.line as usize,
            column: self.column.max(1) as usize,
        };
        source::expression_at(&self.file, start, &self.message)
    }

    pub(super) fn new(
        message: String,
        file: PathBuf,
        (line, column): (u32, u32),
        after: Duration,
    ) -> Self {
        let asserted = message
            .starts_with("assertion ")
            .then_some(PanicKind::Assertion);
        let kind = kind_by_message(&message)
            .or(asserted)
            .or_else(|| kind_by_code(&file, line, column));
        Self {
            kind: kind.unwrap_or(PanicKind::Panic),
            message,
            file,
            line,
            column,
            after,
        }
    }
}

fn kind_by_message(message: &str) -> Option<PanicKind> {
    let has = |phrases: &[&str]| phrases.iter().any(|phrase| message.contains(phrase));
    Some(if has(&["attempt to shift"]) {
        PanicKind::Shift
    } else if has(&["attempt to "]) && has(&[" with overflow"]) {
        PanicKind::Overflow
    } else if has(&["divide by zero", "divisor of zero"]) {
        PanicKind::Division
    } else if has(&["index out of bounds", "out of range for slice"]) {
        PanicKind::Index
    } else if message.starts_with("called `") && has(&["::unwrap"]) {
        PanicKind::Unwrap
    } else if has(&[
        "slice index starts at",
        "byte index ",
        "when slicing",
        "mid > len",
        " index (is ",
    ]) {
        PanicKind::Index
    } else {
        return None;
    })
}

/// A message of the user's own tells nothing, but the code at the panic's place does.
fn kind_by_code(file: &Path, line: u32, column: u32) -> Option<PanicKind> {
    let text = source::text(file)?;
    let code = text
        .lines()
        .nth(line.checked_sub(1)? as usize)?
        .chars()
        .skip(column.checked_sub(1)? as usize);
    let path: String = code
        .take_while(|&c| c.is_alphanumeric() || "_:".contains(c))
        .collect();
    match path.rsplit("::").next()? {
        name if name.trim_start_matches("debug_").starts_with("assert") => {
            Some(PanicKind::Assertion)
        }
        "expect" | "expect_err" => Some(PanicKind::Unwrap),
        _ => None,
    }
}
