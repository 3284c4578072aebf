//! The forms of the standard library's types. `adcl::runtime` builds the converted ones.

use adcl::runtime::FORMATS;
use adcl_source::{IntType, Mutability, Shape, Type};

use super::form::{Case, Container, Conversion, Form};
use super::naming::Scope;
use super::trait_calls::Wrapper;

impl Scope<'_> {
    /// `path` is that of `ty` within the library, and `arguments` are its own.
    pub(super) fn standard_form(self, ty: &Type, path: &str, arguments: &[Type]) -> Option<Form> {
        let name = path.rsplit("::").next()?;
        Some(match (name, arguments) {
            ("String", []) => Form::Text,
            ("Duration", []) => Form::Duration,
            ("Vec", [element]) => Form::Sequence(element.clone(), Container::Vector),
            ("VecDeque", [element]) => Form::Sequence(element.clone(), Container::Queue),
            ("NonZero", &[Type::Int(int)]) => Form::NonZero(int),
            ("Box", [target]) => Form::Boxed(target.clone()),
            _ => match self.conversion(ty, path, arguments) {
                Some((source, conversion)) => Form::Converted(source, conversion),
                None => Form::Variants(self.standard_cases(path, arguments)?),
            },
        })
    }

    /// The form of a reference whose target has none of its own.
    pub(super) fn standard_reference(self, mutability: Mutability, target: &Type) -> Option<Form> {
        let Type::Foreign(name, _) = target else {
            return None;
        };
        match (mutability, name.0.strip_prefix("std::")?) {
            (Mutability::Shared, path @ ("path::Path" | "ffi::OsStr")) => {
                let call = Conversion::Around(Wrapper::call(&(self.std_path(path) + "::new")));
                Some(Form::Converted(Type::Str.shared(), call))
            }
            // The test of an annotated function could not replay such an input.
            (Mutability::Mutable, "fmt::Formatter") if self.function.contract.is_none() => {
                let case = |format| Case::expression(&format!("{format:?}"));
                Some(Form::Variants(FORMATS.iter().map(case).collect()))
            }
            _ => None,
        }
    }

    /// The type that has the values of `ty`, and the way from that to `ty`.
    fn conversion(self, ty: &Type, path: &str, arguments: &[Type]) -> Option<(Type, Conversion)> {
        let text = || Type::std("string::String", []);
        let vector = |element: Type| Type::std("vec::Vec", [element]);
        let from = || {
            let code = self.type_code(ty)?;
            Some(Conversion::Around(
                self.conversion_to(&code, &format!("<{code}>")),
            ))
        };
        let collected = || {
            let collect = self.iterator_method(&format!("collect::<{}>", self.type_code(ty)?), "");
            Some(Conversion::Around(self.iteration().then(collect)))
        };
        Some(
            match (path.trim_start_matches("collections::"), arguments) {
                ("path::PathBuf" | "ffi::OsString", []) => (text(), from()?),
                ("rc::Rc" | "sync::Arc", [Type::Str]) => (text(), from()?),
                ("rc::Rc" | "sync::Arc", [Type::Slice(element)]) => {
                    (vector((**element).clone()), from()?)
                }
                ("BTreeSet" | "BinaryHeap" | "HashSet" | "LinkedList", [element, ..]) => {
                    (vector(element.clone()), collected()?)
                }
                ("BTreeMap" | "HashMap", [key, value, ..]) => (
                    vector(Type::Tuple(vec![key.clone(), value.clone()])),
                    collected()?,
                ),
                ("vec::IntoIter", [element]) => (
                    vector(element.clone()),
                    Conversion::Around(self.iteration()),
                ),
                ("str::Chars", []) => (
                    Type::Str.shared(),
                    Conversion::Around(Wrapper::suffix(".chars()")),
                ),
                ("time::SystemTime", []) => {
                    let distance = Type::std("time::Duration", []);
                    (
                        Type::Tuple(vec![Type::Bool, distance]),
                        Conversion::SinceEpoch,
                    )
                }
                _ => return None,
            },
        )
    }

    /// The variants of a type, or the function that makes its values.
    fn standard_cases(self, path: &str, arguments: &[Type]) -> Option<Vec<Case>> {
        let type_path = self.std_path(path);
        let member =
            |name: &str, fields: &[Type]| Case::positional(format!("{type_path}::{name}"), fields);
        let named = |names: &[&str], ty: &Type| Case {
            path: type_path.clone(),
            shape: Shape::Named,
            fields: Vec::from_iter(names.iter().map(|name| (name.to_string(), ty.clone()))),
        };
        let net = |name: &str| Type::std(&format!("net::{name}"), []);
        let [byte, word, long] = [IntType::U8, IntType::U16, IntType::U32].map(Type::Int);
        Some(match (path, arguments) {
            ("option::Option", [_]) => vec![
                Case::positional(self.prelude_variant("None"), []),
                Case::positional(self.prelude_variant("Some"), arguments),
            ],
            ("result::Result", [_, _]) => {
                vec![
                    Case::positional(self.prelude_variant("Ok"), &arguments[..1]),
                    Case::positional(self.prelude_variant("Err"), &arguments[1..]),
                ]
            }
            ("cmp::Ordering", []) => ["Less", "Equal", "Greater"]
                .map(|name| member(name, &[]))
                .into(),
            ("borrow::Cow", [target]) => {
                vec![
                    member("Borrowed", &[target.clone().shared()]),
                    member("Owned", &[owned(target)]),
                ]
            }
            ("ops::Range", [end]) => vec![named(&["start", "end"], end)],
            ("ops::RangeFrom", [start]) => vec![named(&["start"], start)],
            ("ops::RangeTo" | "ops::RangeToInclusive", [end]) => vec![named(&["end"], end)],
            ("ops::RangeInclusive", [end]) => vec![member("new", &[end.clone(), end.clone()])],
            ("ops::Bound", [_]) => {
                vec![
                    member("Included", arguments),
                    member("Excluded", arguments),
                    member("Unbounded", &[]),
                ]
            }
            ("ops::RangeFull" | "fmt::Error" | "marker::PhantomData", _) => {
                vec![Case::positional(type_path, [])]
            }
            ("num::Wrapping" | "num::Saturating" | "cmp::Reverse", [_]) => {
                vec![Case::positional(type_path, arguments)]
            }
            (
                "rc::Rc" | "sync::Arc" | "cell::Cell" | "cell::RefCell" | "sync::Mutex"
                | "sync::RwLock" | "io::Cursor" | "mem::MaybeUninit",
                [_],
            ) => vec![member("new", arguments)],
            ("net::Ipv4Addr", []) => vec![member("new", &vec![byte; 4])],
            ("net::Ipv6Addr", []) => vec![member("new", &vec![word; 8])],
            ("net::IpAddr", []) => vec![
                member("V4", &[net("Ipv4Addr")]),
                member("V6", &[net("Ipv6Addr")]),
            ],
            ("net::SocketAddrV4", []) => vec![member("new", &[net("Ipv4Addr"), word])],
            ("net::SocketAddrV6", []) => {
                vec![member("new", &[net("Ipv6Addr"), word, long.clone(), long])]
            }
            ("net::SocketAddr", []) => {
                vec![
                    member("V4", &[net("SocketAddrV4")]),
                    member("V6", &[net("SocketAddrV6")]),
                ]
            }
            ("hash::RandomState" | "hash::DefaultHasher" | "hash::SipHasher", []) => {
                vec![Case::expression(&format!("{type_path}::new()"))]
            }
            ("num::ParseIntError", []) => vec![Case::expression("\"\".parse::<u8>().unwrap_err()")],
            ("num::ParseFloatError", []) => {
                vec![Case::expression("\"\".parse::<f64>().unwrap_err()")]
            }
            ("io::SeekFrom", []) => {
                let [position, offset] = [IntType::U64, IntType::I64].map(|int| [Type::Int(int)]);
                vec![
                    member("Start", &position),
                    member("End", &offset),
                    member("Current", &offset),
                ]
            }
            ("fmt::Arguments", []) => vec![Case::expression("format_args!(\"text\")")],
            ("io::Error", []) => vec![Case::expression(
                &self
                    .conversion_to(&type_path, &type_path)
                    .around(&format!("{type_path}Kind::Other")),
            )],
            _ => return None,
        })
    }
}

/// The type that owns a value of `borrowed`, as `ToOwned` has it.
pub fn owned(borrowed: &Type) -> Type {
    match borrowed {
        Type::Str => Type::std("string::String", []),
        Type::Slice(element) => Type::std("vec::Vec", [(**element).clone()]),
        path if path.as_std("Path").is_some() => Type::std("path::PathBuf", []),
        name if name.as_std("OsStr").is_some() => Type::std("ffi::OsString", []),
        sized => sized.clone(),
    }
}
