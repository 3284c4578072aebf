//! Holds the functions that an entry really calls against those of its item.
//!
//! Discovery refuses the calls that it knows to mean something else. But only rustc resolves names.
//! It picks a trait's method if a stand-in does not meet the bounds of an inherent one, and it sees
//! the `impl` blocks that other crates' macros write.

use adcl_ir::Callee;
use adcl_source::{Function, Owner, Program};

use crate::item::Item;

/// A function that the entry calls in place of one of the item's, which has the same name.
pub fn find<'c>(program: &Program, item: &Item, callees: &'c [Callee]) -> Option<&'c Callee> {
    item.subject.functions().into_iter().find_map(|id| {
        let (function, original) = (&program[id], &program[program[id].copy_of.unwrap_or(id)]);
        // These are called through the standard library, or have no place in the source.
        let is_destructor =
            matches!(original.owner, Owner::Impl(block) if program[block].std_trait() == Some("Drop"));
        let is_indirect = is_destructor || function.header.name != original.header.name;
        if is_indirect || !function.has_body {
            return None;
        }
        let mut named = (callees.iter()).filter(|callee| name_of(callee) == original.header.name);
        let first = named.clone().next()?;
        (!named.any(|callee| is_same(program, original, callee))).then_some(first)
    })
}

/// Debug info has the generic arguments after the name.
fn name_of(callee: &Callee) -> &str {
    let path = &callee.scope.function;
    let path = path.split('<').next().unwrap_or(path);
    path.rsplit("::").next().unwrap_or(path)
}

fn is_same(program: &Program, function: &Function, callee: &Callee) -> bool {
    let (place, span) = (&callee.scope.declaration, function.span);
    let is_of_trait = match function.owner {
        Owner::Impl(block) => program[block].of_trait.is_some(),
        owner => matches!(owner, Owner::Trait(_)),
    };
    let is_at = |span: adcl_source::Span| {
        place.file.file_name() == program[span.file].path.file_name()
            && (span.start.line..=span.end.line).contains(&place.line)
    };
    // Debug info places what a macro declares in that macro's definition, which adcl does not keep.
    // Such a callee must at least not stand where the source has another function of the name.
    let is_another = |other: &Function| {
        other.header.name == function.header.name && !other.site.is_from_macro && is_at(other.span)
    };
    let is_placed = match function.site.is_from_macro {
        true => !callee.scope.is_in_standard_library() && !program.functions.iter().any(is_another),
        false => is_at(span),
    };
    // An exported symbol does not tell the trait.
    is_placed
        && (callee.is_of_trait == is_of_trait || (is_of_trait && !function.site.is_from_macro))
}
