//! What stands for a function whose body is not translated. A proof trusts each of these.
//!
//! Most of the standard library's generic code is translated like any other. A summary is for a
//! function that is already compiled, and so has no IR, or for one whose real code would swamp the
//! clauses. Those that can be said in Rust are in the support crate.

mod hooks;
mod memory;
mod sort;
mod table;

use std::sync::Arc;

use self::hooks::Hook;
use super::{Flow, Machine, Stop};
use crate::SUPPORT_CRATE;
use crate::llvm::{Definition, Type};
use crate::memory::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Summary {
    Panic,
    /// The panic of an allocation that is larger than Rust allows.
    CapacityOverflow,
    /// The run is outside all verdicts.
    OutOfMemory,
    /// It has no effect and does not panic. Its result may be anything.
    Pure,
    /// It is run only if the user's own `unsafe` code has to meet the precondition.
    PreconditionCheck,
    Allocate {
        is_zeroed: bool,
    },
    Reallocate,
    GrowByOne,
    Reserve,
    CompareBytes,
    Sort,
    /// The function of the support crate whose symbol is `adcl.` and this name.
    Rust(&'static str),
    /// The same, for the decoding of UTF-8 from a slice. A fine translation runs the real code.
    Decode(&'static str),
    Hook(Hook),
    /// It is not modelled, although it has a body or never returns.
    Gap,
}

impl Summary {
    pub fn of(definition: &Definition) -> Option<Self> {
        let path = &definition.symbol.path;
        if let Some(name) = path.strip_prefix(SUPPORT_CRATE) {
            return Hook::named(name).map(Self::Hook);
        }
        let is_library = definition.is_standard || definition.is_external || path == "__rust_try";
        is_library
            .then(|| table::find(path, definition.is_external, definition.diverges))
            .flatten()
    }

    pub fn can_fail(self) -> bool {
        match self {
            Self::Hook(hook) => hook.can_fail(),
            Self::Decode(_) => false,
            Self::OutOfMemory
            | Self::Pure
            | Self::PreconditionCheck
            | Self::Allocate { .. }
            | Self::Reallocate
            | Self::CompareBytes => false,
            _ => true,
        }
    }

    pub fn writes(self) -> bool {
        !matches!(
            self,
            Self::Panic
                | Self::CapacityOverflow
                | Self::Pure
                | Self::PreconditionCheck
                | Self::CompareBytes
        )
    }
}

/// Whether this is a call from the user's code of an `unsafe` function of the standard library.
///
/// Debug info does not tell which those are, so it goes by the name. Missing one is sound: to break
/// its precondition is undefined behaviour, which a proof through `unsafe` code assumes away.
pub(super) fn checks_preconditions(caller: &Definition, callee: &Definition) -> bool {
    const MARKS: [&str; 7] = [
        "unchecked",
        "from_raw",
        "set_len",
        "core::ptr::",
        "*const ",
        "*mut ",
        "core::intrinsics::",
    ];
    let path = &callee.symbol.path;
    !caller.is_standard
        && !caller.is_support
        && callee.is_standard
        && path != "core::ptr::drop_in_place"
        && MARKS.iter().any(|mark| path.contains(mark))
}

impl Machine<'_> {
    /// `None` if the summary does not apply here. The function is then treated as if it had none.
    pub(super) fn summarise(
        &mut self,
        summary: Summary,
        callee: &Arc<Definition>,
        arguments: &[Value],
        result: &Type,
    ) -> Flow<Option<Value>> {
        tracing::trace!(function = callee.symbol.full, ?summary, "summary");
        Ok(match (summary, arguments) {
            (Summary::Panic, _) => return self.panic(),
            (Summary::CapacityOverflow, _) => return self.capacity_overflow(),
            (Summary::OutOfMemory, _) => return Err(Stop::PathEnds),
            (Summary::Pure, _) => Some(self.any_result(result)),
            (Summary::Allocate { is_zeroed }, [size, alignment]) => {
                Some(self.allocate(size, alignment, is_zeroed)?)
            }
            (Summary::Reallocate, [pointer, _, alignment, size]) => {
                Some(self.reallocate(pointer, alignment, size)?)
            }
            (Summary::GrowByOne, [vector, ..]) => self.grow_by_one(callee, vector)?,
            (Summary::Reserve, [vector, length, additional, alignment, size]) => {
                self.reserve(vector, [length, additional, alignment, size])?
            }
            (Summary::CompareBytes, [left, right, length]) => {
                Some(self.compare_bytes(left, right, length)?)
            }
            (Summary::Sort, [elements, length, .., is_less]) => {
                self.sort(callee, elements, length, is_less)?
            }
            (Summary::Decode(_), _)
                if self.store.precision.is_fine()
                    || !callee
                        .symbol
                        .full
                        .ends_with("::<core::slice::iter::Iter<u8>>") =>
            {
                None
            }
            (Summary::Rust(name) | Summary::Decode(name), _) => {
                self.call_support(name, callee, arguments, result)?
            }
            (Summary::Hook(hook), _) => self.hook(hook, callee, arguments, result)?,
            (Summary::Gap, _) => Some(self.opaque_call(callee, arguments, result)?),
            _ => None,
        })
    }

    /// `None` if the support crate's function has another signature than the real one.
    fn call_support(
        &mut self,
        name: &str,
        callee: &Definition,
        arguments: &[Value],
        result: &Type,
    ) -> Flow<Option<Value>> {
        let symbol = format!("adcl.{name}").into();
        let Some(function) = self.store.program.function(&callee.module, &symbol) else {
            return Ok(None);
        };
        // In some versions the real one has `#[track_caller]`, which adds the address of a constant.
        let without_location = match arguments {
            [others @ .., last] if self.store.is_address_of_constant(last) => others,
            _ => arguments,
        };
        [arguments, without_location]
            .into_iter()
            .find(|own| function.has_signature_for(own.len(), result))
            .map(|own| self.call_function(&function, own.to_vec(), result))
            .transpose()
    }

    /// The offset of a field in a struct of the standard library, if any active function's module
    /// describes that struct.
    fn field_offset(&self, struct_path: &str, field: &str) -> Option<u64> {
        let mut modules = self
            .frames
            .iter()
            .rev()
            .map(|frame| &frame.definition.module);
        modules.find_map(|module| Some(module.struct_named(struct_path)?.field(field)?.0))
    }
}
