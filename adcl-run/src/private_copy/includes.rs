//! Keeps `include!` and its kin in a copy on the files that they should read.

use std::path::Path;

use adcl_source::Position;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Expr, Lit, LitStr, Macro, Token};

use super::syntax::{find, find_in_file, position};

/// Goes before `OUT_DIR` in the name of the variable that has that folder's place in the copy.
/// `OUT_DIR` itself keeps its value, since the code may use it for more than an `include!`.
pub const MIRRORED_PREFIX: &str = "ADCL_MIRRORED_";

/// The text to insert into a `file` with this `text`, by place.
///
/// `include_str!` and `include_bytes!` of a Rust file are led to the original, since the copy has
/// harnesses in it. If `has_generated_harness`, an `include!` from `OUT_DIR` is led into the copy.
pub fn insertions(file: &Path, text: &str, has_generated_harness: bool) -> Vec<(Position, String)> {
    let may_include_source = (text.contains("include_str") || text.contains("include_bytes"))
        && (text.contains(".rs\"") || text.contains("file!"));
    let may_include_generated = has_generated_harness && text.contains("\"OUT_DIR\"");
    if !may_include_source && !may_include_generated {
        return Vec::new();
    }
    let folder = format!("{:?}", file.with_file_name("").to_string_lossy());
    let folder = &folder[1..folder.len() - 1];
    let insertion = |call: Macro| {
        let literals = find(call.tokens.clone(), <LitStr as Parse>::parse);
        if is_named(&call, "include") {
            let variable = literals.iter().find(|text| text.value() == "OUT_DIR");
            let variable = variable.filter(|_| has_generated_harness)?;
            return Some((after_quote(variable)?, MIRRORED_PREFIX.into()));
        }
        let is_source = literals.iter().any(|text| text.value().ends_with(".rs"))
            || call.tokens.to_string().contains("file !");
        let start = leading_text(&call)?;
        let is_led = is_source && Path::new(&start.value()).is_relative();
        Some((after_quote(&start).filter(|_| is_led)?, folder.into()))
    };
    Vec::from_iter(
        find_in_file(text, include)
            .into_iter()
            .filter_map(insertion),
    )
}

fn include(input: ParseStream) -> syn::Result<Macro> {
    let call = input.parse()?;
    let names = ["include", "include_str", "include_bytes"];
    match names.iter().any(|name| is_named(&call, name)) {
        true => Ok(call),
        false => Err(input.error("another macro")),
    }
}

fn is_named(call: &Macro, name: &str) -> bool {
    (call.path.segments.last()).is_some_and(|last| last.ident == name)
}

/// The literal with which the macro's first argument starts, also within a `concat!`.
fn leading_text(call: &Macro) -> Option<LitStr> {
    let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
    match arguments.ok()?.into_iter().next()? {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(text),
        Expr::Macro(inner) if is_named(&inner.mac, "concat") => leading_text(&inner.mac),
        _ => None,
    }
}

/// `None` for a raw string, in which the inserted text would not be unescaped.
fn after_quote(literal: &LitStr) -> Option<Position> {
    let mut start = position(literal.span().start());
    start.column += 1;
    (literal.token().to_string().starts_with('"')).then_some(start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rust_files_and_generated_code_are_led_elsewhere() {
        let text = r#"m! { ::core::include_str!("a.rs") include_str!("a.txt") }
include_bytes!(concat!("../", file!())); include_str!(concat!(env!("X"), "/a.rs"));
include!(concat!(env!("OUT_DIR"), "/a.rs"));"#;
        let found = insertions(Path::new("src/lib.rs"), text, true);
        let found = found
            .iter()
            .map(|(at, text)| (at.line, at.column, &text[..3]));
        let expected = [(1, 28, "src"), (2, 25, "src"), (3, 24, "ADC")];
        assert_eq!(Vec::from_iter(found), expected);
    }
}
