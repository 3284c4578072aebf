//! Finds the end of the expression that panics. A panic, like debug info, tells only its start.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Token};

use crate::Position;
use crate::source::{macro_arguments, too_deep};

/// What panics. It tells apart the expressions that start at one place, as in `a[i] + b * c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// An operator such as `+` or `<<`, alone or in an assignment.
    Binary(&'static str),
    /// Indexing or slicing.
    Index,
    /// A call, a macro or a negation.
    Other,
}

/// The position after the expression of `text` that starts at `start` and does `operation`.
///
/// A method call is taken to start at the method's name too, which is where its panic is placed.
/// If there are several such expressions, as in `a + b + c`, it is the longest. If there is none,
/// it is the longest that starts there, or else the token.
pub fn expression_end(text: &str, start: Position, operation: Operation) -> Option<Position> {
    // To read all of a long file for each panic is slow.
    let tokens: TokenStream = lines_around(text, start)
        .parse()
        .or_else(|_| text.parse())
        .ok()?;
    let mut visitor = ExpressionVisitor {
        start,
        found: Vec::new(),
    };
    if too_deep(&tokens, 0).is_none()
        && let Ok(file) = syn::parse2(item_around(&tokens, start))
    {
        visitor.visit_file(&file);
    }
    let does_it = |(operator, _): &&(Option<String>, Position)| match operation {
        Operation::Binary(sign) => operator.as_deref() == Some(sign),
        Operation::Index => operator.as_deref() == Some("[]"),
        Operation::Other => operator.is_none(),
    };
    let (all, end) = (visitor.found.iter(), |candidate: &(_, Position)| {
        candidate.1
    });
    let fitting = all.clone().filter(does_it).map(end).max();
    fitting
        .or(all.map(end).max())
        .or_else(|| token_end(tokens, start))
}

/// The lines between the closing braces in the first column that come before and after the place.
/// In formatted code those are whole items. The lines before them are left empty.
fn lines_around(text: &str, place: Position) -> String {
    let lines = Vec::from_iter(text.lines());
    let line_index = (place.line as usize).saturating_sub(1).min(lines.len());
    let is_end = |line: &&str| line.trim_end() == "}";
    let first = lines[..line_index]
        .iter()
        .rposition(is_end)
        .map_or(0, |end| end + 1);
    let last = lines[line_index..]
        .iter()
        .position(is_end)
        .map_or(lines.len(), |end| line_index + end + 1);
    "\n".repeat(first) + &lines[first..last].join("\n")
}

/// The tokens of the item that has the position.
fn item_around(file: &TokenStream, place: Position) -> TokenStream {
    let (mut item, mut tokens) = (Vec::new(), file.clone().into_iter().peekable());
    while let Some(token) = tokens.next() {
        let ends_item = match (&token, tokens.peek()) {
            (TokenTree::Punct(sign), _) => sign.as_char() == ';',
            // Braces in a constant's value, or in a type's arguments, go on with one of these.
            (_, Some(TokenTree::Punct(next))) if next.as_char() != '#' => false,
            (_, Some(TokenTree::Ident(next))) if next == "else" || next == "as" => false,
            (TokenTree::Group(group), _) => group.delimiter() == Delimiter::Brace,
            _ => false,
        };
        let is_past = position(token.span().end()) > place;
        item.push(token);
        match (ends_item, is_past) {
            (true, true) => break,
            (true, false) => item.clear(),
            (false, _) => {}
        }
    }
    item.into_iter().collect()
}

struct ExpressionVisitor {
    start: Position,
    /// The end of each expression that starts there, with its operator if it has one.
    found: Vec<(Option<String>, Position)>,
}

impl ExpressionVisitor {
    fn note(&mut self, from: Span, to: Span, operator: Option<String>) {
        if position(from.start()) == self.start {
            self.found.push((operator, position(to.end())));
        }
    }

    fn is_within(&self, node: &impl Spanned) -> bool {
        let span = node.span();
        (position(span.start())..position(span.end())).contains(&self.start)
    }
}

impl<'f> Visit<'f> for ExpressionVisitor {
    fn visit_item(&mut self, item: &'f syn::Item) {
        if self.is_within(item) {
            visit::visit_item(self, item);
        }
    }

    fn visit_expr(&mut self, expr: &'f Expr) {
        if !self.is_within(expr) {
            return;
        }
        let whole = expr.span();
        match expr {
            Expr::Binary(binary) => self.note(whole, whole, Some(operator(binary))),
            Expr::Index(index) => {
                self.note(whole, whole, Some("[]".into()));
                // An `Index` impl that tracks its caller is placed at the bracket.
                self.note(index.bracket_token.span.join(), whole, Some("[]".into()));
            }
            Expr::MethodCall(call) => self.note(call.method.span(), whole, None),
            Expr::Call(_) | Expr::Unary(_) => self.note(whole, whole, None),
            // rustc counts the parentheses to the expression within them.
            Expr::Paren(parenthesised) => {
                if let Expr::Binary(inner) = &*parenthesised.expr {
                    self.note(whole, whole, Some(operator(inner)));
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    /// A broken contract is placed at its closure.
    fn visit_attribute(&mut self, attribute: &'f syn::Attribute) {
        let options = Punctuated::<syn::MetaNameValue, Token![,]>::parse_terminated;
        for option in attribute.parse_args_with(options).iter().flatten() {
            self.note(option.value.span(), option.value.span(), None);
        }
    }

    fn visit_macro(&mut self, invocation: &'f syn::Macro) {
        self.note(invocation.span(), invocation.span(), None);
        for argument in macro_arguments(invocation).iter().flatten() {
            Visit::visit_expr(self, argument);
        }
    }
}

/// The operator, without the `=` of an assignment.
fn operator(expr: &syn::ExprBinary) -> String {
    let sign = quote::ToTokens::to_token_stream(&expr.op).to_string();
    sign.trim_end_matches('=').into()
}

fn token_end(mut tokens: TokenStream, start: Position) -> Option<Position> {
    loop {
        let token = tokens
            .into_iter()
            .find(|token| position(token.span().end()) > start)?;
        match token {
            TokenTree::Group(group) if position(group.span().start()) < start => {
                tokens = group.stream()
            }
            other => return Some(position(other.span().end())),
        }
    }
}

fn position(at: proc_macro2::LineColumn) -> Position {
    Position {
        line: at.line as u32,
        column: at.column as u32 + 1,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_expression_is_found_whether_or_not_braces_in_the_first_column_end_items() {
        let formatted = "fn a() {\n    1;\n}\nfn b() {\n    x + y;\n}\nfn c() {}";
        let unformatted = "fn a() {\nif p {\n}\n1;\n    x + y;\n}\nfn c() {}";
        for text in [formatted, unformatted] {
            let at = |column| Position { line: 5, column };
            assert_eq!(
                expression_end(text, at(5), Operation::Binary("+")),
                Some(at(10))
            );
        }
    }
}
