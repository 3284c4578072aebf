//! The mark by which `#[adcl::replay]` tells a method's own attribute that there is a test.

use proc_macro::{Delimiter, Group, TokenTree};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Token, token};

/// A line of documentation in test builds.
const MARK: &str = "Its snapshots are replayed by a test beside its block.";

/// Puts the mark on each member of the block that has a `check`.
pub fn mark_as_replayed(block: &mut [TokenTree]) {
    let Some(TokenTree::Group(body)) = block.last_mut() else {
        return;
    };
    if let Ok(members) = marked_members.parse(body.stream()) {
        let span = body.span();
        *body = Group::new(Delimiter::Brace, members.into());
        body.set_span(span);
    }
}

/// Only the attributes are parsed, so that all else stays as it is written.
fn marked_members(input: ParseStream) -> syn::Result<TokenStream> {
    let mut members = TokenStream::new();
    while !input.is_empty() {
        if input.peek(Token![#]) && input.peek2(token::Bracket) {
            let attributes = Attribute::parse_outer(input)?;
            let mark =
                (attributes.iter().any(is_check)).then(|| quote!(#[cfg_attr(test, doc = #MARK)]));
            members.extend(quote!(#(#attributes)* #mark));
        } else {
            members.extend([input.parse::<proc_macro2::TokenTree>()?]);
        }
    }
    Ok(members)
}

/// Whether the path of the attribute ends in `check`.
pub fn is_check(attribute: &Attribute) -> bool {
    let last = attribute.path().segments.last();
    last.is_some_and(|last| last.ident == "check")
}

pub fn is_replayed(attributes: &[Attribute]) -> bool {
    let is_mark = |attribute: &Attribute| attribute.to_token_stream().to_string().contains(MARK);
    attributes.iter().any(is_mark)
}
