//! Which functions can be called on made-up inputs, alone or in a sequence.

use std::collections::HashSet;

use adcl_source::{
    AdtId, ExprKind, Function, FunctionId, Impl, ImplId, Mutability, Owner, Span, TraitName, Type,
    Unsupported, Visibility,
};

use super::Finder;
use crate::input::Scope;
use crate::item::{Receiver, Sequence, gives};

impl Finder<'_> {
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
                let variants = self.program[*id].variants.iter();
                let fields = variants.flat_map(|variant| &variant.fields);
                let is_new = seen.insert(*id);
                let open = fields.filter(|field| is_new && field.visibility != Visibility::Private);
                open.map(|field| &field.ty).chain(arguments).collect()
            }
            _ => Vec::new(),
        };
        inner.into_iter().any(|ty| self.exposes(ty, part, seen))
    }

    /// Why `function` cannot be called, if its first `given` arguments are at hand.
    pub(super) fn obstacle(&self, function: &Function, given: usize) -> Option<Unsupported> {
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
            Type::Foreign(name, _) => format!("a parameter with the type `{}`", name.last()),
            Type::Adt(..) => "a parameter whose type has private fields, or is recursive".into(),
            _ => {
                "a parameter with a function, a trait object, a raw pointer or a long tuple".into()
            }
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

pub fn is_drop(block: &Impl) -> bool {
    matches!(&block.of_trait, Some((TraitName::Foreign(name), _)) if name.is_std("Drop"))
}
