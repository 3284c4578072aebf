//! The literals in a package's files, as seeds and as words for the mutator.
//!
//! Tests, doctests and the README hold well-formed inputs, and the code holds the keywords and the
//! limits that it compares with. The files are read a line at a time and not as Rust, so that code
//! within comments counts too. A misread literal only wastes a run.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use adcl::runtime::Reader;

/// Larger files are generated tables.
const MAX_FILE: u64 = 1 << 20;
const MAX_LITERALS: usize = 100_000;
/// A literal this many lines from a call may well be its argument.
const NEARBY_LINES: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// A string or a character.
    Text(String),
    /// A byte string, or a list of small numbers.
    Bytes(Vec<u8>),
    Number(u128),
}

/// The number of a file, and a line in it.
type Line = (usize, usize);

/// The lines of a function.
pub struct Lines<'a> {
    pub file: &'a Path,
    pub first: usize,
    pub last: usize,
}

/// All literals of one package, in the order of its files.
#[derive(Default)]
pub struct Literals {
    files: Vec<PathBuf>,
    all: Vec<(Line, Literal)>,
    /// The lines on which each name is followed by `(` or `::`.
    calls: HashMap<String, Vec<Line>>,
}

/// The literals for one item, the most relevant first.
#[derive(Default)]
pub struct Dictionary<'l> {
    /// Texts and bytes.
    pub words: Vec<&'l Literal>,
    pub numbers: Vec<u128>,
    /// Literals that follow each other in the source, and so may be the arguments of one call.
    pub rows: Vec<Vec<&'l Literal>>,
}

impl Literals {
    /// Reads the package in the folder `root`.
    pub fn of_package(root: &Path) -> Self {
        let mut paths = vec![root.join("README.md")];
        for folder in ["src", "tests", "examples", "benches"] {
            list_sources(&root.join(folder), &mut paths);
        }
        let mut literals = Self::default();
        for path in paths {
            if literals.all.len() < MAX_LITERALS
                && path.metadata().is_ok_and(|file| file.len() <= MAX_FILE)
                && let Ok(text) = fs::read_to_string(&path)
            {
                literals.add(path, &text);
            }
        }
        literals
    }

    fn add(&mut self, path: PathBuf, text: &str) {
        for (number, text) in (1..).zip(text.lines()) {
            let line = (self.files.len(), number);
            let (literals, calls) = scan(text);
            self.all.extend(literals.into_iter().map(|one| (line, one)));
            for name in calls {
                self.calls.entry(name.into()).or_default().push(line);
            }
        }
        self.files.push(path);
    }

    /// For the `functions`, each with its name and its whole text. First come the literals within
    /// them, then those near calls of them, then the rest of their files, and then all others.
    pub(crate) fn dictionary(&self, functions: &[(&str, Lines)]) -> Dictionary<'_> {
        let file_of = |at: &Lines| self.files.iter().position(|file| *file == at.file);
        let places = || {
            functions
                .iter()
                .filter_map(|(_, at)| Some((file_of(at)?, at)))
        };
        let within = places().map(|(file, at)| self.on(file, at.first, at.last));
        let calls = functions
            .iter()
            .filter_map(|(name, _)| self.calls.get(*name));
        let near = calls.flatten().map(|&(file, line)| {
            self.on(file, line.saturating_sub(NEARBY_LINES), line + NEARBY_LINES)
        });
        let beside = places().map(|(file, _)| self.on(file, 0, usize::MAX));
        let ranges = within.chain(near).chain(beside);

        let mut dictionary = Dictionary::default();
        let (mut is_taken, mut known) = (vec![false; self.all.len()], HashSet::new());
        for index in ranges.flatten().chain(0..self.all.len()) {
            let (line, literal) = &self.all[index];
            if std::mem::replace(&mut is_taken[index], true) {
                continue;
            }
            let is_new = known.insert(literal);
            match literal {
                Literal::Number(number) if is_new => dictionary.numbers.push(*number),
                Literal::Number(_) => {}
                _ if is_new => dictionary.words.push(literal),
                _ => {}
            }
            if is_new && !matches!(literal, Literal::Number(_)) {
                let following = &self.all[index..self.on(line.0, line.1, line.1 + 1).end];
                let row = following.iter().take(6).map(|(_, literal)| literal);
                dictionary.rows.push(row.collect());
            }
        }
        dictionary
    }

    /// The positions of the literals from the line `first` to the line `last`.
    fn on(&self, file: usize, first: usize, last: usize) -> Range<usize> {
        self.all.partition_point(|(line, _)| *line < (file, first))
            ..self.all.partition_point(|(line, _)| *line <= (file, last))
    }
}

/// In a fixed order, and without following links to folders.
fn list_sources(folder: &Path, paths: &mut Vec<PathBuf>) {
    let mut entries = Vec::from_iter(fs::read_dir(folder).into_iter().flatten().flatten());
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            list_sources(&path, paths);
        } else if path.extension().is_some_and(|end| end == "rs") && path.is_file() {
            paths.push(path);
        }
    }
}

/// The literals of a line, and the names that it calls.
fn scan(line: &str) -> (Vec<Literal>, Vec<&str>) {
    let (mut literals, mut calls) = (Vec::new(), Vec::new());
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
        if let Some((literal, after)) = quoted(word, after) {
            literals.push(literal);
            rest = after;
            continue;
        }
        if first == '[' {
            literals.extend(byte_list(&rest[1..]));
        } else if !word.is_empty() && (after.starts_with('(') || after.starts_with("::")) {
            calls.push(word);
        }
        literals.extend(number(word).map(Literal::Number));
        rest = &rest[word.len().max(first.len_utf8())..];
    }
    (literals, calls)
}

/// The string or character at the start of `text`, and what follows it. `prefix` is the word
/// before its quote, such as `br`.
fn quoted<'t>(prefix: &str, text: &'t str) -> Option<(Literal, &'t str)> {
    let (content, rest) = match prefix {
        "r" | "br" => {
            let (hashes, body) = text.split_at(text.find(|c| c != '#')?);
            let (content, rest) = body.strip_prefix('"')?.split_once(&format!("\"{hashes}"))?;
            (content.to_owned(), rest)
        }
        "" | "b" => {
            let quote = text.chars().next().filter(|c| ['"', '\''].contains(c))?;
            let mut reader = Reader::new(&text[1..]);
            let content = reader.quoted(quote).ok()?;
            // A lifetime has an opening quote too.
            if quote == '\'' && content.chars().count() != 1 {
                return None;
            }
            let rest = reader.line();
            (
                content,
                &text.trim_end()[text.trim_end().len() - rest.len()..],
            )
        }
        _ => return None,
    };
    let literal = if prefix.starts_with('b') {
        Literal::Bytes(content.chars().map(|c| c as u8).collect())
    } else {
        Literal::Text(content)
    };
    Some((literal, rest))
}

/// `1, 0x2F, 3]`, or as much of the list as this line has.
fn byte_list(text: &str) -> Option<Literal> {
    let elements = text.split(']').next()?.split_terminator(',');
    let bytes = elements.map(|element| u8::try_from(number(element.trim())?).ok());
    let bytes: Vec<u8> = bytes.collect::<Option<_>>()?;
    (bytes.len() > 1).then_some(Literal::Bytes(bytes))
}

fn number(word: &str) -> Option<u128> {
    if !word.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let digits = word.split(['u', 'i']).next()?.replace('_', "");
    match digits.split_at_checked(2) {
        Some(("0x", digits)) => u128::from_str_radix(digits, 16).ok(),
        Some(("0o", digits)) => u128::from_str_radix(digits, 8).ok(),
        Some(("0b", digits)) => u128::from_str_radix(digits, 2).ok(),
        _ => digits.parse().ok(),
    }
}

#[test]
fn literals_are_found_in_code_and_in_doctests() {
    let line = r###"/// parse::<'a>("é\n", r#"a"b"#, b"\xFF", '"', &[1, 0x20], 1_000u32); // it's "open"###;
    let (literals, calls) = scan(line);
    let text = |text: &str| Literal::Text(text.into());
    assert_eq!(
        literals,
        [
            text("é\n"),
            text("a\"b"),
            Literal::Bytes(vec![255]),
            text("\""),
            Literal::Bytes(vec![1, 32]),
            Literal::Number(1),
            Literal::Number(32),
            Literal::Number(1000),
        ]
    );
    assert_eq!(calls, ["parse"]);
}
