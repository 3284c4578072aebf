//! Finds the macro that an invocation names, and puts its expansion in place.

use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Expr, ImplItem, Item, Pat, Stmt, TraitItem};

use super::cfg::Conditional;
use super::expander::{Expander, MAX_DEPTH};
use super::macro_rules::Macro;
use crate::Span;
use crate::source::{has, std_name};

/// The macros of the standard library that crates often define for themselves too.
const STD_MACROS: &str = "assert assert_eq assert_ne debug_assert debug_assert_eq debug_assert_ne \
    eprint eprintln format format_args matches panic print println todo try unimplemented \
    unreachable vec write writeln";

/// Syntax that stands in a list, where a macro may put any number of it.
pub(super) trait Member: Conditional + ToTokens + Sized {
    fn invocation(&self) -> Option<&syn::Macro>;
    /// Reads the expansion that replaces `self`.
    fn parse_expansion(&self, tokens: TokenStream) -> syn::Result<Vec<Self>>;
    fn visit(&mut self, visitor: &mut impl VisitMut);
    fn is_item(&self) -> bool {
        true
    }
}

macro_rules! item_member {
    ($($member:ident $visit:ident)*) => {$(
        impl Member for $member {
            fn invocation(&self) -> Option<&syn::Macro> {
                if let Self::Macro(member) = self { Some(&member.mac) } else { None }
            }

            fn parse_expansion(&self, tokens: TokenStream) -> syn::Result<Vec<Self>> {
                parse_all.parse2(tokens)
            }

            fn visit(&mut self, visitor: &mut impl VisitMut) {
                visitor.$visit(self);
            }
        }
    )*};
}

item_member!(Item visit_item_mut ImplItem visit_impl_item_mut TraitItem visit_trait_item_mut);

fn parse_all<T: Parse>(input: ParseStream) -> syn::Result<Vec<T>> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse())).collect()
}

impl Member for Stmt {
    fn invocation(&self) -> Option<&syn::Macro> {
        match self {
            Stmt::Macro(statement) => Some(&statement.mac),
            Stmt::Expr(Expr::Macro(tail), _) => Some(&tail.mac),
            _ => None,
        }
    }

    fn parse_expansion(&self, mut tokens: TokenStream) -> syn::Result<Vec<Self>> {
        let (Stmt::Macro(syn::StmtMacro {
            semi_token: semicolon,
            ..
        })
        | Stmt::Expr(_, semicolon)) = self
        else {
            return Ok(Vec::new());
        };
        semicolon.to_tokens(&mut tokens);
        syn::Block::parse_within.parse2(tokens)
    }

    fn visit(&mut self, visitor: &mut impl VisitMut) {
        visitor.visit_stmt_mut(self);
    }

    fn is_item(&self) -> bool {
        matches!(self, Stmt::Item(_)) || self.invocation().is_some()
    }
}

impl Expander<'_> {
    pub(super) fn expand_list<T: Member>(&mut self, list: &mut Vec<T>) {
        for mut member in std::mem::take(list) {
            if !self.stays(&mut member) {
                continue;
            }
            let expansion = member.invocation().and_then(|invocation| {
                let call = self.sources.extent(&member);
                Some((
                    call,
                    member
                        .parse_expansion(self.expansion(invocation, call)?)
                        .ok()?,
                ))
            });
            let Some((call, mut members)) = expansion else {
                member.visit(self);
                list.push(member);
                continue;
            };
            if members.iter().any(T::is_item) {
                self.sources.note_invocation(call);
            }
            self.nested(|expander| expander.expand_list(&mut members));
            list.append(&mut members);
        }
    }

    pub(super) fn expand_expression(&mut self, invocation: &syn::Macro) -> Option<Expr> {
        let tokens = self.expansion(invocation, self.sources.extent(invocation))?;
        let mut statements = syn::Block::parse_within.parse2(tokens).ok()?;
        let expr = match statements.pop().filter(|_| statements.is_empty())? {
            Stmt::Expr(expr, _) => expr.into_token_stream(),
            Stmt::Macro(statement) => statement.mac.into_token_stream(),
            _ => return None,
        };
        let mut expr = syn::parse2(quote_spanned!(whole(invocation)=> (#expr))).ok()?;
        self.nested(|expander| expander.visit_expr_mut(&mut expr));
        Some(expr)
    }

    pub(super) fn expand_pattern(&mut self, invocation: &syn::Macro) -> Option<Pat> {
        let tokens = self.expansion(invocation, self.sources.extent(invocation))?;
        let mut pattern = Pat::parse_single
            .parse2(quote_spanned!(whole(invocation)=> (#tokens)))
            .ok()?;
        self.nested(|expander| expander.visit_pat_mut(&mut pattern));
        Some(pattern)
    }

    fn nested(&mut self, visit: impl FnOnce(&mut Self)) {
        self.depth += 1;
        visit(self);
        self.depth -= 1;
    }

    fn expansion(&mut self, invocation: &syn::Macro, call: Span) -> Option<TokenStream> {
        if self.depth >= MAX_DEPTH {
            return None;
        }
        let input = invocation.tokens.clone();
        if let Some(definition) = self.resolve(&invocation.path) {
            self.fuel = self.fuel.checked_sub(1)?;
            return definition.expand(input, self.sources.begin_expansion(call));
        }
        if invocation.path.segments.last()?.ident == "cfg_if" {
            return self.chosen_branch(input);
        }
        match std_name(&invocation.path)?.as_str() {
            "include" => self.include(input, call),
            "cfg" => Some(
                syn::LitBool::new(self.options.cfg.holds(input)?, whole(invocation))
                    .into_token_stream(),
            ),
            _ => None,
        }
    }

    /// The expansion of `cfg_if!`. It is another crate's macro, but often declares whole modules.
    fn chosen_branch(&self, input: TokenStream) -> Option<TokenStream> {
        let mut holds = true;
        for token in input {
            let TokenTree::Group(group) = token else {
                continue;
            };
            match group.delimiter() {
                Delimiter::Brace if holds => return Some(group.stream()),
                // The next branch is taken unless it has a condition of its own.
                Delimiter::Brace => holds = true,
                _ => {
                    let condition: syn::MetaList = syn::parse2(group.stream()).ok()?;
                    holds = self.options.cfg.holds(condition.tokens)?;
                }
            }
        }
        Some(TokenStream::new())
    }

    fn resolve(&mut self, path: &syn::Path) -> Option<Rc<Macro>> {
        let name = path.segments.last()?.ident.unraw().to_string();
        if path.get_ident().is_some() {
            if let Some(textual) = self.in_scope.iter().rev().find(|known| known.name == name) {
                return Some(textual.clone());
            }
            // Only the imports of this module could say which of the two it is.
            if STD_MACROS.split(' ').any(|standard| standard == name) {
                return None;
            }
        } else if !is_local(&path.segments.first()?.ident) {
            return None;
        }
        let found = self.by_path.get(&name).cloned();
        if found.is_none() {
            self.unresolved.insert(name);
        }
        found.flatten()
    }

    pub(super) fn define(&mut self, item: &syn::ItemMacro) {
        let Some(name) = &item.ident else { return };
        let span = self.sources.extent(&item.mac);
        let definition = Rc::new(Macro::parse(
            name.unraw().to_string(),
            span,
            item.mac.tokens.clone(),
            self.options.edition,
        ));
        if has(&item.attrs, "macro_export") {
            self.give_path(definition.clone());
        }
        self.in_scope.push(definition);
    }

    /// Notes `use name;`, which gives a macro in textual scope a path.
    pub(super) fn import(&mut self, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Group(group) => group.items.iter().for_each(|tree| self.import(tree)),
            syn::UseTree::Name(import) => {
                if let Some(definition) = self
                    .in_scope
                    .iter()
                    .rev()
                    .find(|known| import.ident == known.name)
                {
                    self.give_path(definition.clone());
                }
            }
            _ => {}
        }
    }

    fn give_path(&mut self, definition: Rc<Macro>) {
        let entry = self
            .by_path
            .entry(definition.name.clone())
            .or_insert(Some(definition.clone()));
        entry.take_if(|other| other.span != definition.span);
    }
}

fn is_local(root: &syn::Ident) -> bool {
    ["crate", "self", "super"]
        .iter()
        .any(|keyword| root == keyword)
}

fn whole(invocation: &syn::Macro) -> proc_macro2::Span {
    syn::spanned::Spanned::span(invocation)
}
