//! Parses the user's source with syn, for the few things that the command reads from it.

use proc_macro2::{Delimiter, LineColumn, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Block, Expr, Stmt, Token};

use crate::worker::limits::on_large_stack;

/// What `reader` makes of the syntax tree of `text`, which may be of any edition. `None` if the
/// text is no `T`.
pub fn read<T: Parse, R: Send>(text: &str, reader: impl FnOnce(T) -> R + Send) -> Option<R> {
    // The parser recurses on the depth of the source, and keeps each text until its thread ends.
    on_large_stack(|| {
        let tokens: TokenStream = text.parse().ok()?;
        let editions = [2021, 2018, 2015].into_iter();
        let mut trees = editions.map(|edition| adcl_source::modernise(tokens.clone(), edition));
        trees
            .find_map(|tokens| syn::parse2(tokens).ok())
            .map(reader)
    })
}

pub fn covers(node: &impl Spanned, position: LineColumn) -> bool {
    let span = node.span();
    (span.start()..span.end()).contains(&position)
}

/// A macro's arguments, up to the first that is no expression.
pub fn arguments(invocation: &syn::Macro) -> Vec<Expr> {
    let mut all = Vec::new();
    let _ = invocation.parse_body_with(|input: ParseStream| {
        while !input.is_empty() {
            all.push(input.parse()?);
            input.parse::<Token![,]>()?;
        }
        Ok(())
    });
    all
}

/// The code that is passed to a macro. If the tokens are no statements or items, it is that within
/// their brackets. The attributes right before a pair of braces become those of a block, which is
/// what they mean in `cfg_if!`.
pub fn code_within(tokens: TokenStream) -> Vec<Stmt> {
    if let Ok(statements) = Block::parse_within.parse2(tokens.clone()) {
        return statements;
    }
    let (mut all, mut attributes) = (Vec::new(), TokenStream::new());
    for token in tokens {
        match &token {
            TokenTree::Punct(sign) if sign.as_char() == '#' => attributes.extend([token]),
            TokenTree::Group(group)
                if group.delimiter() == Delimiter::Bracket && !attributes.is_empty() =>
            {
                attributes.extend([token])
            }
            TokenTree::Group(group) => {
                let block = std::mem::take(&mut attributes)
                    .into_iter()
                    .chain([token.clone()]);
                match syn::parse2(block.collect()) {
                    Ok(expression) => all.push(Stmt::Expr(expression, None)),
                    Err(_) => all.extend(code_within(group.stream())),
                }
            }
            _ => attributes = TokenStream::new(),
        }
    }
    all
}
