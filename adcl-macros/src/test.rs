//! The test that goes beside an annotated item.

use std::hash::{DefaultHasher, Hash, Hasher};

use adcl_contract::{Kind, Options};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Item, ItemFn, ItemImpl};

use crate::harness::Harness;
use crate::tokens::{kind_of_keyword, mentions, outside};
use crate::{compiler, mark, surroundings, unreplayed};

/// What a test is made for.
pub struct Subject {
    /// The end of the test's name.
    pub name: String,
    /// An expression for the path of the item, as its snapshots have it.
    pub path: TokenStream,
    /// The item's code, or the part of it that the test depends on.
    pub code: String,
    pub at: Span,
}

/// The test for `#[adcl::check]` with these `options`. A function comes without its body.
pub fn of_item(options: TokenStream, item: proc_macro::TokenStream) -> Option<TokenStream> {
    let (kind, at) = (item.clone().into_iter())
        .find_map(|token| Some((kind_of_keyword(&token)?, Span::from(token.span()))))?;
    let body = (kind == Kind::Function).then(|| quote!({}));
    let (item, code) = (TokenStream::from(item.clone()), item.to_string());
    let options = Options::parse(options, kind).ok()?;
    let item: Item = syn::parse2(quote!(#item #body)).ok()?;
    if matches!(&item, Item::Fn(function) if mark::is_replayed(&function.attrs)) {
        return None;
    }
    // A macro may be invoked within an `impl` block, which its own text does not show.
    let is_method =
        matches!(&item, Item::Fn(function) if mentions(&function.sig, &["self", "Self"]));
    if is_method || !surroundings::is_in_module(at) {
        unreplayed::warn(&own_name(&item)?, at);
        return None;
    }
    let (name, path) = match &item {
        Item::Fn(function) => function_names(function),
        Item::Impl(block) => block_names(block)?,
        _ => return None,
    };
    let subject = Subject {
        name,
        path,
        code,
        at,
    };
    subject.test(|harness| harness.of(&item, &options))
}

impl Subject {
    /// `body` gives the code that calls the item.
    pub fn test(&self, body: impl FnOnce(Harness) -> Option<TokenStream>) -> Option<TokenStream> {
        // A deprecated item warns of its use, and one that never returns of the code after its call.
        let lints = [
            ("deprecated", quote!(deprecated)),
            (
                "-> !",
                quote!(unreachable_code, clippy::diverging_sub_expression),
            ),
        ];
        let lints = lints
            .into_iter()
            .filter(|(cause, _)| self.code.contains(cause))
            .map(|(_, lint)| lint);
        let (key, path) = (self.key(), &self.path);
        let harness = body(Harness { key: &key })?;
        let test = format_ident!("adcl_replay_{}", self.name, span = Span::call_site());
        let (adcl, build) = (compiler::adcl(), compiler::describe());
        Some(quote! {
            #[::core::prelude::v1::test]
            #(#[allow(#lints)])*
            fn #test() {
                use #adcl::runtime::{self as __adcl, Unbuildable as _};
                let test = #adcl::testing::Test {
                    item: #path,
                    name: ::core::concat!(::core::module_path!(), "::", ::core::stringify!(#test)),
                    key: #key,
                    file: ::core::file!(),
                    #build
                    harness: |__adcl_input| { #harness },
                };
                #adcl::testing::Test::run(&test);
            }
        })
    }

    /// Tells this test from the others of its crate, and is the same in a second build.
    fn key(&self) -> String {
        let mut hasher = DefaultHasher::new();
        let (file, start) = (self.at.file(), self.at.start());
        (&self.name, &self.code, file, start.line, start.column).hash(&mut hasher);
        format!("{:x}", hasher.finish())
    }
}

/// The last segment of the item's path.
fn own_name(item: &Item) -> Option<String> {
    let name = match item {
        Item::Fn(function) => &function.sig.ident,
        Item::Impl(block) => match &*block.self_ty {
            syn::Type::Path(ty) => &ty.path.segments.last()?.ident,
            _ => return None,
        },
        _ => return None,
    };
    Some(name.unraw().to_string())
}

/// The end of the test's name, and an expression for the item's path.
fn function_names(function: &ItemFn) -> (String, TokenStream) {
    let name = function.sig.ident.unraw().to_string();
    let path = quote!(::core::concat!(::core::module_path!(), "::", #name));
    (name, path)
}

fn block_names(block: &ItemImpl) -> Option<(String, TokenStream)> {
    let ty = outside(&block.self_ty, &block.generics, None);
    // One type may have several annotated blocks.
    let first = block.items.iter().find_map(|member| {
        if let syn::ImplItem::Fn(first) = member {
            Some(&first.sig.ident)
        } else {
            None
        }
    })?;
    let adcl = compiler::adcl();
    let path = quote!(#adcl::testing::type_path(::core::any::type_name::<#ty>()));
    Some((member_name(block, first), path))
}

/// The end of the name of a test that is called after a member of `block`.
pub fn member_name(block: &ItemImpl, member: &syn::Ident) -> String {
    let ty = outside(&block.self_ty, &block.generics, None);
    let of_trait = block
        .trait_
        .as_ref()
        .map(|(path, _)| path.to_token_stream());
    let name = quote!(#ty #of_trait #member).to_string();
    let words: Vec<_> = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join("_")
}
