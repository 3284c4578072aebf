//! Places in the user's source files, and the text there.

use std::fs;
use std::ops::Range;
use std::path::Path;

use adcl_source::{Program, Span};

use crate::verdict::{Location, Position};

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

/// Whether `inner` starts within `outer`.
pub fn covers(outer: &Location, inner: &Location) -> bool {
    outer.file == inner.file && (outer.start..outer.end).contains(&inner.start)
}

/// The whole lines of a location.
pub struct Excerpt {
    pub text: String,
    /// The location's own bytes in `text`.
    pub range: Range<usize>,
}

impl Excerpt {
    /// `None` if the file cannot be read, or has no such line.
    pub fn read(location: &Location) -> Option<Self> {
        Self::cut(&fs::read_to_string(&location.file).ok()?, location)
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
