//! The steps of iterators, and what else the standard library asks of the user's own.

use adcl_source::{FunctionId, Owner, Type};

use super::{Flow, Interpreter};
use crate::encode::GapKind;
use crate::encode::library::{Callee, Generics, Lookup};
use crate::encode::value::{Place, Value, unknown_type};

/// The variants of the models' `Step`.
pub const FINISHED: usize = 0;
pub const SKIPPED: usize = 1;
pub const YIELDED: usize = 2;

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
        // The defaults of `adcl_step` and `next` call each other, and such a type has neither.
        if is_step
            && matches!(function.owner, Owner::Trait(_))
            && arguments.iter().any(|iterator| {
                !matches!(self.type_of(iterator).behind_references(), Type::Adt(..))
            })
        {
            return self.opaque_call("adcl_step", &arguments, result);
        }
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

    /// The type of the items, if this is a call of a trait that takes an iterator and that the
    /// workspace implements. It tells the impls apart, and only a trial step shows it.
    pub(super) fn consumed_item(&mut self, lookup: &Lookup, arguments: &[Value]) -> Option<Type> {
        let is_consumer = ["sum", "product", "from_iter", "extend"].contains(&lookup.name);
        let iterable = arguments
            .last()
            .filter(|_| is_consumer && self.library.is_implemented(lookup))?;
        let (before, mark) = (self.state.clone(), self.mark());
        let step = self.iterate(iterable.clone()).and_then(|iterator| {
            let iterator = self.temporary(iterator);
            self.next_step(&iterator)
        });
        let item = match step {
            Ok(Value::Enum(step)) => step
                .fields(YIELDED)
                .and_then(<[_]>::first)
                .map(|item| self.type_of(item)),
            _ => None,
        };
        self.roll_back(&mark);
        self.state = before;
        item.filter(|item| !matches!(item, Type::Unknown(_)))
    }

    pub(super) fn iterate(&mut self, iterable: Value) -> Flow<Value> {
        let ty = self.type_of(&iterable);
        self.call_trait(
            "IntoIterator",
            "into_iter",
            &ty,
            vec![iterable],
            &unknown_type(),
        )
    }

    /// A value of the models' `Step`, or an unknown one.
    pub(super) fn next_step(&mut self, iterator: &Place) -> Flow<Value> {
        match self.load(iterator)? {
            Value::Opaque(_) => Ok(Value::unknown()),
            value => {
                let receiver = vec![Value::Mutable(iterator.clone())];
                self.call_trait(
                    "Iterator",
                    "adcl_step",
                    &self.type_of(&value),
                    receiver,
                    &unknown_type(),
                )
            }
        }
    }

    /// The lower end of the iterator's `size_hint`, if the workspace has written that.
    pub(super) fn ask_size(&mut self, iterator: Option<&Value>) -> Flow<Option<Value>> {
        let Some(iterator) = iterator else {
            return Ok(None);
        };
        let ty = self.type_of(iterator).behind_references().clone();
        let lookup = Lookup::of_trait("Iterator", "size_hint");
        if !matches!(ty, Type::Adt(..)) || !self.library.is_customised(&lookup, &ty) {
            return Ok(None);
        }
        let receiver = vec![self.peel(iterator.clone())?.shared()];
        let hint = self.call_trait("Iterator", "size_hint", &ty, receiver, &unknown_type())?;
        Ok(match hint {
            Value::Record(hint) => hint.fields.first().cloned(),
            _ => None,
        })
    }

    /// The models build all of an iterator on its `next`, `next_back` and `size_hint`. The standard
    /// library would call the other methods that the impl overrides, too.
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
        let is_iterator = names
            .clone()
            .any(|name| ["next", "next_back"].contains(&name));
        if let Some(name) = names
            .into_iter()
            .find(|name| !["next", "next_back", "size_hint"].contains(name))
            .filter(|_| is_default && is_iterator && !is_directly_looped)
        {
            self.gap(
                GapKind::Opaque,
                format!("the standard library's calls of `{name}`"),
            );
        }
    }
}
