//! From a Cargo workspace to the typed tree of its code and the items to check.

mod workspace;

use adcl_ir::Program;

use crate::item::Item;
pub use workspace::{Selection, Workspace};

/// Which items are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discovery {
    /// Those with `#[adcl::check]`.
    Annotated,
    /// Every function, and the call sequences of every type with a constructor.
    Scan,
}

/// A workspace, built and translated.
pub struct Project {
    pub program: Program,
    /// The items of the selected packages, in the order of the source.
    pub items: Vec<Item>,
}

impl Project {
    /// Builds and translates. Cargo's progress and errors go to standard error.
    pub fn load(_workspace: &Workspace, _discovery: Discovery) -> anyhow::Result<Self> {
        anyhow::bail!("not implemented")
    }
}
