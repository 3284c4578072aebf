//! Places: where a value is stored, and what a mutable reference points to.

use std::rc::Rc;

use adcl_core::Term;

use super::Integer;

/// The storage of one variable or temporary. Numbers are never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub root: Root,
    pub projections: Vec<Projection>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Root {
    Slot(Slot),
    /// The first place if the formula holds, and else the second.
    Either(Term, Rc<(Place, Place)>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Projection {
    Field(usize),
    /// A field of the variant that the enum is known to be.
    Variant {
        variant: usize,
        field: usize,
    },
    /// An element that is known to exist.
    Index(Integer),
    /// Elements that are known to exist, as a slice or `str`.
    Part {
        start: Integer,
        len: Integer,
    },
    /// A whole array, vector or string, as a slice or `str`.
    Unsized,
    /// The target of a shared reference.
    Target,
}

impl From<Slot> for Place {
    fn from(slot: Slot) -> Place {
        Place {
            root: Root::Slot(slot),
            projections: Vec::new(),
        }
    }
}

impl Place {
    /// A part of this place. Views of views collapse, so that a loop that shortens a slice keeps
    /// a place of one shape.
    pub fn project(mut self, projection: Projection) -> Place {
        use Projection::{Index, Part, Unsized};
        let outer = self
            .projections
            .pop_if(|last| matches!(last, Part { .. } | Unsized));
        let combined = match (outer, projection) {
            (Some(Part { start, .. }), Index(index)) => Index(offset(&start, &index)),
            (Some(Part { start: outer, .. }), Part { start, len }) => Part {
                start: offset(&outer, &start),
                len,
            },
            (Some(view), Unsized) => view,
            (_, projection) => projection,
        };
        self.projections.push(combined);
        self
    }

    /// The latest slot that it may lie in.
    pub fn last_slot(&self) -> Slot {
        match &self.root {
            Root::Slot(slot) => *slot,
            Root::Either(_, both) => both.0.last_slot().max(both.1.last_slot()),
        }
    }

    /// The formula and the two places that this one stands for, if it is a choice.
    pub fn alternatives(&self) -> Option<(&Term, Place, Place)> {
        let Root::Either(condition, both) = &self.root else {
            return None;
        };
        let extend = |place: &Place| {
            self.projections
                .iter()
                .cloned()
                .fold(place.clone(), Place::project)
        };
        Some((condition, extend(&both.0), extend(&both.1)))
    }
}

/// A position in a view, as one in the whole. It exists, so it is a `usize`.
pub(super) fn offset(start: &Integer, index: &Integer) -> Integer {
    start.plus(index).within(&super::IntKind::USIZE.range())
}
