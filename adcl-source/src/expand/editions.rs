//! Respells what only older editions allow, since syn reads only today's syntax.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote_spanned;

use crate::source::{is_punct, rewrite};

/// The tokens of code in this `edition`, as syn can parse them. They keep their places.
pub fn modernise(tokens: TokenStream, edition: u32) -> TokenStream {
    if edition >= 2021 {
        return tokens;
    }
    rewrite(tokens, &|tokens| {
        for at in (0..tokens.len()).rev() {
            respell_range(tokens, at);
            if edition == 2015 {
                escape_keyword(tokens, at);
                name_trait_parameters(tokens, at);
            }
            add_dyn(tokens, at);
        }
    })
}

fn is_word(token: Option<&TokenTree>, words: &[&str]) -> bool {
    matches!(token, Some(TokenTree::Ident(word)) if words.iter().any(|wanted| word == wanted))
}

/// `0...9` is `0..=9`.
fn respell_range(tokens: &mut Vec<TokenTree>, at: usize) {
    let has_end = matches!(
        tokens.get(at + 3),
        Some(TokenTree::Ident(_) | TokenTree::Literal(_))
    ) || ['-', '$']
        .iter()
        .any(|&sign| is_punct(tokens.get(at + 3), sign));
    if has_end && (at..at + 3).all(|dot| is_punct(tokens.get(dot), '.')) {
        tokens.splice(at..at + 3, quote_spanned!(tokens[at].span()=> ..=));
    }
}

fn escape_keyword(tokens: &mut [TokenTree], at: usize) {
    let next = tokens.get(at + 1);
    let starts_bound = matches!(next, Some(TokenTree::Ident(_) | TokenTree::Group(_)))
        || ['\'', '$'].iter().any(|&sign| is_punct(next, sign));
    if is_word(tokens.get(at), &["try", "async", "await"])
        || (is_word(tokens.get(at), &["dyn"]) && !starts_bound)
    {
        tokens[at] = Ident::new_raw(&tokens[at].to_string(), tokens[at].span()).into();
    }
}

/// `&Fn(u8)` is `&dyn Fn(u8)`.
fn add_dyn(tokens: &mut Vec<TokenTree>, at: usize) {
    let before = |distance| at.checked_sub(distance).and_then(|at| tokens.get(at));
    let starts_type = at == 0
        || ['&', '<', '=']
            .iter()
            .any(|&sign| is_punct(before(1), sign))
        || is_word(before(1), &["mut"])
        || (is_punct(before(2), '\'') && is_punct(before(3), '&'));
    let has_parameters = matches!(tokens.get(at + 1), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis);
    let is_whole_group = at == 0 && tokens.len() == 2;
    if starts_type
        && has_parameters
        && !is_whole_group
        && is_word(tokens.get(at), &["Fn", "FnMut", "FnOnce"])
    {
        tokens.insert(at, Ident::new("dyn", tokens[at].span()).into());
    }
}

/// In a trait, `fn f(u8)` is `fn f(_: u8)`. Elsewhere every parameter has a name already.
fn name_trait_parameters(tokens: &mut [TokenTree], at: usize) {
    if !is_word(tokens.get(at), &["fn"]) || !matches!(tokens.get(at + 1), Some(TokenTree::Ident(_)))
    {
        return;
    }
    let list = outside_angles(&tokens[at..])
        .find(|&offset| matches!(tokens[at + offset], TokenTree::Group(_)));
    let Some(TokenTree::Group(list)) = list.map(|offset| &mut tokens[at + offset]) else {
        return;
    };
    let (inner, span) = (Vec::from_iter(list.stream()), list.span());
    let (mut named, mut start) = (TokenStream::new(), 0);
    let ends = outside_angles(&inner)
        .filter(|&at| is_punct(inner.get(at), ','))
        .map(|comma| comma + 1);
    for end in ends.chain([inner.len()]) {
        let parameter = &inner[std::mem::replace(&mut start, end)..end];
        let colons = parameter
            .iter()
            .filter(|token| is_punct(Some(token), ':'))
            .count();
        let is_bare = |token: &TokenTree| {
            !is_word(Some(token), &["self"])
                && !is_punct(Some(token), '$')
                && !is_punct(Some(token), '.')
        };
        if colons % 2 == 0 && !parameter.is_empty() && parameter.iter().all(is_bare) {
            named.extend(quote_spanned!(span=> _:));
        }
        named.extend(parameter.iter().cloned());
    }
    *list = Group::new(list.delimiter(), named);
    list.set_span(span);
}

/// The positions of the tokens that are not between `<` and `>`.
fn outside_angles(tokens: &[TokenTree]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    (0..tokens.len()).filter(move |&at| {
        let is_arrow = at > 0 && is_punct(tokens.get(at - 1), '-');
        depth += i32::from(is_punct(tokens.get(at), '<'))
            - i32::from(is_punct(tokens.get(at), '>') && !is_arrow);
        depth == 0
    })
}
