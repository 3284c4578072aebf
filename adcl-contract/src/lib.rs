//! Parses the options of `#[adcl::check]`, and words the errors in them.
//!
//! Both the attribute and `cargo adcl` read them, and a procedural macro can export no parser.
//!
//! This crate is internal to adcl and has no stable interface.

use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Expr, ExprClosure, ExprLit, Ident, Lit, Meta, Token};

/// What the attribute is on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A function or a method.
    Function,
    /// An `impl` block.
    Block,
}

/// Each closure has one parameter.
#[derive(Default)]
pub struct Options {
    /// A condition on the parameters.
    pub requires: Option<Expr>,
    /// A claim about the result.
    pub ensures: Option<ExprClosure>,
    /// A claim about the value between calls.
    pub invariant: Option<ExprClosure>,
    /// The search time in seconds.
    pub timeout: Option<f64>,
}

/// What an option's value must be.
struct Form<T> {
    /// For the errors, like `example`.
    description: &'static str,
    example: &'static str,
    read: fn(&Expr) -> Option<T>,
}

const CONDITION: Form<Expr> = Form {
    description: "a condition",
    example: "n < 100",
    read: |value| closure(value).is_none().then(|| value.clone()),
};

const SECONDS: Form<f64> = Form {
    description: "a positive number of seconds",
    example: "30",
    read: |value| number(value).filter(|&seconds| seconds > 0.0),
};

const fn claim(example: &'static str) -> Form<ExprClosure> {
    Form {
        description: "a closure with one parameter",
        example,
        read: |value| {
            closure(value)
                .filter(|claim| claim.inputs.len() == 1)
                .cloned()
        },
    }
}

impl Options {
    /// Those of a whole attribute, which may have none.
    pub fn of_attribute(attribute: &Attribute, kind: Kind) -> syn::Result<Self> {
        match &attribute.meta {
            Meta::Path(_) => Ok(Self::default()),
            other => Self::parse(other.require_list()?.tokens.clone(), kind),
        }
    }

    /// `tokens` is what stands within the attribute's parentheses.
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
        match (name.to_string().as_str(), kind) {
            ("requires", Kind::Function) => CONDITION.fill(&mut self.requires, &name, input),
            ("ensures", Kind::Function) => {
                claim("|result| result > 0").fill(&mut self.ensures, &name, input)
            }
            ("invariant", Kind::Block) => {
                claim("|this| this.len <= 8").fill(&mut self.invariant, &name, input)
            }
            ("timeout", _) => SECONDS.fill(&mut self.timeout, &name, input),
            ("requires" | "ensures", _) => error(format!(
                "`{name}` goes on a method, not on its `impl` block"
            )),
            ("invariant", _) => error("`invariant` goes on an `impl` block".into()),
            (_, Kind::Function) => error(format!(
                "unknown option `{name}`; expected `requires`, `ensures` or `timeout`"
            )),
            (_, Kind::Block) => error(format!(
                "unknown option `{name}`; expected `invariant` or `timeout`"
            )),
        }
    }
}

impl<T> Form<T> {
    /// Parses the `= value` that follows the option's `name`.
    fn fill(&self, slot: &mut Option<T>, name: &Ident, input: ParseStream) -> syn::Result<()> {
        let usage = format!("as in `{name} = {}`", self.example);
        if slot.is_some() {
            return Err(Error::new(name.span(), format!("`{name}` is given twice")));
        }
        if input.parse::<Token![=]>().is_err() {
            let message = format!("`{name}` needs a value, {usage}");
            return Err(Error::new(name.span(), message));
        }
        let value: Expr = input.parse()?;
        let misfit =
            || Error::new_spanned(&value, format!("expected {}, {usage}", self.description));
        *slot = Some((self.read)(&value).ok_or_else(misfit)?);
        Ok(())
    }
}

fn ungrouped(value: &Expr) -> &Expr {
    match value {
        Expr::Group(syn::ExprGroup { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => {
            ungrouped(expr)
        }
        other => other,
    }
}

fn closure(value: &Expr) -> Option<&ExprClosure> {
    match ungrouped(value) {
        Expr::Closure(closure) => Some(closure),
        _ => None,
    }
}

fn number(value: &Expr) -> Option<f64> {
    let Expr::Lit(ExprLit { lit, .. }) = ungrouped(value) else {
        return None;
    };
    match lit {
        Lit::Int(number) => number.base10_parse().ok(),
        Lit::Float(number) => number.base10_parse().ok(),
        _ => None,
    }
}
