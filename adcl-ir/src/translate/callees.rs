//! The functions that rustc has made an entry call.

use std::sync::Arc;

use super::machine::Entry;
use super::translator::Translator;
use crate::llvm::{Definition, Scope};

/// A function that an entry calls by name.
pub struct Callee {
    /// Without generic arguments: `demo::Ring::push`, or `<demo::Ring as core::clone::Clone>::clone`.
    pub path: String,
    /// Its place, from debug info.
    pub scope: Scope,
    /// Whether it is the standard library's.
    pub is_standard: bool,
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
                    let path = callee.symbol.path.clone();
                    found.push(Callee {
                        path,
                        scope,
                        is_standard: callee.is_standard,
                    });
                } else if !callers.iter().any(|known| Arc::ptr_eq(known, callee)) {
                    callers.push(callee.clone());
                }
            }
        }
        found
    }
}
