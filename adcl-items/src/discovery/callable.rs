//! Which functions can be called on made-up inputs, alone or in a sequence.

use std::collections::{BTreeMap, HashSet};

use adcl_source::{
    Function, FunctionId, ImplId, Owner, Parameter, Type, Unsupported, Visibility, is_within,
};

use super::escapes::Escapes;
use super::finder::ItemFinder;
use crate::input::{Obstacle, Scope, after_receiver, is_formatter};
use crate::instances::{is_destructor, unmet_bound};
use crate::item::{Sequence, cannot, holds, step};

impl ItemFinder<'_> {
    pub(super) fn takes_part(&self, id: FunctionId, ty: &Type) -> bool {
        let function = &self.program[id];
        constructs(function, ty)
            || (function.has_receiver && function.header.visibility != Visibility::Private)
    }

    pub(super) fn sequence(
        &self,
        block: ImplId,
        functions: &[FunctionId],
        escapes: &Escapes,
    ) -> Sequence {
        let ty = &self.program[block].self_ty;
        let mut sequence = Sequence {
            block,
            constructors: Vec::new(),
            methods: Vec::new(),
            loans: BTreeMap::new(),
            open_fields: Vec::new(),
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
            match self.sequence_obstacle(id) {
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
        for &id in functions {
            let function = &self.program[id];
            let step = step(function, &self.program[block]).filter(|_| self.takes_part(id, ty));
            if step.is_none() && function.header.visibility == Visibility::Private {
                continue;
            }
            match escapes.of(function, step) {
                Ok(loan) => sequence.loans.extend(loan.map(|loan| (id, loan))),
                Err(escape) => sequence.omitted.push(escape),
            }
        }
        sequence
    }

    /// Why no code can call the function, whatever the arguments.
    pub(super) fn obstacle(&self, id: FunctionId) -> Option<Unsupported> {
        let (program, function) = (self.program, &self.program[id]);
        let is_generic = match function.owner {
            Owner::Trait(_) => true,
            Owner::Impl(block) => !program[block].generics.is_empty(),
            Owner::Module | Owner::Block => false,
        };
        let reason = if function.is_test {
            "a function that only some builds have, such as one within a `#[test]`"
        } else if function.site.is_out_of_scope {
            "a function that a macro declares within a body"
        } else if function.site.has_namesake || self.is_hidden_at_its_site(function) {
            "a function that a macro declares where no code outside it can name it"
        } else if self.is_named_like_a_variant(function) {
            "a function with the name of a variant"
        } else if function.is_async {
            "an `async` function"
        } else if function.is_unsafe {
            "an `unsafe fn`"
        } else if is_generic || !function.generics.is_empty() {
            return Some(cannot(function.header.span, &self.why_generic(id)));
        } else if function.copy_of.is_none() && is_destructor(program, function) {
            "a destructor"
        } else {
            return function.contract.as_ref()?.fault.clone();
        };
        Some(cannot(function.header.span, reason))
    }

    /// Whether it is private to a module that a macro declares. Its path may then mean a trait's method.
    fn is_hidden_at_its_site(&self, function: &Function) -> bool {
        let region = (function.header.visibility).confinement(&function.header.module);
        region.is_some_and(|region| !is_within(&function.site.module, region))
    }

    /// A path means the variant, and not the inherent function.
    fn is_named_like_a_variant(&self, function: &Function) -> bool {
        let Owner::Impl(block) = function.owner else {
            return false;
        };
        let block = &self.program[block];
        let (&Type::Adt(id, _), None) = (&block.self_ty, &block.of_trait) else {
            return false;
        };
        let adt = &self.program[id];
        adt.is_enum && (adt.variants.iter()).any(|variant| variant.name == function.header.name)
    }

    fn why_generic(&self, id: FunctionId) -> String {
        let has_stand_ins = self.options.chooses_stand_ins && self.program[id].contract.is_none();
        match has_stand_ins
            .then(|| unmet_bound(self.program, id))
            .flatten()
        {
            Some(bound) => format!("a generic function with no stand-in for `{bound}`"),
            None => "a generic function".into(),
        }
    }

    /// Why a sequence cannot have calls of the function.
    pub(super) fn sequence_obstacle(&self, id: FunctionId) -> Option<Unsupported> {
        let function = &self.program[id];
        let parameters = after_receiver(function);
        let formatter = parameters
            .iter()
            .find(|parameter| is_formatter(&parameter.ty));
        (self.obstacle(id))
            .or_else(|| {
                Some(cannot(
                    formatter?.span,
                    "a parameter with the type `Formatter`",
                ))
            })
            .or_else(|| self.without_input(function, parameters))
    }

    /// The first of the function's `parameters` for which no input can be made, and why.
    pub(super) fn without_input(
        &self,
        function: &Function,
        parameters: &[Parameter],
    ) -> Option<Unsupported> {
        let scope = Scope::new(self.program, function);
        let unbuildable =
            |parameter: &Parameter| Some((parameter.span, scope.obstacle(&parameter.ty)?));
        let (span, ty) = match parameters.iter().find_map(unbuildable)? {
            (span, Obstacle::Type(ty)) => (span, ty),
            (span, Obstacle::Limit(limit)) => {
                return Some(cannot(span, &format!("a parameter with a type {limit}")));
            }
        };
        let reason = match ty {
            Type::Foreign(name, _) => format!("a parameter with the type `{}`", name.last()),
            Type::Adt(id, _) => format!(
                "a parameter with the type `{}`, of which no visible function or literal makes a value",
                self.program[id].header.name
            ),
            Type::Unknown(text) if text.starts_with('*') => "a parameter with a raw pointer".into(),
            Type::Dynamic(_) => "a parameter with a trait object".into(),
            _ => format!("a parameter with the type `{}`", scope.label(&ty)),
        };
        Some(Unsupported { span, reason })
    }
}

pub fn constructs(function: &Function, ty: &Type) -> bool {
    !function.has_receiver && holds(&function.result, ty)
}
