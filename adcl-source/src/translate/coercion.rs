//! Asks for types at the places where rustc may coerce a reference through the workspace's `Deref`.
//!
//! That runs the user's code, and changes what a field or a trait's method means. The coercions of
//! the standard library do neither, so other crates are spared these probes.

use proc_macro2::TokenStream;
use quote::quote;

use super::Translator;
use crate::Expr;

impl Translator<'_> {
    pub(super) fn arguments<'e>(
        &mut self,
        list: impl IntoIterator<Item = &'e mut syn::Expr>,
    ) -> Vec<Expr> {
        list.into_iter().map(|expr| self.coerced(expr)).collect()
    }

    /// An expression whose value goes where some type is expected.
    pub(super) fn coerced(&mut self, expr: &mut syn::Expr) -> Expr {
        let may_be_untyped_reference = is_untyped_kind(expr);
        let translated = self.expr(expr);
        match may_be_untyped_reference {
            true => self.with_coerced_type(translated, expr),
            false => translated,
        }
    }

    pub(super) fn with_coerced_type(&mut self, mut translated: Expr, expr: &mut syn::Expr) -> Expr {
        if self.may_deref && !self.scope.is_const {
            let ty = self.tie(expr, TokenStream::new());
            // It may stand after `else`.
            *expr = syn::Expr::Verbatim(quote!({ #expr }));
            translated.ty = translated.ty.or(ty);
        }
        translated
    }
}

fn is_untyped_kind(expr: &syn::Expr) -> bool {
    use syn::Expr as E;
    match expr {
        E::Paren(inner) => is_untyped_kind(&inner.expr),
        E::Group(inner) => is_untyped_kind(&inner.expr),
        E::Unary(unary) => matches!(unary.op, syn::UnOp::Deref(_)),
        E::Reference(_) | E::Path(_) | E::Field(_) | E::Index(_) | E::Try(_) => true,
        E::Block(_) | E::Unsafe(_) | E::Loop(_) => true,
        _ => false,
    }
}
