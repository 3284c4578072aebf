//! Notes which crates do without the standard prelude, so that code for them has whole paths.
//!
//! One module with `no_implicit_prelude` counts for its whole crate, since the names of makers and
//! closures in a snapshot are code, and must be the same in each module. Whole paths are right with
//! a prelude too, so a file that only mentions the attribute does no harm.

use adcl_source::{CallSite, CrateItems, FunctionId, Program};

/// Among a site's `shadowed` names, it stands for all that the prelude would bring.
const WHOLE_PRELUDE: &str = "*";

/// Marks the sites of the crate's functions, if it may do without the prelude.
pub fn note_absence(program: &mut Program, crate_items: &CrateItems) {
    let mut texts = crate_items.files.iter().map(|&file| &program[file].text);
    if !texts.any(|text| text.contains("no_implicit_prelude")) {
        return;
    }
    for id in crate_items.functions.clone().map(FunctionId) {
        let site = &mut program[id].site;
        if is_in_scope(site) {
            site.has_std = false;
            site.shadowed.push(WHOLE_PRELUDE.into());
        }
    }
}

/// Whether code at the site can use the prelude of `core`, and name other crates without `::`.
pub fn is_in_scope(site: &CallSite) -> bool {
    !site.shadowed.iter().any(|name| name == WHOLE_PRELUDE)
}
