//! Recognises a function's deliberate refusal of its arguments.
//!
//! A refusal is an assertion, or a `panic!` under an `if`, a `match` or a `let … else`, whose
//! condition is about the arguments as they came in. It may compare them with constants and with
//! `self`. A condition on `self` alone is about the value's history, and one on a computed value is
//! a check of the function's own work. Either one is a bug when it fails.

use std::collections::HashMap;

use adcl_run::source::{self, Excerpt, Location};
use adcl_source::{Function, Program};
use proc_macro2::LineColumn;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Pat};

use crate::syntax;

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
    let parameters = parameters.map(|name| (name.into(), Origin::Argument));
    let receiver = ("self".into(), Origin::ConstantOrReceiver);
    let mut reader = Reader {
        variables: Variables(parameters.chain([receiver]).collect()),
        at,
        guard: Origin::Computed,
        found: None,
    };
    syntax::read(text, |function: syn::ImplItemFn| {
        reader.visit_block(&function.block)
    });
    reader.found == Some(Origin::Argument)
}

/// Reads a function's body from its start, up to the macro that panics.
struct Reader {
    variables: Variables,
    /// Where that macro starts.
    at: LineColumn,
    /// The origin of the innermost condition around the code that is being read.
    guard: Origin,
    /// The origin of the condition under which the macro panics, once that is reached.
    found: Option<Origin>,
}

impl Reader {
    /// Reads code that runs only under the `condition`.
    fn under(&mut self, condition: &Expr, read: impl FnOnce(&mut Self)) {
        self.visit_expr(condition);
        let outer = std::mem::replace(&mut self.guard, self.variables.origin(condition));
        read(self);
        self.guard = outer;
    }

    /// The origin of the condition under which the macro panics.
    fn condition_of(&self, invocation: &syn::Macro) -> Option<Origin> {
        let name = invocation.path.segments.last()?.ident.to_string();
        let operands = match name.trim_start_matches("debug_") {
            "panic" | "unimplemented" => return Some(self.guard),
            "assert" => 1,
            "assert_eq" | "assert_ne" => 2,
            _ => return None,
        };
        let operands = syntax::arguments(invocation).into_iter().take(operands);
        operands
            .map(|operand| self.variables.origin(&operand))
            .max()
    }
}

impl Visit<'_> for Reader {
    fn visit_macro(&mut self, invocation: &syn::Macro) {
        if invocation.path.span().start() == self.at {
            self.found = self.condition_of(invocation);
        } else if syntax::covers(invocation, self.at) {
            for statement in syntax::code_within(invocation.tokens.clone()) {
                self.visit_stmt(&statement);
            }
        }
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if let Some(init) = &local.init {
            self.under(&init.expr, |reader| {
                (init.diverge.iter()).for_each(|(_, otherwise)| reader.visit_expr(otherwise))
            });
        }
        self.variables.declare(local);
    }

    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            Expr::If(choice) => self.under(&choice.cond, |reader| {
                reader.visit_block(&choice.then_branch);
                (choice.else_branch.iter()).for_each(|(_, otherwise)| reader.visit_expr(otherwise))
            }),
            Expr::Match(choice) => self.under(&choice.expr, |reader| {
                choice.arms.iter().for_each(|arm| reader.visit_arm(arm))
            }),
            _ => visit::visit_expr(self, expression),
        }
        self.variables.note_assignment(expression);
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        match &arm.pat {
            Pat::Guard(guarded) => {
                self.under(&guarded.guard, |reader| reader.visit_expr(&arm.body))
            }
            _ => self.visit_expr(&arm.body),
        }
    }
}

/// The variables whose origin is known so far. All others are computed.
struct Variables(HashMap<String, Origin>);

impl Variables {
    /// `let len = data.len();` only gives an argument's property a name.
    fn declare(&mut self, local: &syn::Local) {
        let pattern = match &local.pat {
            Pat::Type(typed) => &typed.pat,
            plain => plain,
        };
        let Pat::Ident(variable) = pattern else {
            return;
        };
        let name = variable.ident.to_string();
        // A new mutable variable is there to be changed, perhaps by a method.
        if variable.mutability.is_none() || self.0.contains_key(&name) {
            let value = local.init.as_ref().map(|init| &*init.expr);
            let view = value.filter(|value| self.is_view(value));
            let origin = view.map_or(Origin::Computed, |view| self.origin(view));
            self.0.insert(name, origin);
        }
    }

    /// A variable is computed from its first assignment on.
    fn note_assignment(&mut self, expression: &Expr) {
        use syn::BinOp::*;
        let mut target = match expression {
            Expr::Assign(assignment) => &*assignment.left,
            Expr::Binary(operation) => match operation.op {
                AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_)
                | BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_)
                | ShrAssign(_) => &operation.left,
                _ => return,
            },
            _ => return,
        };
        while let Expr::Unary(dereference) = target {
            target = &dereference.expr;
        }
        if let Some(name) = variable_name(target) {
            self.0.remove(&name);
        }
    }

    /// Whether the expression has only fields, casts, and calls of methods with constant arguments.
    fn is_view(&self, expression: &Expr) -> bool {
        let is_constant = |argument| self.origin(argument) == Origin::ConstantOrReceiver;
        match expression {
            Expr::Path(_) | Expr::Lit(_) => true,
            Expr::Field(field) => self.is_view(&field.base),
            Expr::Cast(cast) => self.is_view(&cast.expr),
            Expr::Reference(reference) => self.is_view(&reference.expr),
            Expr::Try(tried) => self.is_view(&tried.expr),
            Expr::Call(call) => call.args.is_empty(),
            Expr::MethodCall(call) => {
                self.is_view(&call.receiver) && call.args.iter().all(is_constant)
            }
            _ => false,
        }
    }

    fn origin(&self, expression: &Expr) -> Origin {
        let mut mentioned = Mentioned::default();
        mentioned.visit_expr(expression);
        let origins =
            (mentioned.0.iter()).map(|name| *self.0.get(name).unwrap_or(&Origin::Computed));
        origins.max().unwrap_or(Origin::ConstantOrReceiver)
    }
}

/// The variables in an expression.
#[derive(Default)]
struct Mentioned(Vec<String>);

impl Visit<'_> for Mentioned {
    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            // A closure's own variables stand for parts of what it is applied to.
            Expr::Closure(_) => {}
            Expr::Call(call) => call
                .args
                .iter()
                .for_each(|argument| self.visit_expr(argument)),
            Expr::Macro(call) => {
                (syntax::arguments(&call.mac).iter()).for_each(|argument| self.visit_expr(argument))
            }
            _ => {
                self.0.extend(variable_name(expression));
                visit::visit_expr(self, expression)
            }
        }
    }
}

/// Names that start with a capital are constants.
fn variable_name(expression: &Expr) -> Option<String> {
    let Expr::Path(path) = expression else {
        return None;
    };
    let name = path.path.get_ident()?.to_string();
    (!name.starts_with(char::is_uppercase)).then_some(name)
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
            "match self.kind { Kind::Small if n > 9 => @panic!(), _ => {} }",
            "@assert!(matches!(n, 1..=9) && convert::<u8, u16>(n) > 0);",
            "cfg_if! { if #[cfg(unix)] { @assert!(n > 0); } }",
            "try!(work()); @assert!(n > 0);",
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
            "let mut rest = data.iter(); rest.next(); @assert!(rest.len() > 0);",
        ] {
            assert!(!is_refusal(body), "{body}");
        }
    }
}
