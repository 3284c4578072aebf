//! Makes values that hold the user's structs and enums. That takes code which names their fields.

use std::collections::BTreeMap;

use super::{Call, Role, Step, Value, maker_code, unquoted};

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
        Some(Value::Made(..)) => {
            return format!("{{ {} __adcl::made({value})? }}", makers(samples));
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
                        .map(|(name, _)| (&name[..], field(&same, name)));
                    let built = record_code(path, &Vec::from_iter(fields));
                    arms += &format!("{:?} => {built},", sample.variant());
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

/// The struct, variant, call or quoted expression that a record's `path` stands for.
pub fn record_code(path: &str, fields: &[(&str, String)]) -> String {
    if let Some(expression) = unquoted(path) {
        return expression.into();
    }
    let path = Vec::from_iter(path.split("::").map(identifier)).join("::");
    let is_in_order = |(at, field): (usize, &(&str, String))| field.0 == at.to_string();
    if !fields.is_empty() && fields.iter().enumerate().all(is_in_order) {
        let arguments: String = fields.iter().map(|field| format!("{},", field.1)).collect();
        return format!("{path}({arguments})");
    }
    let field = |(name, value): &(&str, String)| format!("{}: {value},", identifier(name));
    format!(
        "{path} {{ {} }}",
        String::from_iter(fields.iter().map(field))
    )
}

/// Statements that define a maker for each function that `samples` call.
fn makers(samples: &[&Value]) -> String {
    let mut calls: BTreeMap<_, Vec<&Call>> = BTreeMap::new();
    for sample in samples {
        if let Value::Made(first, steps) = sample {
            let methods = Step::calls(steps)
                .into_iter()
                .map(|call| (Role::Method, call));
            for (role, call) in methods.chain([(Role::Constructor, first)]) {
                calls.entry((role, &call.name)).or_default().push(call);
            }
        }
    }
    let maker = |((role, name), calls): ((Role, &String), Vec<&Call>)| {
        let argument = |at| {
            let samples = calls.iter().filter_map(|call| call.arguments.get(at));
            expression(&Vec::from_iter(samples), "value")
        };
        let arguments = (0..calls[0].arguments.len()).map(argument);
        maker_code(role, name, &Vec::from_iter(arguments))
    };
    calls.into_iter().map(maker).collect()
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
    matches!(value, Value::Record(..) | Value::Made(..))
        || parts.iter().any(|part| needs_code(part))
        || (parts.is_empty() && matches!(value, Value::Sequence(_)))
}

/// `name` as code, also if it is a keyword.
pub fn identifier(name: &str) -> String {
    #[rustfmt::skip]
    const KEYWORDS: [&str; 48] = [
        "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do",
        "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in",
        "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref",
        "return", "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized",
        "use", "virtual", "where", "while", "yield",
    ];
    if KEYWORDS.contains(&name) {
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

macro_rules! holders {
    ($($holder:ty: $hold:expr;)*) => {$(
        impl<T> Holds<T> for $holder {
            fn holding(value: T) -> Self {
                $hold(value)
            }
        }
    )*};
}

holders! {
    T: std::convert::identity;
    &T: leak;
    &mut T: leak;
    Box<T>: boxed;
}

/// `Box::new`, for generated code in a crate without `std`.
pub fn boxed<T>(value: T) -> Box<T> {
    Box::new(value)
}

pub fn leak<'a, T>(value: T) -> &'a mut T {
    Box::leak(Box::new(value))
}
