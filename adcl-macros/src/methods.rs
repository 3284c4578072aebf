//! `#[adcl::replay]` on an `impl` block: a test beside it for each method that is checked on its own.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{ImplItem, ImplItemFn, ItemImpl, Type};

use crate::harness::own_options;
use crate::mark::is_check;
use crate::signature::has_only_lifetimes;
use crate::test::{Subject, member_name};
use crate::tokens::{conditions, outside};

pub fn tests(block: &ItemImpl) -> TokenStream {
    let test = |member: &ImplItem| match member {
        ImplItem::Fn(method) if method.attrs.iter().any(is_check) => test(block, method),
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
