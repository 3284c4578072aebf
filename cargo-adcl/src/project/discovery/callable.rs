//! Which functions can be called on made-up inputs, alone or in a sequence.

use std::collections::HashSet;

use adcl_source::{
    AdtId, Function, FunctionId, Impl, ImplId, Mutability, Owner, Parameter, Span, Type,
    Unsupported, Visibility,
};

use super::{ItemFinder, Mode};
use crate::input::{Scope, after_receiver, is_formatter};
use crate::item::{Receiver, Sequence, gives};
use crate::project::instances::{is_destructor, unmet_bound};

impl ItemFinder<'_> {
    pub(super) fn takes_part(&self, id: FunctionId, ty: &Type) -> bool {
        let function = &self.program[id];
        constructs(function, ty)
            || (function.has_receiver && function.header.visibility != Visibility::Private)
    }

    pub(super) fn sequence(&self, block: ImplId, functions: &[FunctionId]) -> Sequence {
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
        let strays = functions
            .iter()
            .filter_map(|&id| self.stray_value(&self.program[id], &self.program[block]));
        sequence.omitted.extend(strays);
        sequence
    }

    /// Why `function` can give its caller a value of the block's type that no sequence follows.
    pub(super) fn stray_value(&self, function: &Function, block: &Impl) -> Option<Unsupported> {
        let ty = &block.self_ty;
        let is_followed = constructs(function, ty)
            || (function.has_receiver && Receiver::of(function, block) == Receiver::Replaces);
        let unfollowed = match is_followed {
            true => function.result.as_std("Result").and_then(<[_]>::last),
            false => Some(&function.result),
        };
        let changed = Type::Reference(Mutability::Mutable, ty.clone().into());
        let mut parameters = function.parameters.iter();
        let is_stray = unfollowed.is_some_and(|part| self.exposes(part, ty, &mut HashSet::new()))
            || (!function.has_receiver && parameters.any(|parameter| parameter.ty == changed));
        let reason = "calls on the value that this function gives";
        (is_stray && function.header.visibility != Visibility::Private)
            .then(|| cannot(function.header.span, reason))
    }

    /// Whether the owner of a `whole` can take a `part` out of it.
    fn exposes(&self, whole: &Type, part: &Type, seen: &mut HashSet<AdtId>) -> bool {
        let inner: Vec<&Type> = match whole {
            _ if whole == part => return true,
            Type::Tuple(parts) | Type::Foreign(_, parts) => parts.iter().collect(),
            Type::Array(element, _) | Type::Slice(element) => vec![element],
            Type::Adt(id, arguments) => {
                let fields = self.program[*id].fields();
                let is_new = seen.insert(*id);
                let open = fields.filter(|field| is_new && field.visibility != Visibility::Private);
                open.map(|field| &field.ty).chain(arguments).collect()
            }
            _ => Vec::new(),
        };
        inner.into_iter().any(|ty| self.exposes(ty, part, seen))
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

    fn why_generic(&self, id: FunctionId) -> String {
        let has_stand_ins = self.mode == Mode::Scan && self.program[id].contract.is_none();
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
        let formatter = parameters.iter().find(|own| is_formatter(&own.ty));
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
        let unbuildable = |own: &Parameter| Some((own.span, scope.unbuildable(&own.ty)?));
        let (span, ty) = parameters.iter().find_map(unbuildable)?;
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

pub fn cannot(span: Span, reason: &str) -> Unsupported {
    Unsupported {
        span,
        reason: reason.into(),
    }
}

pub fn constructs(function: &Function, ty: &Type) -> bool {
    !function.has_receiver && gives(function, ty)
}
