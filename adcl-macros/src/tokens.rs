//! Searches and rewrites the user's code as plain tokens, since the arguments of its macros need
//! not be Rust.

use adcl_contract::Kind;
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Generics, Type};

/// The kind of item that the token starts. Ordinary builds learn it so, without parsing the item.
pub fn kind_of_keyword(token: &proc_macro::TokenTree) -> Option<Kind> {
    let proc_macro::TokenTree::Ident(word) = token else {
        return None;
    };
    match word.to_string().as_str() {
        "fn" => Some(Kind::Function),
        "impl" => Some(Kind::Block),
        _ => None,
    }
}

/// Whether `code` has one of the `words`, other than as the start of a path like `self::LIMIT`.
pub fn mentions(code: &impl ToTokens, words: &[&str]) -> bool {
    let tokens: Vec<_> = code.to_token_stream().into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Group(group) => mentions(&group.stream(), words),
        TokenTree::Ident(word) => {
            words.iter().any(|wanted| word == wanted)
                && !(word == "self" && starts_path(&tokens[at..]))
        }
        _ => false,
    })
}

fn starts_path(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [_, TokenTree::Punct(first), TokenTree::Punct(second), ..] if first.as_char() == ':' && second.as_char() == ':')
}

/// `code` for use outside its item: without the item's lifetimes, and without `self` and `Self`.
pub fn outside(
    code: &(impl ToTokens + ?Sized),
    generics: &Generics,
    self_ty: Option<&Type>,
) -> TokenStream {
    let tokens: Vec<_> = code.to_token_stream().into_iter().collect();
    let is_lifetime = |at: usize| {
        at > 0 && matches!(&tokens[at - 1], TokenTree::Punct(tick) if tick.as_char() == '\'')
    };
    let translate = |(at, token): (usize, &TokenTree)| match (token, self_ty) {
        (TokenTree::Group(group), _) => {
            let mut inner = Group::new(
                group.delimiter(),
                outside(&group.stream(), generics, self_ty),
            );
            inner.set_span(group.span());
            inner.into_token_stream()
        }
        (TokenTree::Ident(name), _)
            if is_lifetime(at)
                && generics
                    .lifetimes()
                    .any(|parameter| parameter.lifetime.ident == *name) =>
        {
            quote!(_)
        }
        (TokenTree::Ident(name), Some(ty)) if name == "Self" => {
            let ty = outside(ty, generics, None);
            if starts_path(&tokens[at..]) && ty.clone().into_iter().count() > 1 {
                quote!(<#ty>)
            } else {
                ty
            }
        }
        (TokenTree::Ident(name), Some(_)) if name == "self" && !starts_path(&tokens[at..]) => {
            quote!(__adcl_self)
        }
        _ => token.to_token_stream(),
    };
    tokens.iter().enumerate().flat_map(translate).collect()
}

/// Marks all tokens as this macro's own, so that no lint reports the user's a second time.
pub fn generated(tokens: TokenStream) -> TokenStream {
    let mark = |mut token: TokenTree| {
        let span = token.span().resolved_at(Span::call_site());
        if let TokenTree::Group(group) = &mut token {
            *group = Group::new(group.delimiter(), generated(group.stream()));
        }
        if !matches!(&token, TokenTree::Ident(name) if name == "$crate") {
            token.set_span(span);
        }
        token
    };
    tokens.into_iter().map(mark).collect()
}

/// The `#[cfg]` among the attributes, which generated code about their item must share.
pub fn conditions(attributes: &[Attribute]) -> TokenStream {
    let conditions = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"));
    quote!(#(#conditions)*)
}
