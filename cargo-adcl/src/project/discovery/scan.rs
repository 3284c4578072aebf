//! The items of a scan: each function, but for those that call sequences cover.

use std::collections::{BTreeMap, HashSet};

use adcl_source::{Adt, AdtId, Function, FunctionId, ImplId, Mutability, Owner, Type, Visibility};

use super::Finder;
use super::callable::{cannot, constructs, is_drop};
use crate::item::{Item, Receiver, Sequence};

/// A function of an `impl` block.
type Member = (ImplId, FunctionId);

impl Finder<'_> {
    pub(super) fn scanned(&mut self) -> Vec<Item> {
        let program = self.program;
        let copied: HashSet<_> = self
            .functions()
            .filter_map(|id| program[id].copy_of)
            .collect();
        let functions = self
            .functions()
            .filter(|id| program[*id].body.is_some() && !copied.contains(id));
        let mut functions = Vec::from_iter(functions);

        let mut members: BTreeMap<AdtId, Vec<Member>> = BTreeMap::new();
        for &id in &functions {
            if let Owner::Impl(block) = program[id].owner
                && let Type::Adt(adt, _) = program[block].self_ty
            {
                members.entry(adt).or_default().push((block, id));
            }
        }
        let of = |adt| members.get(&adt).map_or(&[][..], |members| members);
        let encapsulated = program
            .all_adts()
            .filter(|&(id, adt)| self.is_encapsulated(adt, of(id)));
        self.encapsulated = encapsulated.map(|(id, _)| id).collect();

        let sequences: Vec<_> = members
            .iter()
            .filter(|(id, _)| self.encapsulated.contains(id))
            .filter_map(|(&id, members)| self.scanned_sequence(&program[id], members))
            .collect();
        let covered: HashSet<_> = sequences
            .iter()
            .flat_map(|sequence| &sequence.methods)
            .collect();
        functions.retain(|id| !covered.contains(id));
        let functions = functions.into_iter().map(|id| self.function_item(id));
        let sequences = sequences
            .into_iter()
            .map(|sequence| self.sequence_item(sequence.block, Ok(sequence)));
        functions.chain(sequences).collect()
    }

    /// Hidden fields may have an invariant, and a value that breaks it would be a false alarm.
    fn is_encapsulated(&self, adt: &Adt, members: &[Member]) -> bool {
        let program = self.program;
        let mut fields = adt.variants.iter().flat_map(|variant| &variant.fields);
        let is_constructor =
            |&(block, id): &Member| constructs(&program[id], &program[block].self_ty);
        fields.any(|field| field.visibility != Visibility::Public)
            && (adt.header.visibility != Visibility::Private || members.iter().any(is_constructor))
    }

    /// What other modules can do with a type, through its `members`.
    fn scanned_sequence(&self, adt: &Adt, members: &[Member]) -> Option<Sequence> {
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
        let (mut functions, mut omitted) = (Vec::new(), Vec::new());
        for &(block, id) in members {
            let (block, function) = (&program[block], &program[id]);
            if is_drop(block) || !is_offered(function, adt) {
                continue;
            }
            if !self.takes_part(id, &block.self_ty) {
                omitted.extend(self.stray_value(function, block));
                continue;
            }
            let is_beside = block.module == program[first].module
                && block.self_ty == program[first].self_ty
                && function.site.is_in_module;
            let given = usize::from(function.has_receiver);
            let is_callable = is_beside && self.obstacle(function, given).is_none();
            // Such a method as `fmt` leads to no new value, and is listed as skipped by itself.
            let only_reads = Receiver::of(function, block) == Receiver::Borrows(Mutability::Shared)
                && self.stray_value(function, block).is_none();
            if !is_callable && only_reads {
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
            // The name of the item tells the stand-ins of its block, but not those of a method.
            let original = &program[function.copy_of.unwrap_or(id)];
            if original
                .stand_ins
                .as_ref()
                .is_some_and(|own| !own.is_empty())
                && !only_reads
            {
                omitted.push(cannot(span, "a generic function"));
            }
            functions.push(id);
        }
        let mut sequence = self.sequence(first, &functions);
        sequence.omitted.append(&mut omitted);
        (!sequence.constructors.is_empty() && !sequence.methods.is_empty()).then_some(sequence)
    }
}

fn is_offered(function: &Function, adt: &Adt) -> bool {
    match function.header.visibility {
        Visibility::Public => true,
        Visibility::Restricted(_) => !adt.is_exported,
        Visibility::Private => false,
    }
}
