//! The native search: runs the compiled code on many inputs, guided by coverage and comparisons.
//!
//! It finds what is shallow, through any construct, and proves nothing. `campaign` is its loop.
//! That takes new inputs from the `mutator`, runs them in the `target`, and keeps those that get
//! further in the `corpus`. An input that panics is made small by `shrink`, and becomes one of the
//! `findings` if it panics again in a replay. docs/native-search.md has the reasons.

mod campaign;
mod corpus;
mod findings;
mod growth;
mod literals;
mod mutator;
mod sample;
mod shrink;
mod target;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Once, OnceLock};

pub use self::campaign::Budget;
use self::campaign::Campaign;
pub use self::findings::Findings;
use self::literals::{Dictionary, Literals};
use self::target::Target;
use crate::input::Input;
use crate::item::Item;
use crate::replay::Replayer;
use crate::{console, source};

/// The memory of the process, in bytes. An input that asks for more is dropped, and the less it
/// may touch before that, the less time it wastes.
pub const MEMORY: u64 = 384 << 20;

/// Why the native search cannot run an item.
pub enum Obstacle {
    /// rustc rejects the code that would call the item, with this error.
    Uncallable(String),
    /// The crate cannot be compiled with instrumentation.
    NoProgram,
    /// The item may have outside effects, and the system cannot confine it.
    NoConfinement,
}

/// Searches the items of a project, from any number of threads.
pub struct Fuzzer<'p> {
    replayer: &'p Replayer<'p>,
    /// By the folder of the package. They are read on first use.
    literals: HashMap<&'p Path, OnceLock<Literals>>,
    warning: Once,
}

impl<'p> Fuzzer<'p> {
    pub fn new(replayer: &'p Replayer<'p>) -> Self {
        let items = replayer.project.items.iter();
        let literals = items.map(|item| (item.package_root.as_path(), OnceLock::new()));
        Self {
            replayer,
            literals: literals.collect(),
            warning: Once::new(),
        }
    }

    /// Compiles what [`search`](Self::search) needs for the item, if that is possible.
    pub fn prepare(&self, item: &Item) {
        let _ = self.replayer.instrumented(item, MEMORY);
    }

    /// Adds to the item's `findings`. The `seeds` run first. The same `seed` gives the same
    /// inputs, as far as the budget's time lasts.
    pub fn search(
        &self,
        item: &Item,
        findings: &mut Findings,
        seeds: Vec<Input>,
        seed: u64,
        budget: Budget,
    ) -> anyhow::Result<Option<Obstacle>> {
        let target = match self.replayer.instrumented(item, MEMORY) {
            Ok(Ok(launch)) => Target::new(launch),
            Ok(Err(error)) => return Ok(Some(Obstacle::Uncallable(error))),
            Err(error) => {
                let warning = format_args!("the native search is left out: {error:#}");
                self.warning.call_once(|| console::warning(warning));
                return Ok(Some(Obstacle::NoProgram));
            }
        };
        let dictionary = self.dictionary(item);
        // A later turn must not repeat the inputs of an earlier one.
        let seed = seed ^ findings.turns.rotate_right(8);
        findings.turns += 1;
        Campaign::new(self.replayer, item, findings, &dictionary, target, seed)?
            .run(seeds, budget)?;
        Ok(None)
    }

    fn dictionary(&self, item: &Item) -> Dictionary<'_> {
        let (program, root) = (&self.replayer.project.program, item.package_root.as_path());
        let functions = item.subject.functions().into_iter().map(|id| {
            let function = &program[id];
            (
                &*function.header.name,
                source::locate(program, function.span),
            )
        });
        let literals = self.literals[root].get_or_init(|| Literals::of_package(root));
        literals.dictionary(&Vec::from_iter(functions))
    }
}
