//! Makes one syntax tree of a crate: modules inlined, `cfg` applied, its own macros expanded.
//!
//! What cannot be expanded stays as it is. rustc still compiles it, but adcl does not see the items
//! that it declares.

mod cfg;
pub(crate) mod editions;
mod expander;
mod files;
mod invocations;
mod macro_rules;
mod options;
mod visit;

use std::collections::{HashMap, HashSet};

use syn::visit_mut::VisitMut;

pub use self::cfg::Cfg;
use self::expander::{Expander, Folders, MAX_EXPANSIONS};
pub use self::files::normalized;
pub use self::options::CrateOptions;
use crate::source::Sources;
use crate::{Program, SyntaxError};

pub(crate) struct Expanded {
    pub file: syn::File,
    pub sources: Sources,
}

/// Expands the crate whose root file has `text`.
pub(crate) fn expand(
    program: &mut Program,
    options: &CrateOptions,
    text: &str,
) -> Result<Expanded, SyntaxError> {
    let mut by_path = HashMap::new();
    // A macro with a path may be used before its definition, which takes a second pass.
    loop {
        let known = by_path.len();
        let mut expander = Expander {
            program,
            options,
            sources: Sources::default(),
            folders: Folders::of_root(&options.root),
            in_scope: Vec::new(),
            by_path,
            unresolved: HashSet::new(),
            depth: 0,
            fuel: MAX_EXPANSIONS,
        };
        let mut file: syn::File = expander.parse_text(&options.root, text)?;
        if !options.cfg.configure(&mut file.attrs) {
            file.items.clear();
        }
        expander.visit_file_mut(&mut file);
        let Expander {
            sources,
            unresolved,
            by_path: found,
            ..
        } = expander;
        if found.len() == known || !unresolved.iter().any(|name| found.contains_key(name)) {
            return Ok(Expanded { file, sources });
        }
        by_path = found;
    }
}
