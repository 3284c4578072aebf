//! Prints the copy with probes, and keeps the places that rustc's diagnostics refer to.

use std::ops::Range;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use super::Question;
use crate::Span;
use crate::source::Sources;

pub(crate) struct Printed<'s> {
    pub text: String,
    sources: &'s Sources,
    /// The offsets of the marked names, in order.
    marks: Vec<(usize, Question)>,
    /// The enclosed parts. An inner one comes before those around it.
    parts: Vec<(Range<usize>, Question)>,
    open: Vec<(usize, Question)>,
    /// The offset and the span of each name, in order.
    origins: Vec<(usize, proc_macro2::Span)>,
}

impl<'s> Printed<'s> {
    pub fn new(tokens: TokenStream, sources: &'s Sources) -> Self {
        let (text, marks, parts, open, origins) = Default::default();
        let mut printed = Self {
            text,
            sources,
            marks,
            parts,
            open,
            origins,
        };
        printed.tokens(tokens);
        printed
    }

    /// The first marked name within `bytes`.
    pub fn mark_within(&self, bytes: &Range<usize>) -> Option<Question> {
        let (offset, question) = self
            .marks
            .get(self.marks.partition_point(|mark| mark.0 < bytes.start))?;
        bytes.contains(offset).then_some(*question)
    }

    /// The enclosed parts around `offset`, the innermost first.
    pub fn parts_around(&self, offset: usize) -> impl Iterator<Item = Question> {
        self.parts
            .iter()
            .filter(move |part| part.0.contains(&offset))
            .map(|part| part.1)
    }

    /// The first name of the user's from `offset` on.
    pub fn origin_of_offset(&self, offset: usize) -> Span {
        let later = &self.origins[self.origins.partition_point(|origin| origin.0 < offset)..];
        let written = later
            .iter()
            .map(|origin| origin.1)
            .find(|span| !span.byte_range().is_empty());
        self.sources
            .locate(written.unwrap_or_else(proc_macro2::Span::call_site))
    }

    pub fn origin_of_line(&self, line: usize) -> Span {
        let before = self.text.split_inclusive('\n').take(line.saturating_sub(1));
        self.origin_of_offset(before.map(str::len).sum())
    }

    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => {
                    // Short lines keep the diagnostics short, since each quotes its line.
                    let (open, close) = match group.delimiter() {
                        Delimiter::Parenthesis => ("(", ") "),
                        Delimiter::Bracket => ("[", "] "),
                        Delimiter::Brace => ("{\n", "}\n"),
                        Delimiter::None => ("", ""),
                    };
                    self.text.push_str(open);
                    self.tokens(group.stream());
                    self.text.push_str(close);
                }
                TokenTree::Punct(punct) => {
                    self.text.push(punct.as_char());
                    match (punct.as_char(), punct.spacing()) {
                        (';', _) => self.text.push('\n'),
                        (_, Spacing::Alone) => self.text.push(' '),
                        (_, Spacing::Joint) => {}
                    }
                }
                TokenTree::Literal(literal) => self.word(&literal.to_string()),
                TokenTree::Ident(name) => {
                    self.origins.push((self.text.len(), name.span()));
                    let name = name.to_string();
                    if self.directive(&name).is_none() {
                        self.word(&name);
                    }
                }
            }
        }
    }

    /// Acts on a name from [`Question::mark`] or [`Question::enclose`].
    fn directive(&mut self, name: &str) -> Option<()> {
        let (directive, here) = (name.strip_prefix("__adcl_")?, self.text.len());
        if let Some(number) = directive.strip_prefix("begin_") {
            self.open.push((here, Question(number.parse().ok()?)));
        } else if directive == "end" {
            let (start, question) = self.open.pop()?;
            self.parts.push((start..here, question));
        } else {
            let (number, name) = directive.strip_prefix("mark_")?.split_once('_')?;
            self.marks.push((here, Question(number.parse().ok()?)));
            self.text
                .push_str(if name.starts_with('r') { "r#" } else { "" });
            self.word(name.get(1..)?);
        }
        Some(())
    }

    fn word(&mut self, word: &str) {
        self.text.push_str(word);
        self.text.push(' ');
    }
}
