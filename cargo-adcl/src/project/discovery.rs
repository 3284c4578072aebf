//! Finds the items of a translated crate, and says why some cannot be called.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use adcl_ir::{
    Adt, AdtId, ExprKind, Function, FunctionId, ImplId, Mutability, Owner, Program, Span,
    TraitName, Translation, Type, Unsupported, Visibility,
};

use crate::input::Scope;
use crate::item::{Item, Receiver, Sequence, Subject};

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

impl<'p> Finder<'p> {
    fn functions(&self) -> impl Iterator<Item = FunctionId> + use<> {
        self.translation.functions.clone().map(FunctionId)
    }

    fn blocks(&self) -> impl Iterator<Item = ImplId> + use<> {
        self.translation.impls.clone().map(ImplId)
    }

    fn annotated(&self) -> Vec<Item> {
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
        items.extend(self.translation.unseen.iter().map(|(path, span)| {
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

    fn scanned(&mut self) -> Vec<Item> {
        let program = self.program;
        let mut blocks: BTreeMap<AdtId, Vec<ImplId>> = BTreeMap::new();
        for block in self.blocks() {
            if let Type::Adt(id, _) = program[block].self_ty {
                blocks.entry(id).or_default().push(block);
            }
        }
        // Hidden fields may have an invariant, and a value that breaks it would be a false alarm.
        let has_constructor = |id| {
            blocks.get(&id).into_iter().flatten().any(|&block| {
                program[block]
                    .functions
                    .iter()
                    .any(|&function| constructs(&program[function], &program[block].self_ty))
            })
        };
        let hides_fields = |adt: &Adt| {
            adt.variants
                .iter()
                .flat_map(|variant| &variant.fields)
                .any(|field| field.visibility != Visibility::Public)
        };
        let is_encapsulated = |(id, adt): &(AdtId, &Adt)| {
            hides_fields(adt)
                && (adt.header.visibility != Visibility::Private || has_constructor(*id))
        };
        self.encapsulated = program
            .all_adts()
            .filter(is_encapsulated)
            .map(|(id, _)| id)
            .collect();

        let sequences = blocks
            .iter()
            .filter(|(id, _)| self.encapsulated.contains(id));
        let sequences: Vec<_> = sequences
            .filter_map(|(&id, blocks)| self.scanned_sequence(&program[id], blocks))
            .collect();
        let covered: HashSet<_> = sequences
            .iter()
            .flat_map(|sequence| sequence.methods.clone())
            .collect();
        let functions = self
            .functions()
            .filter(|id| program[*id].body.is_some() && !covered.contains(id));
        let mut items: Vec<_> = functions.map(|id| self.function_item(id)).collect();
        items.extend(
            sequences
                .into_iter()
                .map(|sequence| self.sequence_item(sequence.block, Ok(sequence))),
        );
        items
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
            Type::Adt(id, _) => self.program[id].header.path.clone(),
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
        let mut sequence = self.sequence(id, &block.functions);
        sequence.omitted.extend(block.unexpanded.clone());
        if sequence.constructors.is_empty() {
            let mut constructors = block
                .functions
                .iter()
                .map(|&id| &self.program[id])
                .filter(|made| constructs(made, &block.self_ty));
            let obstacle = constructors.find_map(|made| self.obstacle(made, 0));
            return Err(obstacle.unwrap_or_else(|| {
                cannot(block.name_span, "an `impl` block without a constructor")
            }));
        }
        Ok(sequence)
    }

    /// What other modules can do with a type, through its `blocks`.
    fn scanned_sequence(&self, adt: &Adt, blocks: &[ImplId]) -> Option<Sequence> {
        let program = self.program;
        let &first = blocks
            .iter()
            .filter(|&&id| program[id].generics.is_empty())
            .min_by_key(|&&id| {
                (
                    program[id].module != adt.header.module,
                    program[id].of_trait.is_some(),
                )
            })?;
        let (mut functions, mut elsewhere) = (Vec::new(), Vec::new());
        for block in blocks
            .iter()
            .map(|&id| &program[id])
            .filter(|block| !is_drop(block))
        {
            for &id in block
                .functions
                .iter()
                .filter(|&&id| self.takes_part(id, &block.self_ty))
            {
                let function = &program[id];
                let is_offered = match function.header.visibility {
                    Visibility::Public => true,
                    Visibility::Restricted(_) => !adt.is_exported,
                    Visibility::Private => false,
                };
                let is_beside = block.module == program[first].module
                    && block.self_ty == program[first].self_ty
                    && function.site.is_in_module;
                let has_obstacle = self
                    .obstacle(function, usize::from(function.has_receiver))
                    .is_some();
                let changes_value = !function.has_receiver
                    || Receiver::of(function) != Receiver::Borrows(Mutability::Shared);
                // Such a method as `fmt` leads to no new value, and is listed as skipped by itself.
                let is_aside = (has_obstacle || !is_beside) && !changes_value;
                match (is_offered && !is_aside, is_beside) {
                    (false, _) => {}
                    (true, true) => functions.push(id),
                    (true, false) => elsewhere.push(function.header.span),
                }
            }
        }
        let mut sequence = self.sequence(first, &functions);
        sequence.omitted.extend(
            elsewhere
                .into_iter()
                .map(|span| cannot(span, "a method in another module or in a generic block")),
        );
        (!sequence.constructors.is_empty() && !sequence.methods.is_empty()).then_some(sequence)
    }

    fn takes_part(&self, id: FunctionId, ty: &Type) -> bool {
        let function = &self.program[id];
        constructs(function, ty)
            || (function.has_receiver && function.header.visibility != Visibility::Private)
    }

    fn sequence(&self, block: ImplId, functions: &[FunctionId]) -> Sequence {
        let ty = &self.program[block].self_ty;
        let mut sequence = Sequence {
            block,
            constructors: Vec::new(),
            methods: Vec::new(),
            omitted: Vec::new(),
        };
        let mut names = HashSet::new();
        for &id in functions.iter().filter(|&&id| self.takes_part(id, ty)) {
            let function = &self.program[id];
            let receiver = function
                .parameters
                .first()
                .filter(|_| function.has_receiver)
                .map(|receiver| &receiver.ty);
            let is_plain = receiver.is_none_or(|receiver| {
                receiver == ty || matches!(receiver, Type::Reference(_, target) if **target == *ty)
            });
            match self.obstacle(function, usize::from(function.has_receiver)) {
                Some(obstacle) => sequence.omitted.push(obstacle),
                None if !is_plain => sequence.omitted.push(cannot(
                    function.header.span,
                    "a receiver behind a smart pointer",
                )),
                None if !names.insert(&function.header.name) => sequence
                    .omitted
                    .push(cannot(function.header.span, "a second method of one name")),
                None if function.has_receiver => sequence.methods.push(id),
                None => sequence.constructors.push(id),
            }
        }
        sequence
    }

    /// Why `function` cannot be called, if its first `given` arguments are at hand.
    fn obstacle(&self, function: &Function, given: usize) -> Option<Unsupported> {
        let is_generic = match function.owner {
            Owner::Trait(_) => true,
            Owner::Impl(block) => !self.program[block].generics.is_empty(),
            Owner::Module | Owner::Block => false,
        };
        let reason = match function.body.as_ref().map(|body| &body.kind) {
            Some(ExprKind::Unsupported(fault)) => return Some(fault.clone()),
            _ if function.is_unsafe => "an `unsafe fn`",
            _ if is_generic || !function.generics.is_empty() => "a generic function",
            _ if matches!(function.owner, Owner::Impl(block) if is_drop(&self.program[block])) => {
                "a destructor"
            }
            _ => {
                let fault = function
                    .contract
                    .as_ref()
                    .and_then(|contract| contract.fault.clone());
                return fault.or_else(|| self.unbuildable_parameter(function, given));
            }
        };
        Some(cannot(function.header.span, reason))
    }

    fn unbuildable_parameter(&self, function: &Function, given: usize) -> Option<Unsupported> {
        let scope = Scope::new(self.program, function);
        let is_allowed = |id| !self.encapsulated.contains(&id);
        let (span, ty) = function.parameters[given..].iter().find_map(|parameter| {
            Some((
                parameter.pattern.span,
                scope.unbuildable(&parameter.ty, &is_allowed)?,
            ))
        })?;
        let reason = match ty {
            Type::Unknown(text) if text.contains("impl ") => "a generic function".into(),
            Type::Foreign(name, _) => format!("a parameter with a `{}`", name.last()),
            Type::Adt(..) => "a parameter whose type has private fields, or is recursive".into(),
            _ => {
                "a parameter with a function, a trait object, a raw pointer or a long tuple".into()
            }
        };
        Some(Unsupported { span, reason })
    }
}

fn cannot(span: Span, reason: &str) -> Unsupported {
    Unsupported {
        span,
        reason: reason.into(),
    }
}

fn constructs(function: &Function, ty: &Type) -> bool {
    let wrapped = ["Option", "Result"]
        .iter()
        .find_map(|name| function.result.as_std(name)?.first());
    !function.has_receiver && (function.result == *ty || wrapped == Some(ty))
}

fn is_drop(block: &adcl_ir::Impl) -> bool {
    matches!(&block.of_trait, Some((TraitName::Foreign(name), _)) if name.is_std("Drop"))
}
