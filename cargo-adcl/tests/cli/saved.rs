//! The contents of files, and the forms in which people save them.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

pub fn snapshot(item: &str, input: &str) -> String {
    format!("---\nsource: src/lib.rs\n---\nformat: 1\nitem: {item}\npanic: \"\"\n{input}\n")
}

/// A diff that replaces one line.
pub fn diff(file: &str, line: usize) -> String {
    format!("--- a/{file}\n+++ b/{file}\n@@ -{line} +{line} @@\n-é\n+è\n")
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// With a byte-order mark, with CRLF, without the last newline, in Latin-1, and twice in UTF-16.
pub fn in_each_form(text: &str) -> [Vec<u8>; 6] {
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let powershell = format!("\u{feff}{windows}");
    [
        marked.clone().into(),
        windows.into(),
        text.trim_end().into(),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        powershell
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
    ]
}
