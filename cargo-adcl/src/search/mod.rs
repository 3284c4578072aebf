//! From an item to its verdict.

use std::time::Duration;

use adcl_core::Problem;

use crate::item::Item;
use crate::project::Project;
use crate::solver::Solver;
use crate::source;
use crate::verdict::{Conclusion, Location, Unsupported};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub timeout: Duration,
    /// Whether a replay may run code that is not modelled.
    pub run_opaque: bool,
}

pub struct Checker<'p> {
    project: &'p Project,
}

impl<'p> Checker<'p> {
    pub fn new(project: &'p Project) -> Self {
        Self { project }
    }

    pub fn check(&self, _: &Item, _: &Solver, _: Settings) -> anyhow::Result<Conclusion> {
        anyhow::bail!("not implemented")
    }

    pub fn clauses(&self, item: &Item) -> Result<Problem, Unsupported> {
        Err(Unsupported {
            message: "not implemented".into(),
            help: None,
            location: source::locate(&self.project.program, item.span),
        })
    }

    pub fn reach(&self, item: &Item) -> Vec<Location> {
        vec![source::locate(&self.project.program, item.span)]
    }
}
