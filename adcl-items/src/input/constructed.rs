//! Whether an item's inputs run code besides the item's own.

use adcl_source::{Program, Type};

use super::{Form, Scope};
use crate::item::{Item, Subject};

/// A generic type can contain ever larger ones. Past this many, the answer is taken to be yes.
const MAX_TYPES: usize = 256;

/// Whether an argument of the item, or a part of one, may be made by calls of constructors.
pub fn needs_constructors(program: &Program, item: &Item) -> bool {
    item.subject.functions().into_iter().any(|id| {
        let function = &program[id];
        let scope = Scope::new(program, function);
        // In a sequence of calls, the receiver comes from the item's own constructors.
        let is_sequence = matches!(item.subject, Subject::Sequence(_));
        let parameters = function.parameters.iter();
        let parameters = parameters.skip(usize::from(is_sequence && function.has_receiver));
        let mut types: Vec<Type> = parameters.map(|parameter| parameter.ty.clone()).collect();
        let mut next = 0;
        while let Some(ty) = types.get(next) {
            next += 1;
            let Some(form) = scope.form(ty) else {
                continue;
            };
            if matches!(form, Form::Made(_)) || next > MAX_TYPES {
                return true;
            }
            for part in form.parts() {
                if !types.contains(part) {
                    types.push(part.clone());
                }
            }
        }
        false
    })
}
