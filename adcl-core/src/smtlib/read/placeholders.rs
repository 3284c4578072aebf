//! Boolean variables that stand for what a term cannot hold: predicates and quantifiers.
//!
//! With them an assertion is read as one ordinary term, however it uses `let` and `define-fun`.
//! Taking it apart into clauses removes them all.

use rustc_hash::FxHashMap;

use crate::problem::Atom;
use crate::term::{Sort, Term, Var};

/// The limits on input keep the problem's own variables far below this index.
const FIRST_INDEX: usize = 1 << 31;

pub(super) enum Meaning {
    Atom(Atom),
    /// The bound variables are free in `body`, and occur nowhere else.
    Quantifier {
        universal: bool,
        body: Term,
    },
}

pub(super) struct Placeholder {
    pub meaning: Meaning,
    pub offset: usize,
}

#[derive(Default)]
pub(super) struct Placeholders(Vec<Placeholder>);

impl Placeholders {
    pub fn add(&mut self, meaning: Meaning, offset: usize) -> Term {
        self.0.push(Placeholder { meaning, offset });
        Var::new(FIRST_INDEX + self.0.len() - 1, Sort::Bool).into()
    }

    pub fn get(&self, term: &Term) -> Option<&Placeholder> {
        self.0.get(term.as_var()?.index().checked_sub(FIRST_INDEX)?)
    }
}

/// Finds placeholders in terms, and looks at each node once.
pub(super) struct Finder<'a> {
    placeholders: &'a Placeholders,
    found: FxHashMap<usize, Option<&'a Placeholder>>,
}

impl<'a> Finder<'a> {
    pub fn new(placeholders: &'a Placeholders) -> Self {
        Self {
            placeholders,
            found: FxHashMap::default(),
        }
    }

    /// A placeholder in the term, if it has any.
    pub fn find(&mut self, root: &'a Term) -> Option<&'a Placeholder> {
        let mut pending = vec![(root, false)];
        while let Some((term, expanded)) = pending.pop() {
            if expanded {
                let inner = term
                    .operands()
                    .iter()
                    .find_map(|operand| self.known(operand));
                self.found.insert(term.address(), inner);
            } else if !term.operands().is_empty() && !self.found.contains_key(&term.address()) {
                pending.push((term, true));
                pending.extend(term.operands().iter().map(|operand| (operand, false)));
            }
        }
        self.known(root)
    }

    fn known(&self, term: &Term) -> Option<&'a Placeholder> {
        match term.operands() {
            [] => self.placeholders.get(term),
            _ => self.found[&term.address()],
        }
    }

    pub fn nodes_seen(&self) -> usize {
        self.found.len()
    }
}
