//! The items with `#[adcl::check]`.

use adcl_source::{FunctionId, ImplId, Owner, Unsupported};

use super::callable::constructs;
use super::escapes::Escapes;
use super::finder::{Found, ItemFinder};
use super::implicit::{self, ImplicitCalls};
use crate::item::{Sequence, Subject, cannot};

impl ItemFinder<'_> {
    pub(super) fn annotated(&self) -> Found {
        let program = self.program;
        let blocks: Vec<_> = self
            .blocks()
            .filter(|&id| program[id].contract.is_some())
            .collect();
        let sequences = blocks
            .iter()
            .map(|&block| match self.annotated_sequence(block) {
                Ok((sequence, calls)) => (self.sequence_item(block, Ok(sequence)), calls),
                Err(cause) => (self.sequence_item(block, Err(cause)), Vec::new()),
            });
        // A contract on a method of an annotated block belongs to the block's sequences.
        let is_member = |id: FunctionId| match program[id].owner {
            Owner::Impl(block) => {
                blocks.contains(&block) && self.takes_part(id, &program[block].self_ty)
            }
            _ => false,
        };
        let functions = self
            .functions()
            .filter(|&id| program[id].contract.is_some() && !is_member(id));
        let mut items = Vec::from_iter(functions.map(|id| self.function_item(id)));
        items.extend(self.unseen.iter().map(|(path, span)| {
            let subject = Subject::Unsupported(cannot(
                *span,
                "an item that a macro of another crate produces",
            ));
            self.item(
                path.clone(),
                path.split("::").take(1).collect(),
                *span,
                subject,
            )
        }));
        (items, sequences.collect())
    }

    fn annotated_sequence(&self, id: ImplId) -> Result<(Sequence, ImplicitCalls), Unsupported> {
        let block = &self.program[id];
        if let Some(fault) = block
            .contract
            .as_ref()
            .and_then(|contract| contract.fault.clone())
        {
            return Err(fault);
        }
        if !block.generics.is_empty() {
            return Err(cannot(block.name_span, "a generic `impl` block"));
        }
        let escapes = Escapes::new(self.program, &block.self_ty);
        let mut sequence = self.sequence(id, &block.functions, &escapes);
        sequence.omitted.extend(block.unexpanded.clone());
        if sequence.constructors.is_empty() {
            let mut constructors = block
                .functions
                .iter()
                .filter(|&&id| constructs(&self.program[id], &block.self_ty));
            let obstacle = constructors.find_map(|&id| self.sequence_obstacle(id));
            return Err(obstacle.unwrap_or_else(|| {
                cannot(block.name_span, "an `impl` block without a constructor")
            }));
        }
        let calls = implicit::of_block(self.program, &mut sequence, &escapes);
        Ok((sequence, calls))
    }
}
