//! Finds the items of a translated crate, and says why some cannot be called.

mod annotated;
mod callable;
mod scan;

use std::collections::HashSet;
use std::path::Path;

use adcl_source::{
    AdtId, FunctionId, ImplId, Owner, Program, Span, Translation, Type, Unsupported,
};

use super::instances::turbofish;
use crate::item::{Item, Sequence, Subject};

/// Which items are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discovery {
    /// Those with `#[adcl::check]`.
    Annotated,
    /// Every function, and the call sequences of every type with a constructor.
    Scan,
}

pub fn items(
    program: &Program,
    translation: &Translation,
    discovery: Discovery,
    package_root: &Path,
) -> Vec<Item> {
    let mut finder = Finder {
        program,
        translation,
        package_root,
        encapsulated: HashSet::new(),
    };
    let mut items = match discovery {
        Discovery::Annotated => finder.annotated(),
        Discovery::Scan => finder.scanned(),
    };
    items.sort_by_key(|item| item.span);
    items
}

struct Finder<'p> {
    program: &'p Program,
    translation: &'p Translation,
    package_root: &'p Path,
    /// The types whose values must come from their constructors.
    encapsulated: HashSet<AdtId>,
}

impl Finder<'_> {
    fn functions(&self) -> impl Iterator<Item = FunctionId> + use<> {
        self.translation.functions.clone().map(FunctionId)
    }

    fn blocks(&self) -> impl Iterator<Item = ImplId> + use<> {
        self.translation.impls.clone().map(ImplId)
    }

    fn item(&self, path: String, module: String, span: Span, subject: Subject) -> Item {
        Item {
            path,
            module,
            span,
            subject,
            timeout: None,
            package_root: self.package_root.into(),
            is_exported: false,
            has_replay_test: false,
        }
    }

    fn function_item(&self, id: FunctionId) -> Item {
        let function = &self.program[id];
        let subject = self
            .obstacle(function, 0)
            .map_or(Subject::Function(id), Subject::Unsupported);
        let header = &function.header;
        Item {
            timeout: function
                .contract
                .as_ref()
                .and_then(|contract| contract.timeout),
            is_exported: function.is_exported,
            has_replay_test: function.owner == Owner::Module && function.contract.is_some(),
            ..self.item(
                header.path.clone(),
                header.module.clone(),
                header.span,
                subject,
            )
        }
    }

    fn sequence_item(&self, block: ImplId, sequence: Result<Sequence, Unsupported>) -> Item {
        let block = &self.program[block];
        let path = match block.self_ty {
            Type::Adt(id, _) => {
                let stand_ins = block.stand_ins.as_ref().filter(|_| block.is_copy());
                self.program[id].header.path.clone() + &turbofish(stand_ins.map_or(&[], |all| all))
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
