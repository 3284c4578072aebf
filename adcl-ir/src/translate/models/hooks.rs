//! The functions of the support crate that only the translation can give a meaning. Their
//! documentation is there.

use std::sync::Arc;

use crate::encoding::InputCall;
use crate::library::Hook;
use crate::llvm::{Definition, Type};
use crate::logic::Linear;
use crate::memory::{Pointee, Symbolic};
use crate::precision::Precision;
use crate::site::SiteKind;
use crate::translate::flow::Flow;
use crate::translate::loops::MAX_KNOWN_ITERATIONS;
use crate::translate::machine::Machine;

impl Machine<'_> {
    pub(super) fn hook(
        &mut self,
        hook: Hook,
        callee: &Arc<Definition>,
        arguments: &[Symbolic],
        result: &Type,
    ) -> Flow<Option<Symbolic>> {
        let done = match (hook, arguments) {
            (Hook::BeginCall, [function]) => self.begin_call(function),
            (Hook::StoreInput, [place, position]) => self.store_input(callee, place, position),
            (Hook::StoreAny, [place]) => callee.type_argument().map(|ty| {
                let shape = self.store.shape(&callee.module, ty, None);
                self.store.store_any(place, &shape, &callee.module);
                Symbolic::Undefined
            }),
            (Hook::Output, [place, position]) => self.output(callee, place, position)?,
            (Hook::EndCall, []) => {
                self.reach_site(SiteKind::Return);
                Some(Symbolic::Undefined)
            }
            (Hook::Assume, [condition]) => {
                let truth = self.store.truth(condition);
                self.restrict(truth.yes)?;
                Some(Symbolic::Undefined)
            }
            (Hook::Require, _) => Some(self.run_frame(callee, arguments.to_vec(), |frame| {
                frame.is_in_requires = true
            })?),
            (Hook::IsUnrolled, [count]) => {
                let is_short = self
                    .store
                    .usize(count)
                    .as_u64()
                    .is_some_and(|count| count < MAX_KNOWN_ITERATIONS.into());
                Some(Symbolic::constant(
                    is_short || matches!(self.store.precision, Precision::Unrolled(_)),
                    1,
                ))
            }
            (Hook::FieldOffset, [path, path_length, field, field_length]) => {
                let names = self
                    .text(path, path_length)
                    .zip(self.text(field, field_length));
                names
                    .and_then(|(path, field)| self.field_offset(&path, &field))
                    .map(|offset| Symbolic::constant(offset, 64))
            }
            (Hook::SinkKind, [_, vtable]) => Some(Symbolic::constant(self.sink_kind(vtable), 8)),
            (Hook::FormatAnyArgument, [list, formatter]) => {
                self.format_any_argument(list, formatter, result)?
            }
            _ => None,
        };
        Ok(Some(done.unwrap_or_else(|| {
            self.opaque(
                "a value that adcl cannot take apart".into(),
                arguments,
                result,
            )
        })))
    }

    fn begin_call(&mut self, function: &Symbolic) -> Option<Symbolic> {
        self.trace.calls.push(InputCall {
            function: self.store.number(function, 32, false).as_u64()? as u32,
            node: self.store.logic.node(),
            first_atom: self.store.logic.next_atom(),
            arguments: Default::default(),
            outputs: Default::default(),
        });
        Some(Symbolic::Undefined)
    }

    fn store_input(
        &mut self,
        hook: &Definition,
        place: &Symbolic,
        position: &Symbolic,
    ) -> Option<Symbolic> {
        let (position, ty) = (self.store.usize(position).as_u64()?, hook.type_argument()?);
        let call = self
            .trace
            .calls
            .iter_mut()
            .rfind(|call| self.store.logic.is_on_path(call.node))?;
        let names = self.entry.parameter_names.get(&call.function);
        let name = names
            .and_then(|names| names.get(position as usize))
            .map_or("_", String::as_str);
        let shape = call
            .arguments
            .entry(position)
            .or_insert_with(|| self.store.shape(&hook.module, ty, Some(name)));
        self.store.store_any(place, shape, &hook.module);
        Some(Symbolic::Undefined)
    }

    /// A constant `&str`.
    fn text(&mut self, pointer: &Symbolic, length: &Symbolic) -> Option<String> {
        let length = self.store.usize(length).as_u64()?;
        let character = |at| {
            let place = self.store.field(pointer, at);
            let byte = self.store.load(&place, 1);
            Some(char::from(
                self.store.number(&byte, 8, false).as_u64()? as u8
            ))
        };
        (0..length).map(character).collect()
    }

    /// The function that a cell points to, if it can be only one.
    fn function_in(&mut self, pointer: &Symbolic, offset: u64) -> Option<Arc<Definition>> {
        let place = self.store.field(pointer, offset);
        let loaded = self.store.load(&place, 8);
        match &self.store.addresses(&loaded)[..] {
            [only] => self.store.function_at(only),
            _ => None,
        }
    }

    fn sink_kind(&mut self, vtable: &Symbolic) -> u8 {
        // A vtable starts with the destructor, the size and the alignment.
        let Some(write_str) = self.function_in(vtable, 24) else {
            return 0;
        };
        let is_string = write_str.is_standard
            && write_str.symbol.path == "<alloc::string::String as core::fmt::Write>::write_str";
        if write_str.is_support {
            2
        } else {
            is_string.into()
        }
    }

    /// Each argument is a pair of a value and its `fmt` function, or of null and a width.
    fn format_any_argument(
        &mut self,
        list: &Symbolic,
        formatter: &Symbolic,
        result: &Type,
    ) -> Flow<Option<Symbolic>> {
        let Some(offset) = self.field_offset("core::fmt::Arguments", "args") else {
            return Ok(None);
        };
        let place = self.store.field(list, offset);
        let array = self.store.load(&place, 8);
        let mut calls = Vec::new();
        for address in self.store.addresses(&array) {
            let size = match address.pointee {
                Pointee::Object(id) => self.store.info(id).size.as_ref().and_then(Linear::as_u64),
                // A plain text has its length here, doubled and with the lowest bit set.
                Pointee::Untracked => {
                    (address.base.residue(&2.into()) == Some(1.into())).then_some(0)
                }
                _ => Some(0),
            };
            let (Some(size), Some(0)) = (size, address.offset.as_u64()) else {
                return Ok(None);
            };
            let array = address.clone().into();
            for start in (0..size).step_by(16) {
                let value = self.store.field(&array, start);
                let value = self.store.load(&value, 8);
                match self.function_in(&array, start + 8) {
                    Some(function) => calls.push((address.guard, function, value)),
                    None if self.store.inspect(&value).as_u64() == Some(0) => {}
                    None => return Ok(None),
                }
            }
        }
        let ways = self.store.logic.any_of(calls.len() + 1);
        let formatted = self.fork(&ways, |machine, at| match calls.get(at) {
            Some((guard, function, value)) => {
                machine.restrict(*guard)?;
                machine.call_function(function, vec![value.clone(), formatter.clone()], result)
            }
            None => Ok(Symbolic::constant(0, 1)),
        });
        formatted.map(Some)
    }
}
