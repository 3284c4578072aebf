//! What a run has stored at a point of the program, and how it got there.

use std::collections::BTreeMap;

use super::merge::Merge;
use super::place::Root;
use super::zip::Zipper;
use super::{Enum, Place, Projection, Record, Slot, Symbols, Value};
use crate::encode::logic::Path;

#[derive(Clone)]
pub struct State {
    pub path: Path,
    pub slots: BTreeMap<Slot, Value>,
}

impl State {
    pub fn start() -> Self {
        Self {
            path: Path::start(),
            slots: BTreeMap::new(),
        }
    }

    /// The state that is either of two in one region.
    pub fn or(mut self, mut other: State) -> State {
        let (path, selector) = self.path.or(&other.path);
        let mut merge = Merge {
            selector: &selector,
            paths: Some((&self.path, &other.path)),
        };
        let (mut slots, mut lone, mut last_target) = (BTreeMap::new(), Vec::new(), None);
        for (slot, ours) in std::mem::take(&mut self.slots) {
            match other.slots.remove(&slot) {
                Some(theirs) if ours == theirs => drop(slots.insert(slot, ours)),
                Some(theirs) => {
                    let merged = merge.zip(&ours, &theirs);
                    last_target = last_target.max(merged.last_target());
                    slots.insert(slot, merged);
                }
                None => lone.push((slot, ours, selector.clone())),
            }
        }
        // Code can get at a slot that only one side has through a reference, and in no other way.
        lone.extend(
            other
                .slots
                .into_iter()
                .map(|(slot, theirs)| (slot, theirs, !&selector)),
        );
        if lone.iter().any(|(slot, ..)| Some(*slot) <= last_target) {
            slots.extend(
                lone.into_iter()
                    .map(|(slot, value, exists)| (slot, value.only_if(&exists))),
            );
        }
        State { path, slots }
    }

    /// Frees `first` and all later slots.
    pub fn release(&mut self, first: Slot) {
        self.slots.split_off(&first);
    }

    /// The value in a place. `None` shows that no run gets here.
    pub fn load(&self, symbols: &mut Symbols, place: &Place) -> Option<Value> {
        if let Some((condition, then, otherwise)) = place.alternatives() {
            return match (self.load(symbols, &then), self.load(symbols, &otherwise)) {
                (Some(a), Some(b)) => Some(Value::choose(&self.path, condition, &a, &b)),
                (then, otherwise) => then.or(otherwise),
            };
        }
        let mut value = self.root(place).cloned().unwrap_or_else(Value::unknown);
        for projection in &place.projections {
            value = self.part(symbols, &value, projection)?;
        }
        Some(value.on(&self.path))
    }

    /// Replaces the value in a place, and tells whether the place is one that is modelled.
    pub fn store(&mut self, symbols: &mut Symbols, place: &Place, value: Value) -> bool {
        if let Some((condition, then, otherwise)) = place.alternatives() {
            let Some(before) = self
                .path
                .clone()
                .and(condition)
                .zip(self.path.clone().and(&!condition))
            else {
                let place = if self.path.decide(condition) == Some(true) {
                    then
                } else {
                    otherwise
                };
                return self.store(symbols, &place, value);
            };
            let mut first = State {
                path: before.0,
                slots: self.slots.clone(),
            };
            let mut second = State {
                path: before.1,
                slots: std::mem::take(&mut self.slots),
            };
            let stored = first.store(symbols, &then, value.clone())
                & second.store(symbols, &otherwise, value);
            *self = first.or(second);
            return stored;
        }
        let old = self.root(place).cloned().unwrap_or_else(Value::unknown);
        match (
            &place.root,
            self.replaced(symbols, &old, &place.projections, value),
        ) {
            (Root::Slot(slot), Some(new)) => {
                self.slots.insert(*slot, new);
                true
            }
            _ => false,
        }
    }

    /// Some value of the type that the place holds, found without reading. For a view it is the
    /// whole sequence.
    pub fn specimen(&self, place: &Place) -> Option<&Value> {
        if let Some((_, then, otherwise)) = place.alternatives() {
            return self.specimen(&then).or_else(|| self.specimen(&otherwise));
        }
        place
            .projections
            .iter()
            .try_fold(self.root(place)?, |whole, projection| {
                match (whole, projection) {
                    (Value::Enum(value), Projection::Variant { variant, field }) => {
                        value.fields(*variant)?.get(*field)
                    }
                    (Value::Record(record), Projection::Field(field)) => record.fields.get(*field),
                    (_, Projection::Part { .. } | Projection::Unsized) => Some(whole),
                    _ => whole.parts().first().copied(),
                }
            })
    }

    fn root(&self, place: &Place) -> Option<&Value> {
        match &place.root {
            Root::Slot(slot) => self.slots.get(slot),
            Root::Either(..) => None,
        }
    }

    fn part(&self, symbols: &mut Symbols, whole: &Value, projection: &Projection) -> Option<Value> {
        match (whole, projection) {
            (Value::Record(record), Projection::Field(field)) => Some(
                record
                    .fields
                    .get(*field)
                    .cloned()
                    .unwrap_or_else(Value::unknown),
            ),
            (Value::Enum(value), Projection::Variant { variant, field }) => Some(
                value
                    .fields(*variant)?
                    .get(*field)
                    .cloned()
                    .unwrap_or_else(Value::unknown),
            ),
            (Value::Sequence(sequence), Projection::Index(index)) => {
                symbols.element(&self.path, sequence, index)
            }
            (Value::Sequence(sequence), Projection::Part { start, len }) => {
                Some(sequence.part(start, len).into())
            }
            (Value::Sequence(sequence), Projection::Unsized) => {
                Some(sequence.as_kind(sequence.kind.unsize()).into())
            }
            (Value::Shared(target), Projection::Target) => Some((**target).clone()),
            _ => Some(Value::unknown()),
        }
    }

    fn replaced(
        &self,
        symbols: &mut Symbols,
        whole: &Value,
        projections: &[Projection],
        new: Value,
    ) -> Option<Value> {
        let Some((projection, rest)) = projections.split_first() else {
            return Some(new);
        };
        let new = if rest.is_empty() {
            new
        } else {
            let old = self.part(symbols, whole, projection)?;
            self.replaced(symbols, &old, rest, new)?
        };
        match (whole, projection, new) {
            (Value::Record(record), Projection::Field(field), new) => {
                let mut fields = record.fields.to_vec();
                *fields.get_mut(*field)? = new;
                Some(Value::Record(Record {
                    kind: record.kind.clone(),
                    fields: fields.into(),
                }))
            }
            (Value::Enum(value), Projection::Variant { variant, field }, new) => {
                let mut variants = value.variants.to_vec();
                *variants.get_mut(*variant)?.as_mut()?.get_mut(*field)? = new;
                Some(Value::Enum(Enum {
                    variants: variants.into(),
                    ..value.clone()
                }))
            }
            (Value::Sequence(sequence), Projection::Index(index), new) => {
                Some(sequence.with_element(index, new).into())
            }
            (Value::Sequence(sequence), Projection::Part { start, .. }, Value::Sequence(new)) => {
                Some(sequence.with_patch(start, new).into())
            }
            (Value::Sequence(sequence), Projection::Unsized, Value::Sequence(new)) => {
                Some(new.as_kind(sequence.kind).into())
            }
            _ => None,
        }
    }
}
