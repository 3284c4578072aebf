//! Inputs without their types, and how they are written.

use std::fmt::{self, Display, Formatter, Write};

use super::Stop;

/// What an item is run on.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// A function's arguments, and their names. Only their order counts.
    Arguments(Vec<Value>, Vec<String>),
    /// A constructor's call, then the methods'.
    Calls(Call, Vec<Step>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub name: String,
    pub arguments: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Call(Call),
    Repeat(u64, Vec<Step>),
}

/// A value. References and boxes are not written, nor is the width of a number, so an input
/// still fits when a parameter changes from `&[u16]` to `Vec<u32>`.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int {
        magnitude: u128,
        negative: bool,
    },
    Float(f64),
    Bool(bool),
    Char(char),
    Tuple(Vec<Value>),
    /// A struct, a variant or a function of the standard library, by its path. Fields without
    /// names have their positions. In place of a path, there may be an expression in backticks.
    Record(String, Vec<(String, Value)>),
    /// Elements, and how often they repeat.
    Sequence(Vec<(Vec<Value>, u64)>),
    /// Pieces of a string, and how often they repeat.
    Text(Vec<(String, u64)>),
    /// What a constructor gives, after some calls of its methods. Each call has its whole path, or
    /// the first is a constant in backticks.
    Made(Call, Vec<Step>),
}

impl Input {
    pub fn arguments(&self) -> Result<&[Value], Stop> {
        match self {
            Input::Arguments(values, _) => Ok(values),
            Input::Calls(..) => Err(Stop::Mismatch(
                "it has calls, but the item is a function".into(),
            )),
        }
    }

    pub fn calls(&self) -> Result<(&Call, &[Step]), Stop> {
        match self {
            Input::Calls(first, steps) => Ok((first, steps)),
            Input::Arguments(..) => Err(Stop::Mismatch(
                "it has arguments, but the item is a type".into(),
            )),
        }
    }
}

impl Call {
    /// The error for a call of a function that the type does not offer at this point.
    pub fn unknown(&self) -> Stop {
        Stop::Mismatch(format!("`{}` cannot be called at that point", self.name))
    }
}

impl Step {
    /// Each call among the steps, once however often it is repeated.
    pub fn calls(steps: &[Step]) -> Vec<&Call> {
        let lists = steps.iter().map(|step| match step {
            Step::Call(call) => vec![call],
            Step::Repeat(_, body) => Self::calls(body),
        });
        lists.flatten().collect()
    }
}

impl Value {
    /// The last segment of a record's path.
    pub fn variant(&self) -> &str {
        let Value::Record(path, _) = self else {
            return "";
        };
        variant_name(path)
    }

    /// A field of a record or of a tuple.
    pub fn field(&self, name: &str) -> Result<&Value, Stop> {
        let found = match self {
            Value::Record(_, fields) => fields
                .iter()
                .find(|field| field.0 == name)
                .map(|field| &field.1),
            Value::Tuple(fields) => name
                .parse()
                .ok()
                .and_then(|position: usize| fields.get(position)),
            _ => None,
        };
        found.ok_or_else(|| self.mismatch(&format!("a value with the field `{name}`")))
    }

    #[cold]
    pub fn mismatch(&self, expected: &str) -> Stop {
        let found: String = self.to_string().chars().take(60).collect();
        Stop::Mismatch(format!("expected {expected}, found `{found}`"))
    }
}

/// The code within the backticks, if `path` has them.
pub fn unquoted(path: &str) -> Option<&str> {
    path.strip_prefix('`')?.strip_suffix('`')
}

/// What tells a record from the others of its type: the last segment of its path, or its code.
pub fn variant_name(path: &str) -> &str {
    unquoted(path).or(path.rsplit("::").next()).unwrap_or(path)
}

/// A number with `_` between its thousands, from five digits on.
pub fn grouped(number: impl Into<u128>) -> String {
    let mut digits = number.into().to_string();
    if digits.len() > 4 {
        (1..digits.len())
            .rev()
            .skip(2)
            .step_by(3)
            .for_each(|at| digits.insert(at, '_'));
    }
    digits
}

fn list(values: &[Value]) -> String {
    values
        .iter()
        .map(Value::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

fn runs<T>(
    f: &mut Formatter,
    runs: &[(T, u64)],
    empty: &str,
    period: impl Fn(&T) -> String,
) -> fmt::Result {
    let run = |(elements, times): &(T, u64)| match times {
        1 => period(elements),
        _ => format!("{} * {}", period(elements), grouped(*times)),
    };
    if runs.is_empty() {
        f.write_str(empty)
    } else {
        f.write_str(&runs.iter().map(run).collect::<Vec<_>>().join(" + "))
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Value::Int {
                magnitude,
                negative,
            } => write!(
                f,
                "{}{}",
                if *negative { "-" } else { "" },
                grouped(*magnitude)
            ),
            Value::Float(number) => write!(f, "{number:?}"),
            Value::Bool(truth) => write!(f, "{truth}"),
            Value::Char(character) => write!(f, "{character:?}"),
            Value::Tuple(fields) => write!(
                f,
                "({}{})",
                list(fields),
                if fields.len() == 1 { "," } else { "" }
            ),
            Value::Sequence(all) => runs(f, all, "[]", |period| format!("[{}]", list(period))),
            Value::Text(all) => runs(f, all, "\"\"", |period| format!("{period:?}")),
            Value::Made(first, steps) => write!(f, "{{ {first}{} }}", in_one_line(steps)),
            Value::Record(path, fields) => {
                let is_tuple = fields.first().is_some_and(|field| field.0 == "0");
                let field = |(name, value): &(String, Value)| {
                    if is_tuple {
                        value.to_string()
                    } else {
                        format!("{name}: {value}")
                    }
                };
                match fields.iter().map(field).collect::<Vec<_>>().join(", ") {
                    fields if fields.is_empty() => f.write_str(path),
                    fields if is_tuple => write!(f, "{path}({fields})"),
                    fields => write!(f, "{path} {{ {fields} }}"),
                }
            }
        }
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match unquoted(&self.name) {
            Some(_) => f.write_str(&self.name),
            None => write!(f, "{}({})", self.name, list(&self.arguments)),
        }
    }
}

impl Display for Input {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Input::Arguments(values, names) => {
                f.write_str("input:\n")?;
                names
                    .iter()
                    .zip(values)
                    .try_for_each(|(name, value)| writeln!(f, "    {name} = {value}"))
            }
            Input::Calls(first, steps) => {
                writeln!(f, "calls:\n    {first}")?;
                write_steps(f, steps, "    ")
            }
        }
    }
}

/// The steps, each after a space.
fn in_one_line(steps: &[Step]) -> String {
    let step = |step: &Step| match step {
        Step::Call(call) => format!(" {call}"),
        Step::Repeat(times, body) => {
            format!(" {} times {{{} }}", grouped(*times), in_one_line(body))
        }
    };
    steps.iter().map(step).collect()
}

fn write_steps(f: &mut impl Write, steps: &[Step], indent: &str) -> fmt::Result {
    steps.iter().try_for_each(|step| match step {
        Step::Call(call) => writeln!(f, "{indent}{call}"),
        Step::Repeat(times, body) => {
            writeln!(f, "{indent}{} times {{", grouped(*times))?;
            write_steps(f, body, &format!("{indent}    "))?;
            writeln!(f, "{indent}}}")
        }
    })
}
