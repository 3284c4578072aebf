//! Puts any value of a [`Shape`] into memory.

use std::rc::Rc;
use std::sync::Arc;

use super::contents::{Contents, Object, Position};
use super::shape::{
    Field, Indirection, Label, Meaning, Owner, Sequence, Shape, ShapeKind, max_length,
};
use super::store::{ObjectKind, Ownership, Store};
use super::symbolic::{Address, ObjectId, Pointee, Symbolic};
use crate::llvm::Module;
use crate::logic::{ArrayId, Linear, Part, Range};

/// An array of at most this many elements gets a cell for each.
const MAX_ARRAY_CELLS: u64 = 16;
/// The same for the elements of all arrays around it together. Behind pointers they nest without end.
const MAX_COPIES: u64 = 512;
/// The static of the support crate that holds the sink of any `Formatter`.
const SINK: &str = "adcl.sink";

impl Store<'_> {
    /// Stores any value of the shape. A second call stores an equal one, with objects of its own.
    pub fn store_any(&mut self, pointer: &Symbolic, shape: &Shape, module: &Arc<Module>) {
        let position = Position {
            indices: Vec::new(),
            copies: 1,
            is_shared: false,
            is_indirect: false,
            family: self.add_object(ObjectKind::Input(Ownership::Unique), None, None),
            module: module.clone(),
        };
        let source = self.input_object(shape, &position, Ownership::Unique, None);
        let source = Address::new(Pointee::Object(source), Linear::of(shape.alignment));
        self.copy(
            pointer,
            &source.into(),
            &Linear::of(shape.size),
            shape.alignment,
        );
    }

    fn input_object(
        &mut self,
        shape: &Shape,
        position: &Position,
        ownership: Ownership,
        label: Option<Label>,
    ) -> ObjectId {
        let mut object = Object::clone(&self.undefined);
        self.put(&mut object, 0, shape, position);
        let id = self.add_object(
            ObjectKind::Input(ownership),
            shape.has_exact_size.then(|| Linear::of(shape.size)),
            label,
        );
        self.objects[id.0].initial = object.into();
        id
    }

    /// Reads from within one element of a sequence.
    pub(super) fn read_element(
        &mut self,
        element: &Shape,
        position: &Position,
        offset: &Linear,
        size: u64,
    ) -> Symbolic {
        let stride = element.size.into();
        let index = match element.is_uniform {
            true => Linear::of(0),
            false => self.logic.divide_by(offset, &stride, Part::Quotient),
        };
        let within = self.logic.divide_by(offset, &stride, Part::Remainder);
        let mut object = Object::clone(&self.undefined);
        self.put(&mut object, 0, element, &position.at(index));
        self.read_cells(&object, &within, size)
    }

    fn leaf(&mut self, array: ArrayId, shape: &Shape, position: &Position) -> Linear {
        if let Some(only) = self.logic.array(array).range.as_point() {
            return Linear::of(only.clone());
        }
        let atom = self.logic.read(array, &position.indices);
        if shape.is_input {
            self.reads.push((atom, self.logic.node()));
        }
        atom.into()
    }

    fn put_cell(&mut self, object: &mut Object, offset: u64, size: u64, value: Symbolic) {
        self.write(object, &Linear::of(offset), size, &value);
    }

    fn put_layer(&mut self, object: &mut Object, offset: u64, shape: &Shape, source: Rc<Object>) {
        let (start, length) = (Linear::of(offset), Linear::of(shape.size));
        self.overlay(
            object,
            &start,
            &length,
            source,
            &Linear::of(0),
            shape.alignment.min(16),
        );
    }

    fn put_fields(
        &mut self,
        object: &mut Object,
        offset: u64,
        fields: &[Field],
        position: &Position,
    ) {
        fields
            .iter()
            .for_each(|field| self.put(object, offset + field.offset, &field.shape, position));
    }

    fn put(&mut self, object: &mut Object, offset: u64, shape: &Shape, position: &Position) {
        match &shape.kind {
            _ if shape.size == 0 => {}
            ShapeKind::Number(array, meaning) => {
                let value = Symbolic::int(
                    self.leaf(*array, shape, position),
                    8 * shape.size as u32,
                    *meaning == Meaning::Signed,
                );
                self.put_cell(object, offset, shape.size, value);
            }
            ShapeKind::Record(_, fields) => self.put_fields(object, offset, fields, position),
            ShapeKind::Enum {
                choice,
                tag,
                variants,
            } => {
                let choice = self.leaf(*choice, shape, position);
                let is_numbered = variants
                    .iter()
                    .enumerate()
                    .all(|(at, variant)| variant.0 == Some(at.into()) && variant.1.is_empty());
                if let (true, &Some((start, size))) = (is_numbered, tag) {
                    return self.put_cell(
                        object,
                        offset + start,
                        size,
                        Symbolic::unsigned(choice, 8 * size as u32),
                    );
                }
                let guards: Vec<_> = (0..variants.len())
                    .map(|at| self.logic.equal(&choice, &Linear::of(at)).yes)
                    .collect();
                let chosen = self.choose_object(&guards, |store, at| {
                    let mut changed = object.clone();
                    store.put_fields(&mut changed, offset, &variants[at].1, position);
                    if let (Some(value), &Some((start, size))) = (&variants[at].0, tag) {
                        store.put_cell(
                            &mut changed,
                            offset + start,
                            size,
                            Symbolic::constant(value.clone(), 8 * size as u32),
                        );
                    }
                    changed
                });
                *object = Rc::unwrap_or_clone(chosen);
            }
            ShapeKind::Array(element, length @ ..=MAX_ARRAY_CELLS)
                if element.size <= 32 && position.copies * length <= MAX_COPIES =>
            {
                let position = Position {
                    copies: position.copies * length,
                    ..position.clone()
                };
                for index in 0..*length {
                    let same = if element.is_uniform { 0 } else { index };
                    self.put(
                        object,
                        offset + index * element.size,
                        element,
                        &position.at(Linear::of(same)),
                    );
                }
            }
            ShapeKind::Array(element, _) => {
                let elements = Object::of(Contents::Elements(element.clone(), position.clone()));
                self.put_layer(object, offset, shape, elements.into());
            }
            ShapeKind::Pointer(indirection, label) => {
                let pointer =
                    self.point_to(indirection, shape, position, |store, inner, ownership| {
                        store.input_object(&indirection.target, inner, ownership, label.clone())
                    });
                self.put_cell(object, offset, 8, pointer);
            }
            ShapeKind::Sequence(indirection, sequence) => {
                self.put_sequence(object, offset, shape, indirection, sequence, position)
            }
            ShapeKind::Cell(_) | ShapeKind::Opaque if position.is_shared => {
                self.put_layer(object, offset, shape, Object::of(Contents::Volatile).into())
            }
            ShapeKind::Cell(inner) => self.put(object, offset, inner, position),
            ShapeKind::NonNull => {
                let address = Address::new(Pointee::Untracked, self.any_address(1));
                self.put_cell(object, offset, 8, address.into());
            }
            ShapeKind::Opaque | ShapeKind::Formatter(_) => {
                let unknown = self.unknown(None);
                self.put_layer(object, offset, shape, unknown);
            }
        }
        if let ShapeKind::Formatter(field) = shape.kind {
            let sink = self.global(
                &self.program.support().unwrap_or(position.module.clone()),
                &SINK.into(),
            );
            for half in [0, 8] {
                let place = self.field(&sink, half);
                let value = self.load(&place, 8);
                self.put_cell(object, offset + field + half, 8, value);
            }
        }
    }

    fn point_to(
        &mut self,
        indirection: &Indirection,
        shape: &Shape,
        position: &Position,
        make: impl FnOnce(&mut Self, &Position, Ownership) -> ObjectId,
    ) -> Symbolic {
        let base = &self.leaf(indirection.address, shape, position) * indirection.target.alignment;
        let mut inner = position.clone();
        inner.is_shared |= indirection.owner == Owner::SharedReference;
        inner.is_indirect = true;
        let may_be_aliased =
            (indirection.owner).may_be_aliased(position.is_indirect || self.aliasing.is_pinned);
        let pointee = match () {
            _ if may_be_aliased && self.aliasing.has_raw_pointer => Pointee::Untracked,
            _ if inner.is_shared => Pointee::Object(make(self, &inner, Ownership::Shared)),
            _ if inner.indices.is_empty() => Pointee::Object(make(self, &inner, Ownership::Unique)),
            _ => Pointee::Object(make(self, &inner, Ownership::Element(position.family))),
        };
        Address::new(pointee, base).into()
    }

    fn put_sequence(
        &mut self,
        object: &mut Object,
        offset: u64,
        shape: &Shape,
        indirection: &Indirection,
        sequence: &Sequence,
        position: &Position,
    ) {
        let element = &indirection.target;
        let length = self.leaf(sequence.length.1, shape, position);
        let size = &length * element.size;
        self.input_sizes.push(size.clone());
        let pointer = self.point_to(indirection, shape, position, |store, inner, ownership| {
            // A vector's buffer may be larger than its elements. So may a slice of padded enums,
            // where each real tag then falls on some element of the model, and may be any tag.
            let size = (sequence.capacity.is_none() && element.has_exact_size).then_some(size);
            let id = store.add_object(ObjectKind::Input(ownership), size, None);
            if element.size > 0 {
                store.objects[id.0].initial =
                    Object::of(Contents::Elements(element.clone(), inner.clone())).into();
            }
            id
        });
        self.put_cell(object, offset + sequence.pointer, 8, pointer);
        self.put_cell(
            object,
            offset + sequence.length.0,
            8,
            Symbolic::unsigned(length.clone(), 64),
        );
        if let Some((field, spare)) = sequence.capacity {
            let mut capacity = Linear::of(0);
            if element.size > 0 {
                capacity = &length + &self.leaf(spare, shape, position);
                self.logic
                    .assume_within(&capacity, &Range::new(0, max_length(element.size)));
            }
            self.put_cell(
                object,
                offset + field,
                8,
                Symbolic::unsigned(capacity.clone(), 64),
            );
            if let Some((field, head)) = sequence.head {
                let head = self.leaf(head, shape, position);
                if element.size > 0 {
                    self.logic
                        .assume_within(&(&capacity - &head), &Range::new(0, i64::MAX));
                }
                self.put_cell(object, offset + field, 8, Symbolic::unsigned(head, 64));
            }
        }
    }
}
