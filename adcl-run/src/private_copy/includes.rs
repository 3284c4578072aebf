//! Keeps `include!` and its kin in a copy on the files that they should read.

use std::path::Path;

use adcl_source::Position;
use proc_macro2::{Literal, TokenStream, TokenTree};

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
    let mut found = Vec::new();
    if (may_include_source || may_include_generated)
        && let Ok(tokens) = text.parse()
    {
        invocations(tokens, &mut found);
    }
    let folder = format!("{:?}", file.with_file_name("").to_string_lossy());
    let folder = &folder[1..folder.len() - 1];
    let insertion = |(name, arguments): (String, TokenStream)| match name.as_str() {
        "include" if has_generated_harness => {
            let mut literals = literals(arguments).into_iter();
            let variable = literals.find(|literal| literal.to_string() == "\"OUT_DIR\"")?;
            Some((after_quote(&variable), MIRRORED_PREFIX.into()))
        }
        "include_str" | "include_bytes" => {
            let written = arguments.to_string().replace(' ', "");
            let start = written.trim_start_matches("concat!(").strip_prefix('"')?;
            let is_source = written.contains(".rs\"") || written.contains("file!");
            let first = literals(arguments).into_iter().next()?;
            (is_source && Path::new(start).is_relative())
                .then(|| (after_quote(&first), folder.into()))
        }
        _ => None,
    };
    found.into_iter().filter_map(insertion).collect()
}

/// Adds the name and the arguments of each call of a macro whose name starts with `include`.
fn invocations(tokens: TokenStream, found: &mut Vec<(String, TokenStream)>) {
    let tokens = Vec::from_iter(tokens);
    for (position, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else {
            continue;
        };
        match &tokens[..position] {
            [.., TokenTree::Ident(name), TokenTree::Punct(mark)]
                if mark.as_char() == '!' && name.to_string().starts_with("include") =>
            {
                found.push((name.to_string(), group.stream()));
            }
            _ => invocations(group.stream(), found),
        }
    }
}

fn literals(tokens: TokenStream) -> Vec<Literal> {
    let within = |token| match token {
        TokenTree::Literal(literal) => vec![literal],
        TokenTree::Group(group) => literals(group.stream()),
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(within).collect()
}

fn after_quote(literal: &Literal) -> Position {
    let start = literal.span().start();
    Position {
        line: start.line as u32,
        column: start.column as u32 + 2,
    }
}
