//! Saves failing inputs under `adcl-snapshots/`, and reads them back.

use std::path::PathBuf;

use adcl_ir::Program;

use crate::input::Input;
use crate::item::Item;
use crate::replay::Panic;

/// A snapshot file.
pub struct Saved {
    pub path: PathBuf,
    /// What the user must know: that it is too deep for `cargo test`, say.
    pub caveat: Option<String>,
}

/// Writes the snapshot atomically, unless this bug has one.
pub fn save(
    _program: &Program,
    _item: &Item,
    _input: &Input,
    _panic: &Panic,
) -> anyhow::Result<Saved> {
    anyhow::bail!("not implemented")
}

/// A saved failure.
pub struct Snapshot {
    pub path: PathBuf,
    pub input: Input,
    /// The message of the panic that was seen.
    pub message: String,
}

/// The item's snapshots, by name. An error names its file.
pub fn load(_program: &Program, _item: &Item) -> Vec<anyhow::Result<Snapshot>> {
    Vec::new()
}
