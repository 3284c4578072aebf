//! Matches types against those of generic items, and so finds associated types.

use std::collections::BTreeMap;

use super::{Program, Type};

/// The most associated types that are looked up for the sake of one another.
const MAX_LOOKUPS: usize = 8;

/// Types for generic parameters, by the parameters' names.
pub type Substitution = BTreeMap<String, Type>;

impl Type {
    /// Whether `ty` is this type with some types for its parameters. Those are added to `found`,
    /// and must agree with what is there already.
    pub fn matches(&self, ty: &Type, found: &mut Substitution) -> bool {
        let is_alike = match (self, ty) {
            (Type::Parameter(name), _) => {
                return found.entry(name.clone()).or_insert_with(|| ty.clone()) == ty;
            }
            (Type::Tuple(_), Type::Tuple(_))
            | (Type::Array(..), Type::Array(..))
            | (Type::Slice(_), Type::Slice(_))
            | (Type::Function(..), Type::Function(..)) => true,
            (Type::Reference(one, _), Type::Reference(other, _)) => one == other,
            (Type::Adt(one, _), Type::Adt(other, _)) => one == other,
            (Type::Foreign(one, _), Type::Foreign(other, _)) => one == other,
            _ => return self == ty,
        };
        let (parts, other) = (self.parts(), ty.parts());
        is_alike
            && parts.len() == other.len()
            && parts.iter().zip(other).all(|(a, b)| a.matches(b, found))
    }

    /// This type with the types of `substitution` for its parameters.
    pub fn substitute(&self, substitution: &Substitution) -> Type {
        self.replace(&|part| match part {
            Type::Parameter(name) => substitution.get(name).cloned(),
            _ => None,
        })
    }
}

impl Program {
    /// `ty` with each associated type replaced by its definition, where that is known.
    pub fn normalize(&self, ty: &Type) -> Type {
        self.normalize_within(ty, MAX_LOOKUPS)
    }

    fn normalize_within(&self, ty: &Type, lookups: usize) -> Type {
        ty.replace(&|part| {
            let Type::Projection(owner, name) = part else {
                return None;
            };
            let owner = self.normalize_within(owner, lookups);
            let definition = self.associated_type(&owner, name).filter(|_| lookups > 0);
            Some(match definition {
                Some(definition) => self.normalize_within(&definition, lookups - 1),
                None => Type::Projection(owner.into(), name.clone()),
            })
        })
    }

    /// A projection does not name its trait, so all blocks that define `name` must agree.
    fn associated_type(&self, owner: &Type, name: &str) -> Option<Type> {
        if matches!(owner, Type::Parameter(_) | Type::Projection(..)) {
            return None;
        }
        let mut definitions = self.impls.iter().filter_map(|block| {
            let (_, definition) = block.types.iter().find(|member| member.0 == name)?;
            let mut found = Substitution::new();
            let applies = block.self_ty.matches(owner, &mut found);
            applies.then(|| definition.substitute(&found))
        });
        match (standard_associated_type(owner, name), definitions.next()) {
            (None, Some(first)) => definitions.all(|other| other == first).then_some(first),
            (standard, _) => standard,
        }
    }
}

/// The associated types of those standard types that stand in for generic parameters.
fn standard_associated_type(owner: &Type, name: &str) -> Option<Type> {
    let element = |list: &Type| match list {
        Type::Slice(element) | Type::Array(element, _) => Some((**element).clone()),
        _ => ["Vec", "IntoIter"]
            .iter()
            .find_map(|name| list.as_std(name)?.first().cloned()),
    };
    match (name, owner) {
        ("Item", Type::Reference(mutability, list)) => {
            Some(Type::Reference(*mutability, element(list)?.into()))
        }
        ("Item", list) => element(list),
        ("IntoIter", list) if list.as_std("Vec").is_some() => {
            Some(Type::std("vec::IntoIter", [element(list)?]))
        }
        ("Target", Type::Reference(_, target)) => Some((**target).clone()),
        ("Output", Type::Function(_, result)) => Some((**result).clone()),
        _ => None,
    }
}
