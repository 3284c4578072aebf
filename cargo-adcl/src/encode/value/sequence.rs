//! Arrays, slices, vectors and strings: a length, and a description of the elements.

use std::rc::Rc;

use adcl_core::Term;
use adcl_source::{IntType, Type};
use rustc_hash::FxHashSet;

use super::place::offset;
use super::{IntKind, Integer, Value};
use crate::encode::logic::{Path, Range, RegionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SequenceKind {
    Array,
    Slice,
    Vec,
    /// A `str`, as its bytes.
    Str,
    String,
}

impl SequenceKind {
    /// What a view of such a sequence is.
    pub fn unsize(self) -> Self {
        if self.is_text() {
            Self::Str
        } else {
            Self::Slice
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Str | Self::String)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequence {
    pub kind: SequenceKind,
    pub element: Rc<Type>,
    pub len: Integer,
    /// Where the first element lies in the contents.
    pub offset: Integer,
    pub contents: Rc<Contents>,
}

/// A function from positions to values.
#[derive(Debug, PartialEq, Eq)]
pub enum Contents {
    Cells(Vec<Value>),
    Uniform(Value),
    /// Each element is some value with the ranges and variants of `shape`.
    Unknown {
        id: ArrayId,
        scope: Scope,
        shape: Value,
    },
    /// `below`, with the elements of `patch` from `start` on.
    Patch {
        start: Integer,
        patch: Sequence,
        below: Rc<Contents>,
    },
    Choice(Term, Rc<Contents>, Rc<Contents>),
}

/// Tells unknown contents apart. Reads of one of them at one position agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArrayId(pub(super) u32);

/// How long an [`ArrayId`] stands for the same elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// For the whole run, as an input does.
    Run,
    /// Until this region is entered again: it summarises what the ways there have stored.
    Summary(RegionId),
    /// Until the code that made it runs again.
    Local,
}

impl Sequence {
    pub fn new(kind: SequenceKind, element: Type, len: Integer, contents: Contents) -> Self {
        let (element, contents) = (Rc::new(element), Rc::new(contents));
        Self {
            kind,
            element,
            len: len.retyped(IntKind::USIZE),
            offset: Integer::usize(0),
            contents,
        }
    }

    pub fn array(element: Type, cells: Vec<Value>) -> Self {
        Self::new(
            SequenceKind::Array,
            element,
            Integer::usize(cells.len()),
            Contents::Cells(cells),
        )
    }

    pub fn bytes(kind: SequenceKind, bytes: &[u8]) -> Self {
        let cells = bytes
            .iter()
            .map(|&byte| Integer::constant(byte, IntKind::U8).into())
            .collect();
        Self::array(Type::Int(IntType::U8), cells).as_kind(kind)
    }

    pub fn as_kind(&self, kind: SequenceKind) -> Self {
        Self {
            kind,
            ..self.clone()
        }
    }

    /// The view of `len` elements from `start` on, all of which exist.
    pub fn part(&self, start: &Integer, len: &Integer) -> Self {
        let possible = Range::new(0, self.len.range.high.clone());
        Self {
            kind: self.kind.unsize(),
            len: len.within(&possible).retyped(IntKind::USIZE),
            offset: offset(&self.offset, start),
            ..self.clone()
        }
    }

    /// With one element replaced, or added at the end. The length stays.
    pub fn with_element(&self, index: &Integer, value: Value) -> Self {
        let position = offset(&self.offset, index).as_usize();
        if let (Contents::Cells(cells), Some(position)) = (&*self.contents, position)
            && position <= cells.len()
        {
            let mut cells = cells.clone();
            cells.splice(position..cells.len().min(position + 1), [value]);
            return Self {
                contents: Rc::new(Contents::Cells(cells)),
                ..self.clone()
            };
        }
        let contents = Rc::new(Contents::Uniform(value));
        self.with_patch(
            index,
            Self {
                len: Integer::usize(1),
                contents,
                ..self.clone()
            },
        )
    }

    /// With the elements from `start` on replaced by those of `patch`. The length stays.
    pub fn with_patch(&self, start: &Integer, patch: Sequence) -> Self {
        let (start, below) = (offset(&self.offset, start), self.contents.clone());
        Self {
            contents: Rc::new(Contents::Patch {
                start,
                patch,
                below,
            }),
            ..self.clone()
        }
    }
}

impl Contents {
    /// Values whose ranges and variants together cover every element.
    pub fn representatives(&self) -> Vec<&Value> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
        while let Some(contents) = pending.pop() {
            if !seen.insert(std::ptr::from_ref(contents)) {
                continue;
            }
            match contents {
                Contents::Cells(cells) => found.extend(cells),
                Contents::Uniform(value) | Contents::Unknown { shape: value, .. } => {
                    found.push(value)
                }
                Contents::Patch { patch, below, .. } => {
                    pending.extend([&*patch.contents, &**below])
                }
                Contents::Choice(_, then, otherwise) => pending.extend([&**then, &**otherwise]),
            }
        }
        found
    }

    /// The element that stands for all, where only runs that use one position are wanted.
    pub fn last_written(&self, path: &Path) -> Option<Value> {
        self.last_written_within(path, 8)
    }

    fn last_written_within(&self, path: &Path, depth: u32) -> Option<Value> {
        let inner = |contents: &Contents| contents.last_written_within(path, depth.checked_sub(1)?);
        match self {
            Contents::Uniform(value) => Some(value.clone()),
            Contents::Patch { patch, .. } => inner(&patch.contents),
            Contents::Choice(condition, then, otherwise) => Some(Value::choose(
                path,
                condition,
                &inner(then)?,
                &inner(otherwise)?,
            )),
            Contents::Cells(_) | Contents::Unknown { .. } => None,
        }
    }

    /// Whether they are the same in every region and iteration.
    pub fn are_timeless(&self) -> bool {
        match self {
            Contents::Cells(cells) => cells.iter().all(Value::is_ground),
            Contents::Uniform(value) => value.is_ground(),
            Contents::Unknown { scope, .. } => *scope == Scope::Run,
            Contents::Patch { .. } | Contents::Choice(..) => false,
        }
    }
}
