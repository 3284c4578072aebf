//! The functions that rustc has made an entry call.

use std::sync::Arc;

use super::{Entry, Translator};
use crate::llvm::{Definition, Scope};

/// A function that an entry calls by name.
pub struct Callee {
    /// Its path and its place, from debug info.
    pub scope: Scope,
    /// Whether it belongs to a trait.
    pub is_of_trait: bool,
}

impl Translator {
    /// What the entry calls, itself or from a closure within it. Those without a known body are left out.
    pub fn callees(&self, entry: &Entry) -> Vec<Callee> {
        let home = entry.definition.scope().map(|scope| scope.declaration.file);
        let mut callers: Vec<Arc<Definition>> = vec![entry.definition.clone()];
        let (mut found, mut next) = (Vec::new(), 0);
        while let Some(caller) = callers.get(next).cloned() {
            next += 1;
            for callee in &self.effects.of(&self.program, &caller).callees {
                let Some(scope) = callee.scope() else {
                    continue;
                };
                if Some(&scope.declaration.file) != home.as_ref() {
                    let is_of_trait = callee.symbol.path.starts_with('<');
                    found.push(Callee { scope, is_of_trait });
                } else if !callers.iter().any(|known| Arc::ptr_eq(known, callee)) {
                    callers.push(callee.clone());
                }
            }
        }
        found
    }
}
