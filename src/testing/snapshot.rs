//! The file of one failing input: insta's header, then a body in adcl's notation.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::runtime::{Input, NotationError, Reader};

/// The version of the format that is written. Every earlier one is still read.
const FORMAT: &str = "1";
const MAX_BYTES: u64 = 16 << 20;
const REPLAYED: &str = "description: cargo test fails while this input panics";
/// The attribute looks for this line, and warns.
const NOT_REPLAYED: &str = "description: cargo test does not replay this input";

pub(super) const ADVICE: &str = "Edit the file, or delete it and run `cargo adcl` again.";

pub(super) fn misfit(reason: &str) -> String {
    format!("the snapshot no longer fits the signature: {reason}. {ADVICE}")
}

#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// The item's file, from the package's folder.
    pub source: String,
    /// The item's path.
    pub item: String,
    /// The message of the panic that was seen.
    pub panic: String,
    pub input: Input,
    /// Whether the item can have a test.
    pub is_replayed: bool,
}

impl Snapshot {
    /// The error says what is wrong, and what to do.
    pub fn read(path: &Path) -> Result<Self, String> {
        let mut bytes = Vec::new();
        match File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)) {
            Err(error) => Err(format!("the snapshot cannot be read: {error}")),
            Ok(length) if length as u64 > MAX_BYTES => {
                Err(format!("the snapshot is larger than 16 MiB. {ADVICE}"))
            }
            Ok(_) => Self::parse(&bytes)
                .map_err(|error| format!("the snapshot is damaged: {error}. {ADVICE}")),
        }
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, NotationError> {
        let text = decode(bytes);
        let (mut reader, mut source) = (Reader::new(&text), String::new());
        let mut is_replayed = true;
        reader.expect("---")?;
        while !reader.take("---") {
            if reader.take("source:") {
                let line = reader.line();
                let quoted = line
                    .strip_prefix('"')
                    .and_then(|rest| Reader::new(rest).quoted('"').ok());
                source = quoted.unwrap_or_else(|| line.into());
            } else if reader.take(NOT_REPLAYED) {
                is_replayed = false;
            } else if reader.line().is_empty() {
                return Err(reader.error("expected `---`"));
            }
        }
        reader.expect("format:")?;
        let format = reader.line();
        if format != FORMAT {
            return Err(reader.error(format!(
                "this adcl reads format {FORMAT}, not {format:.20?}; a later one may"
            )));
        }
        reader.expect("item:")?;
        let item =
            item_path(reader.line()).ok_or_else(|| reader.error("expected the path of an item"))?;
        reader.expect("panic:").and_then(|()| reader.expect("\""))?;
        let panic = reader.quoted('"')?;
        let input = reader.input()?;
        Ok(Self {
            source,
            item,
            panic,
            input,
            is_replayed,
        })
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            source,
            item,
            panic,
            input,
            is_replayed,
        } = self;
        let description = if *is_replayed { REPLAYED } else { NOT_REPLAYED };
        // cargo-insta takes a file for its own, and may delete it, only if `source` comes first.
        writeln!(f, "---\n{description}\nsource: {}\n---", scalar(source))?;
        write!(
            f,
            "format: {FORMAT}\nitem: {item}\npanic: {panic:?}\n{input}"
        )
    }
}

/// The path on the line `item:`. A person may have put it in quotes, or a comment after it.
fn item_path(line: &str) -> Option<String> {
    let path = line.split(" #").next()?.trim_end();
    let unquoted = |quote| path.strip_prefix(quote)?.strip_suffix(quote);
    let path = ['"', '\'', '`']
        .into_iter()
        .find_map(unquoted)
        .unwrap_or(path);
    // Generic arguments and the type of an `impl` block may hold any character.
    let (start, end) = match (path.split_once('<'), path.rsplit_once('>')) {
        (Some((start, _)), Some((_, end))) => (start, end),
        _ => (path, ""),
    };
    let is_misspelt = [start, end]
        .iter()
        .any(|part| part.contains(['"', '\'', '`', ',', ';', '.']));
    (!path.is_empty() && !is_misspelt).then(|| path.replace("r#", ""))
}

/// `text` as YAML has it, with only such escapes as Rust has too.
fn scalar(text: &str) -> String {
    if text
        .chars()
        .all(|c| c.is_alphanumeric() || "/._-".contains(c))
    {
        return text.into();
    }
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\x{:02x}", u32::from(c)),
        _ => c.into(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escaped)))
}

/// The text of a file in any common encoding, with `\n` at the end of each line.
fn decode(bytes: &[u8]) -> String {
    let text = adcl_text::decode(bytes);
    text.trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}
