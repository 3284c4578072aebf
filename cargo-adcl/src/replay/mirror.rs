//! A private copy of a crate's sources, with the harnesses put in.
//!
//! Only the files that change are copied, each under its absolute path. Everything around them
//! is a link, so `#[path]` and `include_str!` find what they find in the original.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use adcl_ir::{Position, read_source};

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

/// Fills the new `folder`. Links are made from `top` down.
pub fn write(folder: &Path, insertions: &Insertions, top: &Path) -> io::Result<()> {
    // All copies come before the first link, so that nothing is ever written through one.
    for (file, insertions) in insertions {
        let copy = mirrored(folder, file);
        fs::create_dir_all(copy.parent().unwrap_or(folder))?;
        fs::write(copy, inserted(read_source(file)?, insertions))?;
    }
    let parents: BTreeSet<_> = insertions
        .keys()
        .flat_map(|file| file.ancestors().skip(1))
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

fn inserted(text: String, insertions: &[(Position, String)]) -> String {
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

#[cfg(unix)]
fn link(original: &Path, place: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(original, place)
}

#[cfg(windows)]
fn link(original: &Path, place: &Path) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if original.is_dir() {
        symlink_dir(original, place)
    } else {
        symlink_file(original, place)
    }
}
