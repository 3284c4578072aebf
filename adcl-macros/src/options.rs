//! The attribute's options, and the errors in them.

use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Expr, Ident, Lit, Token};

/// What the attribute is on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Function,
    Block,
}

impl Kind {
    pub fn of_keyword(token: &proc_macro::TokenTree) -> Option<Self> {
        let proc_macro::TokenTree::Ident(word) = token else {
            return None;
        };
        match word.to_string().as_str() {
            "fn" => Some(Self::Function),
            "impl" => Some(Self::Block),
            _ => None,
        }
    }

    pub fn misplaced() -> Error {
        Error::new(
            Span::call_site(),
            "`#[adcl::check]` goes on a function or an `impl` block",
        )
    }
}

#[derive(Default)]
pub struct Options {
    pub requires: Option<Expr>,
    pub ensures: Option<Expr>,
    pub invariant: Option<Expr>,
    timeout: Option<Expr>,
}

impl Options {
    pub fn parse(tokens: TokenStream, kind: Kind) -> syn::Result<Self> {
        let mut options = Self::default();
        let all = |input: ParseStream| {
            while !input.is_empty() {
                options.parse_one(input, kind)?;
                if !input.is_empty() {
                    input.parse::<Token![,]>()?;
                }
            }
            Ok(())
        };
        if !tokens.is_empty() {
            all.parse2(tokens)?;
        }
        Ok(options)
    }

    fn parse_one(&mut self, input: ParseStream, kind: Kind) -> syn::Result<()> {
        let name = Ident::parse_any(input)?;
        let error = |message: String| Err(Error::new(name.span(), message));
        let (slot, example) = match (name.to_string().as_str(), kind) {
            ("requires", Kind::Function) => (&mut self.requires, "n < 100"),
            ("ensures", Kind::Function) => (&mut self.ensures, "|result| result > 0"),
            ("invariant", Kind::Block) => (&mut self.invariant, "|this| this.len <= 8"),
            ("timeout", _) => (&mut self.timeout, "30"),
            ("requires" | "ensures", _) => {
                return error(format!(
                    "`{name}` goes on a method, not on its `impl` block"
                ));
            }
            ("invariant", _) => return error("`invariant` goes on an `impl` block".into()),
            (_, Kind::Function) => {
                return error(format!(
                    "unknown option `{name}`; expected `requires`, `ensures` or `timeout`"
                ));
            }
            (_, Kind::Block) => {
                return error(format!(
                    "unknown option `{name}`; expected `invariant` or `timeout`"
                ));
            }
        };
        if slot.is_some() {
            return error(format!("`{name}` is given twice"));
        }
        if input.parse::<Token![=]>().is_err() {
            return error(format!(
                "`{name}` needs a value, as in `{name} = {example}`"
            ));
        }
        let value = slot.insert(input.parse()?);
        let expected = match (name.to_string().as_str(), ungrouped(value)) {
            ("requires", Expr::Closure(_)) => "a condition",
            ("requires", _) => return Ok(()),
            ("timeout", seconds) if is_positive(seconds) => return Ok(()),
            ("timeout", _) => "a positive number of seconds",
            (_, Expr::Closure(closure)) if closure.inputs.len() == 1 => return Ok(()),
            _ => "a closure with one parameter",
        };
        Err(Error::new_spanned(
            value,
            format!("expected {expected}, as in `{name} = {example}`"),
        ))
    }
}

fn ungrouped(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(syn::ExprGroup { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => {
            ungrouped(expr)
        }
        other => other,
    }
}

fn is_positive(seconds: &Expr) -> bool {
    let digits = match seconds {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Int(number),
            ..
        }) => number.base10_digits(),
        Expr::Lit(syn::ExprLit {
            lit: Lit::Float(number),
            ..
        }) => number.base10_digits(),
        _ => return false,
    };
    digits.parse::<f64>().is_ok_and(|seconds| seconds > 0.0)
}
