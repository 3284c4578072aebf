//! Conditional compilation.

use std::collections::BTreeSet;

use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Meta, Token, ext::IdentExt};

/// The options that are set, as `rustc --print cfg` lists them: `unix`, `feature="std"`.
#[derive(Clone, Debug, Default)]
pub struct Cfg(pub BTreeSet<String>);

impl Cfg {
    /// Applies each `cfg_attr`, removes each `cfg`, and says whether the node stays.
    pub(super) fn configure(&self, attributes: &mut Vec<Attribute>) -> bool {
        let mut waiting: Vec<_> = attributes.drain(..).rev().collect();
        while let Some(attribute) = waiting.pop() {
            match &attribute.meta {
                Meta::List(list) if list.path.is_ident("cfg") => {
                    match self.holds(list.tokens.clone()) {
                        Some(true) => {}
                        Some(false) => return false,
                        None => attributes.push(attribute),
                    }
                }
                Meta::List(list) if list.path.is_ident("cfg_attr") => {
                    let chosen = list.parse_args_with(|input: ParseStream| self.chosen(input));
                    let chosen = chosen.unwrap_or_default().into_iter().rev();
                    waiting.extend(chosen.map(|meta| Attribute {
                        meta,
                        ..attribute.clone()
                    }));
                }
                // Such documentation includes files, by paths that the copy would not find.
                Meta::NameValue(doc)
                    if doc.path.is_ident("doc") && !matches!(doc.value, Expr::Lit(_)) => {}
                _ => attributes.push(attribute),
            }
        }
        true
    }

    /// The value of the predicate in `cfg(…)`.
    pub(super) fn holds(&self, predicate: proc_macro2::TokenStream) -> Option<bool> {
        (|input: ParseStream| self.predicate(input))
            .parse2(predicate)
            .ok()
    }

    fn chosen(&self, input: ParseStream) -> syn::Result<Vec<Meta>> {
        let holds = self.predicate(input)?;
        let attributes = Punctuated::<Meta, Token![,]>::parse_terminated(input)?;
        Ok(attributes.into_iter().filter(|_| holds).collect())
    }

    /// Reads one predicate and the comma after it.
    fn predicate(&self, input: ParseStream) -> syn::Result<bool> {
        let name = syn::Ident::parse_any(input)?.unraw().to_string();
        let holds = if input.peek(syn::token::Paren) {
            let operands;
            syn::parenthesized!(operands in input);
            let mut values = Vec::new();
            while !operands.is_empty() {
                values.push(self.predicate(&operands)?);
            }
            match name.as_str() {
                "all" => !values.contains(&false),
                "any" => values.contains(&true),
                "not" => !values.contains(&true),
                _ => return Err(input.error("unknown predicate")),
            }
        } else if input.parse::<Option<Token![=]>>()?.is_some() {
            self.0.contains(&format!(
                "{name}=\"{}\"",
                input.parse::<syn::LitStr>()?.value()
            ))
        } else {
            name == "true" || self.0.contains(&name)
        };
        input.parse::<Option<Token![,]>>()?;
        Ok(holds)
    }
}

/// Syntax that `#[cfg]` can remove.
pub(super) trait Conditional {
    fn attributes(&mut self) -> Option<&mut Vec<Attribute>>;
}

macro_rules! conditional {
    ($($node:ident $({ $($variant:ident)* })?)*) => {$(
        impl Conditional for syn::$node {
            fn attributes(&mut self) -> Option<&mut Vec<Attribute>> {
                conditional!(@of self $($($variant)*)?)
            }
        }
    )*};
    (@of $node:ident) => { Some(&mut $node.attrs) };
    (@of $node:ident $($variant:ident)+) => {
        match $node {
            $(Self::$variant(inner) => Some(&mut inner.attrs),)+
            #[allow(unreachable_patterns)]
            _ => None,
        }
    };
}

conditional! {
    Arm Field FieldPat FieldValue Variant
    FnArg { Receiver Typed }
    Item { Const Enum ExternCrate Fn ForeignMod Impl Macro Mod Static Struct Trait Type Union Use }
    ImplItem { Const Fn Type Macro }
    TraitItem { Const Fn Type Macro }
    Pat { Ident Reference Struct Tuple TupleStruct Type Wild }
    Expr {
        Array Assign Async Await Binary Block Break Call Cast Closure Const Continue Field ForLoop
        Group If Index Let Lit Loop Macro Match MethodCall Paren Path Range RawAddr Reference
        Repeat Return Struct Try Tuple Unary Unsafe While
    }
}

impl Conditional for syn::Stmt {
    fn attributes(&mut self) -> Option<&mut Vec<Attribute>> {
        match self {
            Self::Local(local) => Some(&mut local.attrs),
            Self::Item(item) => item.attributes(),
            Self::Macro(invocation) => Some(&mut invocation.attrs),
            Self::Expr(expr, _) => leftmost(expr).attributes(),
        }
    }
}

/// The operand on which syn puts the attributes of a statement.
fn leftmost(expr: &mut Expr) -> &mut Expr {
    match expr {
        Expr::Assign(assign) => leftmost(&mut assign.left),
        Expr::Binary(binary) => leftmost(&mut binary.left),
        Expr::Cast(cast) => leftmost(&mut cast.expr),
        other => other,
    }
}
