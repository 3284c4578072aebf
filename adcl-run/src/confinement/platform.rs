//! Systems on which adcl cannot confine a child.

use std::path::Path;
use std::process::{Child, Command, ExitStatus};

use anyhow::bail;

use super::Strictness;

pub fn has_seccomp() -> bool {
    false
}

pub fn has_landlock() -> bool {
    false
}

pub fn spawn(
    _command: &mut Command,
    _scratch: Option<&Path>,
    _has_landlock: bool,
) -> anyhow::Result<Child> {
    bail!("this system cannot confine a process")
}

pub fn filters(
    _strictness: Strictness,
    _has_landlock: bool,
    _child: u32,
) -> anyhow::Result<Vec<Vec<u64>>> {
    bail!("this system cannot confine a process")
}

/// Whether a filter ended the process.
pub fn is_refusal(_status: ExitStatus) -> bool {
    false
}
