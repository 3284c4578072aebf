//! The file of one failing input: insta's header, then a body in adcl's notation.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::ADVICE;
use crate::runtime::{Input, NotationError, Reader};

/// The version of the format that is written. Every earlier one is still read.
const FORMAT: &str = "1";
const MAX_BYTES: u64 = 16 << 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// The item's file, from the package's folder.
    pub source: String,
    /// The item's path.
    pub item: String,
    /// The message of the panic that was seen.
    pub panic: String,
    pub input: Input,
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
        reader.expect("---")?;
        while !reader.take("---") {
            if reader.take("source:") {
                let line = reader.line();
                let quoted = line
                    .strip_prefix('"')
                    .and_then(|rest| Reader::new(rest).quoted('"').ok());
                source = quoted.unwrap_or_else(|| line.into());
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
        let item = reader.line().into();
        reader.expect("panic:").and_then(|()| reader.expect("\""))?;
        let panic = reader.quoted('"')?;
        let input = reader.input()?;
        Ok(Self {
            source,
            item,
            panic,
            input,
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
        } = self;
        let is_plain = source
            .chars()
            .all(|c| c.is_alphanumeric() || "/._-".contains(c));
        let source = if is_plain {
            source.clone()
        } else {
            format!("\"{}\"", source.replace('\\', "/").replace('"', "\\\""))
        };
        // cargo-insta takes a file for its own, and may delete it, only if `source` comes first.
        writeln!(
            f,
            "---\ndescription: cargo test fails while this input panics\nsource: {source}\n---"
        )?;
        write!(
            f,
            "format: {FORMAT}\nitem: {item}\npanic: {panic:?}\n{input}"
        )
    }
}

/// Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, or Latin-1.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(
            bytes.as_chunks().0.iter().copied().map(unit),
        ))
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(
            |_| bytes.iter().copied().map(char::from).collect(),
            String::from,
        ),
    };
    text.trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}
