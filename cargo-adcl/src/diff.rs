//! Reads a unified diff, and tells which places of the new files it changes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};

use crate::named_file;
use crate::verdict::Location;

const MAX_SIZE: usize = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Change {
    Added(usize),
    /// Lines are gone from just before this one.
    RemovedBefore(usize),
}

/// The changes, by the canonical path of each new file.
pub struct Diff(BTreeMap<PathBuf, Vec<Change>>);

impl Diff {
    /// The diff's paths start at one of `roots`, with or without a prefix such as `b/`.
    pub fn read(path: &Path, roots: &[&Path]) -> anyhow::Result<Self> {
        let name = named_file::name(path);
        let bytes = named_file::read(path, MAX_SIZE)?;
        let files = parse(&bytes).with_context(|| format!("cannot read the diff {name}"))?;
        let mut changes: BTreeMap<PathBuf, Vec<Change>> = BTreeMap::new();
        for (file, found) in files {
            let unprefixed: PathBuf = file.components().skip(1).collect();
            let mut candidates = roots
                .iter()
                .flat_map(|root| [root.join(&unprefixed), root.join(&file)]);
            if let Some(real) =
                candidates.find_map(|path| path.canonicalize().ok().filter(|p| p.is_file()))
            {
                changes.entry(real).or_default().extend(found);
            }
        }
        Ok(Self(changes))
    }

    pub fn touches(&self, location: &Location) -> bool {
        let (first, last) = (location.start.line, location.end.line);
        let changes = location
            .file
            .canonicalize()
            .ok()
            .and_then(|file| self.0.get(&file));
        changes.into_iter().flatten().any(|change| match *change {
            Change::Added(line) => (first..=last).contains(&line),
            Change::RemovedBefore(line) => (first + 1..=last).contains(&line),
        })
    }
}

type Lines<'a> = dyn Iterator<Item = (usize, &'a str)> + 'a;

fn parse(bytes: &[u8]) -> anyhow::Result<Vec<(PathBuf, Vec<Change>)>> {
    let text = adcl_core::smtlib::decode(bytes);
    let text = anstream::adapter::strip_str(&text).to_string();
    let mut files: Vec<(PathBuf, Vec<Change>)> = Vec::new();
    let mut lines = (1..).zip(text.lines().map(|line| line.trim_end_matches('\r')));
    while let Some((number, line)) = lines.next() {
        if let Some(name) = line.strip_prefix("+++ ") {
            files.push((file_name(name).into(), Vec::new()));
        } else if line.starts_with("@@") {
            let (_, changes) = files
                .last_mut()
                .with_context(|| format!("line {number}: this hunk has no `+++` line before it"))?;
            hunk(line, &mut lines, changes)
                .with_context(|| format!("the hunk at line {number}"))?;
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

fn hunk(header: &str, lines: &mut Lines, changes: &mut Vec<Change>) -> anyhow::Result<()> {
    let ((_, mut old), (start, mut new)) = ranges(header).context("expected `@@ -a,b +c,d @@`")?;
    // An empty range names the line before it.
    let mut next = start as usize + usize::from(new == 0);
    while old > 0 || new > 0 {
        let (number, line) = lines.next().context("the diff ends in the middle of it")?;
        match line.chars().next() {
            Some('+') if new > 0 => {
                changes.push(Change::Added(next));
                (new, next) = (new - 1, next + 1);
            }
            Some('-') if old > 0 => {
                changes.push(Change::RemovedBefore(next));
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
    use super::Change::{Added, RemovedBefore};
    use super::*;

    const DIFF: &str = "diff --git a/src/lib.rs b/src/lib.rs\n--- a/src/lib.rs\n+++ b/src/lib.rs\n\
        @@ -3,3 +3,3 @@ fn f() { // é\n a\n--- b\n+++ c\n\n@@ -20 +19,0 @@\n-gone\n";

    #[test]
    fn a_diff_reads_the_same_however_it_is_saved() {
        let marked = format!("\u{FEFF}{DIFF}");
        let forms: [Vec<u8>; 7] = [
            DIFF.into(),
            marked.clone().into(),
            DIFF.replace('\n', "\r\n").into(),
            DIFF.trim_end().into(),
            DIFF.replace("-gone", "\x1b[31m-gone\x1b[m").into(),
            DIFF.chars().map(|c| c as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for form in forms {
            let changes = vec![RemovedBefore(4), Added(4), RemovedBefore(20)];
            assert_eq!(parse(&form).unwrap(), [("b/src/lib.rs".into(), changes)]);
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
