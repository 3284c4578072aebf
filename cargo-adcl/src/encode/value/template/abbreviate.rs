//! Names complex values before a loop, so that its predicate carries them and not their parts.

use std::rc::Rc;

use adcl_core::Term;
use rustc_hash::FxHashMap;

use super::names::{Names, name_of, part_name};
use crate::encode::logic::{Path, is_linear};
use crate::encode::value::zip::{Part, Zipper};
use crate::encode::value::{Contents, Integer, Sequence, State, Symbols};

impl State {
    /// Gives each complex leaf a variable, before the state enters a loop.
    pub fn abbreviate(&mut self, symbols: &mut Symbols, names: &Names) {
        let path = &mut self.path;
        let mut known = FxHashMap::default();
        for (slot, value) in &mut self.slots {
            let name = name_of(names, *slot);
            *value = Abbreviate {
                symbols,
                path,
                known: &mut known,
                name,
                is_certain: true,
            }
            .map(value);
        }
    }
}

struct Abbreviate<'a, 'p> {
    symbols: &'a mut Symbols<'p>,
    path: &'a mut Path,
    known: &'a mut FxHashMap<Term, Term>,
    name: String,
    /// Whether the leaf is outside all enums, so that its range holds on the path.
    is_certain: bool,
}

impl Abbreviate<'_, '_> {
    fn variable(&mut self, term: &Term) -> Term {
        let make = || {
            self.symbols
                .graph
                .abbreviation(&self.name, self.path.region(), term)
                .into()
        };
        self.known.entry(term.clone()).or_insert_with(make).clone()
    }
}

impl Zipper for Abbreviate<'_, '_> {
    const SKIPS_EQUAL: bool = false;

    fn integers(&mut self, integer: &Integer, _: &Integer) -> Integer {
        let mut integer = integer.on(self.path);
        if !is_linear(&integer.term, 2) {
            integer.term = self.variable(&integer.term);
        }
        if self.is_certain {
            self.path.note(&integer.term, &integer.range);
        }
        integer
    }

    fn booleans(&mut self, formula: &Term, _: &Term) -> Term {
        match self.path.decide(formula) {
            Some(truth) => truth.into(),
            None if formula.as_var().is_some() => formula.clone(),
            None => self.variable(formula),
        }
    }

    /// Short arrays become cells here, where there is a region to read them in.
    fn contents(&mut self, sequence: &Sequence, _: &Sequence) -> (Integer, Rc<Contents>) {
        let is_layered = matches!(
            *sequence.contents,
            Contents::Patch { .. } | Contents::Choice(..)
        );
        let limit = self.symbols.precision.cells();
        match is_layered
            .then(|| self.symbols.elements(self.path, sequence, limit))
            .flatten()
        {
            Some(cells) => (Integer::usize(0), Rc::new(Contents::Cells(cells))),
            None => (
                self.integers(&sequence.offset, &sequence.offset),
                sequence.contents.clone(),
            ),
        }
    }

    fn inside<T>(&mut self, part: Part, walk: impl FnOnce(&mut Self) -> T) -> T {
        let inner = part_name(self.symbols, &self.name, &part);
        let outer = (std::mem::replace(&mut self.name, inner), self.is_certain);
        self.is_certain &= !matches!(part, Part::Variant(..));
        let result = walk(self);
        (self.name, self.is_certain) = outer;
        result
    }
}
