//! What the declarations of structs and enums say, whatever their generic arguments.

use std::collections::HashSet;

use adcl_source::{Adt, AdtId, Program, Visibility};

pub fn has_hidden_fields(adt: &Adt) -> bool {
    adt.fields()
        .any(|field| field.visibility != Visibility::Public)
}

/// The structs and enums that the fields of the `outer` ones name, at any depth. The fields of a
/// type that only calls can make are not followed.
pub fn within(program: &Program, outer: impl IntoIterator<Item = AdtId>) -> HashSet<AdtId> {
    let (mut waiting, mut found) = (Vec::from_iter(outer), HashSet::new());
    while let Some(id) = waiting.pop() {
        if !program.encapsulated.contains(&id) {
            let named = program[id].fields().flat_map(|field| field.ty.adts());
            waiting.extend(named.filter(|&inner| found.insert(inner)));
        }
    }
    found
}
