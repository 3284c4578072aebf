//! Places in the user's source files, and the text there.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use adcl_source::{Operation, Program, Span};
use serde::{Deserialize, Serialize};

/// The texts that the run has checked, by the paths of their files.
static TEXTS: Mutex<BTreeMap<PathBuf, Arc<str>>> = Mutex::new(BTreeMap::new());

/// Keeps the program's texts, so that a file that is saved during the run moves no finding.
pub fn remember(program: &Program) {
    let files = program.files.iter();
    let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    texts.extend(files.map(|file| (file.path.clone(), file.text.clone())));
}

/// The text that the run has checked. That of a file outside the program is read now.
pub fn text(file: &Path) -> Option<Arc<str>> {
    let texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    let known = texts.get(file).cloned();
    known.or_else(|| Some(adcl_source::read_source(file).ok()?.into()))
}

/// A stretch of the user's own source, never of the private copy.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// An absolute path.
    pub file: PathBuf,
    /// The first character.
    pub start: Position,
    /// Just after the last character. It equals `start` where only a point is known.
    pub end: Position,
}

/// Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

/// The place of a span.
pub fn locate(program: &Program, span: Span) -> Location {
    let position = |adcl_source::Position { line, column }| Position {
        line: line as usize,
        column: column as usize,
    };
    Location {
        file: program[span.file].path.clone(),
        start: position(span.start),
        end: position(span.end),
    }
}

/// The expression that starts at `start` and panics with `message`, so that a report can underline it.
///
/// If the file cannot be read, it is the one character there.
pub fn expression_at(file: &Path, start: Position, message: &str) -> Location {
    let find = || {
        let from = adcl_source::Position {
            line: start.line.try_into().ok()?,
            column: start.column.try_into().ok()?,
        };
        let end = adcl_source::expression_end(&text(file)?, from, operation(message))?;
        Some(Position {
            line: end.line as usize,
            column: end.column as usize,
        })
    };
    // The parser recurses on the depth of the source, and keeps each text until its thread ends.
    let found = thread::scope(|scope| {
        let parser = thread::Builder::new().stack_size(adcl_core::stack_size());
        parser.spawn_scoped(scope, find).ok()?.join().ok()?
    });
    Location {
        file: file.into(),
        start,
        end: found.unwrap_or(Position {
            column: start.column + 1,
            ..start
        }),
    }
}

/// What has panicked, by the words of the standard library's message.
fn operation(message: &str) -> Operation {
    const OPERATORS: [(&str, &str); 7] = [
        ("add", "+"),
        ("subtract", "-"),
        ("multiply", "*"),
        ("divide", "/"),
        ("calculate the remainder", "%"),
        ("shift left", "<<"),
        ("shift right", ">>"),
    ];
    let attempt = message.strip_prefix("attempt to ").unwrap_or_default();
    match OPERATORS.iter().find(|(verb, _)| attempt.starts_with(verb)) {
        Some((_, sign)) => Operation::Binary(sign),
        None if message.contains("index") => Operation::Index,
        None => Operation::Other,
    }
}

/// Whether `inner` starts within `outer`.
pub fn covers(outer: &Location, inner: &Location) -> bool {
    outer.file == inner.file && (outer.start..outer.end).contains(&inner.start)
}

/// The whole lines of a location.
pub struct Excerpt {
    /// The lines, joined by line feeds.
    pub text: String,
    /// The location's own bytes in `text`.
    pub range: Range<usize>,
}

impl Excerpt {
    /// `None` if the file cannot be read, or has no such line.
    pub fn read(location: &Location) -> Option<Self> {
        Self::cut(&text(&location.file)?, location)
    }

    fn cut(file: &str, Location { start, end, .. }: &Location) -> Option<Self> {
        let file = file.strip_prefix('\u{FEFF}').unwrap_or(file);
        let count = end.line.saturating_sub(start.line) + 1;
        let lines: Vec<&str> = file
            .lines()
            .skip(start.line.checked_sub(1)?)
            .take(count)
            .collect();
        let (first, last) = (lines.first()?, lines.last()?);
        let text = lines.join("\n");
        let from = byte_offset(first, start.column);
        let to = text.len() - last.len() + byte_offset(last, end.column);
        Some(Self {
            text,
            range: from..to.max(from),
        })
    }
}

fn byte_offset(line: &str, column: usize) -> usize {
    let found = line.char_indices().nth(column.saturating_sub(1));
    found.map_or(line.len(), |(offset, _)| offset)
}

/// The root of the Git repository around `folder`, or else `folder`.
pub fn repository_root(folder: &Path) -> &Path {
    folder
        .ancestors()
        .find(|parent| parent.join(".git").exists())
        .unwrap_or(folder)
}

/// The path from `root` with forward slashes, or the whole path of a file outside of it.
pub fn relative(file: &Path, root: &Path) -> String {
    let path = file.strip_prefix(root).unwrap_or(file).to_string_lossy();
    path.replace(std::path::MAIN_SEPARATOR, "/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_message_tells_which_of_the_expressions_at_a_place_panics() {
        let line = "#[check(ensures = |r| r > 0)] fn f() { g(a[i] * 2 + (b - c).pow(2)); n <<= k; assert!(o.unwrap() > -x, \"no\"); m! { a b } }";
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, line).unwrap();
        let cases = [
            ("index out of bounds", "a[i]"),
            ("attempt to multiply with overflow", "a[i] * 2"),
            ("attempt to add with overflow", "a[i] * 2 + (b - c).pow(2)"),
            ("attempt to subtract with overflow", "(b - c)"),
            ("attempt to multiply with overflow", "pow(2)"),
            ("attempt to shift left with overflow", "n <<= k"),
            ("no", "assert!(o.unwrap() > -x, \"no\")"),
            ("called `Option::unwrap()` on a `None` value", "unwrap()"),
            ("attempt to negate with overflow", "-x"),
            ("assertion failed: ensures r > 0", "|r| r > 0"),
            ("explicit panic", "m! { a b }"),
        ];
        for (message, expression) in cases {
            let column = line.find(expression).unwrap() + 1;
            let found = expression_at(file.path(), Position { line: 1, column }, message);
            assert_eq!(&line[column - 1..found.end.column - 1], expression);
        }
    }

    #[test]
    fn columns_count_characters_after_any_byte_order_mark() {
        let cut = |start: (usize, usize), end: (usize, usize)| {
            let [start, end] = [start, end].map(|(line, column)| Position { line, column });
            let location = Location {
                file: "lib.rs".into(),
                start,
                end,
            };
            let excerpt = Excerpt::cut("\u{FEFF}/*é*/ a +\r\n\tü;", &location)?;
            Some(excerpt.text[excerpt.range].to_owned())
        };
        assert_eq!(cut((1, 7), (2, 3)).unwrap(), "a +\n\tü");
        assert_eq!(cut((2, 2), (2, 99)).unwrap(), "ü;");
        assert_eq!(cut((3, 1), (3, 2)), None);
    }
}
