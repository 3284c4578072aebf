//! The options of `#[adcl::check]`.

use adcl_contract::{Kind, Options};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use serde::{Deserialize, Serialize};
use syn::{Attribute, ExprClosure};

use super::code::beside;
use super::declare::Declared;
use super::reader::Reader;
use crate::{Contract, ContractText, Span, Unsupported};

/// An `#[adcl::check]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Annotation {
    /// The first word after the `fn` or `impl` of its item.
    pub name: String,
    /// The attribute, or the invocation of the macro that supplies it.
    pub span: Span,
}

impl Reader<'_> {
    pub(super) fn check_among<'f>(&self, attributes: &'f [Attribute]) -> Option<&'f Attribute> {
        let mut attributes = attributes.iter();
        attributes.find(|attribute| self.checks.is_check(attribute.path()))
    }

    pub(super) fn annotations(&self, declared: &Declared) -> Vec<Annotation> {
        let functions = declared.functions.iter();
        let functions = functions.map(|function| {
            (
                function.attributes,
                function.signature.ident.to_token_stream(),
            )
        });
        let blocks = declared.blocks.iter().map(|block| {
            let syn::ItemImpl {
                generics,
                trait_,
                self_ty,
                ..
            } = block.item;
            let of_trait = trait_.as_ref().map(|(path, _)| path);
            (
                &block.item.attrs[..],
                quote::quote!(#generics #of_trait #self_ty),
            )
        });
        let annotation = |(attributes, header): (_, TokenStream)| {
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
        kind: Kind,
        block: Option<&syn::ItemImpl>,
    ) -> Contract {
        let options = match Options::of_attribute(attribute, kind) {
            Ok(options) => options,
            Err(error) => {
                let fault = Some(Unsupported {
                    span: self.sources.extent(attribute),
                    reason: format!("a contract that does not compile ({error})"),
                });
                return Contract {
                    fault,
                    ..Contract::default()
                };
            }
        };
        let extent = |claim: &ExprClosure| self.sources.extent(claim);
        let code =
            |claim: &ExprClosure| (beside(&claim.inputs[0], block), beside(&claim.body, block));
        Contract {
            ensures: options.ensures.as_ref().map(extent),
            invariant: options.invariant.as_ref().map(extent),
            timeout: options.timeout,
            text: ContractText {
                requires: options.requires.map(|condition| beside(&condition, block)),
                ensures: options.ensures.as_ref().map(code),
                invariant: options.invariant.as_ref().map(code),
            },
            fault: None,
        }
    }
}
