//! From the bytes of a file, as people save it, to text.
//!
//! Snapshots, diffs and SMT-LIB scripts are all read with this. It is a crate of its own because
//! `adcl` and `adcl-core` must not depend on each other. It has no stable interface.

#![no_std]

extern crate alloc;

use alloc::borrow::Cow;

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

/// UTF-8. Any other byte is read as Latin-1, so a comment in an old code page does not change what
/// the text around it says.
fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    let characters = bytes.utf8_chunks().flat_map(|chunk| {
        let stray = chunk.invalid().iter().copied().map(char::from);
        chunk.valid().chars().chain(stray)
    });
    core::str::from_utf8(bytes).map_or_else(|_| characters.collect(), Cow::Borrowed)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    char::decode_utf16(units)
        .map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let units = bytes.chunks_exact(4);
    units
        .map(|four| char::from_u32(unit([four[0], four[1], four[2], four[3]])))
        .map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

#[test]
fn utf8_and_latin1_may_share_a_file() {
    assert_eq!(decode(b"caf\xE9 caf\xC3\xA9"), "café café");
    assert_eq!(decode(b"\xFF\xFEa\0\xE9\0"), "aé");
}
