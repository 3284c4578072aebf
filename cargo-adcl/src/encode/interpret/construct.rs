//! Literals, arrays, ranges, structs and variants.

use adcl_core::Int;
use adcl_source::{AdtId, Expr, ExprKind, Literal, Path, Type};

use super::{Flow, Interpreter};
use crate::encode::GapKind;
use crate::encode::library::Generics;
use crate::encode::value::{
    Contents, Enum, Instance, IntKind, Integer, Record, RecordKind, Sequence, SequenceKind, Value,
    unknown_type,
};

impl<'p> Interpreter<'p> {
    pub(super) fn literal(&self, literal: &Literal, ty: &Type) -> Value {
        match literal {
            Literal::Int { .. } if matches!(ty, Type::F32 | Type::F64) => {
                Value::Opaque(ty.clone().into())
            }
            Literal::Int {
                magnitude,
                negative,
            } => {
                let value = if *negative {
                    -Int::from(*magnitude)
                } else {
                    Int::from(*magnitude)
                };
                let kind = if let Type::Int(int) = ty {
                    IntKind::Machine(*int)
                } else {
                    IntKind::Exact
                };
                // `#[allow(overflowing_literals)]` lets a literal wrap.
                Integer::constant(value, IntKind::Exact)
                    .wrapped(kind)
                    .into()
            }
            Literal::Float(_) => Value::Opaque(
                if *ty == Type::F32 {
                    Type::F32
                } else {
                    Type::F64
                }
                .into(),
            ),
            Literal::Bool(truth) => Value::Bool((*truth).into()),
            Literal::Char(character) => {
                Integer::constant(u32::from(*character), IntKind::Char).into()
            }
            Literal::Str(text) => {
                Value::from(Sequence::bytes(SequenceKind::Str, text.as_bytes())).shared()
            }
            Literal::ByteStr(bytes) => {
                Value::from(Sequence::bytes(SequenceKind::Array, bytes)).shared()
            }
        }
    }

    pub(super) fn array(&mut self, expr: &'p Expr) -> Flow<Value> {
        let mut element = match self.type_of_expr(expr) {
            Type::Array(element, _) | Type::Slice(element) => *element,
            _ => unknown_type(),
        };
        let mut eval = |this: &mut Self, expr| {
            let value = this
                .eval(expr)
                .and_then(|value| this.coerce(value, &element))?;
            if matches!(element, Type::Unknown(_)) && !value.is_reference() {
                element = this.type_of(&value);
            }
            Ok(value)
        };
        let (len, contents) = match &expr.kind {
            ExprKind::Array(cells) => {
                let cells: Vec<Value> = cells
                    .iter()
                    .map(|cell| eval(self, cell))
                    .collect::<Flow<_>>()?;
                (Integer::usize(cells.len()), Contents::Cells(cells))
            }
            ExprKind::Repeat(value, len) => {
                let (value, len) = (eval(self, value)?, self.eval(len)?);
                (self.integer(len)?, Contents::Uniform(value))
            }
            _ => return self.eval(expr),
        };
        Ok(Sequence::new(SequenceKind::Array, element, len, contents).into())
    }

    pub(super) fn vector(&mut self, elements: &'p Expr) -> Flow<Value> {
        let array = self.array(elements)?;
        let is_repetition = matches!(elements.kind, ExprKind::Repeat(..));
        self.call_model(
            if is_repetition {
                "vec_of_clones"
            } else {
                "vec_of"
            },
            vec![array],
        )
    }

    pub(super) fn range(
        &mut self,
        start: Option<&'p Expr>,
        end: Option<&'p Expr>,
        inclusive: bool,
    ) -> Flow<Value> {
        let name = match (start.is_some(), end.is_some(), inclusive) {
            (true, true, false) => "Range",
            (true, true, true) => "RangeInclusive",
            (true, false, _) => "RangeFrom",
            (false, true, false) => "RangeTo",
            (false, true, true) => "RangeToInclusive",
            (false, false, _) => "RangeFull",
        };
        let mut bounds = start
            .into_iter()
            .chain(end)
            .map(|bound| self.eval(bound))
            .collect::<Flow<Vec<_>>>()?;
        if let [Value::Int(start), Value::Int(end)] = bounds.as_mut_slice() {
            let kind = start.common_kind(end);
            (start.kind, end.kind) = (kind, kind);
        }
        Ok(self.model_value(name, bounds))
    }

    pub(super) fn structure(
        &mut self,
        path: &Path,
        written: &'p [(String, Expr)],
        base: Option<&'p Expr>,
        ty: &Type,
    ) -> Flow<Value> {
        let values = written
            .iter()
            .map(|(_, value)| self.eval(value))
            .collect::<Flow<Vec<_>>>()?;
        let base = base.map(|base| self.eval(base)).transpose()?;
        let fields = self.variant(path, ty).and_then(|(adt, variant)| {
            let declared = self.program[adt].variants[variant]
                .fields
                .iter()
                .enumerate();
            let fields = declared.map(|(position, field)| {
                match written.iter().position(|(name, _)| *name == field.name) {
                    Some(at) => Some(values[at].clone()),
                    None => base
                        .as_ref()?
                        .parts()
                        .get(position)
                        .map(|&inherited| inherited.clone()),
                }
            });
            Some((adt, variant, fields.collect::<Option<_>>()?))
        });
        match fields {
            Some((adt, variant, fields)) => self.build(adt, variant, fields, ty),
            None => self.opaque(
                GapKind::Opaque,
                format!("the type `{}`", path.segments.join("::")),
                &values,
                ty,
            ),
        }
    }

    /// A struct or variant, with its fields coerced to their declared types.
    pub(super) fn build(
        &mut self,
        adt: AdtId,
        variant: usize,
        fields: Vec<Value>,
        ty: &Type,
    ) -> Flow<Value> {
        let declaration = &self.program[adt];
        let generics = Generics::of(
            &declaration.generics,
            self.library
                .as_adt(ty)
                .map_or(&[][..], |(_, arguments)| arguments),
        );
        let declared = declaration.variants[variant].fields.iter();
        let coerce = |(field, value): (&adcl_source::Field, Value)| {
            self.coerce(value, &self.library.substitute(&field.ty, &generics))
        };
        let fields = declared.zip(fields).map(coerce).collect::<Flow<_>>()?;
        Ok(self.construct(adt, variant, fields, ty))
    }

    pub(super) fn construct(
        &mut self,
        adt: AdtId,
        variant: usize,
        fields: Vec<Value>,
        ty: &Type,
    ) -> Value {
        let instance = self.instantiate(adt, ty);
        let declaration = &self.program[adt];
        if !declaration.is_enum {
            return Value::Record(Record {
                kind: RecordKind::Struct(instance),
                fields: fields.into(),
            });
        }
        let mut variants = vec![None; declaration.variants.len()];
        variants[variant] = Some(fields);
        Value::Enum(Enum {
            instance,
            tag: Integer::constant(variant, IntKind::Exact),
            variants: variants.into(),
        })
    }

    /// Notes that a value of the type exists. The tree does not show where it is dropped.
    pub(super) fn instantiate(&mut self, adt: AdtId, ty: &Type) -> Instance {
        let header = &self.program[adt].header;
        if self.program[adt].has_drop {
            self.gap(
                GapKind::Opaque,
                format!("the destructor of `{}`", header.name),
            );
        }
        let arguments = self
            .library
            .as_adt(ty)
            .filter(|(id, _)| *id == adt)
            .map_or(&[][..], |(_, arguments)| arguments);
        Instance {
            adt,
            arguments: arguments.into(),
        }
    }

    /// A struct or variant of the models, such as `Some`.
    pub(super) fn model_value(&mut self, name: &str, fields: Vec<Value>) -> Value {
        match self.library.model_variant(name) {
            Some((adt, variant)) => self.construct(adt, variant, fields, &unknown_type()),
            None => Value::unknown(),
        }
    }

    pub(super) fn instance<'v>(&self, value: &'v Value) -> Option<&'v Instance> {
        match value {
            Value::Record(Record {
                kind: RecordKind::Struct(instance),
                ..
            })
            | Value::Enum(Enum { instance, .. }) => Some(instance),
            _ => None,
        }
    }

    /// The name of the value's type, if it is a struct or enum of the models.
    pub(super) fn model_name(&self, value: &Value) -> Option<&'p str> {
        let header = &self.program[self.instance(value)?.adt].header;
        self.library.is_model(header.span).then_some(&header.name)
    }

    pub(super) fn field_position(&self, adt: AdtId, variant: usize, name: &str) -> Option<usize> {
        self.program[adt].variants[variant]
            .fields
            .iter()
            .position(|field| field.name == name)
    }
}
