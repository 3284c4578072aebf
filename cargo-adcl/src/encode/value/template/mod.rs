//! The state at the start of a region, which stands for every state that enters it.
//!
//! It begins as the first of them. Wherever another differs, the leaf becomes a parameter of the
//! region, with a range that covers both. Contents that differ become cells if they are few, and
//! else a summary.

mod abbreviate;
mod absorb;
mod assign;
mod names;

use std::collections::BTreeMap;

use adcl_core::Var;

use self::absorb::Absorb;
use self::assign::{Assign, Narrow};
pub use self::names::Names;
use self::names::name_of;
use super::zip::Zipper;
use super::{Read, State, Symbols};
use crate::encode::logic::{Range, RegionId, Target};

/// Which states enter a region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entering {
    /// Some that are known beforehand.
    Once,
    /// The first, and then those that the region leads to.
    Repeatedly,
    /// The same, where there is no time for narrow ranges: what changes is widened at once.
    Hastily,
}

pub struct Template {
    pub state: State,
    entering: Entering,
    /// For each parameter, a range for all that has been assigned to it.
    assigned: BTreeMap<Var, Range>,
    memories: Vec<Read>,
}

impl Template {
    pub fn new(symbols: &mut Symbols, region: RegionId, first: &State, entering: Entering) -> Self {
        let state = State {
            path: first.path.restarted(region),
            slots: first.slots.clone(),
        };
        Self {
            state,
            entering,
            assigned: BTreeMap::new(),
            memories: symbols.remember(region),
        }
    }

    /// Makes the template stand for `other` too, and tells whether it had to change.
    pub fn absorb(&mut self, symbols: &mut Symbols, names: &Names, other: &State) -> bool {
        let (region, entering) = (self.state.path.region(), self.entering);
        if entering == Entering::Once {
            self.state.path.weaken(&other.path);
            self.state
                .slots
                .retain(|slot, _| other.slots.contains_key(slot));
        }
        let mut changed = false;
        for (slot, ours) in &mut self.state.slots {
            let Some(theirs) = other.slots.get(slot).filter(|theirs| *theirs != ours) else {
                continue;
            };
            let name = name_of(names, *slot);
            let general = Absorb {
                symbols,
                region,
                entering,
                path: &other.path,
                name,
            }
            .zip(ours, theirs);
            changed |= general != *ours;
            *ours = general;
        }
        changed
    }

    /// Adds the transition from a state that the template has absorbed.
    pub fn enter(&mut self, symbols: &mut Symbols, from: &State) {
        let mut assign = Assign {
            symbols,
            region: self.state.path.region(),
            path: &from.path,
            guard: true.into(),
            values: BTreeMap::new(),
            ranges: &mut self.assigned,
        };
        for (slot, ours) in &self.state.slots {
            assign.zip(ours, from.slots.get(slot).unwrap_or(ours));
        }
        let Assign {
            region, mut values, ..
        } = assign;
        values.extend(
            self.memories
                .iter()
                .flat_map(|memory| symbols.recall(&from.path, memory)),
        );
        let target = Target::Region(region, values);
        symbols.graph.transition(&from.path, target);
        symbols.graph.begin(&self.state.path);
    }

    /// Takes back what widening has overshot, after all states have entered, and tells whether
    /// there was any. What they assign is an invariant since the wider ranges were one.
    pub fn narrow(&mut self, symbols: &mut Symbols) -> bool {
        let mut narrow = Narrow {
            symbols,
            ranges: std::mem::take(&mut self.assigned),
            changed: false,
        };
        self.state
            .slots
            .values_mut()
            .for_each(|value| *value = narrow.map(value));
        narrow.changed
    }
}
