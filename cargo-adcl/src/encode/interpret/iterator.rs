//! The user's iterators in the hands of the standard library, which calls more than `next`.

use adcl_ir::{FunctionId, Owner, Type};

use super::{Flow, Interpreter};
use crate::encode::GapKind;
use crate::encode::library::{Callee, Generics, Lookup};
use crate::encode::value::{Value, unknown_type};

impl Interpreter<'_> {
    /// Runs a model. An iterator may be asked for its size in each state that the standard library
    /// sees it in: when it is handed over, and after each step.
    pub(super) fn inline_model(
        &mut self,
        id: FunctionId,
        generics: Generics,
        arguments: Vec<Value>,
        result: &Type,
    ) -> Flow<Value> {
        let function = &self.program[id];
        let is_step = function.header.name == "adcl_step";
        let is_looped = !self.frame.is_model && (is_step || function.header.name == "into_iter");
        let may_take_iterator =
            matches!(function.owner, Owner::Trait(_)) || function.header.name == "into_iter";
        let receiver = arguments
            .first()
            .filter(|_| may_take_iterator && !is_looped)
            .cloned();
        self.ask_size(receiver.as_ref())?;
        let value = self.inline(id, generics, arguments, result)?;
        self.ask_size(receiver.as_ref().filter(|_| is_step))?;
        Ok(value)
    }

    fn ask_size(&mut self, iterator: Option<&Value>) -> Flow<()> {
        let Some(iterator) = iterator else {
            return Ok(());
        };
        let mut ty = self.type_of(iterator);
        while let Type::Reference(_, target) = ty {
            ty = *target;
        }
        let lookup = Lookup::of_trait("Iterator", "size_hint");
        if matches!(ty, Type::Adt(..)) && self.library.is_customised(&lookup, &ty) {
            let receiver = vec![self.peel(iterator.clone())?.shared()];
            self.call_trait("Iterator", "size_hint", &ty, receiver, &unknown_type())?;
        }
        Ok(())
    }

    /// The models build all of an iterator on its `next` and `size_hint`. The standard library would call the
    /// other methods that the impl overrides, too.
    pub(super) fn note_bypassed_methods(&mut self, callee: &Callee, is_model: bool) {
        let Some(block) = callee.block.map(|block| &self.program[block]) else {
            return;
        };
        let function = &self.program[callee.function];
        let is_default = is_model
            && matches!(function.owner, Owner::Trait(_))
            && !self.library.is_model(block.span);
        let is_directly_looped = function.header.name == "into_iter"
            || (function.header.name == "adcl_step" && !self.frame.is_model);
        let names = block
            .functions
            .iter()
            .map(|&own| self.program[own].header.name.as_str());
        let is_iterator = names.clone().any(|name| name == "next");
        if let Some(name) = names
            .into_iter()
            .find(|name| !["next", "size_hint"].contains(name))
            .filter(|_| is_default && is_iterator && !is_directly_looped)
        {
            self.gap(
                GapKind::Opaque,
                format!("the standard library's calls of `{name}`"),
            );
        }
    }
}
