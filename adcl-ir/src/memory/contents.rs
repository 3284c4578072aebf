//! The contents of one object.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use adcl_core::Int;

use super::shape::Shape;
use super::symbolic::{ObjectId, Symbolic};
use crate::llvm::{Global, Module};
use crate::logic::{Condition, Linear, Range};

#[derive(Clone)]
pub struct Object {
    /// What was last written at constant offsets. No two overlap.
    pub cells: BTreeMap<u64, Cell>,
    /// The contents where there is no cell.
    pub rest: Rc<Layer>,
}

#[derive(Clone, PartialEq)]
pub struct Cell {
    pub size: u64,
    pub value: Symbolic,
}

/// Contents, as a change to earlier ones. Paths share the layers from before they parted.
pub struct Layer {
    pub contents: Contents,
    /// The earlier contents. A layer without any gives all bytes.
    pub below: Option<Rc<Layer>>,
    /// The offsets of the bytes that may differ from those below.
    pub span: Range,
    /// The objects to which it, or a layer below, may hold a pointer.
    pub pointed_to: Rc<BTreeSet<ObjectId>>,
    depth: usize,
}

pub enum Contents {
    Undefined,
    /// Any bytes, under a number of their own.
    Unknown(usize, Option<Summary>),
    /// Bytes that may change at any time, as in a `Cell` that is shared.
    Volatile,
    /// One byte, repeated.
    Fill(Linear),
    Constant(Arc<Global>),
    /// The elements of a sequence of the input.
    Elements(Rc<Shape>, Position),
    Copy(Copied),
    /// The layer whose guard holds.
    Choice(Vec<(Condition, Rc<Layer>)>),
}

/// Where within an argument a value is.
#[derive(Clone)]
pub struct Position {
    /// One for each sequence around it.
    pub indices: Vec<Linear>,
    /// How many values like it are put into cells, one for each element of the arrays around it.
    pub copies: u64,
    /// Whether it is behind a shared reference.
    pub is_shared: bool,
    /// Whether it is behind any pointer.
    pub is_indirect: bool,
    /// The object for the escape of all that hangs from the argument's elements.
    pub family: ObjectId,
    pub module: Arc<Module>,
}

impl Position {
    pub fn family(&self) -> Option<ObjectId> {
        (!self.is_shared).then_some(self.family)
    }

    pub fn at(&self, index: Linear) -> Self {
        let mut inner = self.clone();
        inner.indices.push(index);
        inner
    }
}

/// The `length` bytes at `start` are those that `source` has at `from`.
pub struct Copied {
    pub start: Linear,
    pub length: Linear,
    pub source: Rc<Object>,
    pub from: Linear,
    /// The likely size of the elements.
    pub unit: u64,
}

/// The range of the elements of an array: of each `unit` bytes, from `start` on.
#[derive(Clone)]
pub struct Summary {
    pub start: Int,
    pub unit: u64,
    pub range: Range,
    /// Whether some elements may be undefined. The range is that of the others.
    pub is_partial: bool,
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.rest, &other.rest) && self.cells == other.cells
    }
}

impl Object {
    /// An object with the same kind of contents everywhere.
    pub fn of(contents: Contents) -> Self {
        let everywhere = Range::of_width(64, false);
        Self::over(Layer::new(contents, None, everywhere))
    }

    pub fn over(rest: Rc<Layer>) -> Self {
        let cells = BTreeMap::new();
        Self { cells, rest }
    }

    pub fn collect_objects(&self, found: &mut Vec<ObjectId>) {
        found.extend(self.rest.pointed_to.iter());
        self.cells
            .values()
            .for_each(|cell| cell.value.collect_objects(found));
    }

    /// The cells that have a byte in the span, with their offsets.
    pub fn cells_in(&self, span: &Range) -> impl Iterator<Item = (u64, &Cell)> + use<'_> {
        let offset = |bound: &Int| u64::try_from(bound.max(&Int::ZERO)).unwrap_or(u64::MAX);
        let (first, last) = (offset(&span.low), offset(&span.high));
        let before = self
            .cells
            .range(..first)
            .next_back()
            .filter(|(start, cell)| *start + cell.size > first);
        before
            .into_iter()
            .chain(self.cells.range(first..=last.max(first)))
            .map(|(start, cell)| (*start, cell))
    }

    /// Puts a copy on top of the layers. No cell may be in its span.
    pub fn push(&mut self, copied: Copied, span: Range) {
        self.rest = Layer::new(Contents::Copy(copied), Some(self.rest.clone()), span);
    }

    /// Turns the cells in the span into layers: one for each cell, or else for each run of them.
    pub fn sink(&mut self, span: &Range, undefined: &Object, is_single: bool) {
        let mut runs: Vec<(u64, u64, Object)> = Vec::new();
        for (start, cell) in self.cells_in(span) {
            if is_single || runs.last().is_none_or(|run| run.1 != start) {
                runs.push((start, start, undefined.clone()));
            }
            let last = runs.len() - 1;
            runs[last].1 += cell.size;
            runs[last].2.cells.insert(start, cell.clone());
        }
        for (start, end, run) in runs {
            self.cells
                .retain(|offset, _| !(start..end).contains(offset));
            let copied = Copied {
                start: Linear::of(start),
                length: Linear::of(end - start),
                unit: run.cells[&start].size,
                source: run.into(),
                from: Linear::of(start),
            };
            self.push(copied, Range::new(start, end - 1));
        }
    }
}

impl Layer {
    fn new(contents: Contents, below: Option<Rc<Layer>>, span: Range) -> Rc<Self> {
        let mut added = Vec::new();
        match &contents {
            Contents::Elements(element, position) => {
                added.extend(position.family().filter(|_| element.has_pointers))
            }
            Contents::Copy(copied) => copied.source.collect_objects(&mut added),
            Contents::Choice(arms) => arms
                .iter()
                .for_each(|arm| added.extend(arm.1.pointed_to.iter())),
            _ => {}
        }
        let mut pointed_to = below
            .as_ref()
            .map(|below| below.pointed_to.clone())
            .unwrap_or_default();
        if !added.is_empty() {
            Rc::make_mut(&mut pointed_to).extend(added);
        }
        Rc::new(Self {
            contents,
            depth: below.as_ref().map_or(0, |below| below.depth + 1),
            below,
            span,
            pointed_to,
        })
    }

    pub fn choice(arms: Vec<(Condition, Rc<Layer>)>) -> Rc<Self> {
        let below = Self::common(arms.iter().map(|arm| &arm.1));
        let changes = arms.iter().flat_map(|arm| arm.1.changes(below.as_ref()));
        match changes.map(|change| change.0).reduce(|a, b| a.hull(&b)) {
            Some(span) => Self::new(Contents::Choice(arms), below, span),
            None => arms[0].1.clone(),
        }
    }

    /// The topmost layer that all have.
    pub fn common<'l>(mut layers: impl Iterator<Item = &'l Rc<Layer>>) -> Option<Rc<Layer>> {
        let first = layers.next()?;
        let common = layers.try_fold(first, |mut left, mut right| {
            while !Rc::ptr_eq(left, right) {
                let deeper = if left.depth > right.depth {
                    &mut left
                } else {
                    &mut right
                };
                *deeper = deeper.below.as_ref()?;
            }
            Some(left)
        });
        common.cloned()
    }

    /// The span and the unit of each layer above `base`.
    pub fn changes(self: &Rc<Self>, base: Option<&Rc<Layer>>) -> Vec<(Range, u64)> {
        let mut seen = BTreeSet::from_iter(base.map(Rc::as_ptr));
        let (mut pending, mut changes) = (vec![self], Vec::new());
        while let Some(layer) = pending.pop() {
            if seen.insert(Rc::as_ptr(layer)) {
                pending.extend(&layer.below);
                match &layer.contents {
                    Contents::Choice(arms) => pending.extend(arms.iter().map(|arm| &arm.1)),
                    Contents::Copy(copied) => changes.push((layer.span.clone(), copied.unit)),
                    _ => changes.push((layer.span.clone(), 1)),
                }
            }
        }
        changes
    }
}
