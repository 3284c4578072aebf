//! All values of a Rust type.
//!
//! Each number within a shape is an array of the logic, with one index for each sequence around
//! it. A shape may admit values that the type does not have, but must never leave one out.

use std::rc::Rc;
use std::sync::Arc;

use adcl_core::Int;

use crate::llvm::{MetadataId, Module};
use crate::logic::ArrayId;

pub struct Shape {
    pub size: u64,
    /// If not, more bytes may follow, of which nothing is known.
    pub has_exact_size: bool,
    pub alignment: u64,
    pub kind: ShapeKind,
    pub has_pointers: bool,
    /// Whether its numbers are reported in a failing input.
    pub is_input: bool,
    /// Whether it is the same at each index of a sequence.
    pub is_uniform: bool,
    /// All its arrays, those behind its pointers included.
    pub arrays: std::ops::Range<ArrayId>,
}

pub enum ShapeKind {
    Number(ArrayId, Meaning),
    Record(Style, Vec<Field>),
    Enum {
        /// The position of the variant.
        choice: ArrayId,
        /// The offset and the size of the tag.
        tag: Option<(u64, u64)>,
        /// Each with its tag, unless one of its fields stands there.
        variants: Vec<(Option<Int>, Vec<Field>)>,
    },
    Array(Rc<Shape>, u64),
    /// A reference or a box.
    Pointer(Indirection, Option<Label>),
    /// A slice, a string or a vector.
    Sequence(Indirection, Box<Sequence>),
    /// An `UnsafeCell`.
    Cell(Rc<Shape>),
    /// A `Formatter` that writes to a sink which may fail. The number is that field's offset.
    Formatter(u64),
    /// A pointer that is not followed and is not null.
    NonNull,
    /// Any bytes.
    Opaque,
}

pub struct Field {
    pub offset: u64,
    pub shape: Rc<Shape>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Unsigned,
    Signed,
    Bool,
    Char,
    Float,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Tuple,
    Struct,
    Duration,
    /// It is reported as its one field.
    Transparent,
}

pub struct Indirection {
    /// The pointee, or the element.
    pub target: Rc<Shape>,
    /// In units of the target's alignment.
    pub address: ArrayId,
    pub owner: Owner,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    SharedReference,
    MutableReference,
    Heap,
}

impl Owner {
    /// Whether a raw pointer may write to the target. To pass a `&mut` ends the use of all raw
    /// pointers to its target, unless it `is_lenient`: it is pinned, or is itself behind a pointer.
    pub(super) fn may_be_aliased(self, is_lenient: bool) -> bool {
        self == Self::Heap || (self == Self::MutableReference && is_lenient)
    }
}

impl Shape {
    /// Whether it leads to memory that [may be aliased](Owner::may_be_aliased).
    pub fn has_aliasable_target(&self, is_lenient: bool) -> bool {
        let any = |fields: &[Field]| {
            let mut shapes = fields.iter().map(|field| &field.shape);
            shapes.any(|shape| shape.has_aliasable_target(is_lenient))
        };
        match &self.kind {
            ShapeKind::Record(_, fields) => any(fields),
            ShapeKind::Enum { variants, .. } => variants.iter().any(|variant| any(&variant.1)),
            ShapeKind::Array(inner, _) | ShapeKind::Cell(inner) => {
                inner.has_aliasable_target(is_lenient)
            }
            ShapeKind::Pointer(to, _) | ShapeKind::Sequence(to, _) => {
                to.owner.may_be_aliased(is_lenient) || to.target.has_aliasable_target(true)
            }
            _ => false,
        }
    }
}

/// Where a sequence keeps its parts, as offsets.
pub struct Sequence {
    pub pointer: u64,
    pub length: (u64, ArrayId),
    /// With the number of unused elements.
    pub capacity: Option<(u64, ArrayId)>,
    /// The position of the first element of a `VecDeque`.
    pub head: Option<(u64, ArrayId)>,
    pub is_text: bool,
}

/// The source's name for an object, and its type.
#[derive(Clone)]
pub struct Label {
    pub name: String,
    pub module: Arc<Module>,
    pub ty: MetadataId,
}

/// Rust allows no object of more than `isize::MAX` bytes.
pub fn max_length(element_size: u64) -> u64 {
    (i64::MAX as u64)
        .checked_div(element_size)
        .unwrap_or(u64::MAX)
}
