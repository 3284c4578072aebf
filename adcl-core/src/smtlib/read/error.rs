//! Why input is refused, and where.

/// Input that [`read`](super::read) refuses.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    line: usize,
    column: usize,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is not SMT-LIB, or is cut off.
    Syntax,
    /// A symbol is unknown or declared twice, or a term has the wrong sort.
    Sort,
    /// The input is valid, but has other formulas or theories than the reader takes.
    Unsupported,
    /// The input passes a limit on size, nesting, number length or expansion.
    Limit,
}

impl Error {
    /// The error's class.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without the position.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column, in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

/// An error at a byte offset of the decoded text.
pub(super) struct Fault {
    kind: ErrorKind,
    offset: usize,
    message: String,
}

pub(super) type Reading<T> = Result<T, Fault>;

impl ErrorKind {
    pub(super) fn at(self, offset: usize, message: impl Into<String>) -> Fault {
        Fault {
            kind: self,
            offset,
            message: message.into(),
        }
    }
}

impl Fault {
    pub fn locate(self, text: &str) -> Error {
        let before = &text[..self.offset];
        let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let last_line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        Error {
            kind: self.kind,
            message: self.message,
            line: breaks + 1,
            column: last_line.chars().count() + 1,
        }
    }
}
