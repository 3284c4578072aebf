//! What a register or a cell of memory holds.

use std::rc::Rc;

use adcl_core::Int;

use super::{ObjectId, Store};
use crate::llvm::Type;
use crate::logic::{Condition, Linear, Range, Truth};

/// A value does not take its kind from the IR's type. A pointer stays one when it is cast to `i64`
/// and copied, and an integer may sit in a `ptr`.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Uninitialised. It is any value, and another at each use.
    Undefined,
    Int(Integer),
    /// Its addresses have different pointees, and exactly one of their guards holds.
    Pointer(Rc<[Address]>),
    Aggregate(Rc<[Value]>),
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

impl From<Address> for Value {
    fn from(address: Address) -> Self {
        let guard = Condition::TRUE;
        Self::Pointer([Address { guard, ..address }].into())
    }
}

impl Value {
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

    pub fn field(&self, position: usize) -> Value {
        match self {
            Self::Aggregate(fields) => fields.get(position).cloned().unwrap_or(Self::Undefined),
            _ => Self::Undefined,
        }
    }

    /// Adds the objects that it may point to.
    pub fn collect_objects(&self, found: &mut Vec<ObjectId>) {
        match self {
            Self::Pointer(addresses) => {
                found.extend(addresses.iter().filter_map(|own| match own.pointee {
                    Pointee::Object(id) => Some(id),
                    _ => None,
                }))
            }
            Self::Aggregate(fields) => fields.iter().for_each(|field| field.collect_objects(found)),
            _ => {}
        }
    }
}

impl Store<'_> {
    /// A number with the value's bits. A pointer that is computed with may be made again from the
    /// result, so its object escapes.
    pub fn bits(&mut self, value: &Value) -> Linear {
        self.lose(value);
        self.inspect(value)
    }

    /// Like [`bits`](Self::bits), for a use from whose result no pointer can be made.
    pub fn inspect(&mut self, value: &Value) -> Linear {
        match value {
            Value::Int(integer) => self.logic.resolve(&integer.value),
            Value::Pointer(_) => self.address_of(value),
            Value::Undefined | Value::Aggregate(_) => self.logic.any(Range::of_width(128, false)),
        }
    }

    /// The value itself, or any of this width in place of an undefined one.
    pub fn frozen(&mut self, value: Value, width: u32) -> Value {
        match value {
            Value::Undefined => self.any_integer(width),
            defined => defined,
        }
    }

    /// The value, read as a signed or an unsigned number.
    pub fn number(&mut self, value: &Value, width: u32, is_signed: bool) -> Linear {
        if *value == Value::Undefined {
            return self.logic.any(Range::of_width(width, is_signed));
        }
        let bits = self.bits(value);
        self.logic.wrap(&bits, width, is_signed)
    }

    pub fn usize(&mut self, value: &Value) -> Linear {
        self.number(value, 64, false)
    }

    /// The reading that the hint suggests, or else the other one, if it needs no case distinction.
    pub fn plain_reading(&self, value: &Linear, width: u32, is_signed: bool) -> Linear {
        let reading = |is_signed| self.logic.shift_into(value, width, is_signed);
        reading(is_signed)
            .or_else(|| reading(!is_signed))
            .unwrap_or(value.clone())
    }

    /// Whether an `i1` is true.
    pub fn truth(&mut self, value: &Value) -> Truth {
        let bit = self.number(value, 1, false);
        !self.logic.is_zero(&bit)
    }

    pub fn boolean(&mut self, truth: Truth) -> Value {
        Value::unsigned(self.logic.indicator(truth), 1)
    }

    pub fn any_integer(&mut self, width: u32) -> Value {
        Value::unsigned(self.logic.any(Range::of_width(width, false)), width)
    }

    pub fn any_value(&mut self, ty: &Type) -> Value {
        match ty.width() {
            Some(width) => self.any_integer(width),
            None => {
                let fields = (0..ty.field_count()).filter_map(|position| ty.field(position));
                Value::Aggregate(fields.map(|field| self.any_value(field)).collect())
            }
        }
    }

    /// The `size` bytes of a value from `start` on.
    pub(super) fn slice(&mut self, value: &Value, whole: u64, start: u64, size: u64) -> Value {
        if size == whole || *value == Value::Undefined {
            return value.clone();
        }
        let (bits, width) = (self.bits(value), 8 * size as u32);
        Value::unsigned(self.logic.field(&bits, 8 * start as u32, width), width)
    }

    /// The value whose bytes are those of the pieces, each given with its size.
    pub(super) fn concatenate(&mut self, pieces: &[(u64, Value)]) -> Value {
        match pieces {
            [(_, only)] => return only.clone(),
            _ if pieces.iter().all(|piece| piece.1 == Value::Undefined) => return Value::Undefined,
            _ => {}
        }
        let (mut sum, mut width) = (Linear::of(0), 0);
        for (size, piece) in pieces {
            let number = self.number(piece, 8 * *size as u32, false);
            sum = &sum + &(&number * &crate::logic::power_of_two(width));
            width += 8 * *size as u32;
        }
        Value::unsigned(sum, width)
    }
}
