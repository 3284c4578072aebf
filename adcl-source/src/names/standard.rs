//! What the resolver knows of the standard library, which it does not read.

use crate::{IntType, Name, Type};

const PRELUDE: &str = "borrow::ToOwned boxed::Box clone::Clone cmp::Eq cmp::Ord cmp::PartialEq \
    cmp::PartialOrd convert::AsMut convert::AsRef convert::From convert::Into convert::TryFrom \
    convert::TryInto default::Default iter::DoubleEndedIterator iter::ExactSizeIterator \
    iter::Extend iter::FromIterator iter::IntoIterator iter::Iterator marker::Copy marker::Send \
    marker::Sized marker::Sync marker::Unpin ops::Drop ops::Fn ops::FnMut ops::FnOnce \
    option::Option result::Result string::String string::ToString vec::Vec";

/// The other items that a glob import may bring in, or that have more than one path.
const OTHERS: &str = "borrow::Borrow borrow::BorrowMut borrow::Cow cell::Cell cell::RefCell \
    cmp::Ordering cmp::Reverse collections::BTreeMap collections::BTreeSet collections::BinaryHeap \
    collections::HashMap collections::HashSet collections::LinkedList collections::VecDeque \
    fmt::Debug fmt::Display fmt::Formatter fmt::Result fmt::Write hash::BuildHasher hash::Hash \
    hash::Hasher io::BufRead io::Cursor io::Read io::Result io::Seek io::Write net::IpAddr \
    net::Ipv4Addr net::Ipv6Addr net::SocketAddr net::SocketAddrV4 net::SocketAddrV6 num::NonZero \
    num::Saturating num::Wrapping ops::Bound ops::Deref ops::DerefMut ops::Range ops::RangeBounds \
    ops::RangeFrom ops::RangeFull ops::RangeInclusive ops::RangeTo path::Path path::PathBuf \
    str::FromStr time::Duration time::SystemTime";

fn find(list: &str, test: impl Fn(&str, &str) -> bool) -> Option<Name> {
    let mut paths = list.split(' ');
    let found = paths.find(|path| path.split_once("::").is_some_and(|(a, b)| test(a, b)));
    found.map(|path| Name(format!("std::{path}")))
}

pub(super) fn in_prelude(name: &str) -> Option<Name> {
    find(PRELUDE, |_, known| known == name)
}

/// The item `name` of a module of the standard library, if it is known to have one.
pub(super) fn within(module: &str, name: &str) -> Option<Name> {
    let top = module.split("::").nth(1)?;
    let is_here = |home: &str, known: &str| known == name && (home == top || top == "prelude");
    find(PRELUDE, is_here).or_else(|| find(OTHERS, |home, known| known == name && home == top))
}

/// One path for each item, so that equal types compare equal.
pub(super) fn canonical(path: String) -> Name {
    let name = Name(path);
    match name.std_name() {
        Some("Bound") => Name("std::ops::Bound".into()),
        Some(last @ ("RandomState" | "DefaultHasher")) => Name(format!("std::hash::{last}")),
        Some(last) => within(&name.0, last).unwrap_or(name),
        None => name,
    }
}

/// The type that `name` stands for, if it is an alias of the standard library.
pub(crate) fn standard_alias(name: &Name, arguments: &[Type]) -> Option<Type> {
    let result = |value: &Type, error: &str| {
        Type::std("result::Result", [value.clone(), Type::std(error, [])])
    };
    Some(match (name.0.as_str(), name.std_name()?) {
        ("std::fmt::Result", _) => result(&Type::UNIT, "fmt::Error"),
        ("std::io::Result", _) => result(arguments.first()?, "io::Error"),
        (_, "c_int") => Type::Int(IntType::I32),
        (_, "c_uint") => Type::Int(IntType::U32),
        (_, "c_uchar") => Type::Int(IntType::U8),
        (path, last) if path.starts_with("std::primitive::") => Type::primitive(last)?,
        (_, last) => {
            let number = Type::primitive(&last.strip_prefix("NonZero")?.to_lowercase())?;
            Type::std("num::NonZero", [number])
        }
    })
}
