//! Each line of one file is changed in turn.

use super::*;

const SOURCE: &str = r#"//! A crate.
const BASE: u8 = if true { 1 } else { 2 };
const LIMIT: u8 = BASE + half(4);
const fn half(n: u8) -> u8 { n / 2 }
type Count = u8;
pub(crate) struct Ring { len: Count }
enum Mode { Slow, Fast = 3 }
use other::{deep::Width, Height as Tall};
macro_rules! bump { ($n:expr) => { $n + 1 } }
make!(Made, u8);
static TABLE: &[u8] = include_bytes!("../data/table.bin");

impl Debug for Ring {
    fn a(&self) {}
}
impl Debug for u8 {
    fn b(&self) {}
}
mod inner {
    fn c() -> u8 { super::LIMIT }
    fn d() -> u8 { Fast as u8 }
}
fn e(n: Width) -> impl Iterator<Item = u8> { bump!(n) }
fn f(made: Made) -> u8 { TABLE[0] }
#[inline]
fn g(deep: u8) { a(); gone() }"#;

/// The functions with one letter that are affected.
fn affected(file: &str, edits: Edits) -> String {
    let path = Path::new("lib.rs");
    let mut propagation = Propagation::new([file.to_owned()].into_iter());
    propagation.add_file(path, outline::declarations(SOURCE).unwrap(), Some(&edits));
    let Affected::Lines(files) = propagation.finish() else {
        return "all".into();
    };
    let is_affected = |name: &char| {
        let line = line_of(&format!("fn {name}("));
        files.values().flatten().any(|lines| lines.contains(&line))
    };
    ('a'..='g').filter(is_affected).collect()
}

fn line_of(text: &str) -> usize {
    SOURCE.lines().position(|line| line.contains(text)).unwrap() + 1
}

#[test]
fn a_declaration_affects_what_mentions_it_however_indirectly() {
    let cases = [
        ("//! A crate", ""),
        ("const BASE", "c"),
        ("const fn half", "c"),
        ("type Count", "a"),
        ("enum Mode", "d"),
        ("use other", "e"),
        ("macro_rules", "e"),
        ("make!", "f"),
        ("impl Debug for u8", "ab"),
        ("fn a(", "a"),
        ("#[inline]", "g"),
    ];
    for (place, expected) in cases {
        let mut edits = Edits::default();
        edits.added.push((line_of(place), String::new()));
        assert_eq!(affected("lib.rs", edits), expected, "{place}");
    }
    assert_eq!(affected("table.bin", Edits::default()), "f");
}

#[test]
fn what_is_removed_affects_its_users_and_what_it_stood_on() {
    let cases = [
        ("fn gone() {}", "g"),
        ("use other::Fast;", "d"),
        ("impl Drop for Ring {}", "a"),
        ("#[cfg(unix)]", "e"),
        ("// A struct Ring.", ""),
    ];
    for (text, expected) in cases {
        let edits = Edits {
            added: Vec::new(),
            removed: vec![(line_of("fn e("), text.into())],
        };
        assert_eq!(affected("lib.rs", edits), expected, "{text}");
    }
}
