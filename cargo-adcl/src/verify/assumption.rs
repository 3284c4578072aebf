//! Whether a proof passes through `unsafe` code, and so assumes that it has no undefined behaviour.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

use adcl_ir::Encoding;
use adcl_run::source;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The first line of a function, and its last.
type Lines = (usize, usize);

/// The first function outside the standard library that the item reaches and that has `unsafe` code.
pub fn unsafe_function(encoding: &Encoding) -> Option<String> {
    /// For each file that was read, the lines of such functions.
    static LINES: LazyLock<Mutex<HashMap<PathBuf, Vec<Lines>>>> = LazyLock::new(Mutex::default);
    let mut known = LINES.lock().unwrap_or_else(PoisonError::into_inner);
    let found = encoding.functions.iter().find(|function| {
        let place = &function.scope.declaration;
        let lines = known
            .entry(place.file.clone())
            .or_insert_with(|| unsafe_lines(&place.file));
        function.calls_unsafe
            || lines
                .iter()
                .any(|(first, last)| (*first..=*last).contains(&(place.line as usize)))
    });
    // Debug info has `{impl#0}` for a block, and the generic arguments after the name.
    let path = found?
        .scope
        .function
        .split('<')
        .next()?
        .split("::")
        .filter(|part| !part.starts_with('{'));
    Some(path.collect::<Vec<_>>().join("::"))
}

/// The functions in the file that have the word `unsafe`.
fn unsafe_lines(file: &Path) -> Vec<Lines> {
    let text = source::text(&adcl_source::normalized(file)).filter(|text| text.contains("unsafe"));
    let mut lines = Vec::new();
    text.and_then(|text| text.parse().ok())
        .map(|tokens| collect(tokens, &mut lines));
    lines
}

/// It is true if the tokens have the word `unsafe`.
fn collect(tokens: TokenStream, lines: &mut Vec<Lines>) -> bool {
    let (mut has_unsafe, mut is_declared_unsafe, mut function) = (false, false, None);
    for token in tokens {
        match token {
            TokenTree::Ident(word) if word == "unsafe" => {
                (has_unsafe, is_declared_unsafe) = (true, true)
            }
            TokenTree::Ident(word) if word == "fn" => {
                function = function.or(Some(word.span().start().line))
            }
            TokenTree::Group(group) => {
                let is_inside = collect(group.stream(), lines);
                has_unsafe |= is_inside;
                if group.delimiter() == Delimiter::Brace {
                    let is_unsafe = is_inside | std::mem::take(&mut is_declared_unsafe);
                    lines.extend(
                        function
                            .take()
                            .filter(|_| is_unsafe)
                            .map(|first| (first, group.span().end().line)),
                    );
                }
            }
            _ => {}
        }
    }
    has_unsafe
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_functions_with_the_keyword_are_found() {
        let source = "fn a() { \"unsafe\"; }\nimpl T {\nfn b() {\nunsafe { c() }\n}\nunsafe fn c() {}\nfn d() {} }";
        let mut lines = Vec::new();
        super::collect(source.parse().unwrap(), &mut lines);
        assert_eq!(lines, [(3, 5), (6, 6)]);
    }
}
