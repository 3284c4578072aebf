//! The macros of the standard library that have a translation, and their arguments.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr, Token};

use crate::BinaryOp;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StdMacro {
    Assert,
    AssertComparison(BinaryOp),
    Panic,
    Print,
    Format,
    FormatArgs,
    Write,
    Vec,
    Matches,
    Try,
}

/// Each macro with the smallest of the standard crates that has it.
pub(crate) const STD_MACROS: &[(&str, &str, StdMacro)] = &[
    ("assert", "core", StdMacro::Assert),
    ("debug_assert", "core", StdMacro::Assert),
    (
        "assert_eq",
        "core",
        StdMacro::AssertComparison(BinaryOp::Eq),
    ),
    (
        "debug_assert_eq",
        "core",
        StdMacro::AssertComparison(BinaryOp::Eq),
    ),
    (
        "assert_ne",
        "core",
        StdMacro::AssertComparison(BinaryOp::Ne),
    ),
    (
        "debug_assert_ne",
        "core",
        StdMacro::AssertComparison(BinaryOp::Ne),
    ),
    ("panic", "core", StdMacro::Panic),
    ("unreachable", "core", StdMacro::Panic),
    ("todo", "core", StdMacro::Panic),
    ("unimplemented", "core", StdMacro::Panic),
    ("format_args", "core", StdMacro::FormatArgs),
    ("write", "core", StdMacro::Write),
    ("writeln", "core", StdMacro::Write),
    ("matches", "core", StdMacro::Matches),
    ("try", "core", StdMacro::Try),
    ("format", "alloc", StdMacro::Format),
    ("vec", "alloc", StdMacro::Vec),
    ("print", "std", StdMacro::Print),
    ("println", "std", StdMacro::Print),
    ("eprint", "std", StdMacro::Print),
    ("eprintln", "std", StdMacro::Print),
];

/// The name in `name!` or `std::name!`. Whether it is shadowed is for rustc to say.
pub(crate) fn std_name(path: &syn::Path) -> Option<String> {
    let names: Vec<_> = path
        .segments
        .iter()
        .map(|segment| segment.ident.unraw().to_string())
        .collect();
    match &names[..] {
        [name] => Some(name.clone()),
        [root, name] if ["std", "core", "alloc"].contains(&root.as_str()) => Some(name.clone()),
        _ => None,
    }
}

pub(crate) enum Arguments {
    List(Vec<Expr>),
    /// Those of `vec!`, as an array or a repetition.
    Elements(Expr),
    /// Those of `matches!`, as a `match`.
    Match(Expr),
}

impl StdMacro {
    pub fn parse(invocation: &syn::Macro, has_std: bool) -> Option<(Self, Arguments)> {
        let name = std_name(&invocation.path)?;
        let &(_, home, kind) = STD_MACROS.iter().find(|entry| entry.0 == name)?;
        if home == "std" && !has_std && invocation.path.segments.len() == 1 {
            return None;
        }
        let (tokens, span) = (
            invocation.tokens.clone(),
            invocation.delimiter.span().join(),
        );
        let arguments = match kind {
            Self::Vec => {
                Arguments::Elements(syn::parse2(quote::quote_spanned!(span=> [#tokens])).ok()?)
            }
            Self::Matches => {
                let (value, pattern) = split_matches.parse2(tokens).ok()?;
                let arms =
                    quote::quote_spanned!(span=> match (#value) { #pattern => true, _ => false });
                Arguments::Match(syn::parse2(arms).ok()?)
            }
            _ => {
                let list = Punctuated::<Expr, Token![,]>::parse_terminated
                    .parse2(tokens)
                    .ok()?;
                Arguments::List(list.into_iter().collect())
            }
        };
        Some((kind, arguments))
    }
}

fn split_matches(input: ParseStream) -> syn::Result<(Expr, TokenStream)> {
    let value = input.parse()?;
    input.parse::<Token![,]>()?;
    let mut pattern = syn::Pat::parse_multi_with_leading_vert(input)?.into_token_stream();
    if let Some(keyword) = input.parse::<Option<Token![if]>>()? {
        let guard: Expr = input.parse()?;
        pattern.extend(quote!(#keyword #guard));
    }
    input.parse::<Option<Token![,]>>()?;
    Ok((value, pattern))
}

impl Arguments {
    pub fn expressions(&mut self) -> &mut [Expr] {
        match self {
            Self::List(list) => list,
            Self::Elements(expr) | Self::Match(expr) => std::slice::from_mut(expr),
        }
    }

    /// The tokens between the brackets of the invocation.
    pub fn into_tokens(self) -> TokenStream {
        match self {
            Self::List(list) => quote!(#(#list),*),
            Self::Elements(Expr::Array(array)) => array.elems.into_token_stream(),
            Self::Elements(Expr::Repeat(syn::ExprRepeat { expr, len, .. })) => quote!(#expr; #len),
            Self::Match(Expr::Match(syn::ExprMatch { expr, arms, .. })) => {
                let pattern = &arms[0].pat;
                quote!(#expr, #pattern)
            }
            Self::Elements(other) | Self::Match(other) => other.into_token_stream(),
        }
    }
}
