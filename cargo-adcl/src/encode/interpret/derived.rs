//! What `#[derive]` and the standard library's own impls do: compare, clone and default values
//! part by part.

use adcl_core::Term;
use adcl_source::{BinaryOp, Type};

use super::coerce::as_sequence;
use super::{Flow, Interpreter};
use crate::encode::library::{Generics, Lookup};
use crate::encode::value::{Contents, IntKind, Integer, Sequence, SequenceKind, Value};

/// The longest sequences that are compared element by element.
const MOST_COMPARED: usize = 64;

/// How two values compare. Unordered floats are neither.
struct Order {
    less: Term,
    equal: Term,
}

impl Order {
    /// The order of sequences of parts, in which the first difference decides.
    fn of_parts(parts: Vec<Order>) -> Order {
        let empty = Order {
            less: false.into(),
            equal: true.into(),
        };
        parts.into_iter().rfold(empty, |rest, part| Order {
            less: part.less | (&part.equal & rest.less),
            equal: part.equal & rest.equal,
        })
    }
}

impl Interpreter<'_> {
    /// Whether the trait is derived for the value and all its parts, so that it runs none of the
    /// user's code. Cloning does not look behind references.
    pub(super) fn is_derived(&self, value: &Value, of_trait: &str) -> bool {
        let own = match value {
            Value::Shared(_) if of_trait == "Clone" => return true,
            Value::Mutable(place) => {
                return of_trait == "Clone"
                    || self
                        .state
                        .specimen(place)
                        .is_some_and(|target| self.is_derived(target, of_trait));
            }
            Value::Opaque(ty) => value.is_float() || super::format::is_plain_error(ty),
            _ if value.is_callable() => of_trait == "Clone",
            _ => self.instance(value).is_none_or(|instance| {
                let has_own_order = || {
                    self.library
                        .is_customised(&Lookup::of_trait("Ord", "cmp"), &self.type_of(value))
                };
                (self.library.derives(instance.adt, of_trait)
                    && !(of_trait == "PartialOrd" && has_own_order()))
                    || (of_trait == "Clone" && self.model_name(value).is_some())
            }),
        };
        own && value
            .parts()
            .into_iter()
            .all(|part| self.is_derived(part, of_trait))
    }

    /// `left == right`, and `left < right` if the trait is about order.
    pub(super) fn derived_order(
        &mut self,
        left: Value,
        right: Value,
        of_trait: &str,
    ) -> Flow<(Term, Term)> {
        if !self.is_derived(&left, of_trait) || !self.is_derived(&right, of_trait) {
            self.opaque_call(of_trait, &[left, right], &Type::UNIT)?;
            let Order { less, equal } = self.any_order();
            return Ok((equal, less));
        }
        let Order { less, equal } = self.order(&left, &right)?;
        Ok((equal, less))
    }

    /// A constant in a pattern is compared by its structure, whatever `PartialEq` does.
    pub(super) fn equal_to_constant(&mut self, value: &Value, constant: Value) -> Flow<Term> {
        if let (Value::Int(value), Value::Int(constant)) = (value, &constant) {
            return Ok(self.compare(BinaryOp::Eq, value, constant));
        }
        Ok(self.order(value, &constant)?.equal)
    }

    fn any_order(&mut self) -> Order {
        let [less, equal] =
            ["less", "equal"].map(|name| self.symbols.boolean(name, &self.state.path));
        Order {
            less: less & !&equal,
            equal,
        }
    }

    fn order_of_all(&mut self, left: &[Value], right: &[Value]) -> Flow<Order> {
        let parts = left.iter().zip(right).map(|(a, b)| self.order(a, b));
        Ok(Order::of_parts(parts.collect::<Flow<_>>()?))
    }

    /// It tells the path nothing, since a part may belong to a variant that the value is not.
    fn order(&mut self, left: &Value, right: &Value) -> Flow<Order> {
        Ok(match (left, right) {
            (Value::Shared(a), b) => self.order(a, b)?,
            (a, Value::Shared(b)) => self.order(a, b)?,
            (Value::Mutable(place), _) | (_, Value::Mutable(place)) => {
                match self.state.load(&mut self.symbols, place) {
                    Some(target) if left.is_reference() => self.order(&target, right)?,
                    Some(target) => self.order(left, &target)?,
                    None => self.any_order(),
                }
            }
            (Value::Int(a), Value::Int(b)) => Order {
                less: a.lt(b),
                equal: a.equals(b),
            },
            (Value::Bool(a), Value::Bool(b)) => Order {
                less: !a & b,
                equal: a.equals(b),
            },
            (Value::Record(a), Value::Record(b))
                if self.instance(left).map(|of| of.adt)
                    == self.instance(right).map(|of| of.adt) =>
            {
                self.order_of_all(&a.fields, &b.fields)?
            }
            (Value::Enum(a), Value::Enum(b)) if a.instance.adt == b.instance.adt => {
                let (x, y) = (self.discriminant(a)?, self.discriminant(b)?);
                let mut order = Order {
                    less: x.lt(&y),
                    equal: a.tag.equals(&b.tag),
                };
                for variant in 0..a.variants.len() {
                    if let Some((ours, theirs)) = a.fields(variant).zip(b.fields(variant)) {
                        let (fields, both) = (
                            self.order_of_all(ours, theirs)?,
                            a.is(variant) & b.is(variant),
                        );
                        order = Order {
                            less: order.less | (&both & fields.less),
                            equal: order.equal & both.implies(fields.equal),
                        };
                    }
                }
                order
            }
            (Value::Sequence(a), Value::Sequence(b)) => self.order_of_sequences(a, b)?,
            (Value::Opaque(_), _) | (_, Value::Opaque(_)) => self.any_order(),
            _ => {
                self.lose("a comparison of values of different types");
                self.any_order()
            }
        })
    }

    fn order_of_sequences(&mut self, left: &Sequence, right: &Sequence) -> Flow<Order> {
        let shorter = (&left.len.range.high).min(&right.len.range.high);
        let lengths = Order {
            less: left.len.lt(&right.len),
            equal: left.len.equals(&right.len),
        };
        let Some(count) = usize::try_from(shorter)
            .ok()
            .filter(|&count| count <= MOST_COMPARED)
        else {
            let is_empty = left.len.is(0) | right.len.is(0);
            let any = self.any_order();
            let elements = Order {
                less: !&is_empty & any.less,
                equal: is_empty | any.equal,
            };
            return Ok(Order::of_parts(vec![elements, lengths]));
        };
        let mut parts = Vec::new();
        for index in (0..count).map(Integer::usize) {
            let exists = index.lt(&left.len) & index.lt(&right.len);
            let a = self.symbols.element(&self.state.path, left, &index);
            if let Some((a, b)) = a.zip(self.symbols.element(&self.state.path, right, &index)) {
                let part = self.order(&a, &b)?;
                parts.push(Order {
                    less: &exists & part.less,
                    equal: exists.implies(part.equal),
                });
            }
        }
        parts.push(lengths);
        Ok(Order::of_parts(parts))
    }

    pub(super) fn default_value(&mut self, ty: &Type) -> Flow<Value> {
        if self
            .library
            .is_customised(&Lookup::of_trait("Default", "default"), ty)
            && !matches!(ty, Type::Unknown(_))
        {
            return self.call_trait("Default", "default", ty, Vec::new(), ty);
        }
        Ok(match (ty, as_sequence(ty), self.library.as_adt(ty)) {
            (Type::Int(int), ..) => Integer::constant(0, IntKind::Machine(*int)).into(),
            (Type::Char, ..) => Integer::constant(0, IntKind::Char).into(),
            (Type::Bool, ..) => Value::Bool(false.into()),
            (Type::F32 | Type::F64, ..) => Value::Opaque(ty.clone().into()),
            (Type::Tuple(fields), ..) => Value::tuple(
                fields
                    .iter()
                    .map(|field| self.default_value(field))
                    .collect::<Flow<Vec<_>>>()?,
            ),
            (Type::Reference(mutability, target), ..) => {
                let empty = self.default_value(target)?;
                let place = self.temporary(empty);
                self.borrow(place, *mutability)?
            }
            (Type::Array(element, len), ..) => {
                let Type::Const(len) = **len else {
                    return self.opaque_call("default", &[], ty);
                };
                let cells = (0..len)
                    .map(|_| self.default_value(element))
                    .collect::<Flow<_>>()?;
                Sequence::array((**element).clone(), cells).into()
            }
            (_, Some((kind, element)), _) if kind != SequenceKind::Array => Sequence::new(
                kind,
                element,
                Integer::usize(0),
                Contents::Cells(Vec::new()),
            )
            .into(),
            (_, _, Some((adt, arguments))) if self.library.derives(adt, "Default") => {
                let declaration = &self.program[adt];
                let generics = Generics::of(&declaration.generics, arguments);
                let variant = declaration
                    .variants
                    .iter()
                    .position(|variant| variant.is_default)
                    .unwrap_or(0);
                let fields = declaration.variants[variant].fields.iter();
                let fields = fields.map(|field| {
                    self.default_value(&self.library.substitute(&field.ty, &generics))
                });
                let fields = fields.collect::<Flow<_>>()?;
                self.construct(adt, variant, fields, ty)
            }
            _ if ty.as_std("PhantomData").is_some() => Value::Opaque(ty.clone().into()),
            _ => return self.opaque_call("default", &[], ty),
        })
    }
}
