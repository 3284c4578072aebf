//! The declarations of a source file, with the names that each gives and mentions.
//!
//! It works on tokens, before macros and `cfg`, so it sees what a diff shows.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use adcl::runtime::identifier;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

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

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Function,
    Module,
    /// An `impl` block or a trait.
    Block,
    Import,
    Enum,
    /// A constant, a static or an alias. Braces do not end it.
    Value,
    /// A struct, a union, a macro or a `const fn`.
    Named,
    /// The invocation of a macro, which may declare anything that it is given.
    Other,
}

/// `None` if `text` is not made of Rust's tokens.
pub fn declarations(text: &str) -> Option<Vec<Declaration>> {
    let mut all = Vec::new();
    add_list(text.parse().ok()?, &[], &mut all);
    Some(all)
}

/// The names that some lines declare or import. They need not be whole items.
pub fn names_declared_in(text: &str) -> Vec<String> {
    let in_line = |line: &str| {
        let words = line.split(|c: char| !c.is_alphanumeric() && c != '_');
        let words = words.filter(|word| !word.is_empty() && !line.contains(&format!("{word}::")));
        let words: Vec<_> = words.map(String::from).collect();
        match kind(&words) {
            Kind::Import | Kind::Block => names(words),
            _ => declared(&words),
        }
    };
    let code = text.lines().filter_map(|line| line.split("//").next());
    code.flat_map(in_line).collect()
}

/// `header` has the words of the block around the list. Its members depend on them too.
fn add_list(list: TokenStream, header: &[String], all: &mut Vec<Declaration>) {
    let mut item = Vec::new();
    for token in list {
        let is_last = match &token {
            TokenTree::Punct(punct) => punct.as_char() == ';',
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                !matches!(kind(&outer_words(&item)), Kind::Import | Kind::Value)
            }
            // An inner attribute or comment belongs to no item.
            TokenTree::Group(_) => matches!(&item[..], [_, bang] if is_punct(bang, '!')),
            _ => false,
        };
        item.push(token);
        if is_last {
            add_item(&std::mem::take(&mut item), header, all);
        }
    }
    add_item(&item, header, all);
}

fn add_item(item: &[TokenTree], header: &[String], all: &mut Vec<Declaration>) {
    let (Some(first), Some((last, head))) = (item.first(), item.split_last()) else {
        return;
    };
    let kind = kind(&outer_words(item));
    let (own, end) = match (kind, last) {
        (Kind::Module | Kind::Block, TokenTree::Group(body)) => {
            let inherited = outer_words(if kind == Kind::Block { head } else { &[] });
            add_list(body.stream(), &inherited, all);
            (head, body.span_open())
        }
        _ => (item, last.span()),
    };
    all.push(Declaration {
        lines: first.span().start().line..=end.end().line,
        gives: given(kind, own),
        mentions: words(own).into_iter().chain(header.to_vec()).collect(),
        is_header: kind == Kind::Block,
    });
}

fn given(kind: Kind, item: &[TokenTree]) -> Vec<String> {
    let start = item.iter().position(|t| matches!(t, TokenTree::Ident(_)));
    let code = &item[start.unwrap_or(item.len())..];
    match (kind, code.last()) {
        (Kind::Function, _) => Vec::new(),
        (Kind::Import, _) => names(imported(code)),
        (Kind::Block | Kind::Other, _) => names(words(code)),
        // A glob import lets variants be named without their enum.
        (Kind::Enum, Some(TokenTree::Group(body))) => {
            let variants = outer_words(&inside(body));
            [declared(&words(code)), variants].concat()
        }
        _ => declared(&words(code)),
    }
}

fn kind(words: &[String]) -> Kind {
    const QUALIFIERS: [&str; 6] = ["pub", "crate", "unsafe", "safe", "async", "extern"];
    let words = words.iter().map(String::as_str);
    let mut words = words.filter(|word| !QUALIFIERS.contains(word));
    match (words.next(), words.next()) {
        (Some("fn"), _) => Kind::Function,
        (Some("mod"), _) => Kind::Module,
        (Some("impl" | "trait"), _) => Kind::Block,
        (Some("use"), _) => Kind::Import,
        (Some("enum"), _) => Kind::Enum,
        (Some("const"), Some("fn")) | (Some("struct" | "union" | "macro_rules"), _) => Kind::Named,
        (Some("const" | "static" | "type"), _) => Kind::Value,
        _ => Kind::Other,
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

/// The last segments of the paths in a `use`, where `self` stands for the one before.
fn imported(tree: &[TokenTree]) -> Vec<String> {
    let holds_self = |next: &TokenTree| match next {
        TokenTree::Group(braces) => outer_words(&inside(braces)).contains(&"self".into()),
        _ => false,
    };
    let at = |position: usize| match &tree[position..] {
        [TokenTree::Group(braces), ..] => imported(&inside(braces)),
        [_, colon, _, next, ..] if is_punct(colon, ':') && !holds_self(next) => Vec::new(),
        rest => outer_words(&rest[..1]),
    };
    (0..tree.len()).flat_map(at).collect()
}

/// Without the keywords and built-in types, which nearly all code mentions.
fn names(mut words: Vec<String>) -> Vec<String> {
    const BUILT_IN: &str = "_ crate self Self super bool char str f32 f64 \
        i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";
    words.retain(|word| identifier(word) == *word && !BUILT_IN.split(' ').any(|own| own == word));
    words
}

/// The identifiers outside of brackets.
fn outer_words(tokens: &[TokenTree]) -> Vec<String> {
    let word = |token: &TokenTree| match token {
        TokenTree::Ident(word) => Some(word.to_string()),
        _ => None,
    };
    tokens.iter().filter_map(word).collect()
}

/// All identifiers, and the name of each file that `include!` or its kin brings in.
fn words(tokens: &[TokenTree]) -> Vec<String> {
    let at = |position: usize| match &tokens[..=position] {
        [.., TokenTree::Ident(name), bang, TokenTree::Group(path)]
            if is_punct(bang, '!') && name.to_string().starts_with("include") =>
        {
            let path = path.to_string();
            path.split(['"', '/']).map(String::from).collect()
        }
        [.., TokenTree::Group(group)] => words(&inside(group)),
        before => outer_words(&before[position..]),
    };
    (0..tokens.len()).flat_map(at).collect()
}

fn inside(group: &Group) -> Vec<TokenTree> {
    group.stream().into_iter().collect()
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}
