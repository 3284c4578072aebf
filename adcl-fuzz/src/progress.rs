//! What the searches of one item leave for the next.

use std::collections::HashMap;
use std::path::Path;

use adcl_driver::protocol::Place;
use adcl_items::Input;
use serde::{Deserialize, Serialize};

use crate::target::Target;

/// A panic may depend on what earlier inputs left in the process, and then does not replay. This
/// many inputs are tried for one site.
const TRIES: u32 = 3;

/// A file, a line and a column, if the panic hook gave them.
type Site = Option<(String, u64, u64)>;

/// It lasts over all of an item's searches.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Progress {
    /// How many inputs the item was run on.
    pub runs: u64,
    /// Whether the search could think of no input that it had not run.
    pub is_exhausted: bool,
    /// How many searches there have been.
    pub searches: u64,
    /// Whether the target has confirmed a panic.
    pub(crate) has_failure: bool,
    /// The corpus of the latest search, from which the next one goes on.
    pub(crate) corpus: Vec<Input>,
    /// How many inputs were followed up for each site.
    tries: HashMap<Site, u32>,
}

impl Progress {
    /// Spares the search the work on a panic that is known already.
    pub fn skip(&mut self, file: &Path, line: u32, column: u32) {
        let site = (file.display().to_string(), line.into(), column.into());
        self.tries.insert(Some(site), TRIES);
    }

    /// Whether another input that panics at `place` is of use.
    pub(crate) fn wants(&self, place: Option<&Place>) -> bool {
        (self.tries.get(&site(place))).is_none_or(|&tries| tries < TRIES)
    }

    /// Has the target confirm the first of the inputs that panics again.
    pub(crate) fn confirm(
        &mut self,
        target: &mut dyn Target,
        place: Option<&Place>,
        inputs: [Input; 2],
    ) -> anyhow::Result<()> {
        let tries = self.tries.entry(site(place)).or_default();
        *tries += 1;
        for input in inputs {
            if target.confirm(input)? {
                (*tries, self.has_failure) = (TRIES, true);
                break;
            }
        }
        Ok(())
    }
}

fn site(place: Option<&Place>) -> Site {
    place.map(|place| (place.file.clone(), place.line, place.column))
}
