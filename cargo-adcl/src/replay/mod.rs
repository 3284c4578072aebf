//! Runs the real code on an input, in a child process.

mod observation;

use std::time::Duration;

use crate::input::Input;
use crate::item::Item;
use crate::project::Project;
pub use observation::{Observation, Panic};

/// What one run may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    /// In bytes.
    pub memory: u64,
}

/// Shared by all threads. It compiles a crate once, on first use.
pub struct Replayer<'p> {
    project: &'p Project,
}

impl<'p> Replayer<'p> {
    pub fn new(project: &'p Project) -> Self {
        Self { project }
    }

    /// Compiles what `run` needs for `item`, so that a deadline need not pay for it.
    pub fn prepare(&self, _item: &Item) -> anyhow::Result<()> {
        anyhow::bail!("not implemented")
    }

    pub fn run(
        &self,
        _item: &Item,
        _input: &Input,
        _limits: Limits,
    ) -> anyhow::Result<Observation> {
        anyhow::bail!("not implemented")
    }
}
