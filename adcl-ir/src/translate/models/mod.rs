//! Runs the [model](crate::library) of a function in place of its body.

mod hooks;
mod memory;
mod sort;

use std::sync::Arc;

use super::flow::{Flow, Stop};
use super::machine::Machine;
use crate::library::{LibraryModel, is_about_numbers};
use crate::llvm::{Definition, Module, Type};
use crate::memory::Symbolic;

impl Machine<'_> {
    /// `None` if the model does not apply here. The function is then treated as if it had none.
    pub(super) fn run_model(
        &mut self,
        model: LibraryModel,
        callee: &Arc<Definition>,
        arguments: &[Symbolic],
        result: &Type,
    ) -> Flow<Option<Symbolic>> {
        tracing::trace!(function = callee.symbol.full, ?model, "model");
        Ok(match (model, arguments) {
            (LibraryModel::Panic, _) => return self.panic(),
            (LibraryModel::CapacityOverflow, _) => return self.capacity_overflow(),
            (LibraryModel::OutOfMemory, _) => return Err(Stop::PathEnds),
            (LibraryModel::Pure, _) => Some(self.any_result(result)),
            (LibraryModel::PreconditionCheck, _) => {
                let counts = is_about_numbers(callee) && self.is_checked(callee);
                (!counts).then_some(Symbolic::Undefined)
            }
            (LibraryModel::Allocate { is_zeroed }, [size, alignment]) => {
                Some(self.unless_refused(callee, [size, alignment], |machine| {
                    machine.allocate(size, alignment, is_zeroed)
                })?)
            }
            (LibraryModel::Reallocate, [pointer, _, alignment, size]) => {
                Some(self.unless_refused(callee, [size, alignment], |machine| {
                    machine.reallocate(pointer, alignment, size)
                })?)
            }
            (LibraryModel::GrowByOne, [vector, ..]) => self.grow_by_one(callee, vector)?,
            (LibraryModel::Reserve, [vector, length, additional, alignment, size]) => {
                self.reserve(vector, [length, additional, alignment, size])?
            }
            (LibraryModel::CompareBytes, [left, right, length]) => {
                Some(self.compare_bytes(left, right, length)?)
            }
            (LibraryModel::Sort, [elements, length, .., is_less]) => {
                self.sort(callee, elements, length, is_less)?
            }
            (LibraryModel::Decode(_), _)
                if self.store.precision.is_fine()
                    || !callee
                        .symbol
                        .full
                        .ends_with("::<core::slice::iter::Iter<u8>>") =>
            {
                None
            }
            (LibraryModel::Rust(name) | LibraryModel::Decode(name), _) => {
                self.call_support(name, arguments, result)?
            }
            (LibraryModel::Hook(hook), _) => self.hook(hook, callee, arguments, result)?,
            (LibraryModel::Gap, _) => Some(self.opaque_call(callee, arguments, result)?),
            _ => None,
        })
    }

    /// `None` if the support crate's function has another signature than the real one.
    fn call_support(
        &mut self,
        name: &str,
        arguments: &[Symbolic],
        result: &Type,
    ) -> Flow<Option<Symbolic>> {
        let symbol = format!("adcl.{name}").into();
        let program = self.store.program;
        let support = program.support();
        let Some(function) = support.and_then(|module| program.function(&module, &symbol)) else {
            return Ok(None);
        };
        // In some versions the real one has `#[track_caller]`, which adds the address of a constant.
        let without_location = match arguments {
            [others @ .., last] if self.store.is_address_of_constant(last) => others,
            _ => arguments,
        };
        [arguments, without_location]
            .into_iter()
            .find(|passed| function.has_signature_for(passed.len(), result))
            .map(|passed| self.call_function(&function, passed.to_vec(), result))
            .transpose()
    }

    /// The offset of a field in a struct of the standard library, if any active function's module
    /// describes that struct. Where a namesake may have one of that path, only the support crate's does.
    fn field_offset(&self, struct_path: &str, field: &str) -> Option<u64> {
        let offset = |module: &Module| Some(module.struct_named(struct_path)?.field(field)?.0);
        if self.store.program.is_ambiguous(struct_path) {
            return offset(&*self.store.program.support()?);
        }
        let mut frames = self.frames.iter().rev();
        frames.find_map(|frame| offset(&frame.definition.module))
    }
}
