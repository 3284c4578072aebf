//! Where the values at a call do not settle which `impl` block rustc chose.

use adcl_source::{ImplId, TraitName, Type};

use super::{Callee, Generics, Library, Lookup, Member};

/// The type with a parameter for each trait object and pointer in it, named by its text.
fn with_holes(ty: &Type) -> Type {
    ty.replace(&|part| match part {
        Type::Unknown(text) => Some(Type::Parameter(text.clone())),
        _ => None,
    })
}

impl Library {
    /// Whether the block is for a trait object or a pointer. No value has such a type, so values
    /// cannot tell whether this block is meant, or the one for the type behind it.
    pub(super) fn is_for_erased_type(&self, block: ImplId) -> bool {
        let block = &self.program[block];
        let arguments = block.of_trait.iter().flat_map(|(_, arguments)| arguments);
        !self.is_model(block.span)
            && arguments
                .chain([&block.self_ty])
                .any(|ty| ty.contains(&|part| matches!(part, Type::Unknown(_))))
    }

    /// Whether `ty` has the traits of the trait objects that the block's type has in their places.
    pub(super) fn may_be_erased_to(&self, block: ImplId, ty: &Type) -> bool {
        if !self.is_for_erased_type(block) {
            return true;
        }
        let mut holes = Generics::default();
        self.unify(&with_holes(&self.program[block].self_ty), ty, &mut holes);
        holes.iter().all(|(text, ty)| self.may_become(text, ty))
    }

    fn may_become(&self, object: &str, ty: &Type) -> bool {
        if object.starts_with('*') || object.starts_with("fn(") {
            return matches!(ty, Type::Unknown(_)) || ty.as_std("AnyFn").is_some();
        }
        let Some((_, bounds)) = object.split_once("dyn ") else {
            return true;
        };
        let path = bounds.split(['<', ' ', ')']).next().unwrap_or_default();
        // Only a trait of the workspace has impls that are all known.
        let mut traits = self.program.all_traits().filter(|(_, own)| {
            !self.is_model(own.header.span) && own.header.path.ends_with(&format!("::{path}"))
        });
        let (Some((id, _)), None) = (traits.next(), traits.next()) else {
            return true;
        };
        let may_derive_it = matches!(ty, Type::Adt(adt, _) if self.has_foreign_derive(*adt));
        may_derive_it
            || self.program.impls.iter().any(|block| {
                matches!(block.of_trait, Some((TraitName::Local(own), _)) if own == id)
                    && self.agree(&block.self_ty, ty)
            })
    }

    /// Whether the block's trait has arguments that the member's signature does not show, as in
    /// `Extend<u8>`.
    pub(super) fn hides_trait_arguments(&self, member: &Member) -> bool {
        let block = &self.program[member.block];
        let is_shown = |argument: &Type| {
            let mut signature = member.parameters.iter().chain([&member.result]);
            signature.any(|ty| ty.contains(&|part| part == argument))
        };
        let mut arguments = block.of_trait.iter().flat_map(|(_, arguments)| arguments);
        !self.is_model(block.span) && !arguments.all(is_shown)
    }

    /// The one certain type to whose pointers the block gives a trait of the workspace. A pointer
    /// to a trait object has the same value, but not this impl.
    pub fn pointee_of(&self, block: ImplId) -> Option<&Type> {
        let block = &self.program[block];
        let owned = ["Box", "Rc", "Arc"]
            .iter()
            .find_map(|name| block.self_ty.as_std(name)?.first());
        let target = match &block.self_ty {
            Type::Reference(_, target) => Some(&**target),
            _ => owned,
        };
        let is_own = matches!(block.of_trait, Some((TraitName::Local(_), _)));
        target.filter(|target| is_own && !matches!(target, Type::Parameter(_) | Type::Unknown(_)))
    }

    /// Bounds are not kept. So where the workspace has a blanket impl among others, rustc may have
    /// found that the receiver does not meet them, and dereferenced it.
    pub(super) fn may_be_passed_over(
        &self,
        lookup: &Lookup,
        member: &Member,
        callee: &Callee,
    ) -> bool {
        let block = &self.program[member.block];
        let is_blanket = matches!(block.self_ty, Type::Parameter(_) | Type::Unknown(_))
            && !self.is_model(block.span);
        let has_target = match callee.generics.get("Self") {
            Some(Type::Adt(adt, _)) => self.program[*adt].has_deref,
            Some(Type::Reference(..) | Type::Array(..) | Type::Foreign(..)) => true,
            _ => false,
        };
        is_blanket
            && has_target
            && self
                .members(lookup)
                .any(|other| other.block != member.block)
    }
}
