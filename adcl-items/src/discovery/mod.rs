//! Finds the items of a crate, and says why some cannot be called.

mod annotated;
mod callable;
mod contents;
mod escapes;
mod implicit;
mod privacy;
mod scan;

use std::path::Path;

use adcl_source::{CrateItems, FunctionId, ImplId, Owner, Program, Span, Type, Unsupported};
use serde::{Deserialize, Serialize};

use super::instances::{labels_of, turbofish};
use super::recipes;
use crate::item::{Item, Sequence, Subject};

/// Which of the two commands runs, and so which items are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    /// Those with `#[adcl::check]`.
    Check,
    /// Every function, and the call sequences of every type with a constructor.
    Scan,
}

/// The items of one crate. It adds to the program how their inputs are made.
///
/// `unseen` has the path and place of each annotated item that rustc found and the reader did not.
pub fn discover(
    program: &mut Program,
    crate_items: &CrateItems,
    unseen: &[(String, Span)],
    mode: Mode,
    package_root: &Path,
) -> Vec<Item> {
    let mut functions = Vec::from_iter(crate_items.functions.clone().map(FunctionId));
    match mode {
        Mode::Scan => program.encapsulated = scan::encapsulated(program),
        Mode::Check => functions.retain(|&id| is_annotated(program, id)),
    }
    recipes::add(program, &functions, mode);
    let finder = ItemFinder {
        program,
        crate_items,
        unseen,
        mode,
        package_root,
    };
    let mut items = match mode {
        Mode::Check => finder.annotated(),
        Mode::Scan => finder.scanned(),
    };
    for item in &mut items {
        if let Subject::Sequence(sequence) = &mut item.subject {
            implicit::add(program, sequence, mode);
        }
    }
    items.sort_by_key(|item| item.span);
    items
}

/// Whether the function or its block has `#[adcl::check]`.
fn is_annotated(program: &Program, id: FunctionId) -> bool {
    program[id].contract.is_some()
        || matches!(program[id].owner, Owner::Impl(block) if program[block].contract.is_some())
}

struct ItemFinder<'p> {
    program: &'p Program,
    crate_items: &'p CrateItems,
    unseen: &'p [(String, Span)],
    mode: Mode,
    package_root: &'p Path,
}

impl ItemFinder<'_> {
    fn functions(&self) -> impl Iterator<Item = FunctionId> + use<> {
        self.crate_items.functions.clone().map(FunctionId)
    }

    fn blocks(&self) -> impl Iterator<Item = ImplId> + use<> {
        self.crate_items.impls.clone().map(ImplId)
    }

    fn item(&self, path: String, module: String, span: Span, subject: Subject) -> Item {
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

    fn function_item(&self, id: FunctionId) -> Item {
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

    fn sequence_item(&self, id: ImplId, sequence: Result<Sequence, Unsupported>) -> Item {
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
