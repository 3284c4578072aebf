//! Writes out the body of a rule.

use proc_macro2::{Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};

use super::matching::{Capture, Captures, variables};
use super::piece::Piece;

pub(super) fn transcribe(body: &[Piece], captures: &Captures, span: Span) -> Option<TokenStream> {
    Transcription {
        captures,
        span,
        rounds: Vec::new(),
    }
    .pieces(body)
}

struct Transcription<'c> {
    captures: &'c Captures,
    span: Span,
    /// The current round of each repetition that is open.
    rounds: Vec<usize>,
}

impl<'c> Transcription<'c> {
    fn pieces(&mut self, pieces: &[Piece]) -> Option<TokenStream> {
        let mut output = TokenStream::new();
        for piece in pieces {
            match piece {
                Piece::Token(parts) => {
                    output.extend(parts.iter().map(|part| self.respanned(part.clone())))
                }
                Piece::Group(delimiter, inner) => {
                    let group = Group::new(*delimiter, self.pieces(inner)?);
                    output.extend([self.respanned(group)]);
                }
                Piece::Variable(name, _) => match self.current(name) {
                    Some(Capture::Fragment(tokens)) => output.extend(tokens.iter().cloned()),
                    Some(Capture::Repeated(_)) => return None,
                    None if name == "crate" => {
                        output.extend([self.respanned(Ident::new(name, self.span))])
                    }
                    // It belongs to a macro that this one defines.
                    None => {
                        let name: TokenStream = name.parse().ok()?;
                        output.extend([self.respanned(Punct::new('$', Spacing::Alone))]);
                        output.extend(name.into_iter().map(|token| self.respanned(token)));
                    }
                },
                Piece::Repetition {
                    body, separator, ..
                } => {
                    for round in 0..self.round_count(body)? {
                        if round > 0 {
                            output.extend(
                                separator.iter().map(|token| self.respanned(token.clone())),
                            );
                        }
                        self.rounds.push(round);
                        output.extend(self.pieces(body)?);
                        self.rounds.pop();
                    }
                }
            }
        }
        Some(output)
    }

    fn respanned(&self, token: impl Into<TokenTree>) -> TokenTree {
        let mut token = token.into();
        token.set_span(self.span);
        token
    }

    fn current(&self, name: &str) -> Option<&'c Capture> {
        self.rounds
            .iter()
            .try_fold(self.captures.get(name)?, |capture, &round| match capture {
                Capture::Repeated(each) => each.get(round),
                fragment => Some(fragment),
            })
    }

    fn round_count(&self, body: &[Piece]) -> Option<usize> {
        variables(body)
            .into_iter()
            .find_map(|name| match self.current(name)? {
                Capture::Repeated(each) => Some(each.len()),
                Capture::Fragment(_) => None,
            })
    }
}
