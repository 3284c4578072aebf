//! Expressions that compute a value.

use proc_macro2::TokenStream;
use syn::{BinOp, Lit, UnOp};

use super::written::mutability;
use super::{Translator, name_of, unsupported, untyped};
use crate::{BinaryOp, Expr, ExprKind, IntType, Literal, Path, Span, Target, Type, UnaryOp};

impl Translator<'_> {
    pub(super) fn expr(&mut self, expr: &mut syn::Expr) -> Expr {
        use syn::Expr as E;
        if let E::Paren(syn::ExprParen { expr: inner, .. })
        | E::Group(syn::ExprGroup { expr: inner, .. }) = expr
        {
            return self.expr(inner);
        }
        let span = self.sources.extent(expr);
        if let Some((literal, ty)) = literal(expr) {
            let is_open =
                ty.is_none() && matches!(literal, Literal::Int { .. } | Literal::Float(_));
            let ty = if is_open {
                self.tie(expr, TokenStream::new())
            } else {
                ty
            };
            return Expr {
                kind: ExprKind::Literal(literal),
                ty,
                span,
            };
        }
        let mut probes = TokenStream::new();
        let mut kind = match expr {
            E::Path(path) => {
                let (translated, tied) = self.path_expr(path, span);
                *expr = tied.map_or_else(|| expr.clone(), E::Verbatim);
                return translated;
            }
            E::Macro(_) => return self.macro_call(expr, span),
            E::Cast(_) => return self.cast(expr, span),
            E::Call(call) => {
                ExprKind::Call(self.boxed(&mut call.func), self.arguments(&mut call.args))
            }
            E::MethodCall(call) => ExprKind::MethodCall {
                receiver: self.boxed(&mut call.receiver),
                method: self.method(call, &mut probes),
                arguments: self.arguments(&mut call.args),
            },
            E::Struct(value) => self.struct_value(value, &mut probes),
            E::Array(array) => ExprKind::Array(self.elements(array)),
            E::Repeat(repeat) => {
                // The length is a constant of its own. rustc gives it with the type.
                let length = match self.rustc {
                    Some(_) => untyped(
                        unsupported(span, "an array whose length is not known"),
                        span,
                    ),
                    None => self.expr(&mut repeat.len),
                };
                ExprKind::Repeat(self.boxed(&mut repeat.expr), length.into())
            }
            E::If(_) | E::Match(_) => {
                let branches = untyped(self.control(expr, span), span);
                return self.with_coerced_type(branches, expr);
            }
            _ => return untyped(self.operation(expr, span), span),
        };
        // In a constant, a temporary outlives its statement only if no call stands around it.
        let is_aggregate = matches!(kind, ExprKind::Array(_) | ExprKind::Struct { .. });
        let ty = if is_aggregate && self.scope.is_const {
            None
        } else {
            self.tie(expr, probes)
        };
        refine(&mut kind, ty.as_ref());
        Expr { kind, ty, span }
    }

    fn operation(&mut self, expr: &mut syn::Expr, span: Span) -> ExprKind {
        use syn::Expr as E;
        match expr {
            E::Unary(unary) => match unary.op {
                UnOp::Neg(_) => ExprKind::Unary(UnaryOp::Neg, self.unhinted(&mut unary.expr)),
                UnOp::Not(_) => ExprKind::Unary(UnaryOp::Not, self.unhinted(&mut unary.expr)),
                UnOp::Deref(_) => ExprKind::Unary(UnaryOp::Deref, self.boxed(&mut unary.expr)),
                _ => unsupported(span, "an unknown operator"),
            },
            E::Binary(binary) => {
                let (left, right) = (self.boxed(&mut binary.left), self.boxed(&mut binary.right));
                match operator(binary.op) {
                    Some((op, false)) => ExprKind::Binary(op, left, right),
                    Some((op, true)) => ExprKind::CompoundAssign(op, left, right),
                    None => unsupported(span, "an unknown operator"),
                }
            }
            E::Assign(assignment) => self.assignment(assignment),
            E::Reference(borrow) => ExprKind::Borrow(
                mutability(borrow.mutability),
                self.unhinted(&mut borrow.expr),
            ),
            E::Field(access) => {
                ExprKind::Field(self.boxed(&mut access.base), member_name(&access.member))
            }
            E::Index(access) => {
                ExprKind::Index(self.boxed(&mut access.expr), self.boxed(&mut access.index))
            }
            E::Tuple(tuple) => ExprKind::Tuple(self.list(&mut tuple.elems)),
            E::Range(range) => ExprKind::Range {
                start: self.optional(&mut range.start),
                end: self.optional(&mut range.end),
                inclusive: matches!(range.limits, syn::RangeLimits::Closed(_)),
            },
            _ => self.control(expr, span),
        }
    }

    /// In `takes(&make())` and `takes(!make())`, the parameter's type is only a hint for the
    /// operand, which may have another. A probe would make that a demand, so a tuple keeps the hint
    /// away.
    fn unhinted(&mut self, expr: &mut syn::Expr) -> Box<Expr> {
        let operand = self.boxed(expr);
        if matches!(
            operand.kind,
            ExprKind::Call(..)
                | ExprKind::MethodCall { .. }
                | ExprKind::Struct { .. }
                | ExprKind::Path(_)
        ) {
            *expr = syn::Expr::Verbatim(quote::quote!((#expr,).0));
        }
        operand
    }

    /// Asks for the type of `expr`, whose operands have their probes.
    pub(super) fn tie(&mut self, expr: &mut syn::Expr, probes: TokenStream) -> Option<Type> {
        let question = self.question();
        *expr = syn::Expr::Verbatim(question.tie(expr, probes));
        self.answered_type(question)
    }

    pub(super) fn boxed(&mut self, expr: &mut syn::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    pub(super) fn optional(&mut self, expr: &mut Option<Box<syn::Expr>>) -> Option<Box<Expr>> {
        expr.as_mut().map(|expr| self.boxed(expr))
    }

    pub(super) fn list<'e>(
        &mut self,
        list: impl IntoIterator<Item = &'e mut syn::Expr>,
    ) -> Vec<Expr> {
        list.into_iter().map(|expr| self.expr(expr)).collect()
    }

    /// The numbers of a table have one type, so the first is asked for all.
    pub(super) fn elements(&mut self, array: &mut syn::ExprArray) -> Vec<Expr> {
        let mut elements: Vec<Expr> = Vec::new();
        let starts_with_number = matches!(
            array.elems.first().and_then(literal),
            Some((Literal::Int { .. }, _))
        );
        for element in &mut array.elems {
            elements.push(match (literal(element), elements.first()) {
                (Some((literal, _)), Some(first)) if starts_with_number => Expr {
                    kind: ExprKind::Literal(literal),
                    ty: first.ty.clone(),
                    span: self.sources.extent(element),
                },
                _ => self.expr(element),
            });
        }
        elements
    }

    fn struct_value(&mut self, value: &mut syn::ExprStruct, probes: &mut TokenStream) -> ExprKind {
        let path = self.path(value.qself.as_ref(), &mut value.path, probes);
        let field = |field: &mut syn::FieldValue| {
            field.colon_token.get_or_insert_default();
            (member_name(&field.member), self.expr(&mut field.expr))
        };
        let fields = value.fields.iter_mut().map(field).collect();
        ExprKind::Struct {
            path,
            fields,
            base: self.optional(&mut value.rest),
        }
    }

    /// A cast tells a literal in its operand which type to have, but not through a probe. So the
    /// probe of such a literal is taken out again, and the cast's type decides, as in rustc.
    fn cast(&mut self, expr: &mut syn::Expr, span: Span) -> Expr {
        let syn::Expr::Cast(cast) = expr else {
            unreachable!("the caller has matched a cast")
        };
        let spelled = self.rustc.is_none().then(|| self.spelled(&cast.ty));
        let open = hinted(&mut cast.expr)
            .and_then(|literal| open_number(literal).then(|| literal.clone()));
        let mut operand = self.boxed(&mut cast.expr);
        if let (Some(literal), Some(tied)) = (open.clone(), hinted(&mut cast.expr)) {
            *tied = literal;
        }
        let Some(ty) = self.tie(expr, TokenStream::new()).or(spelled) else {
            return untyped(
                unsupported(span, "a cast to a type that is not known"),
                span,
            );
        };
        if open.is_some() {
            give_hint(&mut operand, &ty);
        }
        Expr {
            kind: ExprKind::Cast(operand, ty.clone()),
            ty: Some(ty),
            span,
        }
    }
}

/// The part of a cast's operand that the cast's hint reaches.
fn hinted(expr: &mut syn::Expr) -> Option<&mut syn::Expr> {
    use syn::Expr as E;
    if literal(expr).is_some() && !matches!(expr, E::Paren(_) | E::Group(_)) {
        return Some(expr);
    }
    match expr {
        E::Paren(syn::ExprParen { expr, .. })
        | E::Group(syn::ExprGroup { expr, .. })
        | E::Unary(syn::ExprUnary {
            op: UnOp::Neg(_) | UnOp::Not(_),
            expr,
            ..
        }) => hinted(expr),
        E::Block(syn::ExprBlock { block, .. })
        | E::Unsafe(syn::ExprUnsafe { block, .. })
        | E::Const(syn::ExprConst { block, .. }) => match block.stmts.last_mut()? {
            syn::Stmt::Expr(tail, None) => hinted(tail),
            _ => None,
        },
        other => Some(other),
    }
}

fn open_number(expr: &syn::Expr) -> bool {
    matches!(
        literal(expr),
        Some((Literal::Int { .. } | Literal::Float(_), None))
    )
}

fn give_hint(operand: &mut Expr, target: &Type) {
    operand.ty = Some(match (&mut operand.kind, target) {
        (
            ExprKind::Unary(_, inner)
            | ExprKind::Block(crate::Block {
                tail: Some(inner), ..
            }),
            _,
        ) => {
            return give_hint(inner, target);
        }
        (ExprKind::Literal(Literal::Float(_)), Type::F32)
        | (ExprKind::Literal(Literal::Int { .. }), Type::Int(_)) => target.clone(),
        (ExprKind::Literal(Literal::Float(_)), _) => Type::F64,
        (_, Type::Char) => Type::Int(IntType::U8),
        (_, Type::F32 | Type::F64) => Type::Int(IntType::I32),
        _ => Type::Int(IntType::Usize),
    });
}

/// Fills in what only the type of the whole expression says.
fn refine(kind: &mut ExprKind, ty: Option<&Type>) {
    match (kind, ty) {
        (ExprKind::Repeat(_, length), Some(Type::Array(_, known))) => {
            length.ty = Some(Type::Int(IntType::Usize));
            match &**known {
                &Type::Const(magnitude) => {
                    length.kind = ExprKind::Literal(Literal::Int {
                        magnitude,
                        negative: false,
                    })
                }
                Type::Parameter(name) => {
                    let (target, segments) = (Target::Parameter(name.clone()), vec![name.clone()]);
                    let (self_ty, trait_arguments, arguments) = Default::default();
                    length.kind = ExprKind::Path(Path {
                        target,
                        segments,
                        self_ty,
                        trait_arguments,
                        arguments,
                    });
                }
                _ => {}
            }
        }
        // A struct that an alias names.
        (ExprKind::Struct { path, .. }, Some(&Type::Adt(id, _)))
            if path.target == Target::Unresolved =>
        {
            path.target = Target::Variant(id, 0);
        }
        _ => {}
    }
}

/// A literal or a negated number, with the type that its spelling fixes.
pub(super) fn literal(expr: &syn::Expr) -> Option<(Literal, Option<Type>)> {
    let written = match expr {
        syn::Expr::Lit(written) => &written.lit,
        syn::Expr::Paren(syn::ExprParen { expr, .. })
        | syn::Expr::Group(syn::ExprGroup { expr, .. }) => return literal(expr),
        syn::Expr::Unary(syn::ExprUnary {
            op: UnOp::Neg(_),
            expr,
            ..
        }) => {
            return match literal(expr)? {
                (
                    Literal::Int {
                        magnitude,
                        negative: false,
                    },
                    ty,
                ) => Some((
                    Literal::Int {
                        magnitude,
                        negative: magnitude > 0,
                    },
                    ty,
                )),
                _ => None,
            };
        }
        _ => return None,
    };
    let suffix = Type::primitive(written.suffix());
    Some(match written {
        Lit::Int(number) if matches!(suffix, Some(Type::F32 | Type::F64)) => {
            (Literal::Float(number.base10_digits().into()), suffix)
        }
        Lit::Int(number) => {
            let digits = number.base10_digits();
            let magnitude = digits.trim_start_matches('-').parse().ok()?;
            (
                Literal::Int {
                    magnitude,
                    negative: digits.starts_with('-'),
                },
                suffix,
            )
        }
        Lit::Float(number) => (Literal::Float(number.base10_digits().into()), suffix),
        Lit::Byte(byte) => (
            Literal::Int {
                magnitude: byte.value().into(),
                negative: false,
            },
            Some(Type::Int(IntType::U8)),
        ),
        Lit::Bool(truth) => (Literal::Bool(truth.value), Some(Type::Bool)),
        Lit::Char(character) => (Literal::Char(character.value()), Some(Type::Char)),
        Lit::Str(text) => (Literal::Str(text.value()), None),
        Lit::ByteStr(bytes) => (Literal::ByteStr(bytes.value()), None),
        _ => return None,
    })
}

pub(super) fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(name) => name_of(name),
        syn::Member::Unnamed(position) => position.index.to_string(),
    }
}

/// The operation, and whether it assigns.
fn operator(op: BinOp) -> Option<(BinaryOp, bool)> {
    macro_rules! table {
        ($($plain:ident)*; $($both:ident $assigning:ident)*) => {
            match op {
                $(BinOp::$plain(_) => Some((BinaryOp::$plain, false)),)*
                $(BinOp::$both(_) => Some((BinaryOp::$both, false)),)*
                $(BinOp::$assigning(_) => Some((BinaryOp::$both, true)),)*
                _ => None,
            }
        };
    }
    table! {
        And Or Eq Ne Lt Le Gt Ge;
        Add AddAssign Sub SubAssign Mul MulAssign Div DivAssign Rem RemAssign
        BitAnd BitAndAssign BitOr BitOrAssign BitXor BitXorAssign Shl ShlAssign Shr ShrAssign
    }
}
