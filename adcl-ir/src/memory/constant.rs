//! Functions and global variables: their addresses, and what is read from a constant.

use std::sync::Arc;

use adcl_core::Int;
use rustc_hash::FxHashMap;

use super::contents::{Contents, Object};
use super::store::{ObjectKind, Store};
use super::symbolic::{Address, Pointee, Symbolic};
use crate::llvm::{Global, GlobalContents, Module};
use crate::logic::{Linear, Range};

/// A read from a long table is known to give one of its entries, if at most this many differ.
const MAX_DISTINCT_ENTRIES: usize = 16;
/// The longest table whose entries are looked at.
const MAX_TABLE: usize = 4096;

/// What a table leaves open. One read takes one entry, so all its candidates can share these.
#[derive(Default)]
struct Unknowns {
    addresses: FxHashMap<Arc<str>, Symbolic>,
    /// By their position in the entry.
    undefined_bytes: FxHashMap<usize, Linear>,
}

impl Store<'_> {
    /// The address of a function or a global variable.
    ///
    /// Only a `static` has one address. The IR has a single codegen unit, but a debug build has
    /// many, each with its own copies of the constants, vtables and inline functions that it uses.
    /// So each mention of those gives any address.
    pub fn global(&mut self, module: &Arc<Module>, name: &Arc<str>) -> Symbolic {
        let function = self.program.function(module, name);
        let global = self.program.global(module, name);
        let key = match (&function, &global) {
            (Some(function), _) => Arc::as_ptr(function).addr(),
            (_, global) => global.as_ref().map_or(0, |found| Arc::as_ptr(found).addr()),
        };
        let alignment = global.as_ref().map_or(1, |global| global.alignment);
        if !self.globals.contains_key(&key) {
            let has_one_address = global.as_ref().is_some_and(|global| global.has_one_address);
            let base = has_one_address.then(|| self.any_address(alignment));
            let pointee = match (function, global) {
                (Some(function), _) => {
                    Pointee::Object(self.add_object(ObjectKind::Function(function), None, None))
                }
                (_, global) => global.map_or(Pointee::Untracked, |global| self.variable(global)),
            };
            self.globals.insert(key, (pointee, base));
        }
        let (pointee, base) = self.globals[&key].clone();
        Address::new(pointee, base.unwrap_or_else(|| self.any_address(alignment))).into()
    }

    fn variable(&mut self, global: Arc<Global>) -> Pointee {
        // Earlier calls and other threads may have put anything into a mutable static.
        let Some(contents) = &global.contents else {
            return Pointee::Untracked;
        };
        let size = Linear::of(contents.bytes.len());
        let id = self.add_object(ObjectKind::Constant, Some(size), None);
        self.objects[id.0].initial = Object::of(Contents::Constant(global)).into();
        Pointee::Object(id)
    }

    pub(super) fn read_constant(
        &mut self,
        global: &Global,
        offset: &Linear,
        size: u64,
    ) -> Symbolic {
        let width = 8 * size as u32;
        let (Some(contents), Some(places)) =
            (&global.contents, self.logic.enumerate(offset, MAX_TABLE))
        else {
            return self.any_integer(width);
        };
        let mut unknowns = Unknowns::default();
        let entry = |place: &Int| self.constant_at(global, contents, place, size, &mut unknowns);
        let entries: Vec<Symbolic> = places.iter().map(entry).collect();
        if let [only] = &entries[..] {
            return only.clone();
        }
        // Neighbours with one value share a guard.
        let mut runs: Vec<(Range, &Symbolic)> = Vec::new();
        for (place, entry) in places.iter().zip(&entries) {
            match runs.last_mut() {
                Some((range, value)) if *value == entry => range.high = place.clone(),
                _ => runs.push((Range::point(place.clone()), entry)),
            }
        }
        let mut distinct: Vec<(&Symbolic, Vec<&Range>)> = Vec::new();
        for (range, value) in &runs {
            match distinct
                .iter_mut()
                .take(MAX_DISTINCT_ENTRIES)
                .find(|entry| entry.0 == *value)
            {
                Some(entry) => entry.1.push(range),
                None => distinct.push((value, vec![range])),
            }
        }
        if runs.len() <= self.precision.max_table_runs() {
            let mut guard = |ranges: &[&Range]| {
                let within: Vec<_> = ranges
                    .iter()
                    .map(|range| self.logic.within(offset, range).yes)
                    .collect();
                self.logic.either(within)
            };
            let guards: Vec<_> = distinct.iter().map(|entry| guard(&entry.1)).collect();
            return self.choose(&guards, |_, at| distinct[at].0.clone());
        }
        if distinct.len() <= MAX_DISTINCT_ENTRIES {
            let guards = self.logic.any_of(distinct.len());
            return self.choose(&guards, |_, at| distinct[at].0.clone());
        }
        let whole = Range::of_width(width, false);
        let ranges = entries.iter().filter_map(|entry| match entry {
            Symbolic::Int(integer) => Some(self.logic.range(&integer.value)),
            Symbolic::Undefined if self.ignores_undefined() => None,
            _ => Some(whole.clone()),
        });
        let hull = ranges.reduce(|a, b| a.hull(&b)).unwrap_or(whole);
        Symbolic::unsigned(self.logic.any(hull), width)
    }

    fn constant_at(
        &mut self,
        global: &Global,
        contents: &GlobalContents,
        place: &Int,
        size: u64,
        unknowns: &mut Unknowns,
    ) -> Symbolic {
        let start = u64::try_from(place).unwrap_or(u64::MAX);
        let end = start.saturating_add(size);
        match contents.pointers.range(start.saturating_sub(7)..end).next() {
            Some((at, (name, offset))) if (*at, size) == (start, 8) => {
                let known = unknowns.addresses.entry(name.clone());
                let pointer = known.or_insert_with(|| self.global(&global.module, name));
                return self.advance(pointer, &Linear::of(*offset), *offset >= 0);
            }
            Some(_) => return self.any_integer(8 * size as u32),
            None => {}
        }
        let bytes = contents
            .bytes
            .get(start as usize..end as usize)
            .unwrap_or_default();
        if bytes.iter().all(Option::is_none) {
            return Symbolic::Undefined;
        }
        let mut number = Linear::of(0);
        for (position, byte) in bytes.iter().enumerate().rev() {
            let any = || self.logic.any(Range::of_width(8, false));
            number = match byte {
                Some(byte) => &(&number * 256) + u64::from(*byte),
                None => {
                    let byte = unknowns.undefined_bytes.entry(position).or_insert_with(any);
                    &(&number * 256) + &*byte
                }
            };
        }
        Symbolic::unsigned(number, 8 * size as u32)
    }
}
