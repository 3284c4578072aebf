//! Whether an item stands in a module, where a test may stand beside it.
//!
//! A macro sees only its item, and `fn new() -> Ring` looks the same in an `impl` block, where a
//! test would break the build. So the source file is read. It is split into tokens here, and not by
//! syn: within a macro, tokens that are parsed from a text have no lines and columns.

use std::cell::RefCell;
use std::fs;
use std::ops::Range;

/// A line and a column, both from 1.
type Position = (usize, usize);

/// `at` is the item's keyword. Without a file, as before Rust 1.88, the answer is yes.
pub fn is_in_module(at: proc_macro2::Span) -> bool {
    thread_local!(static LATEST: RefCell<(String, Vec<Range<Position>>)> = RefCell::default());
    let Some(text) = at
        .local_file()
        .and_then(|path| fs::read_to_string(path).ok())
    else {
        return true;
    };
    LATEST.with_borrow_mut(|latest| {
        if latest.0 != text {
            *latest = (text.clone(), bodies(text.trim_start_matches('\u{feff}')));
        }
        !latest
            .1
            .iter()
            .any(|body| body.contains(&(at.start().line, at.start().column + 1)))
    })
}

/// The braces of all functions, `impl` blocks, traits and constants.
fn bodies(text: &str) -> Vec<Range<Position>> {
    let (mut bodies, mut open, mut has_keyword) = (Vec::new(), Vec::new(), false);
    let (mut rest, mut position) = (text, (1, 1));
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        match token {
            "fn" | "impl" | "trait" | "const" | "static" => has_keyword = true,
            ";" => has_keyword = false,
            "(" | "[" | "{" => open.push((position, std::mem::take(&mut has_keyword))),
            ")" | "]" => has_keyword = open.pop().is_some_and(|(_, outer)| outer),
            "}" => {
                bodies.extend(
                    open.pop()
                        .filter(|(_, is_body)| *is_body)
                        .map(|(start, _)| start..position),
                );
                has_keyword = false;
            }
            _ => {}
        }
        position = token.chars().fold(position, |(line, column), c| {
            if c == '\n' {
                (line + 1, 1)
            } else {
                (line, column + 1)
            }
        });
        rest = after;
    }
    bodies
}

/// The length of the first word, comment, literal or other character.
fn token_length(text: &str) -> usize {
    let through = |start: usize, end: &str| {
        text[start..]
            .find(end)
            .map_or(text.len(), |at| start + at + end.len())
    };
    let word_end = |start: usize| {
        text[start..]
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .map_or(text.len(), |at| start + at)
    };
    let mut characters = text.chars();
    match (characters.next(), characters.next(), characters.next()) {
        (Some('/'), Some('/'), _) => through(2, "\n"),
        (Some('/'), Some('*'), _) => comment_length(text),
        (Some('"'), ..) => {
            let mut is_escaped = false;
            let is_end = |c: char| {
                let is_end = c == '"' && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                is_end
            };
            text[1..].find(is_end).map_or(text.len(), |at| at + 2)
        }
        (Some('\''), Some('\\'), Some(escaped)) => through(2 + escaped.len_utf8(), "'"),
        (Some('\''), Some(character), Some('\'')) => character.len_utf8() + 2,
        (Some('\''), ..) => word_end(1),
        (first, ..) => {
            let word = word_end(0);
            let hashes = text[word..]
                .bytes()
                .take_while(|&byte| byte == b'#')
                .count();
            if matches!(&text[..word], "r" | "br" | "cr") && text[word + hashes..].starts_with('"')
            {
                return through(word + hashes + 1, &format!("\"{}", "#".repeat(hashes)));
            }
            word.max(first.map_or(0, char::len_utf8))
        }
    }
}

/// Block comments nest.
fn comment_length(text: &str) -> usize {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 && at < text.len() {
        (depth, at) = match text.as_bytes()[at..] {
            [b'/', b'*', ..] => (depth + 1, at + 2),
            [b'*', b'/', ..] => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    at
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_braces_of_items_with_bodies_count() {
        let text = "mod m { // impl {\n const S: &'static str = r#\"fn \"{\"#; /* /* fn */ { */\n\
                    struct S { f: fn() }\nimpl T for [u8; 4] { '}' \"\\\"}\" '\\'' }\n}";
        assert_eq!(super::bodies(text), [(4, 20)..(4, 37)]);
    }
}
