//! Holds the functions that an entry really calls against those of its item.
//!
//! Discovery refuses the calls that it knows to mean something else. But only rustc resolves names.
//! It picks a trait's method if a stand-in does not meet the bounds of an inherent one, and it sees
//! the `impl` blocks that other crates' macros write.

use adcl_ir::Callee;
use adcl_items::Item;
use adcl_source::{Function, Owner, Program, Span, normalized};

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
        let mut named = (callees.iter()).filter(|callee| callee.path.rsplit("::").next() == Some(&original.header.name));
        let first = named.clone().next()?;
        (!named.any(|callee| is_same(program, original, callee))).then_some(first)
    })
}

fn is_same(program: &Program, function: &Function, callee: &Callee) -> bool {
    let place = &callee.scope.declaration;
    let has_line = |span: Span| (span.start.line..=span.end.line).contains(&place.line);
    if !function.site.is_from_macro {
        let file = &program[function.span.file].path;
        return place.file.file_name() == file.file_name() && has_line(function.span);
    }
    // Debug info places what a macro declares in that macro's definition, which adcl does not keep.
    // The callee must then be of the same kind, and not one that is written out elsewhere.
    let is_of_trait = match function.owner {
        Owner::Impl(block) => program[block].of_trait.is_some(),
        owner => matches!(owner, Owner::Trait(_)),
    };
    let file = normalized(&place.file);
    let is_written_there = |other: &Function| {
        other.header.name == function.header.name
            && !other.site.is_from_macro
            && program[other.span.file].path == file
            && has_line(other.span)
    };
    callee.path.starts_with('<') == is_of_trait
        && !callee.is_standard
        && !program.functions.iter().any(is_written_there)
}
