//! The options of `#[adcl::check]`.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::{Attribute, MetaNameValue, Token};

use super::Translator;
use super::implementation::with_self_type;
use crate::probe::unreachable;
use crate::source::{identifiers, is_punct, rewrite};
use crate::{Contract, Unsupported};

impl Translator<'_> {
    /// Takes the attribute off. One that stays in the copy reports its item as unseen.
    pub(super) fn take_check(&self, attributes: &mut Vec<Attribute>) -> Option<Attribute> {
        let position = attributes
            .iter()
            .position(|attribute| self.imports.is_check(attribute.path()))?;
        Some(attributes.remove(position))
    }

    /// `subject` is the type that the contract's closure takes.
    pub(super) fn contract(
        &mut self,
        attribute: Attribute,
        subject: TokenStream,
        probes: &mut TokenStream,
    ) -> Contract {
        let (span, part) = (self.sources.extent(&attribute), self.part());
        let options = match &attribute.meta {
            syn::Meta::Path(_) => Ok(Punctuated::new()),
            _ => {
                attribute.parse_args_with(Punctuated::<MetaNameValue, Token![,]>::parse_terminated)
            }
        };
        let error = options
            .as_ref()
            .err()
            .map(syn::Error::to_string)
            .or(part.rejection.map(String::from));
        let fault = error.map(|error| Unsupported {
            span,
            reason: format!("a contract that does not compile ({error})"),
        });
        let (mut contract, mut claims) = (
            Contract {
                fault,
                ..Contract::default()
            },
            TokenStream::new(),
        );
        for MetaNameValue {
            path, mut value, ..
        } in options.unwrap_or_default()
        {
            if path.is_ident("timeout") {
                contract.timeout = seconds(&value);
            } else if path.is_ident("requires") {
                contract.text.requires = Some(self.code(&value));
                contract.requires = Some(self.expr(&mut value));
                claims.extend(quote!(if (#value) {};));
            } else {
                let claim = (self.closure_code(&value), Some(self.expr(&mut value)));
                if path.is_ident("ensures") {
                    (contract.text.ensures, contract.ensures) = claim;
                } else {
                    (contract.text.invariant, contract.invariant) = claim;
                }
                claims.extend(quote!(crate::__adcl::claim::<#subject, _>(#value);));
            }
        }
        probes.extend(part.keep(&unreachable(claims)));
        contract
    }

    fn closure_code(&self, value: &syn::Expr) -> Option<(String, String)> {
        match value {
            syn::Expr::Group(inner) => self.closure_code(&inner.expr),
            syn::Expr::Paren(inner) => self.closure_code(&inner.expr),
            syn::Expr::Closure(closure) => {
                Some((self.code(closure.inputs.first()?), self.code(&closure.body)))
            }
            function => Some(("value".into(), format!("({})(value)", self.code(function)))),
        }
    }

    /// `node` as code outside its item: as it is written, unless that needs `self` or a macro.
    pub(super) fn code(&self, node: &impl ToTokens) -> String {
        let mut tokens = node.to_token_stream();
        let words = identifiers(node);
        if words.iter().any(|word| word == "self" || word == "Self") {
            tokens = rewrite(tokens, &|tokens| name_receiver(tokens));
            if let Some(block) = &self.context.block {
                tokens = with_self_type(tokens, &block.self_ty);
            }
        } else if let Some(written) = syn::spanned::Spanned::span(&tokens).source_text()
            && written
                .parse()
                .is_ok_and(|again: TokenStream| squeezed(&again) == squeezed(&tokens))
        {
            return written;
        }
        tokens.to_string()
    }
}

fn squeezed(tokens: &TokenStream) -> String {
    tokens.to_string().replace(' ', "")
}

fn name_receiver(tokens: &mut [TokenTree]) {
    for at in 0..tokens.len() {
        if matches!(&tokens[at], TokenTree::Ident(name) if name == "self")
            && !is_punct(tokens.get(at + 1), ':')
        {
            tokens[at] = syn::Ident::new("this", tokens[at].span()).into();
        }
    }
}

fn seconds(value: &syn::Expr) -> Option<f64> {
    match syn::parse2(value.to_token_stream()).ok()? {
        syn::Lit::Int(number) => number.base10_parse().ok(),
        syn::Lit::Float(number) => number.base10_parse().ok(),
        _ => None,
    }
}
