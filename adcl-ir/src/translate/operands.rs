//! The values of the current function's operands, and what else its locals tell.

use super::machine::Machine;
use crate::llvm::{Local, Operand, Type, Typed};
use crate::logic::Linear;
use crate::memory::{ObjectId, Symbolic};

impl Machine<'_> {
    pub(super) fn typed(&mut self, typed: &Typed) -> Symbolic {
        self.operand(&typed.operand, &typed.ty)
    }

    pub(super) fn operand(&mut self, operand: &Operand, ty: &Type) -> Symbolic {
        match (operand, ty.width()) {
            (Operand::Local(local), _) => self.frame().values[local.0 as usize].clone(),
            (Operand::Undefined, _) => Symbolic::Undefined,
            (Operand::Int(number), width) => {
                Symbolic::constant(number.clone(), width.unwrap_or(64))
            }
            (Operand::Zero, Some(width)) => Symbolic::constant(0, width),
            (Operand::Zero, None) => {
                let fields = (0..ty.field_count()).filter_map(|position| ty.field(position));
                Symbolic::Aggregate(fields.map(|field| self.operand(operand, field)).collect())
            }
            (Operand::Global(name, offset), _) => {
                let pointer = self
                    .store
                    .global(&self.frame().definition.module.clone(), name);
                self.store
                    .advance(&pointer, &Linear::of(*offset), *offset >= 0)
            }
            (Operand::Bytes(bytes), _) => Symbolic::Aggregate(
                bytes
                    .iter()
                    .map(|&byte| Symbolic::constant(byte, 8))
                    .collect(),
            ),
            (Operand::Aggregate(fields), _) => {
                Symbolic::Aggregate(fields.iter().map(|field| self.typed(field)).collect())
            }
        }
    }

    /// The source's name for a local of the current function, such as `total` or `data.len()`.
    pub(super) fn name_of(&self, local: Local) -> Option<String> {
        let definition = &self.frame().definition;
        definition
            .body
            .as_ref()?
            .0
            .variables
            .get(&local)?
            .iter()
            .find_map(|&variable| {
                let (name, ty) = self.store.program.variable(&definition.module, variable)?;
                Some(name + &ty.accessor(variable.offset)?)
            })
    }

    /// How many pointers to the object are in memory or in a local that is still needed, at most.
    pub(super) fn pointer_count(&self, id: ObjectId) -> usize {
        let mut found = Vec::new();
        for frame in &self.frames {
            let Some((function, flow)) = &frame.definition.body else {
                continue;
            };
            let (block, position) = frame.position;
            let mut live = flow.live(function, block, position + 1);
            // What the current call will give is not there yet.
            function.blocks[block].instructions[position]
                .result
                .map(|result| live.remove(&result));
            live.iter()
                .for_each(|local| frame.values[local.0 as usize].collect_objects(&mut found));
        }
        self.store.pointer_count(id) + found.into_iter().filter(|object| *object == id).count()
    }
}
