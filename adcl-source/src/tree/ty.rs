//! Types.

use serde::{Deserialize, Serialize};

use super::{AdtId, TraitId};

/// A type, without lifetimes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    /// An integer type.
    Int(IntType),
    /// `bool`.
    Bool,
    /// `char`.
    Char,
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// `str`.
    Str,
    /// `!`.
    Never,
    /// A tuple; `()` is the empty one.
    Tuple(Vec<Type>),
    /// `[T; N]`, where `N` is a [`Type::Const`], a [`Type::Parameter`] or unknown.
    Array(Box<Type>, Box<Type>),
    /// `[T]`.
    Slice(Box<Type>),
    /// `&T` or `&mut T`.
    Reference(Mutability, Box<Type>),
    /// A struct or enum of the workspace, with its generic arguments.
    Adt(AdtId, Vec<Type>),
    /// Any other named type, with its generic arguments. See [`Name`].
    Foreign(Name, Vec<Type>),
    /// A type or const parameter of the enclosing item, or `Self` in a trait.
    Parameter(String),
    /// The value of a const argument.
    Const(u128),
    /// `<T as Trait>::Name`, where rustc cannot yet say more.
    Projection(Box<Type>, String),
    /// A closure, function, `impl Trait`, `dyn Trait`, raw pointer or `_`, as rustc prints it.
    Unknown(String),
}

impl Type {
    /// `()`.
    pub const UNIT: Type = Type::Tuple(Vec::new());

    /// This type with `arguments` for the parameters called `names`.
    pub fn instantiate(&self, names: &[String], arguments: &[Type]) -> Type {
        self.replace(&|part| {
            let is_named = |name: &String| matches!(part, Type::Parameter(own) if own == name);
            arguments.get(names.iter().position(is_named)?).cloned()
        })
    }

    /// This type with the `replacement` of each outermost part that has one.
    pub fn replace(&self, replacement: &impl Fn(&Type) -> Option<Type>) -> Type {
        if let Some(replaced) = replacement(self) {
            return replaced;
        }
        let one = |ty: &Type| Box::new(ty.replace(replacement));
        let all = |types: &[Type]| types.iter().map(|ty| *one(ty)).collect();
        match self {
            Type::Tuple(fields) => Type::Tuple(all(fields)),
            Type::Array(element, length) => Type::Array(one(element), one(length)),
            Type::Slice(element) => Type::Slice(one(element)),
            Type::Reference(mutability, target) => Type::Reference(*mutability, one(target)),
            Type::Adt(id, own) => Type::Adt(*id, all(own)),
            Type::Foreign(name, own) => Type::Foreign(name.clone(), all(own)),
            Type::Projection(owner, name) => Type::Projection(one(owner), name.clone()),
            plain => plain.clone(),
        }
    }

    /// Whether it, or any part of it, passes the test.
    pub fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Tuple(parts) | Type::Adt(_, parts) | Type::Foreign(_, parts) => {
                    parts.iter().any(|part| part.contains(test))
                }
                Type::Array(part, _) | Type::Slice(part) | Type::Reference(_, part) => {
                    part.contains(test)
                }
                _ => false,
            }
    }

    /// The type that is left once all outer references are followed.
    pub fn behind_references(&self) -> &Type {
        match self {
            Type::Reference(_, target) => target.behind_references(),
            _ => self,
        }
    }

    /// The generic arguments, if this is the standard library's type called `name`.
    pub fn as_std(&self, name: &str) -> Option<&[Type]> {
        match self {
            Type::Foreign(own, arguments) if own.is_std(name) => Some(arguments),
            _ => None,
        }
    }
}

/// The path of an item from outside the workspace, or a path as written.
///
/// rustc leaves out the modules of a name that only one item has, in all crates together. So a
/// path is either one segment, or starts with a crate; `core` and `alloc` are given as `std`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Name(pub String);

impl Name {
    /// The last segment.
    pub fn last(&self) -> &str {
        self.0.rsplit("::").next().unwrap_or_default()
    }

    /// Whether this is an item called `name` of the standard library, which must have one.
    pub fn is_std(&self, name: &str) -> bool {
        self.0 == name || (self.0.starts_with("std::") && self.last() == name)
    }
}

/// A trait, as a bound or an `impl` names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TraitName {
    /// A trait of the workspace.
    Local(TraitId),
    /// Any other.
    Foreign(Name),
}

/// Whether a reference allows writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Mutability {
    /// `&`.
    Shared,
    /// `&mut`.
    Mutable,
}

/// An integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[allow(missing_docs)]
#[rustfmt::skip]
pub enum IntType {
    U8, U16, U32, U64, U128, Usize,
    I8, I16, I32, I64, I128, Isize,
}

impl IntType {
    /// Each type with its name and width. Checked code runs on this machine, which sizes `usize`.
    const TABLE: [(IntType, &str, u32); 12] = [
        (Self::U8, "u8", 8),
        (Self::U16, "u16", 16),
        (Self::U32, "u32", 32),
        (Self::U64, "u64", 64),
        (Self::U128, "u128", 128),
        (Self::Usize, "usize", usize::BITS),
        (Self::I8, "i8", 8),
        (Self::I16, "i16", 16),
        (Self::I32, "i32", 32),
        (Self::I64, "i64", 64),
        (Self::I128, "i128", 128),
        (Self::Isize, "isize", isize::BITS),
    ];

    /// The type called `name`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::TABLE
            .iter()
            .find(|row| row.1 == name)
            .map(|row| row.0)
    }

    /// Its name in Rust.
    pub fn name(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    /// Its width.
    pub fn bits(self) -> u32 {
        Self::TABLE[self as usize].2
    }

    /// Whether it has negative values.
    pub fn is_signed(self) -> bool {
        self.name().starts_with('i')
    }

    /// Its least value.
    pub fn min(self) -> i128 {
        if self.is_signed() {
            i128::MIN >> (128 - self.bits())
        } else {
            0
        }
    }

    /// Its greatest value.
    pub fn max(self) -> u128 {
        u128::MAX >> (128 - self.bits() + u32::from(self.is_signed()))
    }
}
