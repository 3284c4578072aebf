//! What a loop knows of an input's elements from earlier iterations, at fine precision.

use adcl_core::{Sort, Term, Var};

use super::{ArrayId, Contents, Integer, Read, Scope, Sequence, Symbols, Value};
use crate::encode::Precision;
use crate::encode::logic::{Path, Range, RegionId, minus, plus};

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

    /// Chooses one position in an input text that is no character boundary, once for the whole run.
    ///
    /// Slicing may then panic only at that position, and an invariant can say that an offset is not
    /// it. No run is lost: one that panics inside a character is found by choosing that position,
    /// and any other by choosing one far outside the text.
    pub fn suspect(&mut self, text: &Sequence) {
        if let (
            Precision::Fine,
            &Contents::Unknown {
                id,
                scope: Scope::Run,
                ..
            },
        ) = (self.precision, &*text.contents)
        {
            let positions = Range::new(isize::MIN, isize::MAX);
            let position = self
                .graph
                .choice("inner_byte", RegionId::ENTRY, Some(positions));
            let term = Term::from(position);
            self.graph
                .define(position, term.differs(0) & term.differs(&text.len.term));
            self.suspects.push((id, term));
        }
    }

    /// The formula that the index is the text's suspect position, if it has one.
    pub fn is_suspect(&self, text: &Sequence, index: &Integer) -> Option<Term> {
        let Contents::Unknown { id, .. } = *text.contents else {
            return None;
        };
        Some(
            self.suspect_of(id)?
                .equals(plus(&text.offset.term, &index.term)),
        )
    }

    fn suspect_of(&self, array: ArrayId) -> Option<&Term> {
        self.suspects
            .iter()
            .find(|(id, _)| *id == array)
            .map(|(_, position)| position)
    }

    /// What UTF-8 says of a byte that is read at the suspect position, or just before it.
    pub(super) fn suspicion(&self, array: ArrayId, position: &Term, value: &Value) -> Term {
        let (Some(suspect), Value::Int(byte)) = (self.suspect_of(array), value) else {
            return true.into();
        };
        let distance = minus(suspect, position);
        distance
            .equals(0)
            .implies(Range::new(0x80, 0xbf).holds_for(&byte.term))
            & distance.equals(1).implies(byte.term.ge(0x80))
    }
}
