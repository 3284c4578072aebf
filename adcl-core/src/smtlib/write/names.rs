//! Makes SMT-LIB symbols of any names: legal, and different from each other.

use rustc_hash::{FxHashMap, FxHashSet};

/// The functions of the logic. Quoting does not help, since `|and|` is the same symbol as `and`.
const TAKEN: &str = "true false not and or xor => = distinct ite + - * div mod abs <= < >= >";

/// The reserved words of SMT-LIB 2.6, which include its commands. They are symbols only in quotes.
const RESERVED: &str = "! _ as BINARY DECIMAL exists forall HEXADECIMAL lambda let match NUMERAL \
    par STRING assert check-sat check-sat-assuming declare-const declare-datatype \
    declare-datatypes declare-fun declare-sort define-const define-fun define-fun-rec \
    define-funs-rec define-sort echo exit get-assertions get-assignment get-info get-model \
    get-option get-proof get-unsat-assumptions get-unsat-core get-value pop push reset \
    reset-assertions set-info set-logic set-option";

/// One scope of symbols.
#[derive(Default)]
pub(super) struct Names<'a> {
    outer: Option<&'a Names<'a>>,
    used: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
}

impl<'a> Names<'a> {
    /// A scope that gives a reserved word a suffix, since some solvers refuse it even in quotes.
    /// It does the same with `rem`, which is a function in Z3.
    pub fn portable() -> Self {
        let words = RESERVED.split(' ').chain(["rem"]);
        Self {
            used: words.map(String::from).collect(),
            ..Self::default()
        }
    }

    /// Keeps these words from being used as symbols.
    pub fn reserve<const N: usize>(&mut self, words: [&str; N]) {
        self.used.extend(words.map(String::from));
    }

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
        if is_simple(&name) && !is_among(RESERVED, &name) {
            name
        } else {
            format!("|{name}|")
        }
    }

    fn is_used(&self, name: &str) -> bool {
        self.used.contains(name)
            || self
                .outer
                .map_or_else(|| is_among(TAKEN, name), |outer| outer.is_used(name))
    }
}

fn is_among(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

fn is_simple(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_.!$@-".contains(c))
}
