//! The items of a scan: each function, and the call sequences of each type with hidden fields.

use std::collections::{BTreeMap, HashSet};

use adcl_plan::{Next, Receiver};
use adcl_source::{
    Adt, AdtId, Function, FunctionId, Impl, ImplId, Owner, Program, Type, Visibility,
};

use super::callable::constructs;
use super::escapes::Escapes;
use super::finder::{Found, ItemFinder};
use super::implicit::{self, ImplicitCalls};
use super::privacy::{Privacy, is_offered_function};
use crate::declarations::has_hidden_fields;
use crate::input::{Form, Scope, after_receiver};
use crate::instances::{Signature, is_destructor};
use crate::item::{Sequence, cannot, step};

/// A function of an `impl` block.
type Member = (ImplId, FunctionId);

/// The types whose inputs must come from their constructors. Hidden fields may have an invariant,
/// and a value that breaks it would be a false alarm.
pub fn encapsulated(program: &Program) -> HashSet<AdtId> {
    let has_constructor = |adt: AdtId| {
        let blocks = program.impls.iter();
        let mut blocks =
            blocks.filter(|block| matches!(block.self_ty, Type::Adt(id, _) if id == adt));
        blocks.any(|block| {
            block
                .functions
                .iter()
                .any(|&id| constructs(&program[id], &block.self_ty))
        })
    };
    let is_encapsulated = |&(id, adt): &(AdtId, &Adt)| {
        has_hidden_fields(adt)
            && (adt.header.visibility != Visibility::Private || has_constructor(id))
    };
    program
        .all_adts()
        .filter(is_encapsulated)
        .map(|(id, _)| id)
        .collect()
}

impl ItemFinder<'_> {
    pub(super) fn scanned(&self) -> Found {
        let program = self.program;
        // These can only be called as one of their copies.
        let is_replaced = |id: &FunctionId| {
            !Signature::of(program, *id).generics.is_empty()
                || is_destructor(program, &program[*id])
        };
        let copied = self.functions().filter_map(|id| program[id].copy_of);
        let replaced: HashSet<_> = copied.filter(is_replaced).collect();
        let is_item = |id: &FunctionId| {
            program[*id].has_body && !program[*id].is_test && !replaced.contains(id)
        };
        let functions = Vec::from_iter(self.functions().filter(is_item));

        let mut members: BTreeMap<AdtId, Vec<Member>> = BTreeMap::new();
        for &id in &functions {
            if let Some((adt, block)) = self
                .type_of_member(id)
                .filter(|(adt, _)| program.encapsulated.contains(adt))
            {
                members.entry(adt).or_default().push((block, id));
            }
        }
        let sequences = members
            .iter()
            .filter_map(|(&id, members)| self.scanned_sequence(&program[id], members));
        let sequences = sequences
            .map(|(sequence, calls)| (self.sequence_item(sequence.block, Ok(sequence)), calls));
        let items = functions.into_iter().map(|id| self.function_item(id));
        (items.collect(), sequences.collect())
    }

    /// The type and the block of a function that the source declares in a block for that type.
    fn type_of_member(&self, id: FunctionId) -> Option<(AdtId, ImplId)> {
        let (program, function) = (self.program, &self.program[id]);
        let original = &program[function.copy_of.unwrap_or(id)];
        let (Owner::Impl(block), Owner::Impl(written)) = (function.owner, original.owner) else {
            return None;
        };
        match program[written].self_ty {
            Type::Adt(adt, _) if function.site.result_use.is_none() => Some((adt, block)),
            _ => None,
        }
    }

    /// What other modules can do with a type, through its `members`.
    fn scanned_sequence(&self, adt: &Adt, members: &[Member]) -> Option<(Sequence, ImplicitCalls)> {
        let program = self.program;
        let blocks = members.iter().map(|&(block, _)| block);
        let first = blocks
            .filter(|&id| program[id].generics.is_empty())
            .min_by_key(|&id| {
                (
                    program[id].module != adt.header.module,
                    program[id].of_trait.is_some(),
                )
            })?;
        let has_constructor =
            |&(block, id): &Member| constructs(&program[id], &program[block].self_ty);
        if !members.iter().any(has_constructor) {
            return None;
        }
        let escapes = Escapes::new(program, &program[first].self_ty);
        let (mut functions, mut omitted) = (Vec::new(), Vec::new());
        for (block, id) in self.one_copy_of_each(members, &program[first].self_ty) {
            let (block, function) = (&program[block], &program[id]);
            if block.std_trait() == Some("Drop") || !is_offered_function(function, adt) {
                continue;
            }
            if !self.takes_part(id, &block.self_ty) {
                omitted.extend(escapes.of(function, None).err());
                continue;
            }
            let is_beside = block.module == program[first].module
                && block.self_ty == program[first].self_ty
                && function.site.is_in_module;
            let is_simple = is_beside
                && self.sequence_obstacle(id).is_none()
                && self.takes_plain_values(function);
            // Such a method as `fmt` leads to no new value, and has a result of its own.
            let only_reads = step(function, block).is_some_and(|step| {
                (step.receiver, step.next) == (Some(Receiver::Shared), Next::Receiver)
                    && !escapes.contents.has_cells
                    && escapes.of(function, Some(step)) == Ok(None)
            });
            if !is_simple && only_reads {
                continue;
            }
            let span = function.header.span;
            if !is_beside {
                omitted.push(cannot(
                    span,
                    "a method in another module or in a generic block",
                ));
                continue;
            }
            if self.has_untold_stand_ins(function) && !only_reads {
                omitted.push(cannot(span, "a generic function"));
            }
            functions.push(id);
        }
        let privacy = Privacy::of(program, adt, &escapes);
        for id in self.neighbours(adt, members, &privacy) {
            match self.constructs_beside(id, &program[first]) {
                true => functions.push(id),
                false => omitted.extend(escapes.of(&program[id], None).err()),
            }
        }
        let mut sequence = self.sequence(first, &functions, &escapes);
        sequence.omitted.append(&mut omitted);
        if sequence.constructors.is_empty() || sequence.methods.is_empty() {
            return None;
        }
        let calls = implicit::of_type(program, &mut sequence, &escapes, &privacy);
        Some((sequence, calls))
    }

    /// Whether a function that is no member of the type can start the sequences of `block`.
    fn constructs_beside(&self, id: FunctionId, block: &Impl) -> bool {
        let function = &self.program[id];
        constructs(function, &block.self_ty)
            && function.site.is_in_module
            && function.site.module == block.module
            && function.header.module == block.module
            && self.sequence_obstacle(id).is_none()
            && self.takes_plain_values(function)
    }

    /// The other functions that users can call, in the modules that see the type's hidden parts.
    fn neighbours(&self, adt: &Adt, members: &[Member], privacy: &Privacy) -> Vec<FunctionId> {
        let program = self.program;
        let originals = members.iter();
        let originals: HashSet<_> =
            (originals.map(|&(_, id)| program[id].copy_of.unwrap_or(id))).collect();
        let is_neighbour = |id: &FunctionId| {
            let function = &program[*id];
            let is_declared = function.has_body && function.copy_of.is_none();
            privacy.includes(&function.header.module)
                && is_declared
                && !(function.is_test || function.owner == Owner::Block)
                && is_offered_function(function, adt)
                && !originals.contains(id)
        };
        self.functions().filter(is_neighbour).collect()
    }

    /// The name of a sequence tells the generic arguments of its type, and no other stand-ins.
    fn has_untold_stand_ins(&self, function: &Function) -> bool {
        let program = self.program;
        let original = function.copy_of.map_or(function, |id| &program[id]);
        let has_further_parameter = matches!(original.owner, Owner::Impl(block) if {
            let is_told = |name: String| {
                let parameter = Type::Parameter(name);
                program[block].self_ty.walk().any(|part| *part == parameter)
            };
            !program[block].generics.names().into_iter().all(is_told)
        });
        has_further_parameter
            || !function.stand_ins.is_empty()
            || function.site.types.iter().any(Option::is_some)
    }

    /// Of the copies of one function that have the same name, the first for `ty`, or else the first.
    fn one_copy_of_each(&self, members: &[Member], ty: &Type) -> Vec<Member> {
        let program = self.program;
        let mut members = members.to_vec();
        members.sort_by_key(|&(block, _)| program[block].self_ty != *ty);
        let mut seen = HashSet::new();
        members.retain(|&(_, id)| {
            seen.insert((program[id].copy_of.unwrap_or(id), &program[id].header.name))
        });
        members
    }

    /// Whether no argument but the receiver takes calls to make.
    fn takes_plain_values(&self, function: &Function) -> bool {
        let scope = Scope::new(self.program, function);
        let mut parts = after_receiver(function)
            .iter()
            .flat_map(|parameter| parameter.ty.walk());
        !parts.any(|part| matches!(scope.form(part), Some(Form::Made(_))))
    }
}
