//! A value that calls make, as one Rust expression.

use adcl::runtime::{grouped, identifier};
use adcl_source::{Function, Owner, Type};

use super::callees::after_receiver;
use super::expression::Writer;
use super::value::{Call, Step, Value};

impl Writer<'_> {
    /// `Ring::new(4)`, or `{ let mut made = Ring::new(4); made.push(1); made }`.
    pub(super) fn made(self, ty: &Type, first: &Call, steps: &[Step]) -> Option<String> {
        let program = self.scope.program;
        // A temporary lives to the end of its statement, which the block of the steps ends early.
        let writer = Self {
            leaks: self.scope.may_borrow(ty) && (self.leaks || !steps.is_empty()),
            suffixed: true,
            ..self
        };
        let constructor = &program[first.function];
        let value = writer.construction(constructor, &first.arguments)?
            + unwrapping(&constructor.result, ty);
        Some(match steps {
            [] => value,
            _ => format!(
                "{{ let mut made = {value}; {}made }}",
                writer.statements(steps)?
            ),
        })
    }

    fn construction(self, function: &Function, values: &[Value]) -> Option<String> {
        let callee = self.scope.callee(function)?;
        if function.is_constant {
            return Some(callee);
        }
        let writer = Self {
            leaks: self.leaks || function.site.demands_static,
            ..self
        };
        let Some((receiver, rest)) = values
            .split_first()
            .filter(|_| self.has_method_syntax(function))
        else {
            return Some(format!(
                "{callee}({})",
                writer.arguments(function, 0, values)?
            ));
        };
        let receiver = match &function.parameters[0].ty {
            Type::Reference(_, target) if !writer.leaks => writer.expression(target, receiver)?,
            ty => writer.expression(ty, receiver)?,
        };
        let receiver = if receiver.starts_with(['&', '{']) {
            format!("({receiver})")
        } else {
            receiver
        };
        writer.method_call(&receiver, function, rest)
    }

    fn statements(self, steps: &[Step]) -> Option<String> {
        let statement = |step: &Step| match step {
            Step::Repeat(1, body) => self.statements(body),
            Step::Repeat(times, body) => Some(format!(
                "for _ in 0..{} {{ {}}} ",
                count(*times),
                self.statements(body)?
            )),
            Step::Call(call) => {
                let method = &self.scope.program[call.function];
                let writer = Self {
                    leaks: self.leaks || method.site.demands_static,
                    ..self
                };
                let discard = if method.result == Type::UNIT {
                    ""
                } else {
                    "let _ = "
                };
                Some(format!(
                    "{discard}{}; ",
                    writer.step(method, &call.arguments)?
                ))
            }
        };
        steps.iter().map(statement).collect()
    }

    fn step(self, method: &Function, values: &[Value]) -> Option<String> {
        if self.has_method_syntax(method) {
            return self.method_call("made", method, values);
        }
        let separator = if after_receiver(method).is_empty() {
            ""
        } else {
            ", "
        };
        let (callee, arguments) = (
            self.scope.callee(method)?,
            self.arguments(method, 1, values)?,
        );
        Some(format!("{callee}(&mut made{separator}{arguments})"))
    }

    /// A trait may not be in scope, and the arguments of a generic type may not follow from a value.
    fn has_method_syntax(self, function: &Function) -> bool {
        let is_plain = |id| {
            let block: &adcl_source::Impl = &self.scope.program[id];
            block.of_trait.is_none()
                && (!block.is_copy() || self.scope.program.recipes.contains_key(&block.self_ty))
        };
        function.has_receiver && matches!(function.owner, Owner::Impl(id) if is_plain(id))
    }

    fn method_call(self, receiver: &str, method: &Function, values: &[Value]) -> Option<String> {
        let name = identifier(&method.header.name) + &self.scope.turbofish(method)?;
        Some(format!(
            "{receiver}.{name}({})",
            self.arguments(method, 1, values)?
        ))
    }

    /// The arguments for the parameters from the position `first` on.
    fn arguments(self, function: &Function, first: usize, values: &[Value]) -> Option<String> {
        let argument = |(at, value)| self.argument(function, at, value);
        let all: Option<Vec<_>> = (first..).zip(values).map(argument).collect();
        Some(all?.join(", "))
    }
}

/// What takes a `wanted` out of a `result`.
pub(super) fn unwrapping(result: &Type, wanted: &Type) -> &'static str {
    match result.as_std("Result") {
        _ if result == wanted => "",
        Some([value, _]) if value == wanted => ".ok().unwrap()",
        Some(_) => ".err().unwrap()",
        None => ".unwrap()",
    }
}

/// A number of repetitions. Its type is `i32` unless a suffix says otherwise.
pub(super) fn count(times: u64) -> String {
    grouped(times)
        + if i32::try_from(times).is_ok() {
            ""
        } else {
            "u64"
        }
}
