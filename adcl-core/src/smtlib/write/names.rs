//! Makes SMT-LIB symbols of any names: legal, and different from each other.

use rustc_hash::{FxHashMap, FxHashSet};

/// Quoting does not help with these, since `|and|` is the same symbol as `and`.
const TAKEN: &[&str] = &[
    "!", "_", "as", "exists", "forall", "lambda", "let", "match", "par", "true", "false", "not",
    "and", "or", "xor", "=>", "=", "distinct", "ite", "+", "-", "*", "div", "mod", "abs", "<=",
    "<", ">=", ">",
];

/// One scope of symbols.
#[derive(Default)]
pub(super) struct Names<'a> {
    outer: Option<&'a Names<'a>>,
    used: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
}

impl<'a> Names<'a> {
    /// A scope whose symbols shadow none of this one's.
    pub fn inner(&'a self) -> Self {
        Self {
            outer: Some(self),
            ..Self::default()
        }
    }

    /// A new symbol, which is `wish` if that is possible.
    pub fn fresh(&mut self, wish: &str) -> String {
        let stem = wish.replace(|c: char| c == '|' || c == '\\' || c.is_control(), "_");
        let mut name = stem.clone();
        while name.is_empty() || self.is_used(&name) {
            let suffix = self.last_suffix.entry(stem.clone()).or_default();
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        self.used.insert(name.clone());
        if is_simple(&name) {
            name
        } else {
            format!("|{name}|")
        }
    }

    fn is_used(&self, name: &str) -> bool {
        self.used.contains(name)
            || self
                .outer
                .map_or_else(|| TAKEN.contains(&name), |outer| outer.is_used(name))
    }
}

fn is_simple(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_.!$@-".contains(c))
}
