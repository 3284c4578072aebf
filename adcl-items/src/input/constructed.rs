//! Whether an item's inputs run code besides the item's own.

use std::collections::HashSet;

use adcl_source::Program;

use super::form::Form;
use super::naming::Scope;
use crate::item::{Item, Subject};
use crate::limits::MAX_TYPES;

/// Whether an argument of the item, or a part of one, may be made by calls of constructors.
/// If it has too many types to tell, the answer is yes.
pub fn needs_constructors(program: &Program, item: &Item) -> bool {
    item.subject.functions().into_iter().any(|id| {
        let function = &program[id];
        let scope = Scope::new(program, function);
        // In a sequence of calls, the receiver comes from the item's own constructors.
        let is_sequence = matches!(item.subject, Subject::Sequence(_));
        let parameters = function.parameters.iter();
        let parameters = parameters.skip(usize::from(is_sequence && function.has_receiver));
        let mut waiting = Vec::from_iter(parameters.map(|parameter| parameter.ty.clone()));
        let mut seen = HashSet::new();
        while let Some(ty) = waiting.pop() {
            let Some(form) = scope.form(&ty) else {
                continue;
            };
            if matches!(form, Form::Made(_)) || seen.len() > MAX_TYPES {
                return true;
            }
            let parts = form.parts().into_iter();
            waiting.extend(parts.filter(|&part| seen.insert(part.clone())).cloned());
        }
        false
    })
}
