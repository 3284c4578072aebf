//! Constants and statics, and their values as rustc computes them.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Item;

use super::{Translator, unsupported, untyped};
use crate::probe::{Definition, Question, unreachable};
use crate::{Constant, ConstantId, Expr, ExprKind, Header, Literal, Owner, Span, Type};

/// The most elements of a computed table that rustc is asked for. Each costs it a lint.
const MAX_ELEMENTS: u128 = 4096;

impl Translator<'_> {
    /// Translates a `const` or `static` outside any `impl`, and returns the probes of its value.
    pub(super) fn constant_item(&mut self, item: &mut Item, owner: Owner) -> TokenStream {
        let (attributes, visibility, name, ty, value, mutability) = match item {
            Item::Const(item) => (
                &mut item.attrs,
                &item.vis,
                &item.ident,
                &item.ty,
                &mut item.expr,
                None,
            ),
            Item::Static(item) => (
                &mut item.attrs,
                &item.vis,
                &item.ident,
                &item.ty,
                &mut item.expr,
                Some(&item.mutability),
            ),
            _ => return TokenStream::new(),
        };
        let header = self.header(name, Some(visibility));
        let span = header.span;
        let id = self.constant(header, ty, Some(value), owner);
        if name != "_" {
            Definition::Constant(id).announce(attributes);
        }
        self.program[id].is_static = mutability.is_some();

        let (part, mut probes) = (self.part(), TokenStream::new());
        if matches!(mutability, Some(syn::StaticMutability::Mut(_))) {
            self.program[id].value = Some(untyped(unsupported(span, "a `static mut`"), span));
        } else if name != "_" && !self.program[id].value.as_ref().is_some_and(is_plain) {
            let ty = &self.program[id].ty;
            if element_count(ty).is_some_and(|count| count <= MAX_ELEMENTS) {
                let mut evaluation = Evaluation {
                    question: part.question,
                    span,
                    parts: 0,
                    probes: &mut probes,
                };
                if let Some(value) = self.evaluate(&mut evaluation, name.to_token_stream(), ty) {
                    self.program[id].value = Some(value);
                }
            }
        }
        if probes.is_empty() {
            probes
        } else {
            part.keep(&quote!(const _: () = { fn values() { #probes } };))
        }
    }

    pub(super) fn constant(
        &mut self,
        header: Header,
        ty: &syn::Type,
        value: Option<&mut syn::Expr>,
        owner: Owner,
    ) -> ConstantId {
        let mut probes = TokenStream::new();
        let ty = self.written_type(ty, &mut probes);
        let value = value.map(|value| self.initialiser(value, probes));
        self.program.constants.push(Constant {
            header,
            owner,
            ty,
            value,
            is_static: false,
        });
        ConstantId(self.program.constants.len() as u32 - 1)
    }

    /// Translates code that rustc evaluates, with `probes` in front.
    pub(super) fn initialiser(&mut self, value: &mut syn::Expr, probes: TokenStream) -> Expr {
        self.scope.is_const = true;
        let (outer, inner, mut copy) = (self.part(), self.part(), value.clone());
        let mut translated = self.expr(&mut copy);
        if let Some(error) = inner.rejection {
            let reason = format!("a constant whose types rustc does not tell ({error})");
            translated.kind = unsupported(translated.span, reason);
        } else {
            *value = syn::Expr::Verbatim(inner.keep(&copy));
        }
        let probes = outer.keep(&unreachable(probes));
        *value = syn::Expr::Verbatim(quote!({ #probes (#value) }));
        translated
    }

    /// Asks for the scalar constant `path`, by a statement that is added to `probes`.
    pub(super) fn scalar(
        &mut self,
        path: &impl ToTokens,
        ty: Option<&Type>,
        span: Span,
        probes: &mut TokenStream,
    ) -> Option<Expr> {
        let part = self.part();
        let ty = ty.filter(|ty| matches!(ty, Type::Int(_) | Type::Bool | Type::Char))?;
        let mut asked = TokenStream::new();
        let mut evaluation = Evaluation {
            question: part.question,
            span,
            parts: 0,
            probes: &mut asked,
        };
        let value = self.evaluate(&mut evaluation, path.to_token_stream(), ty);
        probes.extend(part.keep(&asked));
        value
    }

    /// Asks for every scalar in `place`, and puts the value together if all are answered.
    fn evaluate(&self, evaluation: &mut Evaluation, place: TokenStream, ty: &Type) -> Option<Expr> {
        let mut each = |parts: Vec<(TokenStream, &Type)>| -> Option<Vec<Expr>> {
            let values: Vec<_> = parts
                .into_iter()
                .map(|(place, ty)| self.evaluate(evaluation, place, ty))
                .collect();
            values.into_iter().collect()
        };
        let kind = match ty {
            Type::Tuple(fields) => {
                let field = |(at, ty)| (syn::Index::from(at), ty);
                ExprKind::Tuple(each(
                    fields
                        .iter()
                        .enumerate()
                        .map(field)
                        .map(|(at, ty)| (quote!(#place.#at), ty))
                        .collect(),
                )?)
            }
            Type::Array(element, length) => {
                let Type::Const(length) = **length else {
                    return None;
                };
                ExprKind::Array(each(
                    (0..length as usize)
                        .map(|at| (quote!(#place[#at]), &**element))
                        .collect(),
                )?)
            }
            _ => {
                evaluation.parts += 1;
                evaluation
                    .probes
                    .extend(evaluation.question.value(evaluation.parts, &place));
                let bits = *self
                    .answers()?
                    .values
                    .get(&(evaluation.question, evaluation.parts))?;
                ExprKind::Literal(literal(bits, ty)?)
            }
        };
        Some(Expr {
            kind,
            ty: Some(ty.clone()),
            span: evaluation.span,
        })
    }
}

struct Evaluation<'p> {
    question: Question,
    span: Span,
    parts: usize,
    probes: &'p mut TokenStream,
}

fn literal(bits: u128, ty: &Type) -> Option<Literal> {
    Some(match ty {
        Type::Bool => Literal::Bool(bits != 0),
        Type::Char => Literal::Char(char::from_u32(bits.try_into().ok()?)?),
        Type::Int(int) if int.is_signed() => Literal::Int {
            magnitude: bits.cast_signed().unsigned_abs(),
            negative: bits.cast_signed() < 0,
        },
        _ => Literal::Int {
            magnitude: bits,
            negative: false,
        },
    })
}

/// The number of scalars in a value of `ty`, if it has nothing else.
fn element_count(ty: &Type) -> Option<u128> {
    match ty {
        Type::Int(_) | Type::Bool | Type::Char => Some(1),
        Type::Tuple(fields) => fields
            .iter()
            .try_fold(0u128, |sum, field| sum.checked_add(element_count(field)?)),
        Type::Array(element, length) => match **length {
            Type::Const(length) => element_count(element)?.max(1).checked_mul(length),
            _ => None,
        },
        _ => None,
    }
}

/// Whether the initialiser needs no computing.
fn is_plain(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Literal(_) => true,
        ExprKind::Array(elements) | ExprKind::Tuple(elements) => elements.iter().all(is_plain),
        ExprKind::Repeat(element, _) => is_plain(element),
        _ => false,
    }
}
