//! What stands around an item in its file: modules, and attributes that a test must share.

use adcl_run::source::Position;
use proc_macro2::{Delimiter, Group, LineColumn, TokenStream, TokenTree};

#[derive(Default)]
pub struct Around {
    /// The bodies of the `mod` items, outermost first.
    pub modules: Vec<Group>,
    /// What a test in the innermost of them needs, so that it compiles in every build.
    pub attributes: Vec<String>,
}

impl Around {
    /// `None` if `source` is not made of Rust's tokens.
    pub fn of(source: &str, position: Position) -> Option<Self> {
        let target = LineColumn {
            line: position.line,
            column: position.column.saturating_sub(1),
        };
        let covers =
            |token: &TokenTree| (token.span().start()..token.span().end()).contains(&target);
        let mut around = Self::default();
        let mut level = Vec::from_iter(source.parse::<TokenStream>().ok()?);
        while let Some(place) = level.iter().position(covers) {
            let head = level[..place].rsplit(ends_an_item).next()?;
            around
                .attributes
                .extend(head.windows(2).filter_map(for_a_test));
            let TokenTree::Group(group) = &level[place] else {
                break;
            };
            if matches!(head, [.., TokenTree::Ident(keyword), _name] if keyword == "mod") {
                around.modules.push(group.clone());
                around.attributes.clear();
            }
            level = Vec::from_iter(group.stream());
        }
        around.attributes.dedup();
        Some(around)
    }
}

fn ends_an_item(token: &TokenTree) -> bool {
    match token {
        TokenTree::Punct(punct) => punct.as_char() == ';',
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => false,
    }
}

fn for_a_test(attribute: &[TokenTree]) -> Option<String> {
    let [TokenTree::Punct(sign), TokenTree::Group(content)] = attribute else {
        return None;
    };
    let name = content.stream().into_iter().next()?.to_string();
    match (sign.as_char(), name.as_str()) {
        ('#', "cfg") => Some(format!("#{}", content.span().source_text()?)),
        ('#', "deprecated") => Some("#[allow(deprecated)]".into()),
        _ => None,
    }
}
