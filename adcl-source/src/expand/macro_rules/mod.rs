//! Expands the crate's own `macro_rules!`, so that their code is read like any other.

mod matching;
mod piece;
mod transcription;

use proc_macro2::{Group, TokenStream, TokenTree};

use self::piece::{Piece, pieces};
use crate::Span;

/// A `macro_rules!` definition.
pub(super) struct Macro {
    pub name: String,
    pub span: Span,
    rules: Vec<(Vec<Piece>, Vec<Piece>)>,
}

impl Macro {
    /// A definition that is not understood has no rules, so it still shadows earlier ones.
    pub fn parse(name: String, span: Span, rules: TokenStream, edition: u32) -> Self {
        let groups: Vec<Group> = rules
            .into_iter()
            .filter_map(|token| {
                if let TokenTree::Group(group) = token {
                    Some(group)
                } else {
                    None
                }
            })
            .collect();
        let rule = |pair: &[Group]| {
            Some((
                pieces(pair[0].stream(), Some(edition))?,
                pieces(pair.get(1)?.stream(), None)?,
            ))
        };
        let rules: Option<_> = groups.chunks(2).map(rule).collect();
        Self {
            name,
            span,
            rules: rules.unwrap_or_default(),
        }
    }

    /// The body of the first rule that matches. Its own tokens get `span`.
    pub fn expand(&self, input: TokenStream, span: proc_macro2::Span) -> Option<TokenStream> {
        let input: Vec<_> = input.into_iter().collect();
        let (captures, body) = self
            .rules
            .iter()
            .find_map(|(matcher, body)| Some((matching::capture(matcher, &input)?, body)))?;
        transcription::transcribe(body, &captures, span)
    }
}
