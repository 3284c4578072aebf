//! Wraps a crate's global allocator in the driver's `Shared`, so that the driver does not depend on it.

use adcl_items::harness::RUNTIME;
use adcl_source::Position;
use proc_macro2::TokenTree;
use syn::parse::{Parse, ParseStream};
use syn::{Ident, ItemStatic, Token};

use super::syntax::{find, find_in_file, position};

const ATTRIBUTE: &str = "global_allocator";

/// The text to insert into a file with this `text`, by place.
pub fn insertions(text: &str) -> Vec<(Position, String)> {
    if !text.contains(ATTRIBUTE) {
        return Vec::new();
    }
    Vec::from_iter(find_in_file(text, allocator).iter().flat_map(wrapping))
}

/// A `static` that has the attribute, which may stand in a `cfg_attr`.
fn allocator(input: ParseStream) -> syn::Result<ItemStatic> {
    input.parse::<Token![#]>()?;
    let words = find(input.parse::<TokenTree>()?.into(), Ident::parse);
    if !words.iter().any(|word| word == ATTRIBUTE) {
        return Err(input.error("another attribute"));
    }
    // Further attributes and the visibility may be variables of a macro.
    while !input.peek(Token![static]) && !input.peek(Token![;]) {
        input.parse::<TokenTree>()?;
    }
    input.parse()
}

/// Turns `static A: T = value;` into `static A: Shared<T> = Shared(value);`.
///
/// Only an `extern crate` reaches the runtime in every edition, and without the prelude.
fn wrapping(item: &ItemStatic) -> [(Position, String); 5] {
    let (colon, equals, end) = (
        item.colon_token.span,
        item.eq_token.span,
        item.semi_token.span,
    );
    // A module may have several allocators, each under a `cfg`.
    let runtime = format!("{RUNTIME}_{}_{}", end.start().line, end.start().column);
    let insertions = [
        (colon.end(), format!(" {runtime}::Shared<")),
        (equals.start(), " > ".into()),
        (equals.end(), format!(" {runtime}::Shared(")),
        (end.start(), ")".into()),
        (end.end(), format!(" extern crate {RUNTIME} as {runtime};")),
    ];
    insertions.map(|(at, text)| (position(at), text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allocator_is_found_in_a_macro_and_whatever_its_type() {
        let text = "#[used] static OTHER: u8 = 0;
macro_rules! heap { ($v:vis $t:ty) => { #[cfg_attr(unix, global_allocator)] $v
static A: Heap<Lock = $t> = $crate::new(); } }";
        let places = insertions(text).into_iter();
        let places = Vec::from_iter(places.map(|(at, _)| (at.line, at.column)));
        assert_eq!(places, [(3, 10), (3, 27), (3, 28), (3, 42), (3, 43)]);
    }
}
