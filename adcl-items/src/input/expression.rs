//! Values as short Rust expressions.

use adcl::runtime::{grouped, identifier, unquoted};
use adcl_source::{Function, IntType, Mutability, Shape, Type};
use dashu_int::IBig as Int;

use super::form::{Case, Container, Conversion, Form};
use super::naming::{Scope, sign};
use super::value::{Run, Value};

/// The longest array that is written out although it has runs.
const MAX_LIST_LENGTH: u128 = 16;

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct Writer<'p> {
    pub scope: Scope<'p>,
    /// Whether a reference to a vector becomes one to a slice by itself.
    pub coerces: bool,
    /// Whether references must outlive the statement.
    pub leaks: bool,
    /// Whether a number must tell its type.
    pub suffixed: bool,
}

impl Writer<'_> {
    /// The argument at `position` of a call of `function`.
    pub fn argument(self, function: &Function, position: usize, value: &Value) -> Option<String> {
        let ty = &function.parameters.get(position)?.ty;
        let is_told = function
            .site
            .types
            .get(position)
            .is_none_or(Option::is_none);
        let code = Self {
            coerces: is_told,
            ..self
        }
        .expression(ty, value)?;
        // Where the callee does not tell the type, these pieces of code leave it open.
        let open = ["[]", "::new()", "None", "Ok(", "Err(", "into(", "Unbounded"];
        if is_told || !open.iter().any(|piece| code.contains(piece)) {
            return Some(code);
        }
        let identity = self.scope.std_path("convert::identity");
        Some(format!(
            "{identity}::<{}>({code})",
            self.scope.type_code(ty)?
        ))
    }

    /// `None` if `value` is not of `ty`.
    pub fn expression(self, ty: &Type, value: &Value) -> Option<String> {
        let inner = Self {
            coerces: false,
            ..self
        };
        Some(match (self.scope.form(ty)?, value) {
            (Form::Int(int), Value::Int(number)) => self.integer(int, number)?,
            (Form::Duration, _) => {
                let (seconds, nanoseconds) = value
                    .duration()
                    .map(|whole| (whole.as_secs(), whole.subsec_nanos()))?;
                format!(
                    "{}::new({}, {})",
                    self.scope.std_path("time::Duration"),
                    grouped(seconds),
                    grouped(nanoseconds)
                )
            }
            (Form::NonZero(int), Value::Variant(_, number)) => format!(
                "{}::new({}).unwrap()",
                self.scope.std_path("num::NonZero"),
                self.expression(&Type::Int(int), number.first()?)?
            ),
            (Form::Bool, Value::Bool(truth)) => truth.to_string(),
            (Form::Char, Value::Char(character)) => format!("{character:?}"),
            (Form::Float(name), Value::Float(number)) if number.is_nan() => format!("{name}::NAN"),
            (Form::Float(name), Value::Float(number)) if number.is_infinite() => {
                format!(
                    "{name}::{}INFINITY",
                    if *number < 0.0 { "NEG_" } else { "" }
                )
            }
            (Form::Float(name), Value::Float(number)) => format!("{number:?}{name}"),
            (Form::Tuple(types), Value::Tuple(fields)) => {
                let fields: Option<Vec<_>> = types
                    .iter()
                    .zip(fields)
                    .map(|(ty, field)| inner.expression(ty, field))
                    .collect();
                format!(
                    "({}{})",
                    fields?.join(", "),
                    if types.len() == 1 { "," } else { "" }
                )
            }
            (Form::Variants(cases), Value::Variant(position, fields)) => {
                // A reference in a type without a lifetime or a parameter can only be `'static`.
                let leaks =
                    self.leaks || (matches!(ty, Type::Adt(..)) && !self.scope.may_borrow(ty));
                Self { leaks, ..inner }.record(cases.get(*position)?, fields)?
            }
            (Form::Sequence(element, Container::Array(_)), Value::Sequence(runs)) => {
                inner.array(&element, &Run::tidy(runs))?
            }
            (Form::Sequence(element, Container::Queue), Value::Sequence(runs)) => {
                let vector = inner.vector(&element, &Run::tidy(runs))?;
                match self.has_std() {
                    true => format!("::std::collections::VecDeque::from({vector})"),
                    false => self.converted(&vector),
                }
            }
            (Form::Sequence(element, _), Value::Sequence(runs)) => {
                inner.vector(&element, &Run::tidy(runs))?
            }
            (Form::Text, Value::Sequence(runs)) => self.string(&Run::tidy(runs))?,
            (Form::Reference(mutability, target), _) => {
                self.reference(mutability, &target, value)?
            }
            (Form::Boxed(target @ (Type::Slice(_) | Type::Str)), _) => {
                self.converted(&inner.expression(&target, value)?)
            }
            (Form::Boxed(target), _) => format!(
                "{}::new({})",
                self.boxed(),
                inner.expression(&target, value)?
            ),
            (Form::Converted(source, Conversion::Around(wrapper)), _) => {
                let source = inner.expression(&source, value)?;
                match wrapper.before.is_empty() && source.starts_with('&') {
                    true => wrapper.around(&format!("({source})")),
                    false => wrapper.around(&source),
                }
            }
            (Form::Converted(source, Conversion::SinceEpoch), Value::Tuple(parts)) => {
                let sign = if parts.first()? == &Value::Bool(true) {
                    '-'
                } else {
                    '+'
                };
                let distance = inner.expression(source.parts().last()?, parts.last()?)?;
                format!(
                    "{} {sign} {distance}",
                    self.scope.std_path("time::UNIX_EPOCH")
                )
            }
            (Form::Made(_), Value::Made(first, steps)) => self.made(ty, first, steps)?,
            _ => return None,
        })
    }

    fn integer(self, int: IntType, number: &Int) -> Option<String> {
        let suffix = if self.suffixed { int.name() } else { "" };
        Some(match u128::try_from(number.clone()) {
            Ok(greatest) if greatest == int.max() && int.bits() > 16 => {
                format!("{}::MAX", int.name())
            }
            Ok(number) => format!("{}{suffix}", grouped(number)),
            Err(_) if *number == int.min().into() => format!("{}::MIN", int.name()),
            Err(_) => format!("-{}{suffix}", grouped(u128::try_from(-number).ok()?)),
        })
    }

    fn record(self, case: &Case, values: &[Value]) -> Option<String> {
        let field = |((name, ty), value): (&(String, Type), &Value)| {
            let value = self.expression(ty, value)?;
            Some(if case.shape == Shape::Named {
                format!("{}: {value}", identifier(name))
            } else {
                value
            })
        };
        let fields = case
            .fields
            .iter()
            .zip(values)
            .map(field)
            .collect::<Option<Vec<_>>>()?
            .join(", ");
        Some(match case.shape {
            Shape::Unit => unquoted(&case.path).unwrap_or(&case.path).into(),
            Shape::Tuple => format!("{}({fields})", case.path),
            Shape::Named => format!("{} {{ {fields} }}", case.path),
        })
    }

    fn reference(self, mutability: Mutability, target: &Type, value: &Value) -> Option<String> {
        let (sign, inner) = (
            sign(mutability),
            Self {
                coerces: false,
                ..self
            },
        );
        let runs = if let Value::Sequence(runs) = value {
            Run::tidy(runs)
        } else {
            Vec::new()
        };
        let is_literal = runs.iter().all(|run| run.times == 1);
        let whole = if self.coerces { "" } else { "[..]" };
        Some(match target {
            Type::Str if is_literal && mutability == Mutability::Shared => {
                format!(
                    "{:?}",
                    runs.iter().map(Run::text).collect::<Option<String>>()?
                )
            }
            Type::Str | Type::Slice(_) if self.leaks => {
                format!("{sign}*{}.leak()", inner.expression(target, value)?)
            }
            _ if self.leaks => format!(
                "{sign}*{0}::leak({0}::new({1}))",
                self.boxed(),
                inner.expression(target, value)?
            ),
            Type::Slice(element)
                if mutability == Mutability::Shared && is_byte_string(element, &runs) =>
            {
                let bytes = runs.iter().flat_map(Run::elements).filter_map(printable);
                format!(
                    "{}b{:?}{whole}",
                    if self.coerces { "" } else { sign },
                    String::from_iter(bytes)
                )
            }
            Type::Slice(element) if is_literal => {
                format!("{sign}{}{whole}", inner.array(element, &runs)?)
            }
            Type::Str | Type::Slice(_) => {
                format!("{sign}{}{whole}", inner.expression(target, value)?)
            }
            // A cast and a sum bind less tightly than a reference.
            _ if matches!(target, Type::Function(..)) || target.as_std("SystemTime").is_some() => {
                format!("{sign}({})", inner.expression(target, value)?)
            }
            _ => format!("{sign}{}", inner.expression(target, value)?),
        })
    }

    fn list<'v>(
        self,
        element: &Type,
        values: impl IntoIterator<Item = &'v Value>,
    ) -> Option<String> {
        let write = |(at, value)| {
            Self {
                suffixed: self.suffixed && at == 0,
                ..self
            }
            .expression(element, value)
        };
        Some(
            values
                .into_iter()
                .enumerate()
                .map(write)
                .collect::<Option<Vec<_>>>()?
                .join(", "),
        )
    }

    fn array(self, element: &Type, runs: &[Run]) -> Option<String> {
        let is_short =
            Run::total(runs) <= MAX_LIST_LENGTH && runs.iter().all(Run::can_be_written_out);
        Some(match runs {
            [run] if run.period.len() == 1 && run.times > 1 && self.is_copy(element) => {
                format!(
                    "[{}; {}]",
                    self.list(element, &run.period)?,
                    grouped(run.times)
                )
            }
            _ if is_short || runs.iter().all(|run| run.times == 1) => {
                format!(
                    "[{}]",
                    self.list(element, runs.iter().flat_map(Run::elements))?
                )
            }
            _ => {
                format!(
                    "{}::try_into({}).ok().unwrap()",
                    self.scope.std_path("convert::TryInto"),
                    self.vector(element, runs)?
                )
            }
        })
    }

    fn vector(self, element: &Type, runs: &[Run]) -> Option<String> {
        let vector = self.scope.std_path("vec::Vec");
        if runs.is_empty() {
            return Some(format!("{vector}::new()"));
        }
        if !self.is_copy(element) && runs.iter().any(|run| run.times > 1) {
            let run = |run: &Run| {
                let period = Self {
                    leaks: true,
                    ..self
                }
                .list(element, &run.period)?;
                let repeat = self
                    .scope
                    .iterator_method("flat_map", &format!("|_| [{period}]"));
                Some(repeat.around(&format!("(0..{}u64)", grouped(run.times))))
            };
            let chained = runs
                .iter()
                .map(run)
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .reduce(|all, next| self.scope.iterator_method("chain", &next).around(&all));
            let collect = self
                .scope
                .iterator_method(&format!("collect::<{vector}<_>>"), "");
            return Some(collect.around(&chained?));
        }
        let run = |run: &Run| {
            let (period, times) = (self.list(element, &run.period)?, grouped(run.times));
            Some(match (self.has_std(), run.period.len(), run.times) {
                (true, _, 1) => format!("vec![{period}]"),
                (true, 1, _) => format!("vec![{period}; {times}]"),
                (false, _, 1) => self
                    .scope
                    .conversion_to(&format!("{vector}<_>"), &vector)
                    .around(&format!("[{period}]")),
                _ => format!("[{period}].repeat({times})"),
            })
        };
        Some(concatenated(runs.iter().map(run).collect::<Option<_>>()?))
    }

    fn string(self, runs: &[Run]) -> Option<String> {
        let piece = |text: String, times: u64| match times {
            1 if self.has_std() => format!("String::from({text:?})"),
            _ => format!("{text:?}.repeat({})", grouped(times)),
        };
        let pieces: Vec<_> = runs
            .iter()
            .map(|run| Some(piece(run.text()?, run.times)))
            .collect::<Option<_>>()?;
        Some(if pieces.is_empty() {
            piece(String::new(), 1)
        } else {
            concatenated(pieces)
        })
    }

    fn converted(self, code: &str) -> String {
        self.scope
            .method("convert::Into", "into", "", "")
            .around(code)
    }

    fn boxed(self) -> String {
        self.scope.std_path("boxed::Box")
    }

    fn has_std(self) -> bool {
        self.scope.function.site.has_std
    }

    fn is_copy(self, ty: &Type) -> bool {
        const COPIED: [&str; 5] = ["Duration", "NonZero", "Option", "Ordering", "Result"];
        let is_copied = match ty {
            Type::Reference(mutability, _) => return *mutability == Mutability::Shared,
            Type::Adt(id, _) => self.scope.program[*id].derives("Copy"),
            Type::Foreign(name, _) => name.std_name().is_some_and(|name| COPIED.contains(&name)),
            _ => true,
        };
        is_copied && ty.parts().into_iter().all(|part| self.is_copy(part))
    }
}

fn concatenated(mut pieces: Vec<String>) -> String {
    if pieces.len() == 1 {
        pieces.remove(0)
    } else {
        format!("[{}].concat()", pieces.join(", "))
    }
}

/// Whether the elements are bytes that read better as text, such as `b"1.5 kB"`.
fn is_byte_string(element: &Type, runs: &[Run]) -> bool {
    let mut bytes = runs.iter().flat_map(Run::elements);
    *element == Type::Int(IntType::U8)
        && runs.iter().all(|run| run.times == 1)
        && Run::total(runs) >= 4
        && bytes.all(|byte| printable(byte).is_some())
}

fn printable(byte: &Value) -> Option<char> {
    let Value::Int(number) = byte else {
        return None;
    };
    let character = char::from(u8::try_from(number).ok()?);
    (' '..='~').contains(&character).then_some(character)
}
