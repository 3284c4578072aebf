//! The options of `#[adcl::check]`.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Attribute, MetaNameValue, Token};

use super::code::beside;
use super::declare::Declared;
use super::{Annotation, Reader};
use crate::{Contract, Unsupported};

impl Reader<'_> {
    pub(super) fn check_among<'f>(&self, attributes: &'f [Attribute]) -> Option<&'f Attribute> {
        let mut attributes = attributes.iter();
        attributes.find(|attribute| self.checks.is_check(attribute.path()))
    }

    pub(super) fn annotations(&self, declared: &Declared) -> Vec<Annotation> {
        let functions = declared.functions.iter();
        let functions =
            functions.map(|own| (own.attributes, own.signature.ident.to_token_stream()));
        let blocks = declared.blocks.iter().map(|own| {
            let syn::ItemImpl {
                generics,
                trait_,
                self_ty,
                ..
            } = own.item;
            let of_trait = trait_.as_ref().map(|(path, _)| path);
            (
                &own.item.attrs[..],
                quote::quote!(#generics #of_trait #self_ty),
            )
        });
        let annotation = |(attributes, header): (_, proc_macro2::TokenStream)| {
            let span = self.sources.extent(self.check_among(attributes)?);
            let word = header
                .into_iter()
                .find(|token| !matches!(token, TokenTree::Punct(_)))?;
            let name = word.to_string();
            Some(Annotation { name, span })
        };
        functions.chain(blocks).filter_map(annotation).collect()
    }

    /// `block` is the `impl` block that has the attribute, or whose method has it.
    pub(super) fn contract(
        &self,
        attribute: &Attribute,
        block: Option<&syn::ItemImpl>,
    ) -> Contract {
        let options = match &attribute.meta {
            syn::Meta::Path(_) => Ok(Punctuated::new()),
            _ => {
                attribute.parse_args_with(Punctuated::<MetaNameValue, Token![,]>::parse_terminated)
            }
        };
        let mut contract = Contract {
            fault: options.as_ref().err().map(|error| Unsupported {
                span: self.sources.extent(attribute),
                reason: format!("a contract that does not compile ({error})"),
            }),
            ..Contract::default()
        };
        for MetaNameValue { path, value, .. } in options.unwrap_or_default() {
            let claim = || {
                (
                    closure_code(&value, block),
                    Some(self.sources.extent(&value)),
                )
            };
            if path.is_ident("timeout") {
                contract.timeout = seconds(&value);
            } else if path.is_ident("requires") {
                contract.text.requires = Some(beside(&value, block));
            } else if path.is_ident("ensures") {
                (contract.text.ensures, contract.ensures) = claim();
            } else {
                (contract.text.invariant, contract.invariant) = claim();
            }
        }
        contract
    }
}

/// The parameter and the body of a closure that does what `value` does.
fn closure_code(value: &syn::Expr, block: Option<&syn::ItemImpl>) -> Option<(String, String)> {
    match value {
        syn::Expr::Group(inner) => closure_code(&inner.expr, block),
        syn::Expr::Paren(inner) => closure_code(&inner.expr, block),
        syn::Expr::Closure(closure) => Some((
            beside(closure.inputs.first()?, block),
            beside(&closure.body, block),
        )),
        function => Some((
            "value".into(),
            format!("({})(value)", beside(function, block)),
        )),
    }
}

fn seconds(value: &syn::Expr) -> Option<f64> {
    match syn::parse2(value.to_token_stream()).ok()? {
        syn::Lit::Int(number) => number.base10_parse().ok(),
        syn::Lit::Float(number) => number.base10_parse().ok(),
        _ => None,
    }
}
