//! Reads a unified diff, and tells which lines it adds and removes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};

use crate::{console, named_file};

const MAX_SIZE: usize = 256 << 20;

/// What happened to one file. Lines are numbered as in the new file.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Edits {
    pub added: Vec<(usize, String)>,
    /// Each with the number of the line that follows it.
    pub removed: Vec<(usize, String)>,
}

/// The edits, by the canonical path of each new file.
pub struct Diff(BTreeMap<PathBuf, Edits>);

impl Diff {
    /// The diff's paths start at one of `roots`, with or without a prefix such as `b/`.
    pub fn read(path: &Path, roots: &[&Path]) -> anyhow::Result<Self> {
        let name = named_file::name(path);
        let bytes = named_file::read(path, MAX_SIZE)?;
        let files = parse(&bytes).with_context(|| format!("cannot read the diff {name}"))?;
        let mut all: BTreeMap<PathBuf, Edits> = BTreeMap::new();
        for (file, edits) in files {
            let places = places_of(&file, roots);
            if places.is_empty() && file.extension().is_some_and(|end| end == "rs") {
                console::warning(format_args!(
                    "the diff changes {}, which is not in the working tree",
                    file.display()
                ));
            }
            for place in places {
                let known = all.entry(place).or_default();
                known.added.extend_from_slice(&edits.added);
                known.removed.extend_from_slice(&edits.removed);
            }
        }
        Ok(Self(all))
    }

    pub(super) fn edits_of(&self, file: &Path) -> Option<&Edits> {
        self.0.get(&file.canonicalize().ok()?)
    }

    /// Without their folders.
    pub(super) fn file_names(&self) -> impl Iterator<Item = String> {
        let names = self.0.keys().filter_map(|file| file.file_name());
        names.map(|name| name.to_string_lossy().into_owned())
    }
}

/// The first folder may be a prefix or a real one. If both files exist, both count as changed.
fn places_of(file: &Path, roots: &[&Path]) -> Vec<PathBuf> {
    let find = |path: &Path| {
        let mut places = roots.iter().flat_map(|root| root.join(path).canonicalize());
        places.find(|place| place.is_file())
    };
    let unprefixed: PathBuf = file.components().skip(1).collect();
    [file, &unprefixed].into_iter().filter_map(find).collect()
}

type Lines<'a> = dyn Iterator<Item = (usize, &'a str)> + 'a;

fn parse(bytes: &[u8]) -> anyhow::Result<Vec<(PathBuf, Edits)>> {
    let text = adcl_core::smtlib::decode(bytes);
    let mut text = anstream::adapter::strip_str(&text).to_string();
    // Otherwise a lone carriage return is a part of its line, as it is for Git.
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    let mut files: Vec<(PathBuf, Edits)> = Vec::new();
    let mut lines = (1..).zip(text.lines().map(|line| line.trim_end_matches('\r')));
    while let Some((number, line)) = lines.next() {
        if let Some(name) = line.strip_prefix("+++ ") {
            files.push((file_name(name).into(), Edits::default()));
        } else if line.starts_with("@@") {
            let (_, edits) = files
                .last_mut()
                .with_context(|| format!("line {number}: this hunk has no `+++` line before it"))?;
            hunk(line, &mut lines, edits).with_context(|| format!("the hunk at line {number}"))?;
        }
    }
    // A diff that only renames files, or changes binary ones, has headers but no hunk.
    let has_header = text
        .lines()
        .any(|line| line.starts_with("diff --git ") || line.starts_with("Binary files "));
    ensure!(
        !files.is_empty() || has_header || text.trim().is_empty(),
        "it has no `+++` line; make it with `git diff` or `diff -u`"
    );
    Ok(files)
}

fn hunk(header: &str, lines: &mut Lines, edits: &mut Edits) -> anyhow::Result<()> {
    let ((_, mut old), (start, mut new)) = ranges(header).context("expected `@@ -a,b +c,d @@`")?;
    // An empty range names the line before it.
    let mut next = start as usize + usize::from(new == 0);
    while old > 0 || new > 0 {
        let (number, line) = lines.next().context("the diff ends in the middle of it")?;
        match line.chars().next() {
            Some('+') if new > 0 => {
                edits.added.push((next, line[1..].into()));
                (new, next) = (new - 1, next + 1);
            }
            Some('-') if old > 0 => {
                edits.removed.push((next, line[1..].into()));
                old -= 1;
            }
            // Editors strip the space from an empty line of context.
            Some(' ') | None if old > 0 && new > 0 => {
                (old, new, next) = (old - 1, new - 1, next + 1)
            }
            Some('\\') => {}
            _ => bail!("line {number} does not fit its header"),
        }
    }
    Ok(())
}

/// The start and the length of the old and of the new lines.
fn ranges(header: &str) -> Option<((u32, u32), (u32, u32))> {
    let range = |text: &str| {
        let (start, length) = text.split_once(',').unwrap_or((text, "1"));
        start.parse().ok().zip(length.parse().ok())
    };
    let (old, rest) = header.strip_prefix("@@ -")?.split_once(" +")?;
    range(old).zip(range(rest.split_once(" @@")?.0))
}

/// A tab ends the name. Git quotes an unusual one as C does, with its bytes in octal.
fn file_name(field: &str) -> String {
    let field = field.split('\t').next().unwrap_or_default().trim_end();
    let Some(quoted) = field
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    else {
        return field.to_owned();
    };
    let mut name = Vec::new();
    let mut rest = quoted.as_bytes();
    loop {
        let byte;
        (byte, rest) = match rest {
            [
                b'\\',
                a @ b'0'..=b'3',
                b @ b'0'..=b'7',
                c @ b'0'..=b'7',
                rest @ ..,
            ] => ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), rest),
            [b'\\', b't', rest @ ..] => (b'\t', rest),
            [b'\\', byte, rest @ ..] | [byte, rest @ ..] => (*byte, rest),
            [] => return String::from_utf8_lossy(&name).into_owned(),
        };
        name.push(byte);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DIFF: &str = "diff --git a/src/lib.rs b/src/lib.rs\n--- a/src/lib.rs\n+++ b/src/lib.rs\n\
        @@ -3,3 +3,3 @@ fn f() { // é\n a\n--- b\n+++ c\n\n@@ -20 +19,0 @@\n-gone\n";

    #[test]
    fn a_diff_reads_the_same_however_it_is_saved() {
        let marked = format!("\u{FEFF}{DIFF}");
        let forms: [Vec<u8>; 8] = [
            DIFF.into(),
            marked.clone().into(),
            DIFF.replace('\n', "\r\n").into(),
            DIFF.replace('\n', "\r").into(),
            DIFF.trim_end().into(),
            DIFF.replace("-gone", "\x1b[31m-gone\x1b[m").into(),
            DIFF.chars().map(|c| c as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for form in forms {
            let edits = Edits {
                added: vec![(4, "++ c".into())],
                removed: vec![(4, "-- b".into()), (20, "gone".into())],
            };
            assert_eq!(parse(&form).unwrap(), [("b/src/lib.rs".into(), edits)]);
        }
    }

    #[test]
    fn names_lose_their_quotes_and_time_stamps() {
        assert_eq!(file_name("b/my file.rs\t2024-01-01 10:00"), "b/my file.rs");
        assert_eq!(file_name(r#""b/caf\303\251 \"x\".rs""#), "b/café \"x\".rs");
    }

    #[test]
    fn only_a_whole_diff_is_accepted() {
        let error = |text: &str| format!("{:#}", parse(text.as_bytes()).unwrap_err());
        assert!(error("src/lib.rs\n").contains("no `+++` line"));
        assert!(error(DIFF.trim_end_matches("-gone\n")).contains("line 9: the diff ends"));
        assert!(error(&DIFF.replace(" a\n", "a\n")).contains("line 5 does not fit"));
        assert_eq!(parse(b"\n").unwrap(), []);
    }
}
