//! The state of one item's random choices.

use std::collections::HashMap;

use adcl_items::{Subject, Value};
use adcl_source::{Program, Type};
use fastrand::Rng;

use super::table::Table;
use crate::literals::{Dictionary, Literal};

/// A list of steps or of elements stops growing at this length. Only repetition makes it longer.
pub const MAX_LIST: usize = 512;

/// Makes and changes the inputs of one item.
pub struct Mutator<'a> {
    pub(super) program: &'a Program,
    pub(super) subject: &'a Subject,
    pub(super) dictionary: &'a Dictionary<'a>,
    pub rng: Rng,
    /// Pairs of integers that the code compared when it ran the input that is being changed.
    pub operands: Vec<(u64, u64)>,
    /// Literals to use up before any value is made at random.
    pub(super) row: Vec<Literal>,
    /// Whether each new integer is the largest of its type.
    pub(super) prefers_maximum: bool,
    /// If set, the next change to a sequence repeats a part of it this many times.
    pub(super) growth: Option<u64>,
    /// How many sequences lie around the value that is being made.
    pub(super) depth: usize,
    /// How many structs, enums and calls do.
    pub(super) nesting: usize,
    /// How many values have been made for the current input or change.
    pub(super) new_parts: usize,
    /// The simplest value of each type that has come up, if it has any.
    pub(super) simplest: HashMap<Type, Option<Value>>,
    /// The names of the rows that have been drawn.
    #[cfg(test)]
    pub(super) drawn: Vec<String>,
}

impl<'a> Mutator<'a> {
    pub fn new(
        program: &'a Program,
        subject: &'a Subject,
        dictionary: &'a Dictionary<'a>,
        seed: u64,
    ) -> Self {
        Self {
            program,
            subject,
            dictionary,
            rng: Rng::with_seed(seed),
            operands: Vec::new(),
            row: Vec::new(),
            prefers_maximum: false,
            growth: None,
            depth: 0,
            nesting: 0,
            new_parts: 0,
            simplest: HashMap::new(),
            #[cfg(test)]
            drawn: Vec::new(),
        }
    }

    /// A random row of a table.
    pub(super) fn draw<T: Table>(&mut self) -> T {
        let row = T::draw(&mut self.rng);
        #[cfg(test)]
        self.drawn.push(row.name());
        row
    }

    pub(super) fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// A number up to `most`, and more often a small one.
    pub(super) fn small(&mut self, most: usize) -> usize {
        let limit = self.rng.usize(..=most);
        self.rng.usize(limit / 2..=limit)
    }

    /// An element of a list that has its most relevant ones first.
    pub(super) fn relevant<T: Copy>(&mut self, list: &[T]) -> Option<T> {
        let among = self.pick(&[16, 128, 1024, usize::MAX]).min(list.len());
        self.rng.choice(&list[..among]).copied()
    }

    /// A part of a list of this length. It is often short, and empty only if the list is.
    pub(super) fn stretch(&mut self, length: usize) -> std::ops::Range<usize> {
        if length == 0 || self.one_in(8) {
            return 0..length;
        }
        let start = self.rng.usize(..length);
        let most = self.pick(&[1, 1, 2, 4, 8, length]).min(length - start);
        start..start + self.rng.usize(1..=most)
    }
}
