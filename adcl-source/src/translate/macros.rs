//! The macros that are left after expansion: those of the standard library, and of other crates.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::expr::literal;
use super::scope::Lookup;
use super::{Translator, name_of, unsupported, untyped};
use crate::source::identifiers;
use crate::std_macro::{Arguments, StdMacro};
use crate::{Expr, ExprKind, Literal, LocalId, Name, Sink, Span, Style};

impl Translator<'_> {
    pub(super) fn macro_call(&mut self, expr: &mut syn::Expr, span: Span) -> Expr {
        let syn::Expr::Macro(syn::ExprMacro {
            mac: invocation, ..
        }) = expr
        else {
            unreachable!("the caller has matched a macro")
        };
        let Some((kind, mut arguments)) = StdMacro::parse(invocation, self.has_std) else {
            let name = Name(
                identifiers(&invocation.path)
                    .iter()
                    .map(name_of)
                    .collect::<Vec<_>>()
                    .join("::"),
            );
            let mut mentioned = Vec::new();
            self.mentions(invocation.tokens.clone(), &mut mentioned);
            return untyped(ExprKind::ForeignMacro(name, mentioned), span);
        };
        let translated = match &mut arguments {
            Arguments::Match(choice) => self.expr(choice).kind,
            Arguments::Elements(elements) => {
                ExprKind::Vec(untyped(self.vector(elements, span), span).into())
            }
            Arguments::List(list) => self.listed(kind, list).unwrap_or_else(|| {
                unsupported(span, "a message that can jump away from its panic")
            }),
        };
        let code = if let Arguments::Match(choice) = arguments {
            invocation.tokens = quote!((), _);
            quote!(#invocation; #choice)
        } else {
            invocation.tokens = arguments.into_tokens();
            quote!((#invocation))
        };
        // If anything shadows the standard macro, this import makes its name ambiguous, and
        // rustc rejects the function.
        *expr = syn::Expr::Verbatim(quote!(({ use crate::__adcl::macros::*; #code })));
        let ty = if kind == StdMacro::Vec {
            self.tie(expr, TokenStream::new())
        } else {
            None
        };
        Expr {
            kind: translated,
            ty,
            span,
        }
    }

    fn vector(&mut self, elements: &mut syn::Expr, span: Span) -> ExprKind {
        match elements {
            syn::Expr::Array(array) => ExprKind::Array(self.elements(array)),
            syn::Expr::Repeat(repeat) => {
                ExprKind::Repeat(self.boxed(&mut repeat.expr), self.boxed(&mut repeat.len))
            }
            _ => unsupported(span, "a vector of an unknown form"),
        }
    }

    fn listed(&mut self, kind: StdMacro, list: &mut Vec<syn::Expr>) -> Option<ExprKind> {
        let count = match kind {
            StdMacro::AssertComparison(_) => 2,
            StdMacro::Assert | StdMacro::Write | StdMacro::Try => 1,
            _ => 0,
        };
        let mut message = list.split_off(count.min(list.len()));
        let mut operands = self.list(&mut *list).into_iter().map(Box::new);
        let jumps = can_jump(&quote!(#(#message)*));
        // A panic's message is translated too, since it may decide the type of a variable.
        let formatted = self.formatted(&mut message);
        list.append(&mut message);
        Some(match kind {
            StdMacro::Assert | StdMacro::AssertComparison(_) | StdMacro::Panic if jumps => {
                return None;
            }
            StdMacro::Assert => ExprKind::Assert(operands.next()?),
            StdMacro::AssertComparison(op) => {
                let (left, right) = (operands.next()?, operands.next()?);
                let span = left.span;
                ExprKind::Assert(untyped(ExprKind::Binary(op, left, right), span).into())
            }
            StdMacro::Panic => ExprKind::Panic,
            StdMacro::Try => ExprKind::Try(operands.next()?),
            StdMacro::Write => ExprKind::Format(Sink::Writer(operands.next()?), formatted),
            StdMacro::Print => ExprKind::Format(Sink::Console, formatted),
            StdMacro::Format => ExprKind::Format(Sink::String, formatted),
            StdMacro::FormatArgs | StdMacro::Vec | StdMacro::Matches => {
                ExprKind::Format(Sink::Arguments, formatted)
            }
        })
    }

    /// The arguments of a format string, which is the first of `list`.
    fn formatted(&mut self, list: &mut Vec<syn::Expr>) -> Vec<(Expr, Style)> {
        let Some((text, arguments)) = list.split_first_mut() else {
            return Vec::new();
        };
        let text_span = syn::spanned::Spanned::span(text);
        let mut uses = match literal(text) {
            Some((Literal::Str(text), _)) => placeholders(&text),
            _ => Vec::new(),
        };
        let mut formatted = Vec::new();
        for (position, argument) in arguments.iter_mut().enumerate() {
            let (name, value) = match argument {
                syn::Expr::Assign(named) => {
                    (named.left.to_token_stream().to_string(), &mut *named.right)
                }
                value => (String::new(), value),
            };
            let styles = uses.extract_if(.., |(used, _)| {
                *used == name || *used == position.to_string()
            });
            let style = styles
                .map(|(_, style)| style)
                .reduce(stricter)
                .unwrap_or(Style::Other);
            formatted.push((self.expr(value), style));
        }
        while let Some((name, _)) = uses.first().cloned() {
            let style = uses
                .extract_if(.., |(used, _)| *used == name)
                .map(|(_, style)| style)
                .reduce(stricter);
            let Ok(mut name) = syn::parse_str::<syn::Ident>(&name)
                .or_else(|_| syn::parse_str(&format!("r#{name}")))
            else {
                let receiver = (name == "self")
                    .then(|| self.expr(&mut syn::parse_quote_spanned!(text_span=> self)));
                formatted
                    .extend(receiver.map(|receiver| (receiver, style.unwrap_or(Style::Other))));
                continue;
            };
            name.set_span(text_span);
            let mut value: syn::Expr = syn::parse_quote!(#name);
            formatted.push((self.expr(&mut value), style.unwrap_or(Style::Other)));
            // A constant needs its probe, and a macro's variable its new name. Nothing else gets
            // an argument, since a lone string is no format string in an older `panic!`.
            let is_renamed =
                matches!(self.lookup(&name), Lookup::Local(local) if local.printed(&name) != name);
            if is_renamed || name.to_string().starts_with(char::is_uppercase) {
                list.push(syn::parse_quote!(#name = 0));
                if let Some(syn::Expr::Assign(named)) = list.last_mut() {
                    *named.right = value;
                }
            }
        }
        formatted
    }

    fn mentions(&self, tokens: TokenStream, found: &mut Vec<LocalId>) {
        for token in tokens {
            let text = match &token {
                TokenTree::Group(group) => {
                    self.mentions(group.stream(), found);
                    continue;
                }
                token => token.to_string(),
            };
            let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            for word in words.filter(|word| {
                word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && word.is_ascii()
            }) {
                if let Lookup::Local(local) = self.lookup(&syn::Ident::new(word, token.span()))
                    && !found.contains(&local.id)
                {
                    found.push(local.id);
                }
            }
        }
    }
}

fn can_jump(tokens: &TokenStream) -> bool {
    tokens.clone().into_iter().any(|token| match token {
        TokenTree::Group(group) => can_jump(&group.stream()),
        TokenTree::Ident(word) => ["return", "break", "continue"]
            .iter()
            .any(|keyword| word == keyword),
        TokenTree::Punct(sign) => sign.as_char() == '?',
        TokenTree::Literal(_) => false,
    })
}

/// The style that stands for both.
fn stricter(first: Style, second: Style) -> Style {
    match (first, second) {
        (Style::Count, _) | (_, Style::Count) => Style::Count,
        _ if first == second => first,
        _ => Style::Other,
    }
}

/// Each use of an argument in a format string, by its name or its position in decimal.
fn placeholders(text: &str) -> Vec<(String, Style)> {
    let (mut uses, mut positions) = (
        Vec::new(),
        (0..).map(|position: usize| position.to_string()),
    );
    for placeholder in text
        .replace("{{", "")
        .split('{')
        .skip(1)
        .filter_map(|rest| rest.split('}').next())
    {
        let (argument, options) = placeholder.split_once(':').unwrap_or((placeholder, ""));
        let (argument, options) = (argument.trim(), options.trim());
        if options.contains(".*") {
            uses.extend(positions.next().map(|position| (position, Style::Count)));
        }
        for before in options
            .split_inclusive('$')
            .filter_map(|part| part.strip_suffix('$'))
        {
            let name = before
                .rsplit(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap_or_default();
            uses.push((
                name.strip_prefix('0')
                    .filter(|rest| !rest.is_empty())
                    .unwrap_or(name)
                    .into(),
                Style::Count,
            ));
        }
        let style = match options.chars().last() {
            Some('?') => Style::Debug,
            Some(letter) if letter.is_alphabetic() => Style::Other,
            _ => Style::Display,
        };
        let argument = if argument.is_empty() {
            positions.next()
        } else {
            Some(argument.into())
        };
        uses.extend(argument.map(|argument| (argument, style)));
    }
    uses
}
