//! Any value of a type: an input, or the result of a call that is not followed.

use std::time::Duration;

use adcl_source::{AdtId, IntType, Mutability, Type};

use super::coerce::as_sequence;
use super::{Flow, Interpreter};
use crate::encode::Precision;
use crate::encode::library::Generics;
use crate::encode::logic::{Range, RegionId};
use crate::encode::value::{
    Contents, Enum, IntKind, Integer, Record, RecordKind, Scope, Sequence, SequenceKind, Value,
};

/// How deep values nest. It ends recursive types.
const MOST_NESTING: usize = 12;

/// No byte of UTF-8 is greater.
const GREATEST_TEXT_BYTE: u8 = 0xf4;

/// What is around the value that is being made.
#[derive(Clone, Default)]
struct Surroundings {
    adts: Vec<AdtId>,
    /// Whether it is an element of a sequence, and so one of many.
    is_element: bool,
}

impl Interpreter<'_> {
    pub(super) fn fresh(&mut self, name: &str, ty: &Type) -> Value {
        self.fresh_in(name, ty, &Surroundings::default())
    }

    /// Like [`fresh`](Self::fresh), but a call that returns `!` does not return.
    pub(super) fn fresh_result(&mut self, name: &str, ty: &Type) -> Flow<Value> {
        if *ty == Type::Never {
            Err(super::Stop::Diverged)
        } else {
            Ok(self.fresh(name, ty))
        }
    }

    fn fresh_in(&mut self, name: &str, ty: &Type, around: &Surroundings) -> Value {
        if let Some(&[Type::Int(int)]) = ty.as_std("NonZero")
            && !int.is_signed()
        {
            let (kind, range) = (IntKind::Machine(int), Range::new(1, int.max()));
            let number = self.symbols.integer(name, &self.state.path, kind, range);
            return self.model_value("NonZero", vec![number.into()]);
        }
        let mut integer = |kind: IntKind| {
            self.symbols
                .integer(name, &self.state.path, kind, kind.range())
                .into()
        };
        match ty {
            Type::Int(int) => integer(IntKind::Machine(*int)),
            Type::Char => integer(IntKind::Char),
            Type::Bool => self.symbols.boolean(name, &self.state.path).into(),
            Type::Tuple(fields) => {
                let fields = fields
                    .iter()
                    .enumerate()
                    .map(|(at, ty)| self.fresh_in(&format!("{name}.{at}"), ty, around));
                Value::tuple(fields.collect::<Vec<_>>())
            }
            Type::Reference(Mutability::Shared, target) => {
                self.fresh_in(name, target, around).shared()
            }
            _ if ty.as_std("Duration").is_some() => {
                let range = Range::new(0, Duration::MAX.as_nanos());
                let nanos = self.symbols.integer(
                    name,
                    &self.state.path,
                    IntKind::Machine(IntType::U128),
                    range,
                );
                self.model_value("Duration", vec![nanos.into()])
            }
            // One place cannot stand for the targets of many references.
            Type::Reference(Mutability::Mutable, _) if around.is_element => Value::unknown(),
            Type::Reference(Mutability::Mutable, target) => {
                let target = self.fresh_in(name, target, around);
                self.names.insert(self.next_slot(), name.to_owned());
                Value::Mutable(self.temporary(target))
            }
            _ => match (as_sequence(ty), self.library.as_adt(ty)) {
                (Some((kind, element)), _) => {
                    self.fresh_sequence(name, ty, kind, element, around).into()
                }
                (_, Some((adt, _))) if self.can_choose(adt, around) => {
                    self.fresh_adt(name, adt, ty, around)
                }
                _ => Value::Opaque(ty.clone().into()),
            },
        }
    }

    fn can_choose(&self, adt: AdtId, around: &Surroundings) -> bool {
        let declaration = &self.program[adt];
        if self.library.is_model(declaration.header.span) {
            self.library.derives(adt, "Any") && around.adts.len() < MOST_NESTING
        } else {
            !declaration.variants.is_empty()
                && around.adts.iter().filter(|&&outer| outer == adt).count() < 2
        }
    }

    fn fresh_adt(&mut self, name: &str, adt: AdtId, ty: &Type, around: &Surroundings) -> Value {
        let (declaration, instance) = (&self.program[adt], self.instantiate(adt, ty));
        let generics = Generics::of(&declaration.generics, instance.arguments.iter());
        let mut around = around.clone();
        around.adts.push(adt);
        let mut variants = declaration.variants.iter().map(|variant| {
            let fields = variant.fields.iter().map(|field| {
                let ty = self.library.substitute(&field.ty, &generics);
                self.fresh_in(&format!("{name}.{}", field.name), &ty, &around)
            });
            Some(fields.collect::<Vec<_>>())
        });
        if !declaration.is_enum {
            let fields = variants.next().flatten().unwrap_or_default();
            return Value::Record(Record {
                kind: RecordKind::Struct(instance),
                fields: fields.into(),
            });
        }
        let variants: std::rc::Rc<[_]> = variants.collect();
        let tags = Range::new(0, variants.len() - 1);
        let tag = self.symbols.integer(
            &format!("{name}.variant"),
            &self.state.path,
            IntKind::Exact,
            tags,
        );
        Value::Enum(Enum {
            instance,
            tag,
            variants,
        })
    }

    fn fresh_sequence(
        &mut self,
        name: &str,
        ty: &Type,
        kind: SequenceKind,
        element: Type,
        around: &Surroundings,
    ) -> Sequence {
        let len = match array_length(ty) {
            Some(len) => Integer::usize(len),
            None => {
                let is_limited = self.symbols.precision == Precision::Replayable;
                let lengths = Range::new(
                    0,
                    if is_limited {
                        Precision::LONGEST_INPUT
                    } else {
                        self.most_elements(&element)
                    },
                );
                self.symbols.integer(
                    &format!("{name}.len()"),
                    &self.state.path,
                    IntKind::USIZE,
                    lengths,
                )
            }
        };
        let contents = match len
            .as_usize()
            .filter(|&len| len <= self.symbols.precision.cells())
        {
            Some(len) => Contents::Cells(
                (0..len)
                    .map(|at| self.fresh_in(&format!("{name}[{at}]"), &element, around))
                    .collect(),
            ),
            None => {
                let inside = Surroundings {
                    is_element: true,
                    ..around.clone()
                };
                let shape = match self.fresh_in(&format!("{name}[_]"), &element, &inside) {
                    Value::Int(_) if kind.is_text() => {
                        let is_ascii = matches!(
                            self.symbols.precision,
                            Precision::Ascii | Precision::Uniform
                        );
                        let bytes = Range::new(0, if is_ascii { 0x7f } else { GREATEST_TEXT_BYTE });
                        self.symbols
                            .integer(name, &self.state.path, IntKind::U8, bytes)
                            .into()
                    }
                    shape => shape,
                };
                let is_single = !around.is_element && self.state.path.region() == RegionId::ENTRY;
                match self.symbols.precision {
                    Precision::Uniform => Contents::Uniform(shape),
                    _ => self
                        .symbols
                        .unknown_contents(if is_single { Scope::Run } else { Scope::Local }, shape),
                }
            }
        };
        let sequence = Sequence::new(kind, element, len, contents);
        if kind.is_text() {
            self.symbols.declare_text(&sequence);
        }
        sequence
    }

    /// No allocation has more than `isize::MAX` bytes.
    pub(super) fn most_elements(&self, element: &Type) -> usize {
        isize::MAX
            .unsigned_abs()
            .checked_div(self.size_bounds(element).0)
            .unwrap_or(usize::MAX)
    }

    pub(super) fn is_zero_sized(&self, ty: &Type) -> bool {
        self.size_bounds(ty).0 == 0 && !ty.contains(&|part| matches!(part, Type::Unknown(_)))
    }

    /// The least and the greatest size in bytes that a value of the type may have.
    pub(super) fn size_bounds(&self, ty: &Type) -> (usize, usize) {
        const WORD: usize = size_of::<usize>();
        let product = |fields: Vec<(usize, usize)>| match fields.as_slice() {
            [only] => *only,
            _ => fields.iter().fold((0usize, 0usize), |(low, high), field| {
                (
                    low.saturating_add(field.0),
                    high.saturating_add(field.1).saturating_add(16),
                )
            }),
        };
        let exactly = |size: usize| (size, size);
        match (ty, self.library.as_adt(ty)) {
            (Type::Int(int), _) => exactly(int.bits() as usize / 8),
            (Type::Bool, _) => exactly(1),
            (Type::Char | Type::F32, _) => exactly(4),
            (Type::F64, _) => exactly(8),
            (Type::Reference(..), _) => (WORD, 2 * WORD),
            (Type::Tuple(fields), _) => {
                product(fields.iter().map(|field| self.size_bounds(field)).collect())
            }
            (Type::Array(element, _), _) => {
                let (element, len) = (self.size_bounds(element), array_length(ty));
                (
                    element.0.saturating_mul(len.unwrap_or(0)),
                    element.1.saturating_mul(len.unwrap_or(usize::MAX)),
                )
            }
            (Type::Foreign(..), _) if as_sequence(ty).is_some() => exactly(3 * WORD),
            (Type::Foreign(name, _), Some(_)) if matches!(name.last(), "Box" | "Rc" | "Arc") => {
                (WORD, 2 * WORD)
            }
            (_, Some((adt, arguments))) => {
                let declaration = &self.program[adt];
                let generics = Generics::of(&declaration.generics, arguments);
                let size = |field: &adcl_source::Field| {
                    self.size_bounds(&self.library.substitute(&field.ty, &generics))
                };
                let variants = declaration
                    .variants
                    .iter()
                    .map(|variant| product(variant.fields.iter().map(size).collect()));
                let (low, high) = variants.fold((0, 0), |(low, high), variant| {
                    (variant.0.max(low), variant.1.max(high))
                });
                // A tag and an alignment that an attribute raises can add to it.
                (
                    low.max(usize::from(declaration.variants.len() > 1)),
                    high.saturating_add(4096),
                )
            }
            _ => (0, usize::MAX),
        }
    }
}

fn array_length(ty: &Type) -> Option<usize> {
    match ty {
        Type::Array(_, len) => match **len {
            Type::Const(len) => usize::try_from(len).ok(),
            _ => None,
        },
        _ => None,
    }
}
