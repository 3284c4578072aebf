//! A private copy of a crate's sources, with the harnesses put in.
//!
//! Each source file is copied under its absolute path. Everything around them is a link, so
//! `include_str!` finds what it finds in the original.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use adcl_source::Position;
use unicode_width::UnicodeWidthChar;

use crate::source;

/// Text to insert, by file and place. It has no line break, so all lines keep their numbers.
pub type Insertions = BTreeMap<PathBuf, Vec<(Position, String)>>;

/// Where `original` is in the mirror at `folder`.
pub fn mirrored(folder: &Path, original: &Path) -> PathBuf {
    folder.join(
        original
            .components()
            .filter(|part| matches!(part, Component::Normal(_)))
            .collect::<PathBuf>(),
    )
}

/// Fills the new `folder`, with the texts that the run began with. Links are made from `top` down.
/// The mirror of rustc's working `directory` is a real folder.
pub fn write(
    folder: &Path,
    insertions: &Insertions,
    directory: &Path,
    top: &Path,
) -> io::Result<()> {
    fs::create_dir_all(mirrored(folder, directory))?;
    // All copies come before the first link, so that nothing is ever written through one.
    for (file, insertions) in insertions {
        let copy = mirrored(folder, file);
        fs::create_dir_all(copy.parent().unwrap_or(folder))?;
        let text = source::text(file).ok_or(io::ErrorKind::NotFound)?;
        fs::write(copy, inserted(&text, insertions))?;
    }
    let parents: BTreeSet<_> = insertions
        .keys()
        .flat_map(|file| file.ancestors().skip(1))
        .chain(directory.ancestors())
        .collect();
    for parent in parents
        .into_iter()
        .filter(|parent| *parent == top || !top.starts_with(parent))
    {
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            let place = mirrored(folder, &entry.path());
            if !place.exists() {
                link(&entry.path(), &place)?;
            }
        }
    }
    Ok(())
}

fn inserted(text: &str, insertions: &[(Position, String)]) -> String {
    let mut lines: Vec<_> = text.split('\n').map(String::from).collect();
    let mut insertions: Vec<_> = insertions.iter().collect();
    insertions.sort();
    for (position, addition) in insertions.into_iter().rev() {
        if let Some(line) = lines.get_mut(position.line as usize - 1) {
            let offset = line
                .char_indices()
                .nth(position.column as usize - 1)
                .map_or(line.len(), |(offset, _)| offset);
            line.insert_str(offset, addition);
        }
    }
    lines.join("\n")
}

/// The column of the original, in characters, for the one that a panic in the copy reports.
///
/// That one counts the insertions too, and counts as a terminal shows the line.
pub fn original_column(
    insertions: &Insertions,
    file: &Path,
    line: u32,
    reported: u32,
) -> Option<u32> {
    let source = source::text(file)?;
    let text = source.lines().nth(line.checked_sub(1)? as usize)?;
    let insertions = insertions.get(file).map_or(&[][..], Vec::as_slice);
    let mut shown = 1;
    for (column, character) in (1..).zip(text.chars()) {
        let here = insertions
            .iter()
            .filter(|(at, _)| *at == Position { line, column });
        shown += here
            .flat_map(|(_, text)| text.chars())
            .map(width)
            .sum::<usize>();
        shown += width(character);
        if shown > reported as usize {
            return Some(column);
        }
    }
    None
}

/// As rustc counts it.
fn width(character: char) -> usize {
    match character {
        '\t' => 4,
        other => other.width().unwrap_or(1),
    }
}

#[cfg(unix)]
fn link(original: &Path, place: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(original, place)
}

/// A symbolic link would need Developer Mode, but a junction does not. Nothing writes to a file
/// in the mirror, so a hard link serves, or a copy if the original is on another drive.
#[cfg(windows)]
fn link(original: &Path, place: &Path) -> io::Result<()> {
    if original.is_dir() {
        junction::create(original, place)
    } else {
        fs::hard_link(original, place).or_else(|_| fs::copy(original, place).map(drop))
    }
}
