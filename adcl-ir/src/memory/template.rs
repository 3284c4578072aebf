//! The state at the start of a region: one that covers the states of all edges into it.
//!
//! For a loop it is found as in abstract interpretation. The body is translated from the template's
//! state, and the edges that repeat the loop are absorbed. If that changed the template, the
//! translation is thrown away and done again.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use adcl_core::Int;

use super::contents::{Cell, Copied, Layer, Object, Summary};
use super::merge::{Edge, common_layout};
use super::round::Round;
use super::slot::{Absorption, Number, Slot};
use super::store::{Memory, ObjectKind, Store};
use super::symbolic::{ObjectId, Symbolic};
use crate::logic::{AtomId, Linear, Range};

#[derive(Default)]
pub struct Template {
    values: Vec<Slot>,
    /// The objects that differ between the edges.
    objects: BTreeMap<ObjectId, ObjectTemplate>,
    escaped: BTreeSet<ObjectId>,
}

#[derive(Default)]
struct ObjectTemplate {
    /// By offset and size.
    cells: BTreeMap<(u64, u64), Slot>,
    /// The layers that all edges have.
    base: Option<Rc<Layer>>,
    /// Where the layers above those have written. No two overlap.
    arrays: Vec<ArrayTemplate>,
}

struct ArrayTemplate {
    span: Range,
    unit: u64,
    /// The range of those of its elements that are defined.
    elements: Number,
    /// Whether an element may be undefined.
    is_partial: bool,
    /// Whether it has just replaced cells. A cell that is undefined at first has any value, and
    /// would pass that range on to all elements. So the edges that repeat the loop are left to the
    /// next pass, which is sure to follow, since the template has changed.
    replaces_cells: bool,
}

impl Template {
    /// Prepares it for another entry into its loop. What varied before will vary again.
    pub fn forget_values(&mut self, store: &Store) {
        self.escaped.retain(|&id| !store.is_rolled_back(id));
        self.objects.retain(|&id, _| !store.is_rolled_back(id));
        let cells = self
            .objects
            .values_mut()
            .flat_map(|object| object.cells.values_mut());
        cells
            .chain(&mut self.values)
            .for_each(|slot| slot.forget_values(store));
    }

    /// Grows to cover the edges. If it already does, it gives the arguments of each.
    pub fn absorb(
        &mut self,
        store: &mut Store,
        edges: &[Edge],
        round: Round,
    ) -> Option<Vec<Vec<Linear>>> {
        let mut edges = edges.to_vec();
        let (entries, back_edges) = edges.split_at_mut(round.entries);
        back_edges
            .iter_mut()
            .for_each(|edge| store.collect_garbage(edge, &entries[0].memory, round));
        for array in self
            .objects
            .values_mut()
            .flat_map(|object| &mut object.arrays)
        {
            array.replaces_cells = false;
        }
        let mut was_stable = true;
        loop {
            let (has_changed, arguments) = self.absorb_once(store, &mut edges, round);
            was_stable &= !has_changed;
            let escaped = edges[0].memory.escaped.len();
            std::mem::swap(&mut store.memory, &mut edges[0].memory);
            store.settle_escapes();
            std::mem::swap(&mut store.memory, &mut edges[0].memory);
            if !has_changed && escaped == edges[0].memory.escaped.len() {
                debug_assert!(arguments.iter().all(|row| row.len() == arguments[0].len()));
                return was_stable.then_some(arguments);
            }
        }
    }

    fn absorb_once(
        &mut self,
        store: &mut Store,
        edges: &mut [Edge],
        round: Round,
    ) -> (bool, Vec<Vec<Linear>>) {
        store.lost.clear();
        let is_lasting = |store: &Store, id: ObjectId| {
            id < round.first_object || !matches!(store.info(id).kind, ObjectKind::Input(_))
        };
        let mut escaped = self.escaped.clone();
        store.unify_escapes(edges, &mut escaped);
        escaped.retain(|&id| is_lasting(store, id));
        let mut has_changed = std::mem::replace(&mut self.escaped, escaped) != self.escaped;
        let known = edges
            .iter()
            .flat_map(|edge| edge.memory.objects.keys())
            .chain(self.objects.keys());
        for id in known.copied().collect::<BTreeSet<_>>() {
            let objects: Vec<_> = edges
                .iter()
                .map(|edge| store.object_in(&edge.memory, id))
                .collect();
            let is_present = edges
                .iter()
                .any(|edge| edge.memory.objects.contains_key(&id));
            let is_missing = is_present && !edges[0].memory.objects.contains_key(&id);

            if self.escaped.contains(&id) || !is_lasting(store, id) {
                has_changed |= self.objects.remove(&id).is_some();
            } else if is_missing
                || self.objects.contains_key(&id)
                || objects.iter().any(|object| *object != objects[0])
            {
                has_changed |= !self.objects.contains_key(&id);
                has_changed |= self
                    .objects
                    .entry(id)
                    .or_default()
                    .cover_layout(store, &objects);
            }
        }
        self.values
            .resize_with(edges[0].values.len(), Slot::default);
        let mut all_arguments = Vec::new();
        for (position, edge) in edges.iter().enumerate() {
            store.logic.go_to(edge.node);
            let mut absorption = Absorption {
                store,
                round,
                is_back_edge: position >= round.entries,
                arguments: Vec::new(),
                has_changed: false,
            };
            self.values
                .iter_mut()
                .zip(&edge.values)
                .for_each(|(slot, value)| slot.absorb(value, &mut absorption));
            for (&id, template) in &mut self.objects {
                template.absorb(
                    &absorption.store.object_in(&edge.memory, id),
                    &mut absorption,
                );
            }
            has_changed |= absorption.has_changed;
            all_arguments.push(absorption.arguments);
        }
        (has_changed, all_arguments)
    }

    /// Makes the state at the region's first node the current one. It gives the values, and the
    /// parameters. `entry` is any edge into the region.
    pub fn instantiate(
        &self,
        store: &mut Store,
        entry: &Edge,
        names: &[Option<String>],
    ) -> (Vec<Symbolic>, Vec<AtomId>) {
        let mut parameters = Vec::new();
        let mut instantiate =
            |store: &mut Store, slot: &Slot, name: &dyn Fn(&Store) -> Option<String>| {
                let count = parameters.len();
                let value = slot.instantiate(store, &mut parameters);
                if let (Slot::Int(..), [only]) = (slot, &parameters[count..]) {
                    store.logic.give_name(*only, name(store));
                }
                value
            };
        let name = |position: usize| names.get(position).cloned().flatten();
        let values = self
            .values
            .iter()
            .enumerate()
            .map(|(at, slot)| instantiate(store, slot, &|_| name(at)))
            .collect();
        let mut objects = entry.memory.objects.clone();
        objects.retain(|id, _| !self.escaped.contains(id));
        for (&id, template) in &self.objects {
            let mut object = template.layers(store);
            for (&(start, size), slot) in &template.cells {
                let value = instantiate(store, slot, &|store| store.cell_name(id, start));
                object.cells.insert(start, Cell { size, value });
            }
            object.check();
            objects.insert(id, object.into());
        }
        let escaped = self.escaped.clone();
        store.memory = Memory { objects, escaped };
        (values, parameters)
    }
}

impl ObjectTemplate {
    /// Finds the cells and arrays that cover the objects. It is true if they have changed.
    fn cover_layout(&mut self, store: &mut Store, objects: &[Rc<Object>]) -> bool {
        let base = Layer::common(objects.iter().map(|object| &object.rest));
        let mut has_changed = base.as_ref().map(Rc::as_ptr) != self.base.as_ref().map(Rc::as_ptr);
        self.base = base;
        for (span, unit) in objects
            .iter()
            .flat_map(|object| object.rest.changes(self.base.as_ref()))
        {
            if !self.arrays.iter().any(|array| array.span.covers(&span)) {
                let touching = self
                    .arrays
                    .extract_if(.., |array| array.span.meet(&span).is_some());
                let (span, unit) = touching.fold((span.clone(), unit), |(all, unit), array| {
                    (all.hull(&array.span), unit.max(array.unit))
                });
                let elements = Number::default();
                let replaces_cells = self.cells.keys().any(|cell| span.has(&cell.0.into()));
                self.arrays.push(ArrayTemplate {
                    span,
                    unit,
                    elements,
                    is_partial: false,
                    replaces_cells,
                });
                has_changed = true;
            }
        }
        let is_outside = |start: u64, size: u64| {
            self.arrays.iter().all(|array| {
                array
                    .span
                    .meet(&Range::new(start, start + size - 1))
                    .is_none()
            })
        };
        let known = self
            .cells
            .iter()
            .map(|(&(start, size), slot)| (start, size, !slot.varies()));
        let cells = objects.iter().flat_map(|object| &object.cells);
        let cells = cells.map(|(start, cell)| (*start, cell.size, cell.value.is_constant()));
        let mut layout = common_layout(cells.chain(known));
        // A cell that is partly in an array stays, since the array does not stand for all of it.
        layout.retain(|&(start, size)| {
            is_outside(start, size)
                || !self
                    .arrays
                    .iter()
                    .any(|array| array.span.covers(&Range::new(start, start + size - 1)))
        });
        has_changed |= !layout.iter().eq(self.cells.keys());
        self.cells = layout
            .into_iter()
            .map(|key| (key, self.cells.remove(&key).unwrap_or_default()))
            .collect();
        // What is read from an array is a number, so the pointers that it may hold are lost.
        for object in objects.iter().filter(|_| !self.arrays.is_empty()) {
            store.lose_layer(&object.rest);
            let inside = self
                .arrays
                .iter()
                .flat_map(|array| object.cells_in(&array.span));
            inside.for_each(|cell| store.lose(&cell.1.value));
        }
        has_changed
    }

    fn absorb(&mut self, object: &Object, edge: &mut Absorption) {
        for (&(start, size), slot) in &mut self.cells {
            slot.absorb(&edge.store.read(object, &Linear::of(start), size), edge);
        }
        // The read of any element is no part of the run, and gives no argument.
        let (node, argument_count, read_count) = (
            edge.store.logic.node(),
            edge.arguments.len(),
            edge.store.reads.len(),
        );
        for array in &mut self.arrays {
            if array.replaces_cells && edge.is_back_edge {
                continue;
            }
            edge.store.logic.step();
            let last = (&array.span.high - &array.span.low) / array.unit;
            let index = edge.store.logic.any(Range::new(0, last));
            let offset = &(&index * array.unit) + &array.span.low;
            let (value, is_partial) = edge
                .store
                .where_defined(|store| store.read(object, &offset, array.unit));
            let value = match value {
                Symbolic::Pointer(_) => edge.store.any_integer(64),
                number => number,
            };
            edge.has_changed |= is_partial && !array.is_partial;
            array.is_partial |= is_partial;
            if value != Symbolic::Undefined {
                let width = 8 * array.unit as u32;
                array.elements.absorb_integer(&value, width, true, edge);
            }
            edge.store.logic.go_to(node);
        }
        edge.arguments.truncate(argument_count);
        edge.store.reads.truncate(read_count);
    }

    fn layers(&self, store: &mut Store) -> Object {
        let mut object = self
            .base
            .clone()
            .map_or(Object::clone(&store.undefined), Object::over);
        for ArrayTemplate {
            span,
            unit,
            elements,
            is_partial,
            ..
        } in &self.arrays
        {
            let (start, unit) = (span.low.clone(), *unit);
            let source = match elements.range() {
                Some(range) => store.unknown(Some(Summary {
                    start,
                    unit,
                    range,
                    is_partial: *is_partial,
                })),
                None => store.undefined.clone(),
            };
            let copied = Copied {
                start: Linear::of(span.low.clone()),
                length: Linear::of(&span.high - &span.low + Int::ONE),
                source,
                from: Linear::of(span.low.clone()),
                unit,
            };
            object.push(copied, span.clone());
        }
        object
    }
}

impl Store<'_> {
    /// Removes the objects that an iteration made, and to which no pointer is left at its end.
    pub fn collect_garbage(&self, edge: &mut Edge, entry: &Memory, round: Round) {
        let is_temporary = |id: &ObjectId| match self.info(*id).kind {
            ObjectKind::Heap => !entry.objects.contains_key(id) && !entry.escaped.contains(id),
            ObjectKind::Input(_) => *id >= round.first_object,
            _ => false,
        };
        let (mut pending, mut reached) = (Vec::new(), BTreeSet::new());
        edge.values
            .iter()
            .for_each(|value| value.collect_objects(&mut pending));
        pending.extend(edge.memory.objects.keys().filter(|id| !is_temporary(id)));
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(self.escapes_as(id));
                self.object_in(&edge.memory, id)
                    .collect_objects(&mut pending);
            }
        }
        edge.memory.objects.retain(|id, _| reached.contains(id));
        edge.memory
            .escaped
            .retain(|id| reached.contains(id) || !is_temporary(id));
    }

    pub fn has_heap_objects_since(&self, round: Round) -> bool {
        self.objects[round.first_object.0..]
            .iter()
            .any(|info| matches!(info.kind, ObjectKind::Heap))
    }

    /// The source's name for a cell, such as `ring.head`.
    fn cell_name(&self, id: ObjectId, offset: u64) -> Option<String> {
        let label = self.info(id).label.as_ref()?;
        Some(label.name.clone() + &label.module.debug_type(label.ty)?.accessor(offset)?)
    }
}
