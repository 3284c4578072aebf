//! Substitution and matching of types. An unknown type matches any other.

use adcl_source::{Name, Type};
use rustc_hash::FxHashMap;

use super::{Library, Lookup};
use crate::encode::value::unknown_type;

/// What the type and const parameters of a running function stand for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Generics(FxHashMap<String, Type>);

impl Generics {
    pub fn of<'a>(names: &[String], arguments: impl IntoIterator<Item = &'a Type>) -> Self {
        let mut generics = Self::default();
        generics.bind_all(names, arguments);
        generics
    }

    pub fn get(&self, name: &str) -> Option<&Type> {
        self.0.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&String, &Type)> {
        self.0.iter()
    }

    /// Whether a parameter stands for a number, whose operators are then calls.
    pub fn has_primitive(&self) -> bool {
        self.0
            .iter()
            .any(|(name, ty)| name != "Self" && matches!(ty, Type::Int(_) | Type::Bool))
    }

    /// Sets a parameter, or fills in what was unknown of it.
    pub fn bind(&mut self, name: &str, ty: &Type) {
        let known = self
            .0
            .get(name)
            .map_or_else(|| ty.clone(), |known| completed(known, ty));
        self.0.insert(name.to_owned(), known);
    }

    pub fn bind_all<'a>(
        &mut self,
        names: &[String],
        arguments: impl IntoIterator<Item = &'a Type>,
    ) {
        names
            .iter()
            .zip(arguments)
            .for_each(|(name, ty)| self.bind(name, ty));
    }
}

fn completed(known: &Type, other: &Type) -> Type {
    match known {
        Type::Unknown(_) => other.clone(),
        Type::Foreign(name, _) if name.0 == "ExactInt" && matches!(other, Type::Int(_)) => {
            other.clone()
        }
        _ => known.clone(),
    }
}

pub(super) fn with_self(ty: &Type, self_ty: &Type) -> Type {
    ty.instantiate(&["Self".into()], std::slice::from_ref(self_ty))
}

/// How much of a type is written out. Of two impls that both match, the more concrete one is
/// meant: rustc has checked that the bounds of the other do not hold.
pub(super) fn concreteness(ty: &Type) -> usize {
    let all = |types: &[Type]| types.iter().map(concreteness).sum::<usize>();
    match ty {
        Type::Parameter(_) | Type::Unknown(_) | Type::Projection(..) => 0,
        Type::Foreign(name, _) if name.0.starts_with("Any") => 1,
        Type::Tuple(parts) | Type::Adt(_, parts) | Type::Foreign(_, parts) => 2 + all(parts),
        Type::Array(element, len) => 2 + concreteness(element) + concreteness(len),
        Type::Slice(inner) | Type::Reference(_, inner) => 2 + concreteness(inner),
        _ => 2,
    }
}

impl Library {
    /// The type without parameters and projections. Those that are not known become unknown.
    pub fn substitute(&self, ty: &Type, generics: &Generics) -> Type {
        ty.replace(&|part| {
            let meant = match part {
                Type::Parameter(name) => generics.get(name).cloned(),
                Type::Projection(base, name) => {
                    self.associated_type(&self.substitute(base, generics), name)
                }
                _ => return None,
            };
            Some(meant.unwrap_or_else(unknown_type))
        })
    }

    /// `<base>::name`, if just one impl of the workspace can define it.
    fn associated_type(&self, base: &Type, name: &str) -> Option<Type> {
        if !matches!(base, Type::Adt(..)) {
            return None;
        }
        let mut found = self.program.impls.iter().filter_map(|block| {
            let (_, ty) = block.types.iter().find(|(own, _)| own == name)?;
            let mut generics = Generics::default();
            let is_usable = !matches!(ty, Type::Projection(..));
            let matches = self.unify(&block.self_ty, base, &mut generics);
            matches.then(|| is_usable.then(|| self.substitute(ty, &generics)))
        });
        found.next().filter(|_| found.next().is_none())?
    }

    /// Whether `actual` can be an instance of `pattern`. Binds the pattern's parameters.
    pub fn unify(&self, pattern: &Type, actual: &Type, generics: &mut Generics) -> bool {
        let mut all = |patterns: &[Type], actuals: &[Type]| {
            let pairs = patterns.iter().zip(actuals);
            pairs.fold(true, |all, (pattern, actual)| {
                self.unify(pattern, actual, generics) & all
            })
        };
        match (pattern, actual) {
            (Type::Unknown(_) | Type::Projection(..), _) | (_, Type::Unknown(_) | Type::Never) => {
                true
            }
            (Type::Parameter(name), _) => {
                let agrees = generics
                    .get(name)
                    .is_none_or(|known| self.agree(known, actual));
                generics.bind(name, actual);
                agrees
            }
            (Type::Tuple(a), Type::Tuple(b)) => a.len() == b.len() && all(a, b),
            (Type::Adt(a, x), Type::Adt(b, y)) => a == b && all(x, y),
            (Type::Foreign(a, x), Type::Foreign(b, y)) if same_name(a, b) => all(x, y),
            (Type::Foreign(family, _), _) => self.is_in_family(family, actual),
            (Type::Int(_), Type::Foreign(name, _)) => name.0 == "ExactInt",
            (Type::Array(a, n), Type::Array(b, m)) => {
                self.unify(a, b, generics) & self.unify(n, m, generics)
            }
            (Type::Slice(a), Type::Slice(b)) => self.unify(a, b, generics),
            (Type::Reference(m, a), Type::Reference(n, b)) => m == n && self.unify(a, b, generics),
            _ => pattern == actual,
        }
    }

    /// Whether two types without parameters can be the same.
    pub fn agree(&self, left: &Type, right: &Type) -> bool {
        self.unify(left, right, &mut Generics::default())
    }

    /// The models implement methods for families of types, where Rust has macros or bounds.
    fn is_in_family(&self, family: &Name, ty: &Type) -> bool {
        match (family.0.as_str(), ty) {
            ("AnyInt" | "ExactInt", Type::Int(_)) | ("AnyFloat", Type::F32 | Type::F64) => true,
            ("AnyInt", Type::Foreign(name, _)) => name.0 == "ExactInt",
            ("AnySigned", Type::Int(int)) => int.is_signed(),
            ("AnyUnsigned", Type::Int(int)) => !int.is_signed(),
            ("AnyIterator", Type::Adt(..) | Type::Foreign(..) | Type::Reference(..)) => {
                let lookup = Lookup::of_trait("Iterator", "adcl_step");
                self.members(&lookup)
                    .any(|member| self.agree(&self.program[member.block].self_ty, ty))
            }
            _ => false,
        }
    }
}

fn same_name(left: &Name, right: &Name) -> bool {
    let is_short = |name: &Name| name.is_std(name.last());
    left == right || (left.last() == right.last() && is_short(left) && is_short(right))
}
