//! Makes the item of a function, or of a type's call sequences.

use std::path::Path;

use adcl_source::{CrateItems, FunctionId, ImplId, Owner, Program, Span, Type, Unsupported};

use super::implicit::ImplicitCalls;
use crate::instances::{labels_of, turbofish};
use crate::item::{Item, Sequence, Subject};
use crate::mode::Options;

/// The items of functions, and those of call sequences with the calls that are still to be added.
pub type Found = (Vec<Item>, Vec<(Item, ImplicitCalls)>);

pub struct ItemFinder<'p> {
    pub program: &'p Program,
    pub crate_items: &'p CrateItems,
    pub unseen: &'p [(String, Span)],
    pub options: Options,
    pub package_root: &'p Path,
}

impl ItemFinder<'_> {
    pub(super) fn functions(&self) -> impl Iterator<Item = FunctionId> + use<> {
        self.crate_items.functions.clone().map(FunctionId)
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = ImplId> + use<> {
        self.crate_items.impls.clone().map(ImplId)
    }

    pub(super) fn item(&self, path: String, module: String, span: Span, subject: Subject) -> Item {
        Item {
            path,
            module,
            span,
            subject,
            no_input: None,
            timeout: None,
            package_root: self.package_root.into(),
            is_exported: false,
            has_replay_test: false,
        }
    }

    pub(super) fn function_item(&self, id: FunctionId) -> Item {
        let function = &self.program[id];
        let subject = self
            .obstacle(id)
            .map_or(Subject::Function(id), Subject::Unsupported);
        let header = &function.header;
        Item {
            timeout: function
                .contract
                .as_ref()
                .and_then(|contract| contract.timeout),
            no_input: match subject {
                Subject::Function(_) => self.without_input(function, &function.parameters),
                _ => None,
            },
            is_exported: function.is_exported,
            has_replay_test: function.contract.is_some()
                && match function.owner {
                    Owner::Impl(block) => {
                        self.program[block].has_replay && function.site.is_in_module
                    }
                    owner => owner == Owner::Module,
                },
            ..self.item(
                header.path.clone(),
                header.module.clone(),
                header.span,
                subject,
            )
        }
    }

    pub(super) fn sequence_item(
        &self,
        id: ImplId,
        sequence: Result<Sequence, Unsupported>,
    ) -> Item {
        let block = &self.program[id];
        let path = match block.self_ty {
            Type::Adt(adt, _) => {
                let labels = labels_of(self.program, Owner::Impl(id));
                self.program[adt].header.path.clone() + &turbofish(&labels)
            }
            _ => format!("{}::{}", block.module, block.self_text),
        };
        let constructors = sequence
            .iter()
            .flat_map(|sequence| &sequence.constructors)
            .map(|&id| &self.program[id]);
        let (is_exported, is_in_module) = (
            constructors.clone().any(|made| made.is_exported),
            constructors.clone().all(|made| made.site.is_in_module),
        );
        Item {
            timeout: block
                .contract
                .as_ref()
                .and_then(|contract| contract.timeout),
            is_exported,
            has_replay_test: is_in_module && block.contract.is_some(),
            ..self.item(
                path,
                block.module.clone(),
                block.name_span,
                sequence.map_or_else(Subject::Unsupported, Subject::Sequence),
            )
        }
    }
}
