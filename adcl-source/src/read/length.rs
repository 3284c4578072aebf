//! Works out the lengths of arrays and other const arguments, where plain arithmetic gives them.

use syn::{BinOp, Expr, GenericArgument};

use super::types::{TypeReader, bracketed, unknown};
use crate::names::{Definition, Namespace, Path};
use crate::source::segments;
use crate::{IntType, Type};

impl TypeReader<'_> {
    /// A value, a const parameter, or else unknown.
    pub(super) fn length(&mut self, length: &Expr) -> Type {
        match without_brackets(length) {
            Expr::Path(name) if self.parameters.contains(&segments(&name.path).join("::")) => {
                Type::Parameter(segments(&name.path).concat())
            }
            Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Bool(truth),
                ..
            }) => Type::ConstBool(truth.value),
            _ => match self.evaluate(length).map(u128::try_from) {
                Some(Ok(number)) => Type::Const(number),
                _ => unknown(length),
            },
        }
    }

    /// The value of the integer constant that `path` names.
    pub(super) fn constant(&self, path: &syn::Path) -> Option<i128> {
        let written = segments(path);
        let (id, owner) = match (
            self.names
                .resolve(self.scope, &Path::of(path), Namespace::Values),
            &written[..],
        ) {
            (_, [name]) if self.parameters.contains(name) => return None,
            (Some(Definition::Constant(id)), _) => (id, None),
            (_, [.., owner, name]) => {
                if let Some(int) = IntType::from_name(owner) {
                    return match name.as_str() {
                        "BITS" => Some(int.bits().into()),
                        "MAX" => int.max().try_into().ok(),
                        _ => None,
                    };
                }
                let owner = self
                    .self_name
                    .as_ref()
                    .filter(|_| owner == "Self")
                    .unwrap_or(owner);
                let key = (owner.clone(), name.clone());
                (*self.names.associated_constants.get(&key)?, Some(key.0))
            }
            _ => return None,
        };
        let (scope, value) = self.names.values.get(&id)?;
        let mut reader = self.for_definition_in(*scope)?;
        reader.self_name = owner;
        reader.evaluate(value)
    }

    fn evaluate(&mut self, expr: &Expr) -> Option<i128> {
        match without_brackets(expr) {
            Expr::Lit(literal) => match &literal.lit {
                syn::Lit::Int(number) => number.base10_parse().ok(),
                syn::Lit::Byte(byte) => Some(byte.value().into()),
                _ => None,
            },
            Expr::Path(name) => self.constant(&name.path),
            Expr::Cast(cast) => {
                let Type::Int(int) = self.ty(&cast.ty) else {
                    return None;
                };
                let fits = |number: &i128| u128::try_from(*number).is_ok_and(|n| n <= int.max());
                self.evaluate(&cast.expr).filter(fits)
            }
            Expr::Call(call) => self.size_of(&call.func),
            Expr::Binary(binary) => apply(
                &binary.op,
                self.evaluate(&binary.left)?,
                self.evaluate(&binary.right)?,
            ),
            _ => None,
        }
    }

    /// The result of `function`, if that is `size_of` for an integer type.
    fn size_of(&mut self, function: &Expr) -> Option<i128> {
        let Expr::Path(function) = function else {
            return None;
        };
        let last = function
            .path
            .segments
            .last()
            .filter(|last| last.ident == "size_of")?;
        let GenericArgument::Type(argument) = bracketed(last).next()? else {
            return None;
        };
        match self.ty(argument) {
            Type::Int(int) => Some((int.bits() / 8).into()),
            _ => None,
        }
    }
}

fn apply(operator: &BinOp, left: i128, right: i128) -> Option<i128> {
    match operator {
        BinOp::Add(_) => left.checked_add(right),
        BinOp::Sub(_) => left.checked_sub(right),
        BinOp::Mul(_) => left.checked_mul(right),
        BinOp::Div(_) => left.checked_div(right),
        BinOp::Rem(_) => left.checked_rem(right),
        BinOp::Shl(_) => left.checked_shl(right.try_into().ok()?),
        BinOp::Shr(_) => left.checked_shr(right.try_into().ok()?),
        BinOp::BitAnd(_) => Some(left & right),
        BinOp::BitOr(_) => Some(left | right),
        _ => None,
    }
}

fn without_brackets(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(inner) => without_brackets(&inner.expr),
        Expr::Paren(inner) => without_brackets(&inner.expr),
        Expr::Block(inner) => match &inner.block.stmts[..] {
            [syn::Stmt::Expr(value, None)] => without_brackets(value),
            _ => expr,
        },
        _ => expr,
    }
}
