//! The values that a state gives to a template's parameters, and the ranges that those show.

use std::collections::BTreeMap;
use std::rc::Rc;

use adcl_core::{Term, Var};

use super::absorb::has_parameters;
use crate::encode::logic::{Path, Range, RegionId};
use crate::encode::value::zip::{Part, Side, Zipper};
use crate::encode::value::{Contents, Integer, Sequence, Symbols, Value};

/// Pairs the template's parameters with what one state has in their places.
pub struct Assign<'a, 'p> {
    pub symbols: &'a mut Symbols<'p>,
    pub region: RegionId,
    pub path: &'a Path,
    /// Holds if the enums around the leaf are the variants that have it.
    pub guard: Term,
    pub values: BTreeMap<Var, Term>,
    pub ranges: &'a mut BTreeMap<Var, Range>,
}

impl Assign<'_, '_> {
    fn parameter(&self, term: &Term) -> Option<Var> {
        term.as_var()
            .filter(|_| self.symbols.graph.is_parameter_of(term, self.region))
    }
}

impl Zipper for Assign<'_, '_> {
    const SKIPS_EQUAL: bool = false;

    /// A field of another variant may be out of range, and the clauses state the parameter's range
    /// without condition. So it is replaced by a constant of that range.
    fn integers(&mut self, ours: &Integer, theirs: &Integer) -> Integer {
        if let Some(var) = self.parameter(&ours.term) {
            let filler = ours.like(ours.range.smallest());
            let guard = self
                .path
                .decide(&self.guard)
                .map_or_else(|| self.guard.clone(), Term::from);
            let range = Integer::choose(&guard, &theirs.on(self.path), &filler).range;
            self.values
                .insert(var, guard.ite(self.path.resolve(&theirs.term), filler.term));
            let all = self.ranges.entry(var).or_insert_with(|| range.clone());
            *all = all.hull(&range);
        }
        ours.clone()
    }

    fn booleans(&mut self, ours: &Term, theirs: &Term) -> Term {
        if let Some(var) = self.parameter(ours) {
            self.values
                .insert(var, &self.guard & self.path.resolve(theirs));
        }
        ours.clone()
    }

    fn contents(&mut self, ours: &Sequence, theirs: &Sequence) -> (Integer, Rc<Contents>) {
        self.integers(&ours.offset, &theirs.offset);
        if let Contents::Cells(cells) = &*ours.contents
            && has_parameters(self.symbols, &ours.contents, self.region)
        {
            for (at, cell) in cells.iter().enumerate() {
                match self.symbols.element(self.path, theirs, &Integer::usize(at)) {
                    Some(value) => self.zip(cell, &value),
                    None => self.lone(Side::Left, cell),
                };
            }
        }
        if let (Contents::Uniform(cell), Some(written)) =
            (&*ours.contents, theirs.contents.last_written(self.path))
        {
            self.zip(cell, &written);
        }
        (ours.offset.clone(), ours.contents.clone())
    }

    fn lone(&mut self, side: Side, value: &Value) -> Value {
        if side == Side::Left {
            let outer = std::mem::replace(&mut self.guard, false.into());
            self.map(value);
            self.guard = outer;
        }
        value.clone()
    }

    fn inside<T>(&mut self, part: Part, walk: impl FnOnce(&mut Self) -> T) -> T {
        let Part::Variant(theirs, variant, _) = part else {
            return walk(self);
        };
        let inner = &self.guard & theirs.is(variant);
        let outer = std::mem::replace(&mut self.guard, inner);
        let result = walk(self);
        self.guard = outer;
        result
    }
}

/// Gives each parameter the range of what was assigned to it.
pub struct Narrow<'a, 'p> {
    pub symbols: &'a mut Symbols<'p>,
    pub ranges: BTreeMap<Var, Range>,
    pub changed: bool,
}

impl Zipper for Narrow<'_, '_> {
    const SKIPS_EQUAL: bool = false;

    fn integers(&mut self, integer: &Integer, _: &Integer) -> Integer {
        let assigned = integer
            .term
            .as_var()
            .and_then(|var| Some((var, self.ranges.get(&var)?)));
        match assigned {
            Some((var, range)) if !range.covers(&integer.range) => {
                self.changed = true;
                self.symbols.graph.limit(var, range.clone());
                Integer {
                    term: var.into(),
                    ..Integer::new(var.into(), integer.kind, range.clone())
                }
            }
            _ => integer.clone(),
        }
    }

    fn booleans(&mut self, formula: &Term, _: &Term) -> Term {
        formula.clone()
    }

    fn contents(&mut self, sequence: &Sequence, _: &Sequence) -> (Integer, Rc<Contents>) {
        (
            self.integers(&sequence.offset, &sequence.offset),
            sequence.contents.clone(),
        )
    }
}
