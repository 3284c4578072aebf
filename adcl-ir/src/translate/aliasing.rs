//! Whether a run may come by a pointer into its input in a way that the input's types do not show.
//!
//! A `usize` may hold the exposed address of a buffer, and a static may hold a raw pointer to it. A
//! write through such a pointer is not tracked, so neither may be what it can point to.

use super::machine::Machine;
use crate::llvm::{Definition, Operand, Operation, Program, Type};

impl Machine<'_> {
    /// To be asked once the entry has been run. A function that was skipped writes nothing, and
    /// hands nothing on.
    pub(super) fn may_find_pointer_into_input(&self) -> bool {
        let store = &self.store;
        let mut inputs = (self.trace.calls.iter()).flat_map(|call| call.arguments.values());
        let mut functions = self.functions.values();
        // Where there is no proof to lose, it is of more use to see the input's contents.
        store.precision.covers_all_runs()
            && inputs.any(|shape| shape.has_aliasable_target(store.aliasing.is_pinned))
            && functions.any(|function| finds_pointers(store.program, function))
    }
}

/// Whether the function itself makes a pointer of a number, or can reach a static that may change.
fn finds_pointers(program: &Program, definition: &Definition) -> bool {
    let Some((function, _)) = &definition.body else {
        return false;
    };
    // The standard library's other casts of numbers give pointers that must not be followed.
    let casts_count =
        !definition.is_standard || definition.symbol.path.contains("with_exposed_provenance");
    let is_static = |operand: &Operand| matches!(operand, Operand::Global(name, _) if program.leads_to_mutable_static(&definition.module, name));
    let finds = |operation: &Operation| match operation {
        Operation::Cast(_, _, number, Type::Pointer) if number.ty != Type::Pointer => casts_count,
        _ => operation.operands().into_iter().any(is_static),
    };
    function.blocks.iter().any(|block| {
        let mut incoming = block.phis.iter().flat_map(|phi| &phi.incoming);
        let mut instructions = block.instructions.iter();
        incoming.any(|(operand, _)| is_static(operand))
            || instructions.any(|instruction| finds(&instruction.operation))
    })
}
