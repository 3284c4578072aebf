//! Which code can make or change a value with hidden fields, and which of it users can call.

use adcl_source::{Adt, Function, Program, Visibility, is_within};

use super::escapes::Escapes;
use crate::input::crate_of;

/// The module outside which all code has only the means that the type's users have.
pub struct Privacy<'p>(&'p str);

impl<'p> Privacy<'p> {
    /// That is the type's own module, unless this lets the rest of the crate do more than users can.
    pub fn of(program: &Program, adt: &'p Adt, escapes: &Escapes) -> Self {
        let module = &adt.header.module;
        let is_internal = |visibility: &Visibility| {
            *visibility != Visibility::Private && !is_offered(visibility, adt)
        };
        let has_field = adt.fields().any(|field| is_internal(&field.visibility));
        let has_constant = program.constants.iter().any(|constant| {
            constant.header.is_within(module)
                && is_internal(&constant.header.visibility)
                && escapes.is_in(&constant.ty)
        });
        let has_function = program.functions.iter().any(|function| {
            let parameters = function.parameters.iter().map(|parameter| &parameter.ty);
            function.header.is_within(module)
                && function.header.visibility != Visibility::Private
                && !is_offered_function(function, adt)
                && (parameters.chain([&function.result])).any(|ty| escapes.is_in(ty))
        });
        match has_field || has_constant || has_function {
            true => Self(crate_of(module)),
            false => Self(module),
        }
    }

    pub fn includes(&self, module: &str) -> bool {
        is_within(module, self.0)
    }
}

/// Whether the users of the type can name what has this visibility.
pub fn is_offered(visibility: &Visibility, adt: &Adt) -> bool {
    match visibility {
        Visibility::Public => true,
        Visibility::Restricted(_) => !adt.is_exported,
        Visibility::Private => false,
    }
}

pub fn is_offered_function(function: &Function, adt: &Adt) -> bool {
    is_offered(&function.header.visibility, adt) && !(function.is_doc_hidden && adt.is_exported)
}
