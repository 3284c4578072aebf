//! Operators and casts.

use adcl_core::{Int, Term};
use adcl_source::{BinaryOp, Type, UnaryOp};

use super::{Flow, Interpreter, Stop};
use crate::encode::library::Lookup;
use crate::encode::logic::Range;
use crate::encode::value::{BitOp, Enum, IntKind, Integer, Site, Value, unknown_type};

/// The trait and the method that overload an operator.
pub fn method(op: BinaryOp) -> (&'static str, &'static str) {
    match op {
        BinaryOp::Add => ("Add", "add"),
        BinaryOp::Sub => ("Sub", "sub"),
        BinaryOp::Mul => ("Mul", "mul"),
        BinaryOp::Div => ("Div", "div"),
        BinaryOp::Rem => ("Rem", "rem"),
        BinaryOp::BitAnd | BinaryOp::And => ("BitAnd", "bitand"),
        BinaryOp::BitOr | BinaryOp::Or => ("BitOr", "bitor"),
        BinaryOp::BitXor => ("BitXor", "bitxor"),
        BinaryOp::Shl => ("Shl", "shl"),
        BinaryOp::Shr => ("Shr", "shr"),
        BinaryOp::Eq => ("PartialEq", "eq"),
        BinaryOp::Ne => ("PartialEq", "ne"),
        BinaryOp::Lt => ("PartialOrd", "lt"),
        BinaryOp::Le => ("PartialOrd", "le"),
        BinaryOp::Gt => ("PartialOrd", "gt"),
        BinaryOp::Ge => ("PartialOrd", "ge"),
    }
}

fn is_comparison(op: BinaryOp) -> bool {
    method(op).0.starts_with("Partial")
}

impl Interpreter<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: Value) -> Flow<Value> {
        match (op, self.peel(operand.clone())?) {
            (UnaryOp::Not, Value::Bool(formula)) => Ok((!formula).into()),
            (UnaryOp::Not, Value::Int(integer)) => Ok(integer.complement().into()),
            (UnaryOp::Neg, Value::Int(integer)) => self.checked(integer.negated()).map(Value::Int),
            (_, float) if float.is_float() => Ok(float),
            _ => {
                let (of_trait, name) = if op == UnaryOp::Not {
                    ("Not", "not")
                } else {
                    ("Neg", "neg")
                };
                self.call_trait(
                    of_trait,
                    name,
                    &self.type_of(&operand),
                    vec![operand],
                    &unknown_type(),
                )
            }
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Flow<Value> {
        let (a, b) = (self.peel(left.clone())?, self.peel(right.clone())?);
        match (&a, &b) {
            (Value::Int(a), Value::Int(b)) if is_comparison(op) => {
                Ok(self.compare(op, a, b).into())
            }
            (Value::Int(a), Value::Int(b)) => self.arithmetic(op, a, b).map(Value::Int),
            (Value::Bool(a), Value::Bool(b)) => Ok(logical(op, a, b).into()),
            _ if a.is_float() && b.is_float() && is_comparison(op) => Ok(self
                .symbols
                .boolean("float comparison", &self.state.path)
                .into()),
            _ if a.is_float() && b.is_float() => Ok(a),
            // What an opaque call gave is most likely of the other operand's type.
            (Value::Int(known), Value::Opaque(ty)) | (Value::Opaque(ty), Value::Int(known))
                if matches!(**ty, Type::Unknown(_)) && known.kind != IntKind::Exact =>
            {
                self.lose("this operand");
                let ty = self.type_of(&known.clone().into());
                let (a, b) = (self.coerce(a, &ty)?, self.coerce(b, &ty)?);
                self.binary(op, a, b)
            }
            // The model of an integer's operator would come back here.
            (Value::Int(_), Value::Opaque(_)) if self.frame.is_model && !is_comparison(op) => {
                self.opaque_call(method(op).1, &[a, b], &unknown_type())
            }
            _ if is_comparison(op) => {
                let (of_trait, name) = method(op);
                let (a, b) = match self.frame.is_model {
                    true => (a, b),
                    false => self.compared(of_trait, left, right)?,
                };
                self.call_trait(
                    of_trait,
                    name,
                    &self.type_of(&a),
                    vec![a.shared(), b.shared()],
                    &Type::Bool,
                )
            }
            _ => {
                let (of_trait, name) = method(op);
                self.call_trait(
                    of_trait,
                    name,
                    &self.type_of(&left),
                    vec![left, right],
                    &unknown_type(),
                )
            }
        }
    }

    /// What a comparison of references comes down to. They are followed in pairs, and only as far
    /// as the workspace has no impl for the reference itself.
    fn compared(
        &mut self,
        of_trait: &str,
        mut left: Value,
        mut right: Value,
    ) -> Flow<(Value, Value)> {
        let required = if of_trait == "PartialEq" {
            "eq"
        } else {
            "partial_cmp"
        };
        let lookup = Lookup::of_trait(of_trait, required);
        while left.is_reference()
            && right.is_reference()
            && !self.library.is_customised(&lookup, &self.type_of(&left))
        {
            (left, right) = (self.target(left)?, self.target(right)?);
        }
        Ok((left, right))
    }

    /// The path is told the ranges first, so that it can narrow them when it assumes the result.
    pub(super) fn compare(&mut self, op: BinaryOp, left: &Integer, right: &Integer) -> Term {
        self.state.path.note(&left.term, &left.range);
        self.state.path.note(&right.term, &right.range);
        match op {
            BinaryOp::Lt => left.lt(right),
            BinaryOp::Le => left.le(right),
            BinaryOp::Gt => right.lt(left),
            BinaryOp::Ge => right.le(left),
            BinaryOp::Ne => !left.equals(right),
            _ => left.equals(right),
        }
    }

    pub(super) fn lies_in(&mut self, integer: &Integer, range: &Range) -> Term {
        let integer = integer.on(&self.state.path);
        let formula = integer.lies_in(range);
        if formula.as_bool().is_none() {
            self.state.path.note(&integer.term, &integer.range);
        }
        formula
    }

    /// Panics unless the number is in `range`.
    fn confined(&mut self, integer: &Integer, range: &Range) -> Flow<Integer> {
        let holds = self.lies_in(integer, range);
        self.check(&holds)?;
        Ok(integer.on(&self.state.path).within(range))
    }

    /// Panics unless the number is a value of its type.
    fn checked(&mut self, exact: Integer) -> Flow<Integer> {
        if exact.kind == IntKind::Exact {
            Ok(exact)
        } else {
            self.confined(&exact, &exact.kind.range())
        }
    }

    fn arithmetic(&mut self, op: BinaryOp, left: &Integer, right: &Integer) -> Flow<Integer> {
        let bit_op = match op {
            BinaryOp::Add => return self.checked(left.plus(right)),
            BinaryOp::Sub => return self.checked(left.minus(right)),
            BinaryOp::Mul => return self.checked(left.times(right)),
            BinaryOp::Div | BinaryOp::Rem => {
                let (left, right) = self.divisible(left, right)?;
                let result = if op == BinaryOp::Div {
                    left.quotient(&right)
                } else {
                    left.remainder(&right)
                };
                return Ok(result.within(&left.common_kind(&right).range()));
            }
            BinaryOp::Shl | BinaryOp::Shr => {
                let amount = self.confined(right, &Range::new(0, left.kind.bits() - 1))?;
                return Ok(if op == BinaryOp::Shl {
                    left.shifted_left(&amount)
                } else {
                    left.shifted_right(&amount)
                });
            }
            BinaryOp::BitOr => BitOp::Or,
            BinaryOp::BitXor => BitOp::Xor,
            _ => BitOp::And,
        };
        let site = Site {
            graph: &mut self.symbols.graph,
            region: self.state.path.region(),
        };
        Ok(self.symbols.bits.apply(site, bit_op, left, right))
    }

    /// Panics on a zero divisor, and on the one quotient that overflows.
    pub(super) fn divisible(
        &mut self,
        left: &Integer,
        right: &Integer,
    ) -> Flow<(Integer, Integer)> {
        let is_nonzero = self.compare(BinaryOp::Ne, right, &right.like(0));
        self.check(&is_nonzero)?;
        self.check(&!(left.is(left.common_kind(right).range().low) & right.is(-1)))?;
        Ok((left.on(&self.state.path), right.on(&self.state.path)))
    }

    pub(super) fn cast(&mut self, operand: Value, ty: &Type) -> Flow<Value> {
        let kind = match ty {
            Type::Int(int) => IntKind::Machine(*int),
            Type::Char => IntKind::Char,
            Type::F32 | Type::F64 => return Ok(Value::Opaque(ty.clone().into())),
            Type::Unknown(_) => {
                self.lose("the type of this cast");
                return Ok(Value::unknown());
            }
            _ => return self.coerce(operand, ty),
        };
        let integer = match operand.on(&self.state.path) {
            Value::Int(integer) => integer,
            Value::Bool(formula) => Integer::from_bool(&formula, kind),
            Value::Enum(value) => self.discriminant(&value)?,
            _ => self
                .symbols
                .integer("cast", &self.state.path, kind, kind.range()),
        };
        Ok(integer.wrapped(kind).into())
    }

    pub(super) fn discriminant(&mut self, value: &Enum) -> Flow<Integer> {
        let variants = &self.program[value.instance.adt].variants;
        if variants
            .iter()
            .all(|variant| variant.discriminant.is_none())
        {
            return Ok(value.tag.clone());
        }
        let mut numbers: Vec<Int> = Vec::new();
        for variant in variants {
            numbers.push(match &variant.discriminant {
                None => numbers.last().map_or(Int::ZERO, |last| last + 1),
                Some(expr) => match self.constant_expr(expr, Default::default())? {
                    Value::Int(number) if number.as_constant().is_some() => number.range.low,
                    _ => return self.unsupported("this discriminant"),
                },
            });
        }
        let tag = value.tag.within(&Range::new(
            0,
            numbers.len().checked_sub(1).ok_or(Stop::Diverged)?,
        ));
        Ok(tag.cases(&mut |position| {
            tag.like(numbers[usize::try_from(position).unwrap_or(0)].clone())
        }))
    }
}

fn logical(op: BinaryOp, left: &Term, right: &Term) -> Term {
    match op {
        BinaryOp::BitOr | BinaryOp::Or => left | right,
        BinaryOp::BitXor | BinaryOp::Ne => left.differs(right),
        BinaryOp::Eq => left.equals(right),
        BinaryOp::Lt => !left & right,
        BinaryOp::Le => !left | right,
        BinaryOp::Gt => left & !right,
        BinaryOp::Ge => left | !right,
        _ => left & right,
    }
}
