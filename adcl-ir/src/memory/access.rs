//! Loads, stores and copies through pointers, and the lifetimes of objects.

use std::rc::Rc;

use adcl_core::Int;

use super::contents::{Cell, Contents, Copied, Object};
use super::store::{ObjectKind, Ownership, Store};
use super::symbolic::{Address, ObjectId, Pointee, Symbolic};
use crate::logic::{Atom, Condition, Linear, Range};
use crate::precision::Precision;

/// A copy of at most this many aligned pieces writes a cell for each.
const MAX_PIECES: u64 = 32;

impl Store<'_> {
    /// The addresses at which the pointer can be followed without undefined behaviour.
    fn targets(&mut self, pointer: &Symbolic) -> Vec<Address> {
        let mut addresses = self.addresses(pointer);
        addresses.retain(|address| !matches!(address.pointee, Pointee::Null | Pointee::Dangling));
        if let [only] = &mut addresses[..]
            && only.guard != Condition::TRUE
        {
            self.logic
                .assume(std::mem::replace(&mut only.guard, Condition::TRUE));
            only.offset = self.logic.resolve(&only.offset);
        }
        addresses
    }

    fn tracked(&self, address: &Address) -> Option<ObjectId> {
        match address.pointee {
            Pointee::Object(id) if !self.has_escaped(id) => Some(id),
            _ => None,
        }
    }

    /// The `size` bytes that the pointer points to.
    pub fn load(&mut self, pointer: &Symbolic, size: u64) -> Symbolic {
        let targets = self.targets(pointer);
        if targets.is_empty() {
            return self.any_integer(8 * size as u32);
        }
        let guards: Vec<_> = targets.iter().map(|target| target.guard).collect();
        self.choose(&guards, |store, at| {
            let Some(id) = store.tracked(&targets[at]) else {
                return store.any_integer(8 * size as u32);
            };
            let offset = store.logic.resolve(&targets[at].offset);
            store.assume_inside(id, &offset, size);
            let object = store.object_in(&store.memory, id);
            store.read(&object, &offset, size)
        })
    }

    /// Like [`load`](Self::load), where it is undefined behaviour to read an undefined byte.
    pub fn load_defined(&mut self, pointer: &Symbolic, size: u64) -> Symbolic {
        self.where_defined(|store| store.load(pointer, size)).0
    }

    fn assume_inside(&mut self, id: ObjectId, offset: &Linear, size: u64) {
        let info = self.info(id);
        let is_unchanged =
            matches!(info.kind, ObjectKind::Stack) || !self.memory.objects.contains_key(&id);
        if let Some(whole) = info.size.clone().filter(|_| is_unchanged) {
            self.logic.assume_within(offset, &Range::new(0, i64::MAX));
            self.logic
                .assume_within(&(&whole - offset), &Range::new(size, i64::MAX));
        }
    }

    /// Applies `change` to the object that the pointer points to, with the offset there. It gives
    /// false if that may be an object that is not tracked.
    fn update(
        &mut self,
        pointer: &Symbolic,
        mut change: impl FnMut(&mut Self, &mut Object, &Linear, ObjectId),
    ) -> bool {
        let targets = self.targets(pointer);
        let mut is_tracked = true;
        for target in &targets {
            let Some(id) = self.tracked(target) else {
                is_tracked = false;
                continue;
            };
            if self.escapes_as(id) != Some(id) {
                self.lost.push(id);
                is_tracked = false;
                continue;
            }
            let mut object = Object::clone(&self.object_in(&self.memory, id));
            let object = if targets.len() == 1 {
                change(self, &mut object, &target.offset, id);
                Rc::new(object)
            } else {
                self.choose_object(&[target.guard, !target.guard], |store, at| {
                    let mut changed = object.clone();
                    if at == 0 {
                        change(store, &mut changed, &target.offset, id);
                    }
                    changed
                })
            };
            object.check();
            self.memory.objects.insert(id, object);
        }
        is_tracked
    }

    pub fn store(&mut self, pointer: &Symbolic, size: u64, value: &Symbolic) {
        let is_tracked = self.update(pointer, |store, object, offset, id| {
            if matches!(store.info(id).kind, ObjectKind::Stack) {
                store.assume_inside(id, offset, size);
            }
            store.write(object, offset, size, value);
        });
        if !is_tracked {
            self.lose(value);
        }
    }

    pub(super) fn write(
        &mut self,
        object: &mut Object,
        offset: &Linear,
        size: u64,
        value: &Symbolic,
    ) {
        let offset = self.settled(offset);
        let cell = |value| Cell { size, value };
        if let Some(start) = offset.as_u64().filter(|start| *start < 1 << 63) {
            self.clear(object, start, start + size);
            object.cells.insert(start, cell(value.clone()));
            return;
        }
        let places = self.logic.enumerate(&offset, self.precision.max_cells());
        if let Some(places) =
            places.filter(|all| all.iter().all(|place| Range::new(0, i64::MAX).has(place)))
        {
            for place in places.into_iter().map(Linear::of) {
                let is_here = self.logic.equal(&offset, &place);
                let new = self.choose(&[is_here.yes, is_here.no], |store, at| match at {
                    0 => value.clone(),
                    _ => store.read(object, &place, size),
                });
                self.write(object, &place, size, &new);
            }
            return;
        }
        let mut source = Object::clone(&self.undefined);
        source.cells.insert(0, cell(value.clone()));
        self.overlay(
            object,
            &offset,
            &Linear::of(size),
            source.into(),
            &Linear::of(0),
            size,
        );
    }

    /// Removes the cells from `start` to `end`, and keeps the parts of them that lie outside.
    fn clear(&mut self, object: &mut Object, start: u64, end: u64) {
        let cells = object.cells_in(&Range::new(start, end - 1));
        for (from, cell) in cells
            .map(|(from, cell)| (from, cell.clone()))
            .collect::<Vec<_>>()
        {
            object.cells.remove(&from);
            for (first, last) in [(from, start), (end, from + cell.size)] {
                if first < last {
                    let (size, value) = (
                        last - first,
                        self.slice(&cell.value, cell.size, first - from, last - first),
                    );
                    object.cells.insert(first, Cell { size, value });
                }
            }
        }
    }

    /// Adds a layer with the `length` bytes that `source` has at `from`.
    pub(super) fn overlay(
        &mut self,
        object: &mut Object,
        start: &Linear,
        length: &Linear,
        source: Rc<Object>,
        from: &Linear,
        unit: u64,
    ) {
        let span = self.span(start, length);
        match (start.as_u64(), length.as_u64()) {
            (_, Some(0)) => return,
            (Some(start), Some(length)) => self.clear(object, start, start.saturating_add(length)),
            _ => object.sink(&span, &self.undefined, false),
        }
        let copied = Copied {
            start: start.clone(),
            length: length.clone(),
            source,
            from: from.clone(),
            unit,
        };
        object.push(copied, span);
    }

    /// `memcpy` and `memmove`, between places that have this alignment.
    pub fn copy(&mut self, to: &Symbolic, from: &Symbolic, length: &Linear, alignment: u64) {
        let length = self.settled(length);
        if length.as_u64() == Some(0) {
            return;
        }
        let unit = alignment.min(16);
        // Where the length may be 0, a pointer may be dangling or null, and nothing may be assumed.
        let is_empty = self.logic.is_zero(&length);
        let mut sources = self.addresses(from);
        sources.retain(|source| !matches!(source.pointee, Pointee::Null | Pointee::Dangling));
        let to = match is_empty.yes {
            Condition::FALSE => to.clone(),
            _ => self.without_empty_addresses(to),
        };
        let snapshots: Vec<_> = sources
            .iter()
            .map(|source| {
                self.tracked(source)
                    .map(|id| self.object_in(&self.memory, id))
            })
            .collect();
        let snapshots: Vec<_> = snapshots
            .into_iter()
            .map(|snapshot| snapshot.unwrap_or_else(|| self.unknown(None)))
            .collect();
        let is_tracked = self.update(&to, |store, object, offset, _| {
            let mut guards: Vec<_> = sources.iter().map(|source| source.guard).collect();
            if let [_, rest @ ..] = &guards[..] {
                guards[0] = !store.logic.either(rest.to_vec());
            }
            let copied = store.choose_object(&guards, |store, at| {
                let mut changed = object.clone();
                store.copy_bytes(
                    &mut changed,
                    offset,
                    &length,
                    &snapshots[at],
                    &sources[at].offset,
                    unit,
                );
                changed
            });
            if !sources.is_empty() {
                *object = Rc::unwrap_or_clone(copied);
            }
        });
        if !is_tracked {
            for (source, snapshot) in sources.iter().zip(&snapshots) {
                let span = self.span(&source.offset, &length);
                self.lose_layer(&snapshot.rest);
                snapshot
                    .cells_in(&span)
                    .for_each(|cell| self.lose(&cell.1.value));
            }
        }
    }

    /// The same pointer, but untracked where it points to no memory.
    fn without_empty_addresses(&mut self, pointer: &Symbolic) -> Symbolic {
        self.map_addresses(pointer, |_, mut address| {
            if matches!(address.pointee, Pointee::Null | Pointee::Dangling) {
                address.pointee = Pointee::Untracked;
            }
            address.into()
        })
    }

    pub(super) fn copy_bytes(
        &mut self,
        object: &mut Object,
        start: &Linear,
        length: &Linear,
        source: &Rc<Object>,
        from: &Linear,
        unit: u64,
    ) {
        let (start, from) = (self.settled(start), self.settled(from));
        let has_few_places = self
            .logic
            .enumerate(&start, self.precision.max_cells())
            .is_some();
        let Some(whole) = length.as_u64().filter(|_| has_few_places) else {
            return self.overlay(object, &start, length, source.clone(), &from, unit);
        };
        // The source's own cells, and between them aligned pieces if there are few.
        let (mut pieces, mut gaps, mut at) = (Vec::new(), Vec::new(), 0);
        if let Some(first) = from.as_u64() {
            for (offset, cell) in source.cells_in(&self.span(&from, length)) {
                let (low, high) = (
                    offset.saturating_sub(first),
                    (offset + cell.size - first).min(whole),
                );
                gaps.push((at, low));
                pieces.push((low, high - low));
                at = high;
            }
        }
        gaps.push((at, whole));
        gaps.retain(|gap| gap.0 < gap.1);
        // Where both objects are undefined below their cells, it is enough to remove cells.
        let is_blank = |object: &Object| matches!(object.rest.contents, Contents::Undefined);
        let blank_start = start
            .as_u64()
            .filter(|_| from.terms.is_empty() && is_blank(source) && is_blank(object));
        for (mut low, high) in gaps {
            if let Some(start) = blank_start {
                self.clear(object, start + low, start + high);
            } else if high - low > MAX_PIECES * unit {
                self.overlay(
                    object,
                    &(&start + low),
                    &Linear::of(high - low),
                    source.clone(),
                    &(&from + low),
                    unit,
                );
            } else {
                while low < high {
                    let fits = |size: &u64| low % size == 0 && low + size <= high;
                    let size = (0..5)
                        .map(|shift| unit >> shift)
                        .filter(|size| *size > 0)
                        .find(fits)
                        .unwrap_or(1);
                    pieces.push((low, size));
                    low += size;
                }
            }
        }
        for (low, size) in pieces {
            let value = self.read(source, &(&from + low), size);
            self.write(object, &(&start + low), size, &value);
        }
    }

    /// `memset`.
    pub fn fill(&mut self, to: &Symbolic, byte: Linear, length: &Linear, alignment: u64) {
        let (source, length) = (
            Rc::new(Object::of(Contents::Fill(byte))),
            self.settled(length),
        );
        let to = self.without_empty_addresses(to);
        self.update(&to, |store, object, offset, _| {
            store.overlay(
                object,
                offset,
                &length,
                source.clone(),
                offset,
                alignment.min(16),
            );
        });
    }

    /// Gives `length` bytes any contents.
    pub fn scramble(&mut self, to: &Symbolic, length: &Linear) {
        let (source, to) = (self.unknown(None), self.without_empty_addresses(to));
        self.update(&to, |store, object, offset, _| {
            let span = store.span(offset, length);
            store.lose_layer(&object.rest);
            object
                .cells_in(&span)
                .for_each(|cell| store.lose(&cell.1.value));
            store.overlay(object, offset, length, source.clone(), offset, 1);
        });
    }

    /// Ends the life of a local variable, or starts a new one.
    pub fn reset(&mut self, id: ObjectId) {
        self.memory.objects.remove(&id);
        self.memory.escaped.remove(&id);
    }

    /// Starts a heap object. If the previous one from its place in the code is still in use, the
    /// two cannot be told apart, and escape.
    pub fn allocate(&mut self, id: ObjectId, is_zeroed: bool) {
        if self.memory.objects.contains_key(&id) || self.has_escaped(id) {
            return self.lost.push(id);
        }
        let mut object = Object::clone(&self.undefined);
        if is_zeroed {
            let (zero, zeros) = (Linear::of(0), Object::of(Contents::Fill(Linear::of(0))));
            self.overlay(
                &mut object,
                &zero,
                &Linear::of(i64::MAX),
                zeros.into(),
                &zero,
                1,
            );
        }
        self.memory.objects.insert(id, object.into());
    }

    /// Gives an object that was just allocated the contents of another.
    pub fn duplicate(&mut self, original: ObjectId, copy: ObjectId) {
        self.settle_escapes();
        if self.has_escaped(original) || self.has_escaped(copy) {
            return self.lost.extend([original, copy]);
        }
        let contents = self.object_in(&self.memory, original);
        self.memory.objects.insert(copy, contents);
    }

    /// Notes that an object has changed its size.
    pub fn resize(&mut self, id: ObjectId) {
        match self.info(id).kind {
            ObjectKind::Input(Ownership::Element(_)) => self.lost.push(id),
            _ if self.has_escaped(id) => {}
            _ => drop(
                self.memory
                    .objects
                    .insert(id, self.object_in(&self.memory, id)),
            ),
        }
    }

    /// How many pointers to the object the memory holds, at most.
    pub fn pointer_count(&self, id: ObjectId) -> usize {
        let mut found = Vec::new();
        for object in self.memory.objects.values() {
            object.collect_objects(&mut found);
            // A layer may hold any number.
            found.extend(object.rest.pointed_to.iter());
        }
        found.into_iter().filter(|object| *object == id).count()
    }

    /// The condition under which an offset that comes straight from a uniform input is its least.
    ///
    /// Counting equal keys in a table then uses one cell, whose value a loop can follow.
    pub fn pinned(&mut self, offset: &Linear) -> Option<Condition> {
        let is_input = |atom| matches!(self.logic.atom(atom), Atom::Read(_, indices) if !indices.is_empty() && indices.iter().all(|index| index.terms.is_empty()));
        let Range { low, high } = self.logic.range(offset);
        let is_wide = high - &low > offset.stride() * Int::from(self.precision.max_cells());
        (self.precision == Precision::Uniform && is_wide && offset.atoms().all(is_input))
            .then(|| self.logic.equal(offset, &Linear::of(low)).yes)
    }
}
