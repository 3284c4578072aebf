//! Parts of an item as code that stands outside of it.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::source::{identifiers, is_punct, rewrite};

/// A type or a trait, spaced as people write it.
pub(super) fn type_text(ty: &impl ToTokens) -> String {
    let text = ty.to_token_stream().to_string();
    let tightenings = [
        (" :: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        ("& ", "&"),
        (" ,", ","),
        (" ;", ";"),
    ];
    tightenings
        .iter()
        .fold(text, |text, (wide, tight)| text.replace(wide, tight))
}

/// `code` with `'_` for each lifetime but `'static`.
pub(super) fn without_lifetimes(code: &impl ToTokens) -> TokenStream {
    rewrite(code.to_token_stream(), &|tokens| {
        for at in 1..tokens.len() {
            if is_punct(tokens.get(at - 1), '\'') && tokens[at].to_string() != "static" {
                tokens[at] = syn::Ident::new("_", tokens[at].span()).into();
            }
        }
    })
}

/// `code` with the type of `block` for `Self`.
pub(super) fn with_self_type(code: TokenStream, block: &syn::ItemImpl) -> TokenStream {
    let ty = without_lifetimes(&block.self_ty);
    let is_one_name = ty.clone().into_iter().count() == 1;
    rewrite(code, &|tokens| {
        for at in (0..tokens.len()).rev() {
            if matches!(&tokens[at], TokenTree::Ident(name) if name == "Self") {
                let starts_path =
                    is_punct(tokens.get(at + 1), ':') && is_punct(tokens.get(at + 2), ':');
                let replacement = match starts_path && !is_one_name {
                    true => quote!(<#ty>),
                    false => quote!(#ty),
                };
                tokens.splice(at..=at, replacement);
            }
        }
    })
}

/// `node` as code beside its item: as it is written, unless that needs `self` or a macro.
pub(super) fn beside(node: &impl ToTokens, block: Option<&syn::ItemImpl>) -> String {
    let mut tokens = node.to_token_stream();
    let words = identifiers(node);
    if words.iter().any(|word| word == "self" || word == "Self") {
        tokens = rewrite(tokens, &|tokens| name_receiver(tokens));
        if let Some(block) = block {
            tokens = with_self_type(tokens, block);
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
