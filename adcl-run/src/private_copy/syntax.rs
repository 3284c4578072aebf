//! Finds a piece of syntax anywhere in a file, also within macros.
//!
//! The body of a macro and its arguments need not be Rust, so the file is not parsed as a whole.
//! Instead syn's parser for the piece is tried at each token.

use adcl_source::Position;
use proc_macro2::{Group, LineColumn, TokenStream, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};

/// All that `parse` accepts in a file with this `text`. A macro's variable such as `$name` reads as
/// the identifier `name`.
pub fn find_in_file<T>(text: &str, parse: fn(ParseStream) -> syn::Result<T>) -> Vec<T> {
    find(without_dollars(text.parse().unwrap_or_default()), parse)
}

/// All that `parse` accepts among the `tokens`, at any depth.
pub fn find<T>(tokens: TokenStream, parse: fn(ParseStream) -> syn::Result<T>) -> Vec<T> {
    let search = |input: ParseStream| {
        let mut found = Vec::new();
        while !input.is_empty() {
            let ahead = input.fork();
            if let Ok(piece) = parse(&ahead) {
                input.advance_to(&ahead);
                found.push(piece);
            } else if let TokenTree::Group(group) = input.parse()? {
                found.extend(find(group.stream(), parse));
            }
        }
        Ok(found)
    };
    search.parse2(tokens).unwrap_or_default()
}

fn without_dollars(tokens: TokenStream) -> TokenStream {
    let kept = |token| match token {
        TokenTree::Punct(mark) if mark.as_char() == '$' => None,
        TokenTree::Group(group) => {
            Some(Group::new(group.delimiter(), without_dollars(group.stream())).into())
        }
        other => Some(other),
    };
    tokens.into_iter().filter_map(kept).collect()
}

/// proc-macro2 counts columns from 0.
pub fn position(LineColumn { line, column }: LineColumn) -> Position {
    Position {
        line: line as u32,
        column: column as u32 + 1,
    }
}
