//! Records on disk, each behind a checksum. A damaged one reads like a missing one.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::Context;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::digest::digest;
use super::files::create;

pub fn write(path: &Path, record: &impl Serialize) -> anyhow::Result<()> {
    let bytes = postcard::to_stdvec(record)?;
    let sealed = [digest([&bytes]).as_bytes(), b"\n", &bytes].concat();
    let written = create(path).and_then(|mut file| file.write_all(&sealed));
    written.with_context(|| format!("cannot write {}", path.display()))
}

pub fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let sealed = fs::read(path).ok()?;
    let end = sealed.iter().position(|&byte| byte == b'\n')?;
    let (checksum, bytes) = (&sealed[..end], &sealed[end + 1..]);
    if digest([bytes]).as_bytes() != checksum {
        return None;
    }
    postcard::from_bytes(bytes).ok()
}
