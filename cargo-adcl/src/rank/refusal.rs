//! Recognises a function's deliberate refusal of its arguments.
//!
//! A refusal is an assertion, or a `panic!` under an `if`, a `match` or a `let … else`, whose
//! condition is about the arguments as they came in. It may compare them with constants and with
//! `self`. A condition on `self` alone is about the value's history, and one on a computed value is
//! a check of the function's own work. Either one is a bug when it fails.

use std::collections::HashMap;

use adcl_run::source::{self, Excerpt, Location};
use adcl_source::{Function, Program};
use proc_macro2::{Delimiter, LineColumn, TokenStream, TokenTree};

/// Words in a condition that are no variables.
const RESERVED: &str = "as if else match mut ref move in true false _ bool char f32 f64 \
    u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize";

/// What a variable's value comes from. Of two origins in one expression, the later one counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    ConstantOrReceiver,
    Argument,
    Computed,
}

/// Whether the panic at `place` is such a refusal in the text of `function`.
pub fn is_refusal(program: &Program, function: &Function, place: &Location) -> bool {
    let whole = source::locate(program, function.span);
    let (true, Some(Excerpt { text, range })) =
        (source::covers(&whole, place), Excerpt::read(&whole))
    else {
        return false;
    };
    let at = LineColumn {
        line: place.start.line - whole.start.line + 1,
        column: place.start.column.saturating_sub(1),
    };
    let patterns = &function.site.patterns[usize::from(function.has_receiver)..];
    let parameters = patterns
        .iter()
        .flat_map(|pattern| pattern.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let text = " ".repeat(whole.start.column.saturating_sub(1)) + &text[range];
    refuses(&text, parameters, at)
}

fn refuses<'n>(text: &str, parameters: impl Iterator<Item = &'n str>, at: LineColumn) -> bool {
    let mut variables = Variables(
        parameters
            .map(|name| (name.into(), Origin::Argument))
            .collect(),
    );
    variables
        .0
        .insert("self".into(), Origin::ConstantOrReceiver);
    let tokens = text.parse::<TokenStream>().map(Vec::from_iter);
    tokens.is_ok_and(|tokens| variables.judge(&tokens, at, Origin::Computed) == Origin::Argument)
}

/// The variables whose origin is known so far. All others are computed.
struct Variables(HashMap<String, Origin>);

impl Variables {
    /// Reads the tokens up to the macro at `at`, and gives the origin of the condition under which
    /// that panics. `guard` is the origin of the innermost condition around the tokens.
    fn judge(&mut self, tokens: &[TokenTree], at: LineColumn, guard: Origin) -> Origin {
        for (index, token) in tokens.iter().enumerate() {
            let (before, rest) = tokens.split_at(index);
            match token {
                _ if token.span().start() >= at => return self.judge_macro(rest, guard),
                TokenTree::Group(group) if at < group.span().end() => {
                    let condition = condition_before(before).filter(|_| is_block(token));
                    let guard = condition.map_or(guard, |condition| self.origin(condition));
                    return self.judge(&Vec::from_iter(group.stream()), at, guard);
                }
                _ => self.note_changes(before, rest),
            }
        }
        Origin::Computed
    }

    fn judge_macro(&self, tokens: &[TokenTree], guard: Origin) -> Origin {
        let in_path = |token: &&TokenTree| matches!(token, TokenTree::Ident(_)) || is(token, ":");
        let path = tokens.iter().take_while(in_path).count();
        let [name, bang, TokenTree::Group(arguments), ..] = &tokens[path.saturating_sub(1)..]
        else {
            return Origin::Computed;
        };
        let operands = match name.to_string().trim_start_matches("debug_") {
            _ if !is(bang, "!") => return Origin::Computed,
            "panic" | "unimplemented" => return guard,
            "assert" => 1,
            "assert_eq" | "assert_ne" => 2,
            _ => return Origin::Computed,
        };
        let arguments = Vec::from_iter(arguments.stream());
        let operands = arguments.split(|token| is(token, ",")).take(operands);
        let origin = operands.map(|operand| self.origin(operand)).max();
        origin.unwrap_or(Origin::Computed)
    }

    /// Follows a `let` or an assignment that starts with the first token of `rest`.
    fn note_changes(&mut self, before: &[TokenTree], rest: &[TokenTree]) {
        let statement = rest.split(|token| is(token, ";")).next().unwrap_or(rest);
        let follows = |texts: &[&str]| {
            before
                .last()
                .is_some_and(|last| texts.iter().any(|text| is(last, text)))
        };
        match statement {
            // `let len = data.len();` only gives an argument's property a name.
            [keyword, TokenTree::Ident(name), rest @ ..] if is(keyword, "let") => {
                let value = rest.splitn(2, |token| is(token, "=")).nth(1);
                let view = value.filter(|value| self.is_view(value));
                let origin = view.map_or(Origin::Computed, |view| self.origin(view));
                self.0.insert(name.to_string(), origin);
            }
            [TokenTree::Ident(name), after @ ..] if !follows(&["let", "."]) && assigns(after) => {
                self.0.remove(&name.to_string());
            }
            [TokenTree::Group(group), ..] => {
                let inner = Vec::from_iter(group.stream());
                for index in 0..inner.len() {
                    self.note_changes(&inner[..index], &inner[index..]);
                }
            }
            _ => {}
        }
    }

    /// Whether the expression has only fields, casts, and calls of methods with constant arguments.
    fn is_view(&self, expression: &[TokenTree]) -> bool {
        expression
            .iter()
            .enumerate()
            .all(|(index, token)| match token {
                TokenTree::Ident(_) | TokenTree::Literal(_) => true,
                TokenTree::Punct(sign) => ".&:?".contains(sign.as_char()),
                TokenTree::Group(group) => {
                    let is_method = index >= 2 && is(&expression[index - 2], ".");
                    let arguments = Vec::from_iter(group.stream());
                    arguments.is_empty()
                        || (is_method && self.origin(&arguments) == Origin::ConstantOrReceiver)
                }
            })
    }

    fn origin(&self, expression: &[TokenTree]) -> Origin {
        let mut origin = Origin::ConstantOrReceiver;
        for (index, token) in expression.iter().enumerate() {
            let previous = index.checked_sub(1).map(|index| &expression[index]);
            let next = expression.get(index + 1);
            origin = origin.max(match token {
                // A closure's own variables stand for parts of what it is applied to.
                TokenTree::Punct(_) if index == 0 && is(token, "|") => break,
                TokenTree::Group(group) => self.origin(&Vec::from_iter(group.stream())),
                TokenTree::Ident(name) if is_variable(&name.to_string(), previous, next) => {
                    *self.0.get(&name.to_string()).unwrap_or(&Origin::Computed)
                }
                _ => continue,
            });
        }
        origin
    }
}

/// The condition of the `if`, `match` or `let` whose block follows the tokens.
fn condition_before(mut tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    if let [head @ .., last] = tokens
        && is(last, "else")
    {
        tokens = match head {
            [head @ .., block] if is_block(block) => head,
            _ => head,
        };
    }
    let ends_statement = |token: &TokenTree| is_block(token) || is(token, ";") || is(token, ",");
    let statement = tokens.rsplit(ends_statement).next()?;
    let is_keyword = |token: &TokenTree| ["if", "match", "let"].iter().any(|word| is(token, word));
    let (keyword, condition) =
        statement[statement.iter().rposition(is_keyword)?..].split_first()?;
    if is(keyword, "let") {
        condition.splitn(2, |token| is(token, "=")).nth(1)
    } else {
        Some(condition)
    }
}

/// Whether the tokens start with `=`, `+=` or another assignment operator.
fn assigns(tokens: &[TokenTree]) -> bool {
    let signs = tokens.iter().map_while(|token| match token {
        TokenTree::Punct(sign) => Some(sign.as_char()),
        _ => None,
    });
    let signs: String = signs.collect();
    signs.split_once('=').is_some_and(|(operator, after)| {
        ["", "+", "-", "*", "/", "%", "^", "&", "|", "<<", ">>"].contains(&operator)
            && !after.starts_with(['=', '>'])
    })
}

fn is_variable(name: &str, previous: Option<&TokenTree>, next: Option<&TokenTree>) -> bool {
    // The dots of a range and the sign of `!=` are joined to what follows them.
    let is_alone = |token: &TokenTree, sign| matches!(token, TokenTree::Punct(own) if own.as_char() == sign && own.spacing() == proc_macro2::Spacing::Alone);
    let is_called = |next: &TokenTree| {
        matches!(next, TokenTree::Group(group) if group.delimiter() == Delimiter::Parenthesis)
            || is_alone(next, '!')
            || is(next, ":")
    };
    !(name.starts_with(char::is_uppercase)
        || RESERVED.split(' ').any(|word| word == name)
        || previous.is_some_and(|previous| is_alone(previous, '.') || is(previous, ":"))
        || next.is_some_and(is_called))
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// Whether the token is this word or this sign.
fn is(token: &TokenTree, text: &str) -> bool {
    match token {
        TokenTree::Ident(word) => word == text,
        TokenTree::Punct(sign) => text.chars().eq([sign.as_char()]),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `@` marks the panic, in a function with the parameters `n` and `data`.
    fn is_refusal(body: &str) -> bool {
        let text = format!("fn f(&self, mut n: usize, data: &[u8]) {{ {body} }}");
        let column = text.find('@').unwrap();
        let at = LineColumn { line: 1, column };
        refuses(&text.replace('@', ""), ["n", "data"].into_iter(), at)
    }

    #[test]
    fn a_condition_on_the_arguments_is_a_refusal_wherever_it_stands() {
        for body in [
            "@assert!(n < MAX, \"{}\", other);",
            "work(); if flag() { match 2 { 2 => @debug_assert!(n >= 5), _ => {} } }",
            "@core::assert_eq!(data.len(), self.width as usize);",
            "let len = data.len(); @assert!(len != 0);",
            "@assert!(data.iter().all(|byte| *byte < 9));",
            "let rest = n.checked_sub(HEAD).expect(\"short\"); if rest > 9 { @panic!() }",
            "if n == 0 { @panic!() }",
            "if n > 0 { work() } else { @panic!() }",
            "match n { 0 => 1, _ => { @panic!() } }",
            "let Some(first) = data.first() else { @panic!() };",
        ] {
            assert!(is_refusal(body), "{body}");
        }
    }

    #[test]
    fn a_check_of_the_functions_own_work_is_none() {
        for body in [
            "@assert!(self.len < 4);",
            "let sum = add(n, 1); @assert!(sum >= n);",
            "let slot = self.find(n); @assert!(slot < 4);",
            "let n = n * 2; @assert!(n < 9);",
            "while n > 9 { n -= 2; } @assert!(n != 8);",
            "for byte in data { if *byte == 0 { @panic!() } }",
            "match n { 0 => 1, _ => @unreachable!() }",
            "if n > 0 { @data[n]; }",
            "if n > 0 { work(); } @panic!()",
        ] {
            assert!(!is_refusal(body), "{body}");
        }
    }
}
