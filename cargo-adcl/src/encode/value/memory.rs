//! What a loop knows of an input's elements from earlier iterations, at fine precision.

use adcl_core::{Sort, Term, Var};

use super::{Integer, Read, Symbols, Value};
use crate::encode::logic::{Path, RegionId};

/// How many of a region's last reads the next region may remember, by which of them was made.
const RECALLED_READS: usize = 6;

impl Symbols<'_> {
    /// Gives a new region one read of each input as parameters, to which its own reads relate.
    pub(super) fn remember(&mut self, region: RegionId) -> Vec<Read> {
        let mut memories = Vec::new();
        for (array, shape) in &self.remembered {
            let [position, value] = ["last_read.index", "last_read"]
                .map(|name| self.graph.parameter(name, region, Sort::Int));
            self.graph.limit(value, shape.range.clone());
            let value = Integer::new(value.into(), shape.kind, shape.range.clone()).into();
            memories.push(Read {
                region,
                guard: true.into(),
                array: *array,
                position: position.into(),
                value,
            });
        }
        self.reads.extend(memories.iter().cloned());
        memories
    }

    /// The values for a [remembered](Self::remember) read: those of the path's last one. Any read
    /// would be sound, since each tells one true element.
    pub(super) fn recall(&self, path: &Path, memory: &Read) -> Vec<(Var, Term)> {
        let element = |read: &Read| match &read.value {
            Value::Int(element) => element.term.clone(),
            _ => 0.into(),
        };
        let made = self.reads.iter().rev().filter(|read| {
            read.array == memory.array
                && read.region == path.region()
                && path.decide(&read.guard) != Some(false)
        });
        let recent: Vec<&Read> = made.take(RECALLED_READS).collect();
        // No real read is at -1, so any value is true there.
        let none = [Term::from(-1), Term::from(0)];
        let values = recent.into_iter().rfold(none, |[position, value], read| {
            let is_made = path
                .decide(&read.guard)
                .map_or_else(|| read.guard.clone(), Term::from);
            [
                is_made.ite(&read.position, position),
                is_made.ite(element(read), value),
            ]
        });
        let parameters = [memory.position.as_var(), element(memory).as_var()];
        parameters
            .into_iter()
            .zip(values)
            .filter_map(|(var, value)| Some((var?, value)))
            .collect()
    }
}
