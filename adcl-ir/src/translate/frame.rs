//! One active call, and the names of places that are reached through calls.

use std::sync::Arc;

use super::Machine;
use super::effects::Effects;
use crate::CallStack;
use crate::llvm::{BlockId, Definition, Local, MetadataId, Operand, Type, Typed};
use crate::memory::{Edge, ObjectId, Value};

/// An instruction together with the calls that lead to it. It is the same in each pass over a loop.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Context(usize);

pub(super) struct Frame {
    pub definition: Arc<Definition>,
    pub effects: Arc<Effects>,
    /// Each local has one definition, which comes before its uses, so all paths share these.
    pub values: Vec<Value>,
    /// The edges that wait for each block.
    pub pending: Vec<Vec<Edge>>,
    pub returns: Vec<Edge>,
    pub allocas: Vec<ObjectId>,
    /// The blocks that ended in a branch with just one possible way.
    pub decided: Vec<BlockId>,
    /// The call that made it. `context` also tells the iterations of unrolled loops apart.
    pub context: Context,
    pub static_context: Context,
    /// The current block, and the position of the current instruction in it.
    pub position: (BlockId, usize),
    pub location: Option<MetadataId>,
    /// Whether the current block is within a loop, or is a panic that leaves one.
    pub is_in_iteration: bool,
    pub is_in_requires: bool,
    /// Whether anything can fail after the function has returned.
    pub can_fail_later: bool,
    /// Whether this call stands for all recursive calls of its function.
    pub covers_recursion: bool,
}

impl Machine<'_> {
    pub(super) fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    pub(super) fn frame_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub(super) fn context(
        &mut self,
        outer: Context,
        (block, position): (BlockId, usize),
    ) -> Context {
        let next = Context(self.contexts.len() + 1);
        *self
            .contexts
            .entry((outer, block, position))
            .or_insert(next)
    }

    /// The context of the current instruction.
    pub(super) fn here(&mut self) -> Context {
        self.context(self.frame().context, self.frame().position)
    }

    pub(super) fn call_stack(&self) -> CallStack {
        let place = |frame: &Frame| Some((frame.definition.module.clone(), frame.location?));
        CallStack(self.frames.iter().filter_map(place).collect())
    }

    pub(super) fn typed(&mut self, typed: &Typed) -> Value {
        self.operand(&typed.operand, &typed.ty)
    }

    pub(super) fn operand(&mut self, operand: &Operand, ty: &Type) -> Value {
        match (operand, ty.width()) {
            (Operand::Local(local), _) => self.frame().values[local.0 as usize].clone(),
            (Operand::Undefined, _) => Value::Undefined,
            (Operand::Int(number), width) => Value::constant(number.clone(), width.unwrap_or(64)),
            (Operand::Zero, Some(width)) => Value::constant(0, width),
            (Operand::Zero, None) => {
                let fields = (0..ty.field_count()).filter_map(|position| ty.field(position));
                Value::Aggregate(fields.map(|field| self.operand(operand, field)).collect())
            }
            (Operand::Global(name, offset), _) => {
                let pointer = self
                    .store
                    .global(&self.frame().definition.module.clone(), name);
                self.store
                    .advance(&pointer, &crate::logic::Linear::of(*offset), *offset >= 0)
            }
            (Operand::Bytes(bytes), _) => {
                Value::Aggregate(bytes.iter().map(|&byte| Value::constant(byte, 8)).collect())
            }
            (Operand::Aggregate(fields), _) => {
                Value::Aggregate(fields.iter().map(|field| self.typed(field)).collect())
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
        self.store.pointer_count(id) + found.into_iter().filter(|own| *own == id).count()
    }
}
