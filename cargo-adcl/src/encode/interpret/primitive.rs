//! The functions that the models are built on. `models/README.md` describes each.

use adcl_core::{Int, Term};
use adcl_source::{Mutability, Style, Type};

use super::coerce::as_sequence;
use super::{Flow, Interpreter};
use crate::encode::logic::Range;
use crate::encode::value::{
    IntKind, Integer, Place, Projection, Sequence, Site, Value, unknown_type,
};

/// The bytes that a process can address.
const ADDRESS_SPACE: u64 = 1 << 47;

impl Interpreter<'_> {
    pub(super) fn primitive(
        &mut self,
        name: &str,
        types: &[Type],
        arguments: Vec<Value>,
    ) -> Flow<Value> {
        let ty = types.first().unwrap_or(&self.frame.result).clone();
        let done = match (name, arguments.as_slice()) {
            ("any", []) if !matches!(ty, Type::Unknown(_)) => Some(self.fresh("any", &ty)),
            ("assume", [condition]) => {
                let condition = self.truth(condition.clone())?;
                Some(self.assume(&condition).map(|()| Value::unit())?)
            }
            ("has_type", [value]) => {
                let own = self.type_of(value);
                (!matches!(own, Type::Unknown(_)))
                    .then(|| Value::Bool(self.library.agree(&ty, &own).into()))
            }
            ("is_constant", [value]) => {
                Some(Value::Bool(value.on(&self.state.path).is_ground().into()))
            }
            ("inputs_fit_in_memory", []) => {
                let fits = |len: &Integer| len.le(&len.like(ADDRESS_SPACE));
                Some(Term::all(self.input_lengths.iter().map(fits)).into())
            }
            ("is_little_endian", []) => Some(Value::Bool(cfg!(target_endian = "little").into())),
            ("size_bounds", []) => {
                let (low, high) = self.size_bounds(&ty);
                Some(Value::tuple(
                    [low, high].map(|size| Integer::usize(size).into()),
                ))
            }
            ("default_value", []) => Some(self.default_value(&ty)?),
            ("duplicate", [Value::Shared(value)]) => {
                self.is_derived(value, "Clone").then(|| (**value).clone())
            }
            ("equal" | "less", [left, right]) => {
                let of_trait = if name == "equal" {
                    "PartialEq"
                } else {
                    "PartialOrd"
                };
                let (equal, less) = self.derived_order(left.clone(), right.clone(), of_trait)?;
                Some(Value::Bool(if name == "equal" { equal } else { less }))
            }
            ("has_float", [value]) => {
                Some(Value::Bool(value.contains(&mut Value::is_float).into()))
            }
            ("has_effects", [value]) => Some(Value::Bool(self.has_effects(value).into())),
            ("promised_items", [iterator]) => {
                let promised = self.ask_size(Some(iterator))?;
                Some(promised.unwrap_or_else(|| Integer::usize(0).into()))
            }
            ("display", [value]) => Some(self.display(value.clone(), Style::Display)?.into()),
            ("debug", [value]) => Some(self.display(value.clone(), Style::Debug)?.into()),
            ("variant_of", [value]) => match self.peel(value.clone())? {
                Value::Enum(value) => Some(value.tag.into()),
                _ => None,
            },
            _ => match self.on_integers(name, &ty, &arguments)? {
                Some(value) => Some(value),
                None => self.on_sequence(name, &ty, &arguments)?,
            },
        };
        match done {
            Some(value) => Ok(value),
            None => self.opaque_call(
                name,
                &arguments,
                &if name == "unmodelled" {
                    ty
                } else {
                    unknown_type()
                },
            ),
        }
    }

    fn on_integers(&mut self, name: &str, ty: &Type, arguments: &[Value]) -> Flow<Option<Value>> {
        let integer = |value: &Value| match value {
            Value::Int(integer) => Some(integer.on(&self.state.path)),
            _ => None,
        };
        let Some(integers) = arguments.iter().map(integer).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let kind = match ty {
            Type::Int(int) => Some(IntKind::Machine(*int)),
            Type::Char => Some(IntKind::Char),
            _ => None,
        };
        Ok(Some(Value::Int(match (name, integers.as_slice(), kind) {
            ("exact", [number], _) => number.retyped(IntKind::Exact),
            ("fits", [number], Some(kind)) => {
                return Ok(Some(self.lies_in(number, &kind.range()).into()));
            }
            ("narrow", [number], Some(kind)) => number.within(&kind.range()).retyped(kind),
            ("moved", [number, distance], _) => number.plus(distance).retyped(number.kind),
            ("known_between", [number, low, high], _) => {
                number.within(&Range::new(low.range.low.clone(), high.range.high.clone()))
            }
            ("any_between", [low, high], _) => {
                let range = Range::new(
                    low.range.low.clone(),
                    high.range.high.clone().max(low.range.low.clone()),
                );
                let any =
                    self.symbols
                        .integer("any", &self.state.path, low.common_kind(high), range);
                self.assume(&(low.le(&any) & any.le(high)))?;
                any
            }
            ("smaller", [left, right], _) => left.min(right),
            ("larger", [left, right], _) => left.negated().min(&right.negated()).negated(),
            ("floor_quotient" | "floor_remainder", [left, right], _) => {
                let (left, right) = self.divisible(left, right)?;
                let result = if name == "floor_quotient" {
                    left.euclidean_quotient(&right)
                } else {
                    left.euclidean_remainder(&right)
                };
                result.within(&result.kind.range())
            }
            ("power", [base, exponent], _) => power(base, exponent),
            ("bit_length", [number], _) => number.bit_length(),
            ("trailing_zeros", [number], _) => number.trailing_zeros(),
            ("count_ones", [number], _) => {
                let site = Site {
                    graph: &mut self.symbols.graph,
                    region: self.state.path.region(),
                };
                self.symbols.bits.count_ones(site, number)
            }
            _ => return Ok(None),
        })))
    }

    fn on_sequence(&mut self, name: &str, ty: &Type, arguments: &[Value]) -> Flow<Option<Value>> {
        let Some((first, rest)) = arguments.split_first() else {
            return Ok(None);
        };
        let Some((place, access, sequence)) = self.sequence_behind(first.clone())? else {
            return Ok(None);
        };
        let rest = rest
            .iter()
            .map(|value| value.on(&self.state.path))
            .collect::<Vec<_>>();
        let position = |integer: &Integer| {
            integer
                .within(&IntKind::USIZE.range())
                .retyped(IntKind::USIZE)
        };
        let changed = match (name, rest.as_slice()) {
            ("len", []) => return Ok(Some(sequence.len.into())),
            ("at", [Value::Int(index)]) => {
                return self
                    .borrow(place.project(Projection::Index(position(index))), access)
                    .map(Some);
            }
            ("part", [Value::Int(start), Value::Int(len)]) => {
                return self
                    .borrow(
                        place.project(Projection::Part {
                            start: position(start),
                            len: position(len),
                        }),
                        access,
                    )
                    .map(Some);
            }
            ("is_suspect", [Value::Int(index), Value::Bool(otherwise)]) => {
                return Ok(Some(
                    self.symbols
                        .is_suspect(&sequence, index)
                        .unwrap_or_else(|| otherwise.clone())
                        .into(),
                ));
            }
            ("recast", []) => {
                let Some((kind, _)) = as_sequence(ty) else {
                    return Ok(None);
                };
                return Ok(Some(sequence.as_kind(kind).into()));
            }
            ("set_len", [Value::Int(len)]) => {
                // Only elements without a size can be too many to count. Others would have
                // exhausted the memory, which is outside all verdicts.
                if self.is_zero_sized(&sequence.element) {
                    self.check(&len.le(&Integer::usize(usize::MAX)))?;
                }
                let len =
                    position(len).within(&Range::new(0, self.most_elements(&sequence.element)));
                Sequence { len, ..sequence }
            }
            ("set", [Value::Int(index), value]) => {
                let value = self.coerce(value.clone(), &sequence.element)?;
                sequence.with_element(&position(index), value)
            }
            ("overwrite", [Value::Int(start), source]) => match self.peel(source.clone())? {
                Value::Sequence(source) => {
                    match self.symbols.elements(&self.state.path, &source, 8) {
                        Some(cells) => (0..).zip(cells).fold(sequence, |sequence, (at, cell)| {
                            sequence.with_element(&position(start).plus(&Integer::usize(at)), cell)
                        }),
                        None => sequence.with_patch(&position(start), source),
                    }
                }
                _ => return Ok(None),
            },
            ("shuffle", []) => self.symbols.shuffled(&self.state.path, &sequence),
            _ => return Ok(None),
        };
        self.store(&place, changed.into());
        Ok(Some(Value::unit()))
    }

    /// The sequence behind any references, its place, and whether that can be written to.
    fn sequence_behind(&mut self, mut value: Value) -> Flow<Option<(Place, Mutability, Sequence)>> {
        let mut place = None;
        let mut access = Mutability::Mutable;
        loop {
            value = match value {
                Value::Shared(target) => {
                    (place, access) = (None, Mutability::Shared);
                    target.on(&self.state.path)
                }
                Value::Mutable(target) => self.load(place.insert(target))?,
                Value::Sequence(sequence) => {
                    let place = place.unwrap_or_else(|| self.temporary(sequence.clone().into()));
                    return Ok(Some((place, access, sequence)));
                }
                _ => return Ok(None),
            };
        }
    }
}

/// `base^exponent`, where the exponent has few values.
fn power(base: &Integer, exponent: &Integer) -> Integer {
    let base = base.retyped(IntKind::Exact);
    let raised = |times: &Int| {
        (0..u32::try_from(times).unwrap_or(0)).fold(base.like(1), |product, _| product.times(&base))
    };
    exponent
        .within(&Range::new(0, u128::BITS + 1))
        .cases(&mut |times| raised(times))
}
