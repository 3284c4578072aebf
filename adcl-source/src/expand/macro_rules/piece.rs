//! Reads the matcher or the body of a rule.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use crate::source::is_punct;

/// A part of a rule's matcher or body.
pub(super) enum Piece {
    /// One token of rustc's, which may be several of proc-macro2's.
    Token(Vec<TokenTree>),
    Group(Delimiter, Vec<Piece>),
    /// `$name`, with the kind of fragment in a matcher.
    Variable(String, Option<String>),
    Repetition {
        body: Vec<Piece>,
        separator: Vec<TokenTree>,
        operator: char,
    },
}

/// `matcher` is the edition, if the tokens are a matcher's.
pub(super) fn pieces(tokens: TokenStream, matcher: Option<u32>) -> Option<Vec<Piece>> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let (mut rest, mut pieces) = (&tokens[..], Vec::new());
    while let Some(first) = rest.first() {
        let (piece, length) = match (first, rest.get(1)) {
            (_, Some(TokenTree::Ident(name))) if is_punct(Some(first), '$') => match rest.get(3) {
                Some(kind) if matcher.is_some() && is_punct(rest.get(2), ':') => {
                    let kind = match (kind.to_string().as_str(), matcher) {
                        ("expr", Some(..2024)) => "expr_2021".into(),
                        ("pat", Some(..2021)) => "pat_param".into(),
                        (kind, _) => kind.into(),
                    };
                    (Piece::Variable(name.to_string(), Some(kind)), 4)
                }
                _ => (Piece::Variable(name.to_string(), None), 2),
            },
            (_, Some(TokenTree::Group(body))) if is_punct(Some(first), '$') => {
                let (separator, operator) = repetition_suffix(&rest[2..])?;
                let length = 3 + separator.len();
                let body = self::pieces(body.stream(), matcher)?;
                (
                    Piece::Repetition {
                        body,
                        separator,
                        operator,
                    },
                    length,
                )
            }
            (TokenTree::Group(group), _) => (
                Piece::Group(group.delimiter(), self::pieces(group.stream(), matcher)?),
                1,
            ),
            _ => {
                let token = detached(rest.get(..token_length(rest))?);
                let length = token.len();
                (Piece::Token(token), length)
            }
        };
        pieces.push(piece);
        rest = &rest[length..];
    }
    Some(pieces)
}

/// The separator and the operator that follow `$(…)`.
fn repetition_suffix(tokens: &[TokenTree]) -> Option<(Vec<TokenTree>, char)> {
    let operator = |at| {
        ['*', '+', '?']
            .into_iter()
            .find(|&sign| is_punct(tokens.get(at), sign))
    };
    let length = match token_length(tokens) {
        1 if operator(0).is_some() => 0,
        length => length,
    };
    Some((detached(tokens.get(..length)?), operator(length)?))
}

/// How many of proc-macro2's tokens make up the first of rustc's: two for `+=` or `'a`.
pub(super) fn token_length(tokens: &[TokenTree]) -> usize {
    const OPERATORS: &str =
        "<<= >>= ... ..= :: -> <- => == != <= >= && || += -= *= /= %= ^= &= |= << >> ..";
    let mut text = String::new();
    for token in tokens.iter().take(3) {
        let TokenTree::Punct(punct) = token else {
            break;
        };
        text.push(punct.as_char());
        if punct.spacing() == Spacing::Alone {
            break;
        }
    }
    let operator = OPERATORS
        .split(' ')
        .find(|operator| text.starts_with(operator));
    operator.map_or(if text == "'" { 2 } else { 1 }, str::len)
}

/// `tokens`, such that the last cannot join what follows it.
pub(super) fn detached(tokens: &[TokenTree]) -> Vec<TokenTree> {
    match tokens.split_last() {
        Some((last, others)) => others.iter().cloned().chain([alone(last)]).collect(),
        None => Vec::new(),
    }
}

fn alone(token: &TokenTree) -> TokenTree {
    let TokenTree::Punct(joined) = token else {
        return token.clone();
    };
    let mut punct = proc_macro2::Punct::new(joined.as_char(), Spacing::Alone);
    punct.set_span(joined.span());
    punct.into()
}
