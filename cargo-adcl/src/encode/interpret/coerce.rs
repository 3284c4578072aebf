//! The types of values, and the coercions that the tree leaves implicit.
//!
//! A value is fitted to its static type wherever that is known. If it cannot be, a model was taken
//! for a function that it does not stand for, and that is a gap.

use adcl_source::{Mutability, Name, Type};

use super::{Flow, Interpreter};
use crate::encode::library::Generics;
use crate::encode::value::{
    Contents, Enum, IntKind, Place, Projection, Record, RecordKind, Sequence, SequenceKind, Value,
    unknown_type,
};

fn named(name: &str, arguments: Vec<Type>) -> Type {
    Type::Foreign(Name(name.into()), arguments)
}

/// The kind and element of a type of sequence.
pub fn as_sequence(ty: &Type) -> Option<(SequenceKind, Type)> {
    let byte = || Type::Int(adcl_source::IntType::U8);
    match ty {
        Type::Array(element, _) => Some((SequenceKind::Array, (**element).clone())),
        Type::Slice(element) => Some((SequenceKind::Slice, (**element).clone())),
        Type::Str => Some((SequenceKind::Str, byte())),
        _ if ty.as_std("String").is_some() => Some((SequenceKind::String, byte())),
        _ => Some((
            SequenceKind::Vec,
            ty.as_std("Vec")?
                .first()
                .cloned()
                .unwrap_or_else(unknown_type),
        )),
    }
}

impl Interpreter<'_> {
    pub(super) fn type_of(&self, value: &Value) -> Type {
        match value {
            Value::Int(integer) => match integer.kind {
                IntKind::Machine(int) => Type::Int(int),
                IntKind::Char => Type::Char,
                IntKind::Exact => named("ExactInt", Vec::new()),
            },
            Value::Bool(_) => Type::Bool,
            Value::Record(Record {
                kind: RecordKind::Tuple,
                fields,
            }) => Type::Tuple(fields.iter().map(|field| self.type_of(field)).collect()),
            Value::Record(Record {
                kind: RecordKind::Callable(_),
                ..
            }) => named("AnyFn", Vec::new()),
            Value::Record(Record {
                kind: RecordKind::Struct(instance),
                ..
            })
            | Value::Enum(Enum { instance, .. }) => self
                .library
                .adt_type(instance.adt, instance.arguments.to_vec()),
            Value::Sequence(sequence) => self.sequence_type(sequence, sequence.kind),
            Value::Shared(target) => {
                Type::Reference(Mutability::Shared, self.type_of(target).into())
            }
            Value::Mutable(place) => {
                Type::Reference(Mutability::Mutable, self.type_in(place).into())
            }
            Value::Opaque(ty) => (**ty).clone(),
        }
    }

    fn sequence_type(&self, sequence: &Sequence, kind: SequenceKind) -> Type {
        let element = match &*sequence.element {
            Type::Unknown(_) => sequence
                .contents
                .representatives()
                .first()
                .map_or_else(unknown_type, |first| self.type_of(first)),
            known => known.clone(),
        };
        match kind {
            SequenceKind::Array => {
                let len = sequence
                    .len
                    .as_usize()
                    .map_or_else(unknown_type, |len| Type::Const(len as u128));
                Type::Array(element.into(), len.into())
            }
            SequenceKind::Slice => Type::Slice(element.into()),
            SequenceKind::Vec => named("Vec", vec![element]),
            SequenceKind::Str => Type::Str,
            SequenceKind::String => named("String", Vec::new()),
        }
    }

    fn type_in(&self, place: &Place) -> Type {
        match (self.state.specimen(place), place.projections.last()) {
            (
                Some(Value::Sequence(sequence)),
                Some(Projection::Part { .. } | Projection::Unsized),
            ) => self.sequence_type(sequence, sequence.kind.unsize()),
            (specimen, _) => specimen.map_or_else(unknown_type, |value| self.type_of(value)),
        }
    }

    pub(super) fn coerce_place(&mut self, place: Place, ty: &Type) -> Flow<Place> {
        let value = self.load(&place)?;
        let coerced = self.coerce(value.clone(), ty)?;
        Ok(if self.type_of(&coerced) == self.type_of(&value) {
            place
        } else {
            self.temporary(coerced)
        })
    }

    pub(super) fn coerce(&mut self, value: Value, ty: &Type) -> Flow<Value> {
        if ty.contains(&|part| matches!(part, Type::Unknown(text) if text.contains("dyn "))) {
            let own = self.type_of(&value);
            if !self.erased.contains(&own) {
                self.erased.push(own);
            }
        }
        match (value, ty) {
            (value, Type::Unknown(_) | Type::Never) => Ok(value),
            (Value::Opaque(own), _) => Ok(self.reveal(&own, ty)),
            (Value::Int(integer), Type::Int(int))
                if [IntKind::Exact, IntKind::Machine(*int)].contains(&integer.kind) =>
            {
                Ok(integer.retyped(IntKind::Machine(*int)).into())
            }
            (Value::Int(integer), Type::Char)
                if matches!(integer.kind, IntKind::Exact | IntKind::Char) =>
            {
                Ok(integer.retyped(IntKind::Char).into())
            }
            (value @ Value::Bool(_), Type::Bool) => Ok(value),
            (
                Value::Record(Record {
                    kind: RecordKind::Tuple,
                    fields,
                }),
                Type::Tuple(types),
            ) if fields.len() == types.len() => {
                let fields = fields
                    .iter()
                    .zip(types)
                    .map(|(field, ty)| self.coerce(field.clone(), ty));
                Ok(Value::tuple(fields.collect::<Flow<Vec<_>>>()?))
            }
            (value, Type::Reference(mutability, target)) if value.is_reference() => {
                self.coerce_reference(value, *mutability, target)
            }
            (value, _) => match (value, as_sequence(ty)) {
                (Value::Sequence(sequence), Some((kind, element))) => {
                    Ok(self.coerce_sequence(sequence, kind, element)?.into())
                }
                (value, _) => self.coerce_adt(value, ty),
            },
        }
    }

    /// An opaque value with the structure that its type gives it.
    fn reveal(&mut self, own: &Type, ty: &Type) -> Value {
        let is_scalar = matches!(
            ty,
            Type::Int(_) | Type::Bool | Type::Char | Type::F32 | Type::F64
        );
        match own {
            Type::Unknown(_) if !is_scalar && *ty != Type::UNIT => self.lose("this value"),
            Type::Unknown(_) => {}
            _ if self.library.agree(ty, own) || matches!(ty, Type::Foreign(..)) => {
                return Value::Opaque(own.clone().into());
            }
            _ => self.lose("this coercion"),
        }
        self.fresh("value", ty)
    }

    fn coerce_sequence(
        &mut self,
        mut sequence: Sequence,
        kind: SequenceKind,
        element: Type,
    ) -> Flow<Sequence> {
        let is_untyped = match &*sequence.element {
            Type::Foreign(name, _) => name.0 == "ExactInt",
            own => matches!(own, Type::Unknown(_)),
        };
        if is_untyped && !matches!(element, Type::Unknown(_)) {
            match &*sequence.contents {
                Contents::Cells(cells) => {
                    let cells = cells.iter().map(|cell| self.coerce(cell.clone(), &element));
                    sequence.contents = Contents::Cells(cells.collect::<Flow<_>>()?).into();
                }
                Contents::Uniform(value) => {
                    sequence.contents =
                        Contents::Uniform(self.coerce(value.clone(), &element)?).into()
                }
                _ => {}
            }
            sequence.element = element.into();
        }
        Ok(sequence.as_kind(kind))
    }

    fn coerce_adt(&mut self, mut value: Value, ty: &Type) -> Flow<Value> {
        let own = self.instance(&value).map(|instance| instance.adt);
        let Some((adt, arguments)) = self.library.as_adt(ty).filter(|(adt, _)| own == Some(*adt))
        else {
            // The models stand in for iterators and errors with types of their own.
            let is_modelled =
                as_sequence(ty).is_some() || ty.as_std("Option").or(ty.as_std("Result")).is_some();
            if matches!(ty, Type::Foreign(..)) && !is_modelled {
                return Ok(value);
            }
            self.lose("the type of this value");
            return Ok(self.fresh("value", ty));
        };
        let is_wrapper = matches!(self.model_name(&value), Some("Option" | "Result"));
        let instance = match &mut value {
            Value::Record(Record {
                kind: RecordKind::Struct(instance),
                ..
            })
            | Value::Enum(Enum { instance, .. }) => instance,
            _ => return Ok(value),
        };
        if *instance.arguments == *arguments || arguments.is_empty() {
            return Ok(value);
        }
        if instance
            .arguments
            .iter()
            .all(|own| matches!(own, Type::Unknown(_)))
        {
            instance.arguments = arguments.into();
        }
        if let (Value::Enum(wrapper), true) = (&mut value, is_wrapper) {
            let generics = Generics::of(&self.program[adt].generics, arguments);
            let mut variants = wrapper.variants.to_vec();
            for (fields, declared) in variants.iter_mut().zip(&self.program[adt].variants) {
                for (field, declared) in fields.iter_mut().flatten().zip(&declared.fields) {
                    // A reference in a variant that the value may not be cannot be followed.
                    if !field.contains(&mut Value::is_reference) {
                        *field = self.coerce(
                            field.clone(),
                            &self.library.substitute(&declared.ty, &generics),
                        )?;
                    }
                }
            }
            wrapper.variants = variants.into();
        }
        Ok(value)
    }

    /// Dereferences until the target has the wanted type, and borrows it again.
    fn coerce_reference(
        &mut self,
        value: Value,
        mutability: Mutability,
        target: &Type,
    ) -> Flow<Value> {
        let Type::Reference(own, pointee) = self.type_of(&value) else {
            return Ok(value);
        };
        if own == mutability && has_same_head(self, target, &pointee) {
            return Ok(value);
        }
        let mut place = match value {
            Value::Mutable(place) => place,
            shared => self.temporary(shared).project(Projection::Target),
        };
        let mutability = if own == Mutability::Shared {
            own
        } else {
            mutability
        };
        let first = place.clone();
        while !has_same_head(self, target, &self.type_in(&place)) {
            let Some(next) = self.dereference(&place, mutability)? else {
                let is_stand_in =
                    matches!(target, Type::Foreign(..)) && as_sequence(target).is_none();
                if !is_stand_in && !matches!(target, Type::Array(..)) {
                    self.lose("this coercion");
                }
                return self.borrow(first, mutability);
            };
            place = next;
        }
        self.borrow(place, mutability)
    }
}

/// Whether two types agree in their outermost constructors, through references.
fn has_same_head(interpreter: &Interpreter, wanted: &Type, actual: &Type) -> bool {
    match (wanted, actual) {
        (Type::Reference(_, wanted), Type::Reference(_, actual)) => {
            matches!(**wanted, Type::Reference(..)) == matches!(**actual, Type::Reference(..))
                || matches!(**wanted, Type::Unknown(_))
        }
        (Type::Slice(_), Type::Slice(_))
        | (Type::Array(..), Type::Array(..))
        | (Type::Tuple(_), Type::Tuple(_)) => true,
        (Type::Adt(a, _), Type::Adt(b, _)) => a == b,
        (Type::Foreign(a, _), Type::Foreign(b, _)) if a.last() == b.last() => true,
        _ => interpreter.library.agree(wanted, actual),
    }
}
