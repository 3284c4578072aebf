//! Wraps a crate's global allocator in the driver's `Shared`, so that the driver does not depend on it.

use adcl_source::Position;
use proc_macro2::{LineColumn, TokenStream, TokenTree};

use super::RUNTIME;

const ATTRIBUTE: &str = "global_allocator";

/// The text to insert into a file with this `text`, by place.
pub fn insertions(text: &str) -> Vec<(Position, String)> {
    let mut found = Vec::new();
    if text.contains(ATTRIBUTE)
        && let Ok(tokens) = text.parse()
    {
        search(tokens, &mut found);
    }
    found
}

fn search(tokens: TokenStream, found: &mut Vec<(Position, String)>) {
    let tokens = Vec::from_iter(tokens);
    for (position, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else {
            continue;
        };
        let is_attribute = tokens[..position].last().is_some_and(|mark| is(mark, '#'));
        if is_attribute && names_the_attribute(token) {
            found.extend(wrapping(&tokens[position..]).into_iter().flatten());
        } else {
            search(group.stream(), found);
        }
    }
}

/// It may also stand in a `cfg_attr`.
fn names_the_attribute(token: &TokenTree) -> bool {
    match token {
        TokenTree::Ident(name) => name == ATTRIBUTE,
        TokenTree::Group(group) => group.stream().into_iter().any(|t| names_the_attribute(&t)),
        _ => false,
    }
}

fn is(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(mark) if mark.as_char() == character)
}

/// Turns `static A: T = value;` into `static A: Shared<T> = Shared(value);`.
fn wrapping(item: &[TokenTree]) -> Option<[(Position, String); 4]> {
    let item = &item[..=item.iter().position(|token| is(token, ';'))?];
    let span_of = |character| Some(item.iter().find(|token| is(token, character))?.span());
    let (colon, equals, end) = (span_of(':')?, span_of('=')?, span_of(';')?);
    let at = |LineColumn { line, column }| Position {
        line: line as u32,
        column: column as u32 + 1,
    };
    Some([
        (at(colon.end()), format!(" {RUNTIME}::Shared<")),
        (at(equals.start()), " > ".into()),
        (at(equals.end()), format!(" {RUNTIME}::Shared(")),
        (at(end.start()), ")".into()),
    ])
}
