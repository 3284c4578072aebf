//! The functions that an input may call at one point: in a sequence, or to make a value.

use adcl_source::{Function, FunctionId, Parameter, Program, Recipe};

use super::naming::Scope;
use crate::item::Sequence;

/// Some functions that an input may call, such as a type's constructors or its methods.
#[derive(Clone, Copy)]
pub struct Callees<'a> {
    pub(super) program: &'a Program,
    /// The functions among which a call chooses.
    pub functions: &'a [FunctionId],
    /// Whether a receiver is given by the calls before, and not as an argument.
    are_steps: bool,
    /// For the functions of a recipe, the scope in which they are called. Those of a sequence are
    /// each called in their own, and go by their names alone.
    scope: Option<Scope<'a>>,
}

impl<'a> Callees<'a> {
    /// The constructors and the methods.
    pub fn of_sequence(program: &'a Program, sequence: &'a Sequence) -> (Self, Self) {
        let constructors = Self {
            program,
            functions: &sequence.constructors,
            are_steps: false,
            scope: None,
        };
        (constructors, constructors.steps(&sequence.methods))
    }

    /// The constructors and the methods.
    pub fn of_recipe(scope: Scope<'a>, recipe: &'a Recipe) -> (Self, Self) {
        let constructors = Self {
            program: scope.program,
            functions: &recipe.constructors,
            are_steps: false,
            scope: Some(scope),
        };
        (constructors, constructors.steps(&recipe.methods))
    }

    fn steps(self, functions: &'a [FunctionId]) -> Self {
        Self {
            functions,
            are_steps: true,
            ..self
        }
    }

    /// The parameters for which a call has arguments, and the scope of those.
    pub fn parameters(self, id: FunctionId) -> (&'a [Parameter], Scope<'a>) {
        let function = &self.program[id];
        let parameters = if self.are_steps {
            after_receiver(function)
        } else {
            &function.parameters
        };
        (
            parameters,
            self.scope.unwrap_or(Scope::new(self.program, function)),
        )
    }

    /// The function's name in the notation.
    pub(super) fn name(self, function: &Function) -> Option<String> {
        match self.scope {
            Some(scope) => scope.maker_name(function),
            None => Some(function.header.name.clone()),
        }
    }
}

/// The parameters for which a step has arguments.
pub fn after_receiver(function: &Function) -> &[Parameter] {
    &function.parameters[usize::from(function.has_receiver)..]
}
