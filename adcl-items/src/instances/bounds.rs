//! Judges whether a type meets a bound.
//!
//! It knows the workspace's `impl` blocks and derives, and a little of the standard library. Where
//! it errs, rustc rejects the call that was written, and that costs one verdict.

use adcl_source::{
    Bound, Impl, Mutability, Name, Predicate, Program, Substitution, TraitName, Type,
};

use super::callbacks;
use super::standard::{self, DERIVABLE};

/// The most `impl` blocks whose bounds are followed for the sake of one another.
const MAX_DEPTH: usize = 6;

/// Nearly all types have these.
const MARKERS: [&str; 7] = [
    "Any",
    "RefUnwindSafe",
    "Send",
    "Sized",
    "Sync",
    "Unpin",
    "UnwindSafe",
];

#[derive(Clone, Copy)]
pub(super) struct BoundChecker<'p> {
    program: &'p Program,
    depth: usize,
}

impl<'p> BoundChecker<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, depth: 0 }
    }

    /// Whether the predicate holds with these types for its parameters, or still has an open one.
    pub fn allows(self, predicate: &Predicate, choice: &Substitution) -> bool {
        let concrete = |ty: &Type| self.program.normalize(&ty.substitute(choice));
        let (subject, bound) = (concrete(&predicate.subject), predicate.bound.map(concrete));
        is_open(&subject) || bound.types().any(is_open) || self.holds(&subject, &bound)
    }

    fn holds(self, ty: &Type, bound: &Bound) -> bool {
        if self.depth == MAX_DEPTH {
            return false;
        }
        let inner = Self {
            depth: self.depth + 1,
            ..self
        };
        let agrees = |(name, wanted): &(String, Type)| {
            let actual = self
                .program
                .normalize(&Type::Projection(ty.clone().into(), name.clone()));
            actual == *wanted || matches!(actual, Type::Projection(..))
        };
        let is_implemented = inner.is_built_in(ty, bound)
            || blocks_for(self.program, bound).any(|block| inner.applies(block, ty, bound));
        is_implemented && bound.bindings.iter().all(agrees)
    }

    fn applies(self, block: &Impl, ty: &Type, bound: &Bound) -> bool {
        let mut found = Substitution::new();
        let implemented = block
            .of_trait
            .iter()
            .flat_map(|of_trait| &of_trait.arguments);
        block.self_ty.matches(ty, &mut found)
            && implemented
                .zip(&bound.arguments)
                .all(|(pattern, wanted)| pattern.matches(wanted, &mut found))
            && block
                .generics
                .predicates
                .iter()
                .all(|predicate| self.allows(predicate, &found))
    }

    /// Whether it holds by an `impl` that is not in the workspace's source.
    fn is_built_in(self, ty: &Type, bound: &Bound) -> bool {
        match (&bound.name, bound.std_name(), ty) {
            // Nothing is known of an associated type that was not found, or of another crate's type.
            (_, _, Type::Projection(..)) => true,
            (TraitName::Foreign(_), _, Type::Foreign(name, _)) if name.std_name().is_none() => true,
            (_, Some(name), _) => MARKERS.contains(&name) || self.has_standard(ty, name, bound),
            (TraitName::Local(_), _, Type::Generated(_, bounds)) => {
                callbacks::traits(self.program, ty, bounds)
                    .is_some_and(|all| all.iter().any(|implemented| implemented.name == bound.name))
            }
            (TraitName::Local(_), ..) => false,
            (TraitName::Foreign(name), _, Type::Adt(id, _)) => {
                self.program[*id].derives(name.last())
            }
            (TraitName::Foreign(name), ..) => has_common_trait(ty, name),
        }
    }

    fn has_standard(self, ty: &Type, name: &str, bound: &Bound) -> bool {
        let has = |ty: &Type, path: &str, arguments: &[Type]| {
            self.holds(ty, &standard::bound(path, arguments))
        };
        let is_number = matches!(ty, Type::Int(_) | Type::F32 | Type::F64);
        let is_text = *ty == Type::Str || ty.as_std("String").is_some();
        let has_text = is_number || is_text || matches!(ty, Type::Bool | Type::Char);
        let is_listed = standard::implementors(bound).contains(ty);
        is_listed
            || match (name, &bound.arguments[..], ty) {
                (_, [other], _) if DERIVABLE.contains(&name) && other != ty => false,
                _ if DERIVABLE.contains(&name) => self.has_derivable(ty, name, bound),
                ("Borrow" | "BorrowMut" | "From" | "TryFrom", [other], _) if other == ty => true,
                ("Into", [target], _) => has(target, "convert::From", std::slice::from_ref(ty)),
                ("TryInto", [target], _) => {
                    has(target, "convert::TryFrom", std::slice::from_ref(ty))
                }
                ("From", [Type::Int(source)], Type::Int(target)) => {
                    target.min() <= source.min() && source.max() <= target.max()
                }
                ("From", [source], _) => is_text && source == &Type::Str.shared(),
                ("TryFrom", [Type::Int(_)], Type::Int(_)) => true,
                ("ToOwned", ..) => has(ty, "clone::Clone", &[]),
                ("ToString", ..) => has(ty, "fmt::Display", &[]),
                ("IntoIterator", ..) => {
                    standard::is_list(ty.behind_references()) || has(ty, "iter::Iterator", &[])
                }
                (
                    "Iterator" | "DoubleEndedIterator" | "ExactSizeIterator" | "FusedIterator",
                    ..,
                ) => ty.as_std("IntoIter").is_some(),
                ("AsRef" | "Display", _, Type::Reference(_, target))
                | ("BufRead" | "Read" | "Write", _, Type::Reference(Mutability::Mutable, target)) => {
                    self.holds(target, bound)
                }
                ("Display" | "FromStr", ..) => has_text,
                ("Neg", _, Type::Int(int)) => int.is_signed(),
                ("Sum" | "Product" | "Binary" | "LowerHex" | "Octal" | "UpperHex", ..) => is_number,
                (_, others, _) => {
                    is_number
                        && standard::is_operator(name)
                        && others.iter().all(|other| other == ty)
                }
            }
    }

    fn has_derivable(self, ty: &Type, name: &str, bound: &Bound) -> bool {
        let is_copied = |type_name| ["Duration", "Option", "Result", "Bound"].contains(&type_name);
        let has_it = match ty {
            Type::Reference(Mutability::Shared, _) | Type::Function(..)
                if ["Clone", "Copy"].contains(&name) =>
            {
                return true;
            }
            Type::Reference(Mutability::Mutable, _) => {
                !["Clone", "Copy", "Default"].contains(&name)
            }
            Type::F32 | Type::F64 => !["Eq", "Hash", "Ord"].contains(&name),
            Type::Adt(id, _) => self.program[*id].derives(name),
            Type::Foreign(type_name, _) => {
                name != "Copy" || type_name.std_name().is_some_and(is_copied)
            }
            Type::Function(..) => return name != "Default",
            _ => true,
        };
        let plain = Bound::plain(bound.name.clone());
        has_it && ty.parts().into_iter().all(|part| self.holds(part, &plain))
    }
}

/// A guess at whether a number has a trait of another crate: one for numbers, or for plain data.
fn has_common_trait(ty: &Type, name: &Name) -> bool {
    const FOR_DATA: [&str; 6] = [
        "Deserialize",
        "DeserializeOwned",
        "Pod",
        "Serialize",
        "Zeroable",
        "Zeroize",
    ];
    let (last, is_numeric) = (name.last(), name.0.starts_with("num"));
    match ty {
        _ if is_numeric && (last.contains("Float") || last == "Real") => *ty == Type::F64,
        Type::Int(int) if is_numeric => int.is_signed() || last != "Signed",
        Type::Int(_) => FOR_DATA.contains(&last),
        _ => false,
    }
}

/// Whether `ty` still has a generic parameter.
pub(super) fn is_open(ty: &Type) -> bool {
    ty.walk().any(|part| matches!(part, Type::Parameter(_)))
}

/// The blocks in the workspace's source that implement the trait of `bound`.
pub(super) fn blocks_for<'p>(
    program: &'p Program,
    bound: &Bound,
) -> impl Iterator<Item = &'p Impl> {
    let is_same = move |implemented: &Bound| match (&implemented.name, &bound.name) {
        // Another crate may have several paths for one trait.
        (TraitName::Foreign(implemented), TraitName::Foreign(other))
            if implemented.std_name().is_none() =>
        {
            implemented.last() == other.last()
        }
        (implemented, other) => implemented == other,
    };
    let blocks = program.impls.iter();
    blocks.filter(move |block| !block.is_copy() && block.of_trait.as_ref().is_some_and(is_same))
}
