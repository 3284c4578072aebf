//! Types, and traits with their arguments. Each may contain the other.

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
    /// The same for a `bool`.
    ConstBool(bool),
    /// An associated type, `T::Name`, whose definition is not known.
    Projection(Box<Type>, String),
    /// A pointer to a safe Rust function, with the types of its parameters and its result.
    Function(Vec<Type>, Box<Type>),
    /// `dyn Trait`.
    Dynamic(Vec<Bound>),
    /// `impl Trait` in a function's result.
    Opaque(Vec<Bound>),
    /// A struct without fields that adcl declares, to implement these traits. It has this name.
    Generated(String, Vec<Bound>),
    /// Any other type as it is written, such as a raw pointer, or a name that was not resolved.
    Unknown(String),
}

impl Type {
    /// `()`.
    pub const UNIT: Type = Type::Tuple(Vec::new());

    /// The primitive type called `name`.
    pub fn primitive(name: &str) -> Option<Type> {
        Some(match name {
            "bool" => Type::Bool,
            "char" => Type::Char,
            "f32" => Type::F32,
            "f64" => Type::F64,
            "str" => Type::Str,
            _ => Type::Int(IntType::from_name(name)?),
        })
    }

    /// The type of the standard library with this path, such as `vec::Vec`.
    pub fn std(path: &str, arguments: impl Into<Vec<Type>>) -> Type {
        Type::Foreign(Name(format!("std::{path}")), arguments.into())
    }

    /// A shared reference to this type.
    pub fn shared(self) -> Type {
        Type::Reference(Mutability::Shared, self.into())
    }

    /// This type with `arguments` for the parameters called `names`.
    pub fn instantiate(&self, names: &[String], arguments: &[Type]) -> Type {
        self.substitute(&names.iter().cloned().zip(arguments.to_vec()).collect())
    }

    /// This type with the `replacement` of each outermost part that has one.
    pub fn replace(&self, replacement: &dyn Fn(&Type) -> Option<Type>) -> Type {
        if let Some(replaced) = replacement(self) {
            return replaced;
        }
        let one = |ty: &Type| ty.replace(replacement);
        let all = |types: &[Type]| types.iter().map(one).collect();
        let within = |bounds: &[Bound]| bounds.iter().map(|bound| bound.map(one)).collect();
        match self {
            Type::Tuple(fields) => Type::Tuple(all(fields)),
            Type::Array(element, length) => Type::Array(one(element).into(), one(length).into()),
            Type::Slice(element) => Type::Slice(one(element).into()),
            Type::Reference(mutability, target) => Type::Reference(*mutability, one(target).into()),
            Type::Adt(id, arguments) => Type::Adt(*id, all(arguments)),
            Type::Foreign(name, arguments) => Type::Foreign(name.clone(), all(arguments)),
            Type::Projection(owner, name) => Type::Projection(one(owner).into(), name.clone()),
            Type::Function(inputs, result) => Type::Function(all(inputs), one(result).into()),
            Type::Dynamic(bounds) => Type::Dynamic(within(bounds)),
            Type::Opaque(bounds) => Type::Opaque(within(bounds)),
            plain => plain.clone(),
        }
    }

    /// The types directly within this one.
    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Tuple(parts) | Type::Adt(_, parts) | Type::Foreign(_, parts) => {
                parts.iter().collect()
            }
            Type::Array(element, length) => vec![element, length],
            Type::Slice(part) | Type::Reference(_, part) | Type::Projection(part, _) => vec![part],
            Type::Function(inputs, result) => inputs.iter().chain([&**result]).collect(),
            Type::Dynamic(bounds) | Type::Opaque(bounds) => {
                bounds.iter().flat_map(Bound::types).collect()
            }
            _ => Vec::new(),
        }
    }

    /// This type and all types within it, at any depth.
    pub fn walk(&self) -> impl Iterator<Item = &Type> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }

    /// The structs and enums of the workspace within it.
    pub fn adts(&self) -> impl Iterator<Item = AdtId> {
        self.walk().filter_map(|part| match part {
            Type::Adt(id, _) => Some(*id),
            _ => None,
        })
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
            Type::Foreign(path, arguments) if path.std_name() == Some(name) => Some(arguments),
            _ => None,
        }
    }
}

/// The path of an item from outside the workspace, crate first. `core` and `alloc` are given as `std`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Name(pub String);

impl Name {
    /// The last segment.
    pub fn last(&self) -> &str {
        self.0.rsplit("::").next().unwrap_or_default()
    }

    /// The last segment, if this is an item of the standard library.
    pub fn std_name(&self) -> Option<&str> {
        self.0.starts_with("std::").then(|| self.last())
    }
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

/// A trait with its arguments, as a bound or an `impl` block names it.
///
/// `Fn(A, B) -> R` has the argument `(A, B)`, and binds `Output` to `R`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bound {
    /// The trait.
    pub name: TraitName,
    /// Its generic arguments, as far as they are written.
    pub arguments: Vec<Type>,
    /// The associated types that it fixes, as in `Item = u8`.
    pub bindings: Vec<(String, Type)>,
}

/// A trait.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TraitName {
    /// A trait of the workspace.
    Local(TraitId),
    /// Any other.
    Foreign(Name),
}

impl Bound {
    /// The trait, without arguments.
    pub fn plain(name: TraitName) -> Self {
        Self {
            name,
            arguments: Vec::new(),
            bindings: Vec::new(),
        }
    }

    /// The trait's own name, if it is one of the standard library.
    pub fn std_name(&self) -> Option<&str> {
        match &self.name {
            TraitName::Foreign(name) => name.std_name(),
            TraitName::Local(_) => None,
        }
    }

    /// The type that it fixes for the associated type `name`.
    pub fn binding(&self, name: &str) -> Option<&Type> {
        let found = self.bindings.iter().find(|binding| binding.0 == name);
        found.map(|binding| &binding.1)
    }

    /// All types in its arguments and bindings.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        let bound = self.bindings.iter().map(|binding| &binding.1);
        self.arguments.iter().chain(bound)
    }

    /// The same trait, with `change` applied to each of its [types](Self::types).
    pub fn map(&self, change: impl Fn(&Type) -> Type) -> Self {
        let binding = |(name, ty): &(String, Type)| (name.clone(), change(ty));
        Self {
            name: self.name.clone(),
            arguments: self.arguments.iter().map(&change).collect(),
            bindings: self.bindings.iter().map(binding).collect(),
        }
    }
}
