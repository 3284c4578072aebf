//! Reads a unified diff, and tells which lines it adds and removes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};

use crate::{console, named_file};

const MAX_SIZE: usize = 256 << 20;

/// These decide features, editions, flags, generated code, and the versions of dependencies.
const BUILD_FILES: [&str; 7] = [
    "Cargo.toml",
    "Cargo.lock",
    "build.rs",
    ".cargo/config.toml",
    ".cargo/config",
    "rust-toolchain.toml",
    "rust-toolchain",
];

/// What happened to one file. Lines are numbered as in the new file.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Edits {
    pub added: Vec<(usize, String)>,
    /// Each with the number of the line that follows it.
    pub removed: Vec<(usize, String)>,
}

pub struct Diff {
    /// By the canonical path of each new file.
    edits: BTreeMap<PathBuf, Edits>,
    /// Every file that the diff names, as it names it: also a deleted, renamed or binary one.
    files: BTreeSet<PathBuf>,
    /// Whether a Rust file is deleted or renamed.
    moves_source: bool,
}

/// The text of a diff, sorted but not yet compared with the working tree.
#[derive(Debug, Default)]
struct Parsed {
    /// The files with hunks. One that is deleted has its old name.
    edited: Vec<(PathBuf, Edits)>,
    /// The files that only one side has, and whose lines the diff does not show.
    moved: Vec<PathBuf>,
    /// The files in other headers, such as those of binary and of empty files.
    others: Vec<PathBuf>,
}

impl Diff {
    /// The diff's paths start at one of `roots`, with or without a prefix such as `b/`.
    pub fn read(path: &Path, roots: &[&Path]) -> anyhow::Result<Self> {
        let name = named_file::name(path);
        let bytes = named_file::read(path, MAX_SIZE)?;
        let parsed = parse(&bytes).with_context(|| format!("cannot read the diff {name}"))?;
        Ok(Self::new(parsed, roots))
    }

    fn new(parsed: Parsed, roots: &[&Path]) -> Self {
        let is_source = |file: &PathBuf| file.extension().is_some_and(|end| end == "rs");
        let mut diff = Self {
            edits: BTreeMap::new(),
            moves_source: parsed.moved.iter().any(is_source),
            files: parsed.moved.into_iter().chain(parsed.others).collect(),
        };
        for (file, edits) in parsed.edited {
            let places = places_of(&file, roots);
            if places.is_empty() && is_source(&file) {
                if edits.may_delete_the_file() {
                    diff.moves_source = true;
                } else {
                    console::warning(format_args!(
                        "the diff changes {}, which is not in the working tree",
                        file.display()
                    ));
                }
            }
            for place in places {
                // Through a link, the file may have another name.
                diff.files.insert(place.clone());
                let known = diff.edits.entry(place).or_default();
                known.added.extend_from_slice(&edits.added);
                known.removed.extend_from_slice(&edits.removed);
            }
            diff.files.insert(file);
        }
        diff
    }

    /// Whether it may change any code without touching a line that this code mentions.
    ///
    /// A file that is gone may have had an `impl` that other code used without naming it.
    pub(super) fn affects_everything(&self) -> bool {
        let is_for_build = |file: &PathBuf| BUILD_FILES.iter().any(|name| file.ends_with(name));
        self.moves_source || self.files.iter().any(is_for_build)
    }

    pub(super) fn edits_of(&self, file: &Path) -> Option<&Edits> {
        self.edits.get(&file.canonicalize().ok()?)
    }

    /// Without their folders.
    pub(super) fn file_names(&self) -> impl Iterator<Item = String> {
        let names = self.files.iter().filter_map(|file| file.file_name());
        names.map(|name| name.to_string_lossy().into_owned())
    }
}

impl Edits {
    fn may_delete_the_file(&self) -> bool {
        self.added.is_empty() && self.removed.iter().all(|(next, _)| *next == 1)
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

fn parse(bytes: &[u8]) -> anyhow::Result<Parsed> {
    let text = adcl_text::decode(bytes);
    let mut text = anstream::adapter::strip_str(&text).to_string();
    // Otherwise a lone carriage return is a part of its line, as it is for Git.
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    let (mut parsed, mut old_name) = (Parsed::default(), String::new());
    let mut lines = (1..).zip(text.lines().map(|line| line.trim_end_matches('\r')));
    while let Some((number, line)) = lines.next() {
        if let Some(name) = line.strip_prefix("--- ") {
            old_name = file_name(name);
        } else if let Some(name) = line.strip_prefix("+++ ") {
            let name = Some(file_name(name)).filter(|name| name != "/dev/null");
            let name = name.unwrap_or_else(|| old_name.clone());
            parsed.edited.push((name.into(), Edits::default()));
        } else if line.starts_with("@@") {
            let (_, edits) = (parsed.edited.last_mut())
                .with_context(|| format!("line {number}: this hunk has no `+++` line before it"))?;
            hunk(line, &mut lines, edits).with_context(|| format!("the hunk at line {number}"))?;
        } else {
            parsed.moved.extend(moved_file(line));
            parsed.others.extend(other_files(line));
        }
    }
    let names_a_file =
        !(parsed.edited.is_empty() && parsed.moved.is_empty() && parsed.others.is_empty());
    ensure!(
        names_a_file || text.trim().is_empty(),
        "it has no `+++` line; make it with `git diff` or `diff -u`"
    );
    Ok(parsed)
}

/// The file in Git's `rename from FILE` and its kin, or in `Only in FOLDER: FILE` from `diff -r`.
fn moved_file(line: &str) -> Option<PathBuf> {
    if let Some(rest) = line.strip_prefix("Only in ") {
        let (folder, name) = rest.split_once(": ")?;
        return Some(Path::new(folder).join(name));
    }
    let starts = ["rename from ", "rename to ", "copy to "];
    let name = starts.iter().find_map(|start| line.strip_prefix(start))?;
    Some(file_name(name).into())
}

/// The files in `diff --git OLD NEW`, or in `Binary files OLD and NEW differ`.
fn other_files(line: &str) -> Vec<PathBuf> {
    let in_git_header = || {
        // Names may have spaces. But unless the file is renamed, both are of one length.
        let names = line.strip_prefix("diff --git ")?;
        let (old, new) = names.split_at_checked(names.len() / 2)?;
        Some((old, new.trim_start()))
    };
    let binary = || {
        let names = line.strip_prefix("Binary files ")?;
        names.strip_suffix(" differ")?.split_once(" and ")
    };
    let names = in_git_header().or_else(binary).into_iter();
    let names = names.flat_map(|(old, new)| [old, new]);
    names.map(|name| file_name(name).into()).collect()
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
            assert_eq!(
                parse(&form).unwrap().edited,
                [("b/src/lib.rs".into(), edits)]
            );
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
        assert_eq!(parse(b"\n").unwrap().edited, []);
    }

    fn outside_any_tree(text: &str) -> Diff {
        Diff::new(parse(text.as_bytes()).unwrap(), &[])
    }

    #[test]
    fn a_source_or_build_file_that_is_gone_affects_everything() {
        for text in [
            "--- a/build.rs\n+++ /dev/null\n@@ -1 +0,0 @@\n-fn main() {}",
            "--- a/src/drop.rs\n+++ /dev/null\n@@ -1,2 +0,0 @@\n-a\n-b",
            "--- old/a.rs\t2024-01-01\n+++ new/a.rs\t1970-01-01\n@@ -1 +0,0 @@\n-a",
            "diff --git a/my crate/build.rs b/my crate/build.rs\ndeleted file mode 100644",
            "diff --git a/a.rs b/bb.rs\nsimilarity index 100%\nrename from a.rs\nrename to bb.rs",
            "Only in old/src: a.rs",
            "--- a/.cargo/config.toml\n+++ b/.cargo/config.toml\n@@ -1 +1 @@\n-a\n+b",
        ] {
            assert!(outside_any_tree(text).affects_everything(), "{text}");
        }
    }

    #[test]
    fn another_file_counts_by_its_name_whatever_happens_to_it() {
        for text in [
            "--- a/table.bin\n+++ /dev/null\n@@ -1 +0,0 @@\n-a",
            "diff --git \"a/\\303\\251/table.bin\" \"b/\\303\\251/table.bin\"\nGIT binary patch",
            "Binary files old/table.bin and new/table.bin differ",
        ] {
            let diff = outside_any_tree(text);
            assert!(!diff.affects_everything(), "{text}");
            assert!(diff.file_names().any(|name| name == "table.bin"), "{text}");
        }
    }
}
