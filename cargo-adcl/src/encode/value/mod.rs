//! Symbolic values. They carry their types, so generics and traits resolve at each call.

mod arithmetic;
mod bits;
mod integer;
mod memory;
mod merge;
mod place;
mod sequence;
mod state;
mod symbols;
mod template;
#[cfg(test)]
mod tests;
mod text;
mod zip;

use std::rc::Rc;

use adcl_core::Term;
use adcl_source::{AdtId, Type};

pub use bits::{BitOp, Site};
pub use integer::{IntKind, Integer};
pub use place::{Place, Projection, Slot};
pub use sequence::{ArrayId, Contents, Scope, Sequence, SequenceKind};
pub use state::State;
pub use symbols::{Read, Symbols};
pub use template::{Entering, Names, Template};

use super::logic::Path;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(Integer),
    Bool(Term),
    Record(Record),
    Enum(Enum),
    Sequence(Sequence),
    /// `&T`, as a copy of the `T`. Nothing modelled can change behind a shared reference.
    Shared(Rc<Value>),
    /// `&mut T`.
    Mutable(Place),
    /// A value of which only the type is known, if that. Floats are among them.
    Opaque(Rc<Type>),
}

/// A tuple, a struct, or something to call with what it has captured.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub kind: RecordKind,
    pub fields: Rc<[Value]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RecordKind {
    Tuple,
    Struct(Instance),
    /// A closure or function, by its number in the interpreter.
    Callable(usize),
}

/// A struct or enum with its generic arguments, as far as they are known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub adt: AdtId,
    pub arguments: Rc<[Type]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enum {
    pub instance: Instance,
    /// The position of the variant.
    pub tag: Integer,
    /// The fields of each variant that is possible. They mean something only under its tag.
    pub variants: Rc<[Option<Vec<Value>>]>,
}

impl Enum {
    /// The formula that the value is this variant.
    pub fn is(&self, variant: usize) -> Term {
        match self.fields(variant) {
            None => false.into(),
            Some(_) if self.variants.iter().flatten().count() == 1 => true.into(),
            Some(_) => self.tag.is(variant),
        }
    }

    pub fn fields(&self, variant: usize) -> Option<&[Value]> {
        self.variants.get(variant)?.as_deref()
    }
}

impl Value {
    pub fn unit() -> Value {
        Value::tuple([])
    }

    pub fn tuple(fields: impl IntoIterator<Item = Value>) -> Value {
        Value::Record(Record {
            kind: RecordKind::Tuple,
            fields: fields.into_iter().collect(),
        })
    }

    pub fn unknown() -> Value {
        Value::Opaque(Rc::new(unknown_type()))
    }

    pub fn shared(self) -> Value {
        Value::Shared(Rc::new(self))
    }

    pub fn is_reference(&self) -> bool {
        matches!(self, Value::Shared(_) | Value::Mutable(_))
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Value::Opaque(ty) if matches!(**ty, Type::F32 | Type::F64))
    }

    /// The same value, with what the path knows of its outermost layer.
    pub fn on(&self, path: &Path) -> Value {
        match self {
            Value::Int(integer) => Value::Int(integer.on(path)),
            Value::Bool(formula) => Value::Bool(
                path.decide(formula)
                    .map_or_else(|| path.resolve(formula), Term::from),
            ),
            Value::Enum(value) if value.tag.as_constant().is_none() => {
                let tag = value.tag.on(path);
                let possible = |(variant, fields): (usize, &Option<Vec<Value>>)| {
                    fields
                        .as_ref()
                        .filter(|_| tag.range.contains(&variant.into()))
                        .cloned()
                };
                let variants = value.variants.iter().enumerate().map(possible).collect();
                Value::Enum(Enum {
                    instance: value.instance.clone(),
                    tag,
                    variants,
                })
            }
            Value::Sequence(sequence) => Value::Sequence(Sequence {
                len: sequence.len.on(path),
                offset: sequence.offset.on(path),
                ..sequence.clone()
            }),
            _ => self.clone(),
        }
    }

    /// The values directly inside this one. For a sequence, some that stand for all its elements.
    pub fn parts(&self) -> Vec<&Value> {
        match self {
            Value::Record(record) => record.fields.iter().collect(),
            Value::Enum(value) => value.variants.iter().flatten().flatten().collect(),
            Value::Sequence(sequence) => sequence.contents.representatives(),
            Value::Shared(target) => vec![target],
            Value::Int(_) | Value::Bool(_) | Value::Mutable(_) | Value::Opaque(_) => Vec::new(),
        }
    }

    /// Whether it is a closure or a function.
    pub fn is_callable(&self) -> bool {
        matches!(self, Value::Record(record) if matches!(record.kind, RecordKind::Callable(_)))
    }

    /// Whether `test` holds for this value or for one inside it.
    pub fn contains(&self, test: &mut impl FnMut(&Value) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.contains(test))
    }

    /// The latest slot that a mutable reference in the value may point to.
    pub fn last_target(&self) -> Option<Slot> {
        match self {
            Value::Mutable(place) => Some(place.last_slot()),
            _ => self
                .parts()
                .into_iter()
                .filter_map(Value::last_target)
                .max(),
        }
    }

    /// Whether the value depends on no variable.
    pub fn is_ground(&self) -> bool {
        !self.contains(&mut |value| match value {
            Value::Int(integer) => integer.as_constant().is_none(),
            Value::Bool(formula) => formula.as_bool().is_none(),
            Value::Enum(value) => value.tag.as_constant().is_none(),
            Value::Sequence(sequence) => {
                sequence.len.as_constant().is_none()
                    || sequence.offset.as_constant().is_none()
                    || !matches!(
                        *sequence.contents,
                        Contents::Cells(_) | Contents::Uniform(_)
                    )
            }
            Value::Mutable(_) => true,
            Value::Record(_) | Value::Shared(_) | Value::Opaque(_) => false,
        })
    }
}

impl From<Integer> for Value {
    fn from(integer: Integer) -> Value {
        Value::Int(integer)
    }
}

impl From<Term> for Value {
    fn from(formula: Term) -> Value {
        Value::Bool(formula)
    }
}

impl From<Sequence> for Value {
    fn from(sequence: Sequence) -> Value {
        Value::Sequence(sequence)
    }
}

pub fn unknown_type() -> Type {
    Type::Unknown("_".into())
}
