//! The items with `#[adcl::check]`.

use adcl_source::{FunctionId, ImplId, Owner, Unsupported};

use super::ItemFinder;
use super::callable::{cannot, constructs};
use super::escapes::Escapes;
use crate::item::{Item, Sequence, Subject};

impl ItemFinder<'_> {
    pub(super) fn annotated(&self) -> Vec<Item> {
        let program = self.program;
        let blocks: Vec<_> = self
            .blocks()
            .filter(|&id| program[id].contract.is_some())
            .collect();
        let mut items: Vec<_> = blocks
            .iter()
            .map(|&block| self.sequence_item(block, self.annotated_sequence(block)))
            .collect();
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
        items.extend(functions.map(|id| self.function_item(id)));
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
        items
    }

    fn annotated_sequence(&self, id: ImplId) -> Result<Sequence, Unsupported> {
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
        Ok(sequence)
    }
}
