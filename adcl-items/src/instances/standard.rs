//! The standard types that stand in for a parameter with a bound from the standard library.

use adcl_source::{Bound, IntType, Mutability, Name, TraitName, Type};

use crate::input::owned;

/// Small enough to be modelled element by element, and a power of two, which code often demands.
pub(super) const LENGTH: u128 = 4;

/// The standard traits that have a derive.
pub(super) const DERIVABLE: [&str; 9] = [
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Eq",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
];

const BYTE: Type = Type::Int(IntType::U8);

/// The trait of the standard library with this path, such as `convert::From`.
pub(super) fn bound(path: &str, arguments: &[Type]) -> Bound {
    Bound {
        arguments: arguments.to_vec(),
        ..Bound::plain(TraitName::Foreign(Name(format!("std::{path}"))))
    }
}

fn vector(element: &Type) -> Type {
    Type::std("vec::Vec", [element.clone()])
}

fn bytes() -> Type {
    Type::Slice(BYTE.into())
}

fn string() -> Type {
    owned(&Type::Str)
}

/// The types to try where no bound suggests one, the plainest first.
pub(super) fn plain_types() -> Vec<Type> {
    let [unsigned, signed] = [IntType::U64, IntType::I64].map(Type::Int);
    vec![
        BYTE,
        vector(&BYTE),
        BYTE.shared(),
        Type::Str.shared(),
        string(),
        unsigned,
        signed,
        Type::F64,
    ]
}

/// Types that meet `bound`, the plainest first. For a trait of iterators, it must fix `Item`.
pub(super) fn implementors(bound: &Bound) -> Vec<Type> {
    let TraitName::Foreign(Name(path)) = &bound.name else {
        return Vec::new();
    };
    let plain = |path| vec![Type::std(path, [])];
    let cursor = Type::std("io::Cursor", [vector(&BYTE)]);
    let item = bound.binding("Item");
    match (
        path.strip_prefix("std::").unwrap_or_default(),
        &bound.arguments[..],
    ) {
        // Only slices, vectors and text have `AsRef<Self>`, which a reference would pass on.
        ("convert::AsRef" | "convert::AsMut", [target])
            if owned(target) == *target && target.as_std("Vec").is_none() =>
        {
            vec![Type::std("boxed::Box", [target.clone()])]
        }
        ("convert::AsRef", [target]) => {
            let takes_text = *target == bytes()
                || ["Path", "OsStr"]
                    .iter()
                    .any(|name| target.as_std(name).is_some());
            let texts = [Type::Str.shared(), string()]
                .into_iter()
                .filter(|_| takes_text);
            [target.clone().shared(), owned(target)]
                .into_iter()
                .chain(texts)
                .collect()
        }
        ("borrow::Borrow", [target]) => vec![target.clone().shared(), owned(target)],
        ("convert::AsMut" | "borrow::BorrowMut", [target]) => {
            vec![
                Type::Reference(Mutability::Mutable, target.clone().into()),
                owned(target),
            ]
        }
        ("convert::Into", [target]) if is_boxed_error(target) => vec![string()],
        ("convert::Into" | "convert::TryInto", [target]) => vec![target.clone()],
        ("ops::Deref", []) => Vec::from_iter(bound.binding("Target").cloned().map(Type::shared)),
        ("ops::Fn" | "ops::FnMut" | "ops::FnOnce", [Type::Tuple(inputs)]) => {
            let result = bound.binding("Output").unwrap_or(&Type::UNIT).clone();
            vec![Type::Function(inputs.clone(), result.into())]
        }
        ("ops::RangeBounds", [end]) => {
            vec![Type::Tuple(vec![Type::std("ops::Bound", [end.clone()]); 2])]
        }
        ("iter::IntoIterator", []) => {
            let array = |item: &Type| Type::Array(item.clone().into(), Type::Const(LENGTH).into());
            item.into_iter()
                .flat_map(|item| [vector(item), array(item)])
                .collect()
        }
        (_, []) if is_for_iterators(bound) => {
            // The second serves where the crate has no vectors.
            let of_vector = item.map(|item| Type::std("vec::IntoIter", [item.clone()]));
            let of_text = (item == Some(&Type::Char)).then(|| Type::std("str::Chars", []));
            of_vector.into_iter().chain(of_text).collect()
        }
        ("iter::Extend" | "iter::FromIterator", [element]) => vec![vector(element)],
        ("io::Read" | "io::BufRead", []) => vec![bytes().shared(), cursor],
        ("io::Write", []) => vec![vector(&BYTE), cursor],
        ("slice::SliceIndex", [Type::Slice(_)]) => vec![Type::Int(IntType::Usize)],
        ("io::Seek", []) => vec![cursor],
        ("fmt::Write", []) => vec![string()],
        ("error::Error", []) => plain("fmt::Error"),
        ("hash::Hasher", []) => [plain("hash::DefaultHasher"), plain("hash::SipHasher")].concat(),
        ("hash::BuildHasher", []) => plain("hash::RandomState"),
        _ => Vec::new(),
    }
}

fn is_boxed_error(ty: &Type) -> bool {
    matches!(ty.as_std("Box"), Some([Type::Dynamic(bounds)]) if bounds.iter().any(|bound| bound.std_name() == Some("Error")))
}

/// Whether the trait has the associated type `Item`, itself or by a supertrait.
pub(super) fn is_for_iterators(bound: &Bound) -> bool {
    bound
        .std_name()
        .is_some_and(|name| name.ends_with("Iterator") && name != "FromIterator")
}

pub(super) fn is_list(ty: &Type) -> bool {
    matches!(ty, Type::Slice(_) | Type::Array(..)) || ty.as_std("Vec").is_some()
}

pub(super) fn is_operator(name: &str) -> bool {
    const OPERATORS: &str = "Add BitAnd BitOr BitXor Div Mul Neg Not Rem Shl Shr Sub";
    OPERATORS
        .split(' ')
        .any(|operator| operator == name.trim_end_matches("Assign"))
}
