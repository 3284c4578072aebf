//! Matches an invocation against a rule.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

use super::piece::{Piece, detached, token_length};
use crate::source::is_punct;

/// What a variable stands for.
#[derive(Clone)]
pub(super) enum Capture {
    Fragment(Vec<TokenTree>),
    Repeated(Vec<Capture>),
}

pub(super) type Captures = HashMap<String, Capture>;

pub(super) fn capture(matcher: &[Piece], input: &[TokenTree]) -> Option<Captures> {
    let mut captures = Captures::new();
    advance(matcher, input, true, &mut captures).map(|_| captures)
}

/// Matches the start of `input`, or all of it, and returns the rest.
fn advance<'t>(
    matcher: &[Piece],
    mut input: &'t [TokenTree],
    to_the_end: bool,
    captures: &mut Captures,
) -> Option<&'t [TokenTree]> {
    for (position, piece) in matcher.iter().enumerate() {
        input = match piece {
            Piece::Token(token) => skip(token, input)?,
            Piece::Group(delimiter, inner) => match input.first()? {
                TokenTree::Group(group) if group.delimiter() == *delimiter => {
                    advance(inner, &Vec::from_iter(group.stream()), true, captures)?;
                    &input[1..]
                }
                _ => return None,
            },
            Piece::Variable(name, kind) => {
                let kind = kind.as_deref()?;
                let (taken, rest) = input.split_at_checked(fragment_length(kind, input)?)?;
                captures.insert(name.clone(), Capture::Fragment(sealed(kind, taken)));
                rest
            }
            Piece::Repetition {
                body,
                separator,
                operator,
            } => {
                let (rounds, rests) = repeat(body, separator, *operator, input);
                let following = &matcher[position + 1..];
                let counts = (usize::from(*operator == '+')..=rounds.len()).rev();
                let (count, rest) = counts.into_iter().find_map(|count| {
                    Some((
                        count,
                        advance(following, rests[count], to_the_end, captures)?,
                    ))
                })?;
                for name in variables(body) {
                    let each = rounds[..count].iter().map(|round| round[name].clone());
                    captures.insert(name.into(), Capture::Repeated(each.collect()));
                }
                return Some(rest);
            }
        };
    }
    (!to_the_end || input.is_empty()).then_some(input)
}

/// The captures of as many rounds as match, and the input that is left after 0, 1, … of them.
fn repeat<'t>(
    body: &[Piece],
    separator: &[TokenTree],
    operator: char,
    mut input: &'t [TokenTree],
) -> (Vec<Captures>, Vec<&'t [TokenTree]>) {
    let (mut rounds, mut rests) = (Vec::new(), vec![input]);
    while operator != '?' || rounds.is_empty() {
        let start = if rounds.is_empty() {
            Some(input)
        } else {
            skip(separator, input)
        };
        let mut round = Captures::new();
        match start.and_then(|start| advance(body, start, false, &mut round)) {
            Some(rest) if rest.len() < input.len() => input = rest,
            _ => break,
        }
        rounds.push(round);
        rests.push(input);
    }
    (rounds, rests)
}

pub(super) fn variables(pieces: &[Piece]) -> Vec<&str> {
    let mut names = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Token(_) => {}
            Piece::Variable(name, _) => names.push(name.as_str()),
            Piece::Group(_, body) | Piece::Repetition { body, .. } => names.extend(variables(body)),
        }
    }
    names
}

fn skip<'t>(expected: &[TokenTree], input: &'t [TokenTree]) -> Option<&'t [TokenTree]> {
    let (taken, rest) = input.split_at_checked(expected.len())?;
    let same = |(want, got): (&TokenTree, &TokenTree)| {
        !matches!(got, TokenTree::Group(_)) && want.to_string() == got.to_string()
    };
    let is_whole = expected.is_empty() || token_length(input) == expected.len();
    (is_whole && expected.iter().zip(taken).all(same)).then_some(rest)
}

fn fragment_length(kind: &str, input: &[TokenTree]) -> Option<usize> {
    let starts_with = |words: &[&str]| matches!(input.first(), Some(TokenTree::Ident(first)) if words.iter().any(|word| first == word));
    match kind {
        // syn takes these for expressions, but rustc goes on to the next rule.
        "expr" if starts_with(&["let"]) => return None,
        "expr_2021" if starts_with(&["let", "const", "_"]) => return None,
        "stmt" => return statement_length(input),
        "tt" => return Some(token_length(input)),
        "lifetime" => return is_punct(input.first(), '\'').then_some(2),
        "ident" => {
            return matches!(input.first()?, TokenTree::Ident(name) if name != "_").then_some(1);
        }
        _ => {}
    }
    let parser = |stream: ParseStream| {
        match kind {
            "expr" | "expr_2021" => drop(stream.parse::<syn::Expr>()?),
            "ty" => drop(stream.parse::<syn::Type>()?),
            "path" => drop(stream.parse::<syn::Path>()?),
            "pat" => drop(syn::Pat::parse_multi_with_leading_vert(stream)?),
            "pat_param" => drop(syn::Pat::parse_single(stream)?),
            "block" => drop(stream.parse::<syn::Block>()?),
            "item" => drop(stream.parse::<syn::Item>()?),
            "meta" => drop(stream.parse::<syn::Meta>()?),
            "vis" => drop(stream.parse::<syn::Visibility>()?),
            "literal" => drop(stream.parse::<syn::Lit>()?),
            _ => return Err(stream.error("unknown fragment")),
        }
        Ok(input.len() - stream.parse::<TokenStream>()?.into_iter().count())
    };
    parser.parse2(input.iter().cloned().collect()).ok()
}

/// A statement is followed by `;`, `,`, `=>` or nothing, and does not include that.
fn statement_length(input: &[TokenTree]) -> Option<usize> {
    let may_end = |at: &usize| {
        *at == input.len()
            || [';', ',', '=']
                .iter()
                .any(|&sign| is_punct(input.get(*at), sign))
    };
    let is_assignment =
        |at: &usize| is_punct(input.get(*at), '=') && !is_punct(input.get(at + 1), '>');
    (1..=input.len())
        .filter(|at| may_end(at) && !is_assignment(at))
        .find(|&at| {
            let statement = &input[..at];
            syn::Block::parse_within
                .parse2(quote::quote!(#(#statement)*;))
                .is_ok()
        })
}

/// A parsed fragment is one token to any further macro, and keeps its precedence when printed.
fn sealed(kind: &str, tokens: &[TokenTree]) -> Vec<TokenTree> {
    let mut tokens = detached(tokens);
    if matches!(kind, "tt" | "ident" | "lifetime") {
        return tokens;
    }
    let span = match (tokens.first(), tokens.last()) {
        (Some(first), Some(last)) => first.span().join(last.span()).unwrap_or(first.span()),
        _ => proc_macro2::Span::call_site(),
    };
    let group = |delimiter, tokens: Vec<TokenTree>| {
        let mut group = Group::new(delimiter, tokens.into_iter().collect());
        group.set_span(span);
        vec![TokenTree::Group(group)]
    };
    let has_operator = |token| ['|', '.'].iter().any(|&sign| is_punct(Some(token), sign));
    let is_macro_call = tokens.len() == 3 && is_punct(tokens.get(1), '!');
    let needs_parentheses = match kind {
        "expr" | "expr_2021" => tokens.len() > 1 && !is_macro_call,
        "pat" => tokens.len() > 2 && tokens.iter().any(has_operator),
        _ => false,
    };
    if needs_parentheses {
        tokens = group(Delimiter::Parenthesis, tokens);
    }
    group(Delimiter::None, tokens)
}
