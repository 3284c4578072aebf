//! What a register or a cell of memory holds.

use std::rc::Rc;

use adcl_core::Int;

use crate::logic::{Condition, Linear};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub(super) usize);

/// A value does not take its kind from the IR's type. A pointer stays one when it is cast to `i64`
/// and copied, and an integer may sit in a `ptr`.
#[derive(Clone, Debug, PartialEq)]
pub enum Symbolic {
    /// Uninitialised. It is any value, and another at each use.
    Undefined,
    Int(Integer),
    /// Its addresses have different pointees, and exactly one of their guards holds.
    Pointer(Rc<[Address]>),
    Aggregate(Rc<[Symbolic]>),
}

/// A machine integer, or the bits of a float.
#[derive(Clone, Debug, PartialEq)]
pub struct Integer {
    /// Any number with the right low bits: 255 and -1 are the same `i8`. So sums and products need
    /// no wrap-around, until a comparison or a division asks for one reading.
    pub value: Linear,
    pub width: u32,
    /// A hint that it is used as a signed number. A wrong hint only makes the clauses harder.
    pub is_signed: bool,
}

/// One place that a pointer may point to. Its address is `base + offset`.
#[derive(Clone, Debug, PartialEq)]
pub struct Address {
    pub guard: Condition,
    pub pointee: Pointee,
    /// Where the object starts. A reallocation keeps the object, and changes this.
    pub base: Linear,
    pub offset: Linear,
    pub is_non_null: bool,
    /// Whether it may also be the dangling pointer of an empty vector. Only a volatile access
    /// follows that.
    pub may_dangle: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pointee {
    Object(ObjectId),
    /// Memory that has escaped, or that was never tracked.
    Untracked,
    /// An alignment, as `NonNull::dangling` gives it. Only a volatile access finds memory there.
    Dangling,
    Null,
}

impl Address {
    /// The start of something that is not at null.
    pub fn new(pointee: Pointee, base: Linear) -> Self {
        Self {
            guard: Condition::TRUE,
            pointee,
            base,
            offset: Linear::of(0),
            is_non_null: true,
            may_dangle: false,
        }
    }
}

impl From<Address> for Symbolic {
    fn from(address: Address) -> Self {
        let guard = Condition::TRUE;
        Self::Pointer([Address { guard, ..address }].into())
    }
}

impl Symbolic {
    pub fn int(value: Linear, width: u32, is_signed: bool) -> Self {
        Self::Int(Integer {
            value,
            width,
            is_signed,
        })
    }

    pub fn unsigned(value: Linear, width: u32) -> Self {
        Self::int(value, width, false)
    }

    pub fn constant(value: impl Into<Int>, width: u32) -> Self {
        Self::unsigned(Linear::of(value), width)
    }

    pub fn is_signed(&self) -> bool {
        matches!(self, Self::Int(integer) if integer.is_signed)
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Undefined)
            || matches!(self, Self::Int(integer) if integer.value.terms.is_empty())
    }

    pub fn field(&self, position: usize) -> Symbolic {
        match self {
            Self::Aggregate(fields) => fields.get(position).cloned().unwrap_or(Self::Undefined),
            _ => Self::Undefined,
        }
    }

    /// Adds the objects that it may point to.
    pub fn collect_objects(&self, found: &mut Vec<ObjectId>) {
        match self {
            Self::Pointer(addresses) => {
                found.extend(
                    addresses
                        .iter()
                        .filter_map(|address| match address.pointee {
                            Pointee::Object(id) => Some(id),
                            _ => None,
                        }),
                )
            }
            Self::Aggregate(fields) => fields.iter().for_each(|field| field.collect_objects(found)),
            _ => {}
        }
    }
}
