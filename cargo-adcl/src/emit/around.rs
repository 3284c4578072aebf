//! What stands around an item in its file: modules, and attributes that a test must share.

use std::ops::Range;

use adcl_run::source::Position;
use proc_macro2::LineColumn;
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, ImplItem, Item, Meta, TraitItem};

use crate::syntax;

#[derive(Default)]
pub struct Around {
    /// The bytes between the braces of each `mod` item, outermost first.
    pub modules: Vec<Range<usize>>,
    /// What a test in the innermost of them needs, so that it compiles in every build.
    pub attributes: Vec<String>,
}

impl Around {
    /// `None` if `source` is not Rust.
    pub fn of(source: &str, position: Position) -> Option<Self> {
        syntax::read(source, |file: syn::File| {
            let target = LineColumn {
                line: position.line,
                column: position.column.saturating_sub(1),
            };
            let around = Self::default();
            let mut finder = Finder { target, around };
            finder.visit_file(&file);
            finder.around.attributes.dedup();
            finder.around
        })
    }
}

/// Goes down to the `target`.
struct Finder {
    target: LineColumn,
    around: Around,
}

impl Finder {
    /// Whether the node has the target. If so, its attributes are noted.
    fn enters(&mut self, node: &impl quote::ToTokens) -> bool {
        let has_target = syntax::covers(node, self.target);
        if has_target {
            let note = |input: ParseStream| {
                let attributes = input.call(Attribute::parse_outer)?;
                (self.around.attributes).extend(attributes.iter().filter_map(for_a_test));
                Ok(())
            };
            // The error says that the node goes on after its attributes.
            let _ = note.parse2(node.to_token_stream());
        }
        has_target
    }
}

impl Visit<'_> for Finder {
    fn visit_item(&mut self, item: &Item) {
        if !self.enters(item) {
            return;
        }
        if let Item::Mod(module) = item
            && let Some((braces, _)) = &module.content
        {
            let (open, close) = (braces.span.open(), braces.span.close());
            (self.around.modules).push(open.byte_range().end..close.byte_range().start);
            self.around.attributes.clear();
        }
        visit::visit_item(self, item);
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if self.enters(item) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_trait_item(&mut self, item: &TraitItem) {
        if self.enters(item) {
            visit::visit_trait_item(self, item);
        }
    }

    fn visit_expr(&mut self, expression: &Expr) {
        if !matches!(expression, Expr::Block(_)) || self.enters(expression) {
            visit::visit_expr(self, expression);
        }
    }

    fn visit_macro(&mut self, invocation: &syn::Macro) {
        for statement in syntax::code_within(invocation.tokens.clone()) {
            self.visit_stmt(&statement);
        }
    }
}

fn for_a_test(attribute: &Attribute) -> Option<String> {
    match &attribute.meta {
        Meta::List(list) if list.path.is_ident("cfg") => {
            let text = attribute.bracket_token.span.join().source_text()?;
            Some(format!("#{text}"))
        }
        meta => (meta.path().is_ident("deprecated")).then(|| "#[allow(deprecated)]".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `@` marks the item.
    fn attributes(source: &str) -> Vec<String> {
        let column = source.find('@').unwrap() + 1;
        let around = Around::of(&source.replace('@', ""), Position { line: 1, column });
        around.unwrap().attributes
    }

    #[test]
    fn a_test_shares_the_conditions_within_the_items_module() {
        let block =
            "#[cfg(a)] mod m { #[cfg(b)] impl T { #[cfg(c)] fn g() {} #[deprecated] fn @f() {} } }";
        assert_eq!(attributes(block), ["#[cfg(b)]", "#[allow(deprecated)]"]);
        let chosen = "cfg_if! { if #[cfg(a)] { fn g() {} } else if #[cfg(b)] { fn @f() {} } }";
        assert_eq!(attributes(chosen), ["#[cfg(b)]"]);
        let of_2015 = "#[cfg(a)] fn @f() -> R { try!(g(0)); match 1 { 0...9 => () } }";
        assert_eq!(attributes(of_2015), ["#[cfg(a)]"]);
    }
}
