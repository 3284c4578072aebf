//! The test that goes beside an annotated item.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Item, ItemFn, ItemImpl};

use crate::harness::Harness;
use crate::options::{Kind, Options};
use crate::tokens::{mentions, outside};
use crate::{compiler, surroundings, unreplayed};

pub fn generate(input: TokenStream) -> Option<TokenStream> {
    let mut tokens = input.into_iter();
    let Some(TokenTree::Group(options)) = tokens.next() else {
        return None;
    };
    let mut item: TokenStream = tokens.collect();
    let keyword = proc_macro::TokenStream::from(item.clone())
        .into_iter()
        .find_map(|token| Some((Kind::of_keyword(&token)?, token.span())))?;
    let (kind, at) = keyword;
    if kind == Kind::Function {
        item.extend([TokenTree::from(Group::new(
            Delimiter::Brace,
            TokenStream::new(),
        ))]);
    }
    // A deprecated item warns of its use, and one that never returns of the code after its call.
    let words = item.to_string();
    let lints = [
        ("deprecated", quote!(deprecated)),
        (
            "-> !",
            quote!(unreachable_code, clippy::diverging_sub_expression),
        ),
    ];
    let lints = lints
        .into_iter()
        .filter(|(cause, _)| words.contains(cause))
        .map(|(_, lint)| lint);

    let options = Options::parse(options.stream(), kind).ok()?;
    let item: Item = syn::parse2(item).ok()?;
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
    let key = format!("{name} {}:{}:{}", at.file(), at.line(), at.column());
    let harness = Harness { key: &key }.of(&item, &options)?;
    let (test, build) = (
        format_ident!("adcl_replay_{name}", span = Span::call_site()),
        compiler::describe(),
    );
    let adcl = compiler::adcl();
    Some(generated(quote! {
        #[::core::prelude::v1::test]
        #(#[allow(#lints)])*
        fn #test() {
            use ::#adcl::runtime::{self as __adcl, Unbuildable as _};
            let test = ::#adcl::testing::Test {
                item: #path,
                name: ::core::concat!(::core::module_path!(), "::", ::core::stringify!(#test)),
                key: #key,
                file: ::core::file!(),
                #build
                harness: |__adcl_input| { #harness },
            };
            ::#adcl::testing::Test::run(&test);
        }
    }))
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
    let of_trait = block
        .trait_
        .as_ref()
        .map(|(path, _)| path.to_token_stream());
    let name = quote!(#ty #of_trait #first).to_string();
    let words: Vec<_> = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    Some((words.join("_"), quote!(::core::any::type_name::<#ty>())))
}

/// Marks all tokens as this macro's own, so that no lint reports the user's a second time.
fn generated(tokens: TokenStream) -> TokenStream {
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
