//! Reads a file that the command line names, where `-` is standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, ensure};

/// Refuses more than `limit` bytes, and reads no further than it takes to see that.
pub fn read(path: &Path, limit: usize) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut read = |source: &mut dyn Read| source.take(limit as u64 + 1).read_to_end(&mut bytes);
    let result = if path == Path::new("-") {
        read(&mut io::stdin())
    } else {
        File::open(path).and_then(|mut file| read(&mut file))
    };
    let checked = result
        .map_err(anyhow::Error::from)
        .and_then(|_| check_size(&bytes, limit));
    checked.with_context(|| format!("cannot read {}", name(path)))?;
    Ok(bytes)
}

pub fn check_size(bytes: &[u8], limit: usize) -> anyhow::Result<()> {
    ensure!(
        bytes.len() <= limit,
        "it is larger than the limit of {} MiB",
        limit >> 20
    );
    Ok(())
}

pub fn name(path: &Path) -> String {
    if path == Path::new("-") {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    }
}
