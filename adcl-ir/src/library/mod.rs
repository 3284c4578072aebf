//! Models of the standard library. Each stands for a function whose body is not translated, and a
//! proof trusts it.
//!
//! Most of the standard library's generic code is translated like any other. A model is for a
//! function that is already compiled, and so has no IR, or for one whose real code would swamp the
//! clauses. Those that can be said in Rust are in the support crate.

mod model;
mod table;
mod unsafe_calls;

pub use self::model::{Hook, LibraryModel};
pub use self::unsafe_calls::{calls_unsafe, checks_preconditions, is_about_numbers};
use crate::llvm::{Definition, Program, STANDARD_CRATES};
use crate::support::SUPPORT_CRATE;

impl LibraryModel {
    /// A name alone does not choose a model, since other code can have any name.
    pub fn of(program: &Program, definition: &Definition) -> Option<Self> {
        let (symbol, path) = (&definition.symbol, &definition.symbol.path);
        if let Some(name) = path.strip_prefix(SUPPORT_CRATE) {
            let hook = Hook::named(name).filter(|_| symbol.is_mangled)?;
            return Some(match program.is_ambiguous(path) {
                true => Self::Gap,
                false => Self::Hook(hook),
            });
        }
        let is_instance = definition.is_standard
            && (definition.scope())
                .is_some_and(|scope| STANDARD_CRATES.contains(&scope.crate_name()));
        if is_instance && path.ends_with("::precondition_check") {
            return Some(Self::PreconditionCheck);
        }
        if !(is_instance || definition.is_external || path == "__rust_try") {
            return None;
        }
        let is_compiled = definition.is_external && !symbol.names_other_crate;
        let model = table::find(path, is_compiled, definition.diverges)?;
        match table::hides_allocator(path) && program.has_custom_allocator() {
            true => Some(Self::Gap),
            false => Some(model),
        }
    }
}
