//! The Rust path that a symbol stands for.

/// A function's name, in the forms that reports and models need.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// With generic arguments: `<alloc::vec::Vec<u8>>::push`.
    pub full: String,
    /// Without them, and alike in both of rustc's manglings: `alloc::vec::Vec::push`, or
    /// `<u8 as core::fmt::Display>::fmt`.
    pub path: String,
    /// If not, it was chosen freely, as with `#[export_name]`, and only looks like a path.
    pub is_mangled: bool,
    /// Whether it names a crate other than those of the standard library, if only in an argument.
    pub names_other_crate: bool,
}

/// The crates whose functions and types are recognised by their paths.
pub const STANDARD_CRATES: [&str; 4] = ["core", "alloc", "std", "__rustc"];

pub(super) fn is_mangled(symbol: &str) -> bool {
    rustc_demangle::try_demangle(symbol).is_ok()
}

impl Symbol {
    pub fn new(mangled: &str) -> Self {
        let demangled = rustc_demangle::try_demangle(mangled).ok();
        let full = (demangled.as_ref()).map_or_else(|| mangled.into(), |name| format!("{name:#}"));
        let path = plain_path(&full);
        Self {
            full,
            path,
            is_mangled: demangled.is_some(),
            names_other_crate: demangled.is_some_and(|name| names_other_crate(&name.to_string())),
        }
    }
}

/// In the long form of a symbol, each crate has a hash after its name: `core[8f3a]::fmt::write`.
fn names_other_crate(long: &str) -> bool {
    let is_separator = |character: char| !character.is_alphanumeric() && character != '_';
    long.match_indices('[')
        .filter_map(|(at, _)| long[..at].rsplit(is_separator).next())
        .any(|name| !name.is_empty() && !STANDARD_CRATES.contains(&name))
}

fn plain_path(full: &str) -> String {
    let stripped = without_arguments(full);
    // The legacy mangling writes `core::fmt::num::<impl Display for u8>::fmt`.
    let (inside, rest) = match stripped.split_once("<impl ") {
        Some((_, block)) => block.rsplit_once(">::"),
        None => stripped
            .strip_prefix('<')
            .and_then(|rest| rest.rsplit_once(">::")),
    }
    .unwrap_or(("", &stripped));
    match inside.split_once(" for ") {
        _ if inside.is_empty() => rest.into(),
        Some((of_trait, ty)) => format!("<{ty} as {of_trait}>::{rest}"),
        None if inside.contains(" as ") => format!("<{inside}>::{rest}"),
        None => format!("{inside}::{rest}"),
    }
}

/// Leaves out each `<…>` that follows a name.
fn without_arguments(full: &str) -> String {
    let (mut kept, mut depth, mut previous) = (String::new(), 0, ' ');
    for (at, character) in full.char_indices() {
        let follows_name = previous.is_alphanumeric() || previous == '_' || previous == ':';
        match character {
            '<' if depth > 0 => depth += 1,
            '<' if follows_name && !full[at..].starts_with("<impl ") => {
                kept.truncate(kept.trim_end_matches(':').len());
                depth = 1;
            }
            '>' if depth > 0 && previous != '-' => depth -= 1,
            _ if depth == 0 => kept.push(character),
            _ => {}
        }
        previous = character;
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::{names_other_crate, plain_path};

    #[test]
    fn a_crate_in_an_argument_counts() {
        let add = |argument| format!("<std[1]::T as core[2]::Add<{argument}>>::add");
        assert!(names_other_crate(&add("&mut [geo[3]::Span]")));
        assert!(!names_other_crate(&add("&mut [core[2]::Span]")));
    }

    #[test]
    fn both_manglings_give_the_same_path() {
        for (v0, legacy, path) in [
            (
                "<alloc::raw_vec::RawVec<fn(u8) -> u8>>::grow_one",
                "alloc::raw_vec::RawVec<T,A>::grow_one",
                "alloc::raw_vec::RawVec::grow_one",
            ),
            (
                "<u8 as core::fmt::Display>::fmt",
                "core::fmt::num::imp::<impl core::fmt::Display for u8>::fmt",
                "<u8 as core::fmt::Display>::fmt",
            ),
            (
                "<str>::replace::<char>",
                "alloc::str::<impl str>::replace",
                "str::replace",
            ),
        ] {
            assert_eq!([plain_path(v0), plain_path(legacy)], [path, path]);
        }
    }
}
