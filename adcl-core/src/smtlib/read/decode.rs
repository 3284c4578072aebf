//! From the bytes of a file, as people save it, to text.

use std::borrow::Cow;

/// Reads UTF-8, UTF-16, UTF-32 or Latin-1.
///
/// The text starts with ASCII and holds no NUL, so the zero bytes tell a wide encoding even
/// without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => narrow(rest),
        [0xFF, 0xFE, 0, 0, rest @ ..] | rest @ [_, 0, 0, 0, ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] | rest @ [0, 0, 0, ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] | rest @ [_, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, ..] => utf16(rest, u16::from_be_bytes),
        _ => narrow(bytes),
    }
}

/// UTF-8, or else Latin-1. Other code pages only garble comments and names, and names that differ
/// stay different.
fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let characters = char::decode_utf16(units);
    characters
        .map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let characters = bytes
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(unit)
        .map(char::from_u32);
    characters
        .map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}
