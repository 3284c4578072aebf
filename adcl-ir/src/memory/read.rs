//! What an object holds at an offset.

use std::rc::Rc;

use adcl_core::Int;

use super::contents::{Contents, Copied, Layer, Object, Summary};
use super::store::{Store, UndefinedBytes};
use super::symbolic::Symbolic;
use crate::logic::{Linear, Range, modulo};

/// How many layers one read looks into, before it gives any value.
const MAX_LAYERS_READ: u32 = 400;
/// The most places among which a read at a variable offset chooses.
const MAX_PLACES: usize = 64;

impl Store<'_> {
    pub(super) fn read(&mut self, object: &Object, offset: &Linear, size: u64) -> Symbolic {
        self.read_budget = MAX_LAYERS_READ;
        self.read_cells(object, offset, size)
    }

    /// Gives the result of `read`, which is right only in the runs in which all that it reads is
    /// defined, and whether there may be other runs.
    pub(super) fn where_defined(
        &mut self,
        read: impl FnOnce(&mut Self) -> Symbolic,
    ) -> (Symbolic, bool) {
        let none_met = UndefinedBytes::AreIgnored { were_met: false };
        let outer = std::mem::replace(&mut self.undefined_bytes, none_met);
        let value = read(self);
        let were_met = std::mem::replace(&mut self.undefined_bytes, outer) != none_met;
        let is_partial = were_met || value == Symbolic::Undefined;
        (value, is_partial)
    }

    /// Notes that a byte may be undefined, and tells whether the current read may ignore that.
    pub(super) fn ignores_undefined(&mut self) -> bool {
        let UndefinedBytes::AreIgnored { were_met } = &mut self.undefined_bytes else {
            return false;
        };
        *were_met = true;
        true
    }

    /// The offset, as a constant if it can have only one value.
    pub(super) fn settled(&mut self, offset: &Linear) -> Linear {
        let offset = self.logic.resolve(offset);
        self.logic
            .range(&offset)
            .as_point()
            .cloned()
            .map_or(offset, Linear::of)
    }

    /// The offsets of the bytes that an access may touch.
    pub(super) fn span(&self, offset: &Linear, length: &Linear) -> Range {
        let low = self.logic.range(offset).low.max(Int::ZERO);
        let high = self.logic.range(&(offset + length)).high - 1;
        Range::new(low.clone(), low.max(high))
    }

    pub(super) fn read_cells(&mut self, object: &Object, offset: &Linear, size: u64) -> Symbolic {
        let offset = self.settled(offset);
        let span = self.span(&offset, &Linear::of(size));
        let cell_count = object.cells_in(&span).count();
        if cell_count == 0 {
            return self.read_layer(&object.rest, &offset, size);
        }
        if let Some(start) = offset.as_u64() {
            return self.read_pieces(object, start, size);
        }
        // It is before the object's start, so only a run that the clauses add gets here.
        if offset.as_constant().is_some() {
            return self.any_integer(8 * size as u32);
        }
        if let Some(places) = self.logic.enumerate(&offset, MAX_PLACES) {
            return self.at_each(&offset, &places, |store, place| {
                store.read_cells(object, &Linear::of(place.clone()), size)
            });
        }
        if cell_count == 1 || cell_count > MAX_PLACES {
            let is_alone = matches!(object.rest.contents, Contents::Undefined);
            if cell_count > 1 || is_alone {
                return self.read_any_cell(object, &offset, size);
            }
        }
        let mut sunk = object.clone();
        sunk.sink(&span, &self.undefined, true);
        self.read_layer(&sunk.rest, &offset, size)
    }

    /// Any value, within the range of the cells if the read must be of one of them.
    fn read_any_cell(&mut self, object: &Object, offset: &Linear, size: u64) -> Symbolic {
        object.collect_objects(&mut self.lost);
        let width = 8 * size as u32;
        let residue = offset.residue(&size.into());
        let mut ranges = object.cells.iter().map(|(start, cell)| match &cell.value {
            Symbolic::Int(integer)
                if cell.size == size && residue == Some((start % size).into()) =>
            {
                Some(self.logic.range(&self.plain_reading(
                    &integer.value,
                    width,
                    integer.is_signed,
                )))
            }
            _ => None,
        });
        let first = ranges
            .next()
            .flatten()
            .filter(|_| matches!(object.rest.contents, Contents::Undefined));
        match first.and_then(|first| ranges.try_fold(first, |hull, range| Some(hull.hull(&range?))))
        {
            Some(hull) if self.ignores_undefined() => {
                Symbolic::unsigned(self.logic.any(hull), width)
            }
            _ => self.any_integer(width),
        }
    }

    /// Computes a value for each of the `places` that an offset can be.
    fn at_each(
        &mut self,
        offset: &Linear,
        places: &[Int],
        mut value: impl FnMut(&mut Self, &Int) -> Symbolic,
    ) -> Symbolic {
        let guards: Vec<_> = places
            .iter()
            .map(|place| self.logic.equal(offset, &Linear::of(place.clone())).yes)
            .collect();
        self.choose(&guards, |store, at| value(store, &places[at]))
    }

    fn read_pieces(&mut self, object: &Object, start: u64, size: u64) -> Symbolic {
        let end = start.saturating_add(size);
        let (mut pieces, mut at) = (Vec::new(), start);
        for (from, cell) in object.cells_in(&Range::new(start, end - 1)) {
            if at < from {
                pieces.push((
                    from - at,
                    self.read_layer(&object.rest, &Linear::of(at), from - at),
                ));
                at = from;
            }
            let length = end.min(from + cell.size) - at;
            pieces.push((
                length,
                self.slice(&cell.value, cell.size, at - from, length),
            ));
            at += length;
        }
        if at < end {
            pieces.push((
                end - at,
                self.read_layer(&object.rest, &Linear::of(at), end - at),
            ));
        }
        self.concatenate(&pieces)
    }

    fn read_layer(&mut self, mut layer: &Rc<Layer>, offset: &Linear, size: u64) -> Symbolic {
        let span = self.span(offset, &Linear::of(size));
        while let Some(below) = layer
            .below
            .as_ref()
            .filter(|_| layer.span.meet(&span).is_none())
        {
            layer = below;
        }
        let width = 8 * size as u32;
        if self.read_budget == 0 {
            self.lose_layer(layer);
            return self.any_integer(width);
        }
        self.read_budget -= 1;
        match (&layer.contents, &layer.below) {
            (Contents::Copy(copied), Some(below)) => {
                self.read_copy(layer, copied, below, offset, size)
            }
            (Contents::Undefined | Contents::Copy(_), _) => Symbolic::Undefined,
            (Contents::Volatile, _) => self.any_integer(width),
            (Contents::Unknown(number, summary), _) => {
                self.read_unknown(*number, summary.as_ref(), offset, size)
            }
            (Contents::Fill(byte), _) => {
                Symbolic::unsigned(byte * &(Range::of_width(width, false).high / 255), width)
            }
            (Contents::Constant(global), _) => self.read_constant(global, offset, size),
            (Contents::Elements(element, position), _) => {
                let stride = Int::from(element.size);
                match offset.residue(&stride) {
                    Some(within) if &within + size > stride => {
                        self.read_in_parts(layer, offset, size, 1)
                    }
                    None if offset.residue(&size.into()) != Some(Int::ZERO)
                        || element.size % size != 0 =>
                    {
                        self.read_in_parts(layer, offset, size, 1)
                    }
                    _ => {
                        // The objects that hang from the element outlive this read.
                        let exact = UndefinedBytes::AreAnything;
                        let outer = std::mem::replace(&mut self.undefined_bytes, exact);
                        let value = self.read_element(element, position, offset, size);
                        self.undefined_bytes = outer;
                        value
                    }
                }
            }
            (Contents::Choice(arms), _) => {
                let guards: Vec<_> = arms.iter().map(|arm| arm.0).collect();
                self.choose(&guards, |store, at| {
                    let offset = store.settled(offset);
                    store.read_layer(&arms[at].1, &offset, size)
                })
            }
        }
    }

    /// Reads the `first` bytes and the others apart.
    fn read_in_parts(
        &mut self,
        layer: &Rc<Layer>,
        offset: &Linear,
        size: u64,
        first: u64,
    ) -> Symbolic {
        let low = self.read_layer(layer, offset, first);
        let high = self.read_layer(layer, &(offset + first), size - first);
        self.concatenate(&[(first, low), (size - first, high)])
    }

    fn read_copy(
        &mut self,
        layer: &Rc<Layer>,
        copied: &Copied,
        below: &Rc<Layer>,
        offset: &Linear,
        size: u64,
    ) -> Symbolic {
        let relative = self.logic.resolve(&(offset - &copied.start));
        let length = self.logic.resolve(&copied.length);
        for to_edge in [-&relative, &length - &relative] {
            if self.may_be_between(&to_edge, size) {
                return self.read_in_parts(layer, offset, size, to_edge.as_u64().unwrap_or(1));
            }
        }
        let last = &length + &-Int::from(size);
        let is_inside = match last.as_constant() {
            Some(last) if *last < Int::ZERO => return self.read_layer(below, offset, size),
            Some(last) if *last < relative.stride() => {
                let only = modulo(&relative.constant, &relative.stride());
                if only > *last {
                    return self.read_layer(below, offset, size);
                }
                self.logic.equal(&relative, &Linear::of(only))
            }
            _ => {
                let (above, under) = (
                    self.logic.at_most(&Linear::of(0), &relative),
                    self.logic.at_most(&relative, &last),
                );
                self.logic.both(above, under)
            }
        };
        self.choose(&[is_inside.yes, is_inside.no], |store, at| match at {
            0 => store.read_cells(&copied.source, &(&copied.from + &relative), size),
            _ => store.read_layer(below, offset, size),
        })
    }

    /// Whether the value may be above 0 and below `limit`.
    fn may_be_between(&self, value: &Linear, limit: u64) -> bool {
        let (range, stride) = (self.logic.range(value), value.stride().max(Int::ONE));
        (1..limit).map(Int::from).any(|candidate| {
            range.has(&candidate) && (candidate - &value.constant) % &stride == Int::ZERO
        })
    }

    fn read_unknown(
        &mut self,
        number: usize,
        summary: Option<&Summary>,
        offset: &Linear,
        size: u64,
    ) -> Symbolic {
        let is_element = |summary: &&Summary| {
            summary.unit == size
                && (offset + &-&summary.start).residue(&size.into()) == Some(Int::ZERO)
        };
        let width = 8 * size as u32;
        let summary = summary
            .filter(is_element)
            .filter(|summary| !summary.is_partial || self.ignores_undefined());
        let (key, range) = match summary {
            Some(summary) => (0, summary.range.clone()),
            None => (size, Range::of_width(width, false)),
        };
        if let Some(only) = range.as_point() {
            return Symbolic::constant(only.clone(), width);
        }
        let is_signed = range.low < Int::ZERO;
        let new = || self.logic.add_array(range, None, None);
        let array = *self.unknown_arrays.entry((number, key)).or_insert_with(new);
        Symbolic::int(
            self.logic.read(array, std::slice::from_ref(offset)).into(),
            width,
            is_signed,
        )
    }
}
