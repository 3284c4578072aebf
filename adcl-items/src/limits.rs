//! The limits on the types that get inputs, and on those inputs. docs/items.md lists them for users.
//!
//! Types form a graph, and code that follows fields must visit each type once: as a tree, thirteen
//! enums that each name the next three times have a million nodes. The limits bound what is large
//! even so: the instances of generic types, which can grow without end, and values, which are trees.

use std::fmt::{self, Display, Formatter};

use adcl_source::{Program, Type};

use crate::declarations;

/// The most types in the name of one, with its aliases written out. `Vec<(u8, u8)>` has four.
pub const MAX_NAME: usize = 256;
/// The same for a type that calls make, since each instance gets its own copies of the functions.
pub const MAX_MADE_NAME: usize = 12;
/// How deep the name of a type that contains itself may nest. `Nest<T>` may hold a `Nest<[T; 1]>`.
pub const MAX_RECURSIVE_NAME_DEPTH: usize = 6;
/// The most instances of one generic type that get a recipe, besides those that signatures name.
pub const MAX_INSTANCES: usize = 64;
/// The most instances of generic types for which one item adds a builder of their own.
pub const MAX_GENERIC_BUILDERS: usize = 128;
/// The most different types that are looked at to answer one question about a type.
pub const MAX_TYPES: usize = 2000;
/// How deep a value may nest. With a call around it, it must fit the 64 brackets of the notation.
pub const MAX_DEPTH: usize = 60;
/// The most parts of a type's simplest value. Elements that repeat count once.
pub const MAX_PARTS: usize = 4000;
/// The most elements of that value, with all repetitions. It is built on a stack of 64 MiB.
pub const MAX_ELEMENTS: u64 = 1 << 26;
/// The most parts of an input that the search makes. Elements that repeat count once.
pub const MAX_INPUT_PARTS: usize = 100_000;
/// A short repetition is written out only if that gives at most this many elements, at all depths.
pub const MAX_WRITTEN_OUT: u64 = 1024;

/// The limit that a type is past. It prints as the words that follow "a type".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Name,
    MadeName,
    RecursiveNameDepth,
    Types,
    Depth,
    Parts,
    Elements,
}

impl Display for Limit {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (limit, what) = match self {
            Self::Name => (MAX_NAME, "types in one name"),
            Self::MadeName => (MAX_MADE_NAME, "types in the name of one that calls make"),
            Self::RecursiveNameDepth => (
                MAX_RECURSIVE_NAME_DEPTH,
                "levels in the name of one that contains itself",
            ),
            Self::Types => (MAX_TYPES, "different types within one"),
            Self::Depth => (MAX_DEPTH, "levels in its simplest value"),
            Self::Parts => (MAX_PARTS, "parts in its simplest value"),
            Self::Elements => (MAX_ELEMENTS as usize, "elements in its simplest value"),
        };
        write!(f, "past the limit of {limit} {what}")
    }
}

/// The limit that the name of `ty` is past, if any. Such a type has no inputs.
pub fn exceeded_by_name(program: &Program, ty: &Type) -> Option<Limit> {
    if has_longer_name(ty, MAX_NAME) {
        return Some(Limit::Name);
    }
    let &Type::Adt(id, _) = ty else {
        return None;
    };
    let is_past = name_depth(ty) > MAX_RECURSIVE_NAME_DEPTH
        && declarations::within(program, [id]).contains(&id);
    is_past.then_some(Limit::RecursiveNameDepth)
}

/// Whether the name of `ty` has more than `most` types. It looks at no more than that.
pub fn has_longer_name(ty: &Type, most: usize) -> bool {
    fn room_after(room: usize, ty: &Type) -> Option<usize> {
        (ty.parts().into_iter()).try_fold(room.checked_sub(1)?, room_after)
    }
    room_after(most, ty).is_none()
}

fn name_depth(ty: &Type) -> usize {
    1 + ty.parts().into_iter().map(name_depth).max().unwrap_or(0)
}
