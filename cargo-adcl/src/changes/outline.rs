//! The declarations of a source file, with the names that each gives and mentions.
//!
//! It reads the file as it is written, before macros and `cfg`, so it sees what a diff shows.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use adcl::runtime::identifier;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{ImplItem, Item, Signature, TraitItem, UseTree};

use crate::syntax;

/// An item, a member of an `impl` block or a trait, or the header of one of those.
pub struct Declaration {
    /// With its attributes and documentation.
    pub lines: RangeInclusive<usize>,
    /// The names whose meaning changes with it. A function has none, since the call graph
    /// follows calls, unless rustc may run it for a constant.
    pub gives: Vec<String>,
    pub mentions: HashSet<String>,
    pub is_header: bool,
}

/// `None` if `text` is not Rust.
pub fn declarations(text: &str) -> Option<Vec<Declaration>> {
    syntax::read(text, |file: syn::File| {
        file.items.iter().flat_map(of_item).collect()
    })
}

/// The names that some lines declare or import. They need not be whole items.
pub fn names_declared_in(text: &str) -> Vec<String> {
    const QUALIFIERS: [&str; 3] = ["pub", "crate", "unsafe"];
    let in_line = |line: &str| {
        let words = line.split(|c: char| !c.is_alphanumeric() && c != '_');
        let words = words.filter(|word| !word.is_empty() && !line.contains(&format!("{word}::")));
        let keyword = words.clone().find(|word| !QUALIFIERS.contains(word));
        let words: Vec<_> = words.map(String::from).collect();
        match keyword {
            Some("use" | "impl" | "trait") => names(words),
            _ => declared(&words),
        }
    };
    let code = text.lines().filter_map(|line| line.split("//").next());
    code.flat_map(in_line).collect()
}

fn of_item(item: &Item) -> Vec<Declaration> {
    let gives = match item {
        Item::Mod(module) if module.content.is_some() => {
            let within = module.content.iter().flat_map(|(_, items)| items);
            let header = Declaration {
                gives: vec![module.ident.to_string()],
                is_header: false,
                ..header(item)
            };
            return within.flat_map(of_item).chain([header]).collect();
        }
        Item::Impl(block) => {
            return with_members(item, &block.items, |member| match member {
                ImplItem::Fn(function) => given_by_function(&function.sig),
                ImplItem::Const(_) | ImplItem::Type(_) => declared(&words(member)),
                _ => given_by_unknown(member),
            });
        }
        Item::Trait(block) => {
            return with_members(item, &block.items, |member| match member {
                TraitItem::Fn(function) => given_by_function(&function.sig),
                TraitItem::Const(_) | TraitItem::Type(_) => declared(&words(member)),
                _ => given_by_unknown(member),
            });
        }
        Item::Fn(function) => given_by_function(&function.sig),
        Item::Use(import) => names(imported(&import.tree)),
        // A glob import lets variants be named without their enum.
        Item::Enum(choice) => {
            let variants = choice.variants.iter().map(|variant| &variant.ident);
            (variants.chain([&choice.ident]).map(ToString::to_string)).collect()
        }
        Item::Macro(invocation) if invocation.ident.is_none() => given_by_unknown(item),
        Item::ForeignMod(_) | Item::ExternCrate(_) | Item::Verbatim(_) => given_by_unknown(item),
        _ => declared(&words(item)),
    };
    vec![declaration(item, gives)]
}

fn declaration(code: &impl ToTokens, gives: Vec<String>) -> Declaration {
    Declaration {
        lines: code.span().start().line..=code.span().end().line,
        gives,
        mentions: words(code).into_iter().collect(),
        is_header: false,
    }
}

/// The part of a module or a block up to its opening brace.
fn header(item: &Item) -> Declaration {
    let mut tokens = Vec::from_iter(item.to_token_stream());
    let body = tokens.pop().map_or(item.span(), |body| body.span());
    let head = TokenStream::from_iter(tokens);
    Declaration {
        lines: item.span().start().line..=body.start().line,
        is_header: true,
        ..declaration(&head, given_by_unknown(&head))
    }
}

/// The header of a block, and its members, which depend on all that the header names.
fn with_members<M: ToTokens>(
    block: &Item,
    members: &[M],
    given_by: impl Fn(&M) -> Vec<String>,
) -> Vec<Declaration> {
    let header = header(block);
    let member = |member: &M| {
        let mut member = declaration(member, given_by(member));
        member.mentions.extend(header.gives.iter().cloned());
        member
    };
    let members = Vec::from_iter(members.iter().map(member));
    members.into_iter().chain([header]).collect()
}

fn given_by_function(signature: &Signature) -> Vec<String> {
    Vec::from_iter(signature.constness.map(|_| signature.ident.to_string()))
}

/// The invocation of a macro, say, may declare anything that it is given. Its attributes do not.
fn given_by_unknown(code: &impl ToTokens) -> Vec<String> {
    let tokens = code.to_token_stream().into_iter();
    let code = tokens.skip_while(|token| !matches!(token, TokenTree::Ident(_)));
    names(words(&TokenStream::from_iter(code)))
}

/// The last segments of the paths in a `use`, and the names that it gives them. `self` stands for
/// the segment before.
fn imported(tree: &UseTree) -> Vec<String> {
    match tree {
        UseTree::Path(path) => {
            let named = |name: String| {
                if name == "self" {
                    path.ident.to_string()
                } else {
                    name
                }
            };
            imported(&path.tree).into_iter().map(named).collect()
        }
        UseTree::Name(name) => vec![name.ident.to_string()],
        UseTree::Rename(renamed) => vec![renamed.ident.to_string(), renamed.rename.to_string()],
        UseTree::Group(group) => group.items.iter().flat_map(imported).collect(),
        UseTree::Glob(_) => Vec::new(),
    }
}

/// The words that follow a keyword which declares something.
fn declared(words: &[String]) -> Vec<String> {
    const KEYWORDS: &str = "const enum fn macro_rules mod static struct trait type union";
    let declares = |word: &str| KEYWORDS.split(' ').any(|keyword| keyword == word);
    let words: Vec<_> = words.iter().filter(|word| *word != "mut").collect();
    let pairs = words.windows(2).filter(|pair| declares(pair[0]));
    names(pairs.map(|pair| pair[1].clone()).collect())
}

/// Without the keywords and built-in types, which nearly all code mentions.
fn names(mut words: Vec<String>) -> Vec<String> {
    const BUILT_IN: &str = "_ crate self Self super bool char str f32 f64 \
        i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";
    words.retain(|word| identifier(word) == *word && !BUILT_IN.split(' ').any(|name| name == word));
    words
}

/// All identifiers, and the name of each file that `include!` or its kin brings in. This goes by
/// tokens, so that it sees the arguments of macros too.
fn words(code: &impl ToTokens) -> Vec<String> {
    let tokens = Vec::from_iter(code.to_token_stream());
    let at = |position: usize| match &tokens[..=position] {
        [
            ..,
            TokenTree::Ident(name),
            TokenTree::Punct(bang),
            TokenTree::Group(path),
        ] if bang.as_char() == '!' && name.to_string().starts_with("include") => {
            let path = path.to_string();
            path.split(['"', '/']).map(String::from).collect()
        }
        [.., TokenTree::Group(group)] => words(&group.stream()),
        [.., TokenTree::Ident(word)] => vec![word.to_string()],
        _ => Vec::new(),
    };
    (0..tokens.len()).flat_map(at).collect()
}
