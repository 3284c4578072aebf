//! `#[adcl::replay]` on an `impl` block: a test beside it for each method that is checked on its own.

use proc_macro::{Delimiter, Group, TokenTree};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Attribute, ImplItem, ImplItemFn, ItemImpl, Type};

use crate::harness::{is_check, own_options};
use crate::signature::has_only_lifetimes;
use crate::test::{Subject, member_name};
use crate::tokens::{conditions, outside};

/// A line of documentation in test builds. It tells a method's own attribute that there is a test.
const MARK: &str = "Its snapshots are replayed by a test beside its block.";

/// Puts the mark after each attribute within the block that is a `check`.
pub fn mark_as_replayed(block: &mut [TokenTree]) {
    let Some(TokenTree::Group(body)) = block.last_mut() else {
        return;
    };
    let mark = format!("#[cfg_attr(test, doc = {MARK:?})]");
    let mut members = proc_macro::TokenStream::new();
    let mut follows_hash = false;
    for token in body.stream() {
        let is_check =
            follows_hash && matches!(&token, TokenTree::Group(attribute) if holds_check(attribute));
        follows_hash = matches!(&token, TokenTree::Punct(sign) if sign.as_char() == '#');
        members.extend([token]);
        if is_check {
            members.extend(mark.parse::<proc_macro::TokenStream>());
        }
    }
    let span = body.span();
    *body = Group::new(Delimiter::Brace, members);
    body.set_span(span);
}

fn holds_check(attribute: &Group) -> bool {
    syn::parse(attribute.stream()).is_ok_and(|meta| is_check(&meta))
}

pub fn is_replayed(attributes: &[Attribute]) -> bool {
    let is_mark = |attribute: &Attribute| attribute.to_token_stream().to_string().contains(MARK);
    attributes.iter().any(is_mark)
}

pub fn tests(block: &ItemImpl) -> TokenStream {
    let test = |member: &ImplItem| match member {
        ImplItem::Fn(method) if method.attrs.iter().any(|own| is_check(&own.meta)) => {
            test(block, method)
        }
        _ => None,
    };
    if has_only_lifetimes(&block.generics) {
        block.items.iter().filter_map(test).collect()
    } else {
        TokenStream::new()
    }
}

fn test(block: &ItemImpl, method: &ImplItemFn) -> Option<TokenStream> {
    let (signature, attributes) = (&method.sig, &method.attrs);
    let path = format!("{}::{}", path_segment(block), signature.ident.unraw());
    let subject = Subject {
        // The test of the block's own call sequences is named after its first method.
        name: member_name(block, &signature.ident) + "_alone",
        path: quote!(::core::concat!(::core::module_path!(), "::", #path)),
        code: quote!(#(#attributes)* #signature).to_string(),
        at: signature.ident.span(),
    };
    let test = subject
        .test(|harness| Some(harness.function(signature, Some(block), &own_options(method))))?;
    let conditions = conditions(attributes);
    Some(quote!(#conditions #test))
}

/// What `cargo adcl` writes for the block in a method's path: `Ring`, or `<Ring as From<u8>>`.
fn path_segment(block: &ItemImpl) -> String {
    let text = |code: &dyn ToTokens| {
        let text = outside(code, &block.generics, None).to_string();
        let tightenings = [" :: ", " <", "< ", " >", "& ", " ,", " ;"];
        (tightenings.iter()).fold(text, |text, wide| text.replace(wide, wide.trim()))
    };
    let mut ty = &*block.self_ty;
    while let Type::Group(inner) = ty {
        ty = &inner.elem;
    }
    match (&block.trait_, ty) {
        (Some((of_trait, _)), _) => format!("<{} as {}>", text(ty), text(of_trait)),
        (None, Type::Path(named)) => {
            let last = named.path.segments.last();
            last.map_or_else(String::new, |last| last.ident.unraw().to_string())
        }
        (None, _) => format!("<{}>", text(ty)),
    }
}
