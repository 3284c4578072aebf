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
use crate::llvm::{Definition, Module, Program, STANDARD_CRATES, Type};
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
    /// It is run only if the user's own `unsafe` code has to meet the precondition, and that is about
    /// numbers. See [`checks_preconditions`].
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
    /// A name alone does not choose a summary, since other code can have any name.
    pub fn of(program: &Program, definition: &Definition) -> Option<Self> {
        let (symbol, path) = (&definition.symbol, &definition.symbol.path);
        if let Some(name) = path.strip_prefix(SUPPORT_CRATE) {
            let hook = Hook::named(name).filter(|_| symbol.is_mangled)?;
            return Some(match program.is_ambiguous(path) {
                true => Self::Gap,
                false => Self::Hook(hook),
            });
        }
        let is_instance = definition.is_standard
            && (definition.scope())
                .is_some_and(|scope| STANDARD_CRATES.contains(&scope.crate_name()));
        if is_instance && path.ends_with("::precondition_check") {
            return Some(Self::PreconditionCheck);
        }
        if !(is_instance || definition.is_external || path == "__rust_try") {
            return None;
        }
        let is_compiled = definition.is_external && !symbol.names_other_crate;
        let summary = table::find(path, is_compiled, definition.diverges)?;
        match table::hides_allocator(path) && program.has_custom_allocator() {
            true => Some(Self::Gap),
            false => Some(summary),
        }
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
pub(super) fn calls_unsafe(caller: &Definition, callee: &Definition) -> bool {
    const MARKS: [&str; 7] = [
        "unchecked",
        "from_raw",
        "set_len",
        "core::ptr::",
        "*const ",
        "*mut ",
        "core::intrinsics::",
    ];
    /// What safe code calls to drop a value, before and since Rust 1.98.
    const DESTRUCTORS: [&str; 2] = ["core::ptr::drop_in_place", "core::ptr::drop_glue"];
    let path = &callee.symbol.path;
    !caller.is_standard
        && !caller.is_support
        && callee.is_standard
        && !DESTRUCTORS.contains(&path.as_str())
        && MARKS.iter().any(|mark| path.contains(mark))
}

/// Whether the panic counts with which a debug build checks the callee's precondition, as that of
/// `get_unchecked` does.
pub(super) fn checks_preconditions(caller: &Definition, callee: &Definition) -> bool {
    calls_unsafe(caller, callee) && is_about_numbers(callee)
}

/// The model knows too little of addresses to show that a pointer is aligned, or that two ranges
/// are apart. So such a precondition is assumed, like the absence of other undefined behaviour.
fn is_about_numbers(function: &Definition) -> bool {
    let has = |marks: &[&str]| marks.iter().any(|mark| function.symbol.path.contains(mark));
    has(&["unchecked", "set_len"]) && !has(&["core::ptr::", "core::alloc::"])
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
            (Summary::PreconditionCheck, _) => {
                let counts = is_about_numbers(callee) && self.is_checked(callee);
                (!counts).then_some(Value::Undefined)
            }
            (Summary::Allocate { is_zeroed }, [size, alignment]) => {
                Some(self.unless_refused(callee, [size, alignment], |machine| {
                    machine.allocate(size, alignment, is_zeroed)
                })?)
            }
            (Summary::Reallocate, [pointer, _, alignment, size]) => {
                Some(self.unless_refused(callee, [size, alignment], |machine| {
                    machine.reallocate(pointer, alignment, size)
                })?)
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
                self.call_support(name, arguments, result)?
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
        arguments: &[Value],
        result: &Type,
    ) -> Flow<Option<Value>> {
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
            .find(|own| function.has_signature_for(own.len(), result))
            .map(|own| self.call_function(&function, own.to_vec(), result))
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
