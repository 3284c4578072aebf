//! Makes values that hold the user's structs and enums. That takes code which names their fields.

use std::collections::VecDeque;

use super::build::{append_with, collect};
use super::{Stop, Value};

/// A closure that builds any value with the variants of `samples`, as Rust code.
///
/// It infers its types, and expects the name `__adcl` for this module.
pub fn builder_code(samples: &[&Value]) -> String {
    format!(
        "|value: &__adcl::Value| __adcl::Built::Ok({})",
        expression(samples, "value")
    )
}

fn expression(samples: &[&Value], value: &str) -> String {
    let field = |among: &[&Value], name: &str| {
        let inner: Vec<_> = among
            .iter()
            .filter_map(|sample| sample.field(name).ok())
            .collect();
        expression(&inner, &format!("value.field({name:?})?"))
    };
    let built = match samples.iter().find(|sample| needs_code(sample)) {
        Some(Value::Sequence(_)) => {
            let elements: Vec<_> = samples.iter().flat_map(|sample| parts(sample)).collect();
            let element = if elements.is_empty() {
                "__adcl::no_element".into()
            } else {
                builder_code(&elements)
            };
            return format!("__adcl::sequence({value}, {element})?");
        }
        Some(Value::Tuple(fields)) => {
            let fields: Vec<_> = (0..fields.len())
                .map(|at| field(samples, &at.to_string()) + ",")
                .collect();
            format!("({})", fields.concat())
        }
        Some(_) => {
            let mut arms = String::new();
            for (at, sample) in samples.iter().enumerate() {
                let is_same = |other: &&Value| other.variant() == sample.variant();
                if let (Value::Record(path, fields), false) =
                    (sample, samples[..at].iter().any(is_same))
                {
                    let same: Vec<_> = samples.iter().copied().filter(is_same).collect();
                    let fields = fields
                        .iter()
                        .map(|(name, _)| format!("{}: {},", identifier(name), field(&same, name)));
                    let path: Vec<_> = path.split("::").map(identifier).collect();
                    arms += &format!(
                        "{:?} => {} {{ {} }},",
                        sample.variant(),
                        path.join("::"),
                        String::from_iter(fields)
                    );
                }
            }
            format!(
                "match value.variant() {{ {arms} _ => return __adcl::Built::Err(value.mismatch(\"another variant\")) }}"
            )
        }
        None => return format!("__adcl::Build::build({value})?"),
    };
    format!("{{ let value = {value}; __adcl::hold({built}) }}")
}

fn parts(value: &Value) -> Vec<&Value> {
    match value {
        Value::Tuple(fields) => fields.iter().collect(),
        Value::Record(_, fields) => fields.iter().map(|field| &field.1).collect(),
        Value::Sequence(runs) => runs.iter().flat_map(|run| &run.0).collect(),
        _ => Vec::new(),
    }
}

/// `None` and `[]` need code too, since their type may be an `Option` or a vector of a struct.
fn needs_code(value: &Value) -> bool {
    let parts = parts(value);
    matches!(value, Value::Record(..))
        || parts.iter().any(|part| needs_code(part))
        || (parts.is_empty() && matches!(value, Value::Sequence(_)))
}

/// `name` as code, also if it is a keyword.
pub fn identifier(name: &str) -> String {
    const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
        extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
        ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("r#{name}")
    } else {
        name.into()
    }
}

/// A `T`, or a pointer to one.
pub trait Holds<T> {
    fn holding(value: T) -> Self;
}

pub fn hold<T, H: Holds<T>>(value: T) -> H {
    H::holding(value)
}

/// A sequence, or a pointer to one.
pub trait Elements: Sized {
    type Element;
    fn of(list: Vec<Self::Element>, written: &Value) -> Result<Self, Stop>;
}

pub fn sequence<S: Elements>(
    value: &Value,
    element: impl Fn(&Value) -> Result<S::Element, Stop>,
) -> Result<S, Stop> {
    S::of(
        collect(value, |list, period, times| {
            append_with(list, period, times, &element)
        })?,
        value,
    )
}

/// Builds the elements of a sequence of which only empty samples are known.
pub fn no_element<T>(value: &Value) -> Result<T, Stop> {
    Err(value.mismatch("no element"))
}

macro_rules! holders {
    ($($holder:ty, $slice:ty, $vector:ty, $queue:ty, $array:ty: $hold:expr;)*) => {$(
        impl<T> Holds<T> for $holder {
            fn holding(value: T) -> Self {
                $hold(Box::new(value))
            }
        }

        holders!(@elements [] $slice, |list: Vec<T>, _| Ok($hold(list.into_boxed_slice())));
        holders!(@elements [] $vector, |list, _| Ok($hold(Box::new(list))));
        holders!(@elements [] $queue, |list, _| Ok($hold(Box::new(VecDeque::from(list)))));
        holders!(@elements [N] $array, |list, written| Ok($hold(Box::new(<[T; N]>::of(list, written)?))));
    )*};
    (@elements [$($length:ident)?] $ty:ty, $of:expr) => {
        impl<T $(, const $length: usize)?> Elements for $ty {
            type Element = T;
            fn of(list: Vec<T>, written: &Value) -> Result<Self, Stop> {
                let of: fn(Vec<T>, &Value) -> Result<Self, Stop> = $of;
                of(list, written)
            }
        }
    };
}

holders! {
    &T, &[T], &Vec<T>, &VecDeque<T>, &[T; N]: Box::leak;
    &mut T, &mut [T], &mut Vec<T>, &mut VecDeque<T>, &mut [T; N]: Box::leak;
    Box<T>, Box<[T]>, Box<Vec<T>>, Box<VecDeque<T>>, Box<[T; N]>: std::convert::identity;
}
holders!(@elements [] Vec<T>, |list, _| Ok(list));
holders!(@elements [] VecDeque<T>, |list, _| Ok(list.into()));
holders!(@elements [N] [T; N], |list, written| list.try_into().map_err(|_| written.mismatch(&format!("{N} elements"))));

impl<T> Holds<T> for T {
    fn holding(value: T) -> Self {
        value
    }
}
