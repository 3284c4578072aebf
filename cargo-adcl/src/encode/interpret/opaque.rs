//! Code that is not followed. It gives any result, may change all that it can reach, and leaves
//! a gap, which rules out `safe`.

use adcl_source::{LocalId, Name, Path, Target, Type};

use super::{Flow, Interpreter};
use crate::encode::GapKind;
use crate::encode::value::{Place, Value, unknown_type};

/// Functions of the standard library that have no effect outside the process, one a word.
const CONTAINED_NAMES: &str = include_str!("../models/contained.txt");

fn is_listed(name: &str) -> bool {
    CONTAINED_NAMES
        .lines()
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace)
        .any(|word| word == name)
}

/// Whether the type is one of the standard library's whose values do nothing but hold data.
fn is_inert(ty: &Type) -> bool {
    match ty {
        Type::Foreign(name, arguments) => {
            name.is_std(name.last()) && is_listed(name.last()) && arguments.iter().all(is_inert)
        }
        Type::Tuple(fields) => fields.iter().all(is_inert),
        Type::Array(inner, _) | Type::Slice(inner) | Type::Reference(_, inner) => is_inert(inner),
        Type::Adt(..) | Type::Unknown(_) | Type::Parameter(_) | Type::Projection(..) => false,
        _ => true,
    }
}

impl Interpreter<'_> {
    /// Records that the interpreter has lost track of a value. Whatever made the value has left a
    /// gap of its own if it can have an effect.
    pub(super) fn lose(&mut self, what: &str) {
        let is_first = self.gaps.is_empty();
        self.gap(
            if is_first {
                GapKind::Opaque
            } else {
                GapKind::Contained
            },
            what.to_owned(),
        );
    }

    /// A call in words. Inside a model it is named after the one that the user made.
    pub(super) fn describe_call(&self, name: &str) -> String {
        let frames = [&self.frame].into_iter().chain(self.callers.iter().rev());
        let outermost = frames
            .take_while(|frame| frame.is_model)
            .filter_map(|frame| frame.function)
            .last();
        match outermost.map_or(name, |function| &self.program[function].header.name) {
            "adcl_step" => "this iterator".to_owned(),
            phrase if phrase.contains(' ') => format!("the call of {phrase}"),
            name => format!("the call of `{name}`"),
        }
    }

    pub(super) fn opaque(
        &mut self,
        kind: GapKind,
        what: String,
        arguments: &[Value],
        result: &Type,
    ) -> Flow<Value> {
        self.gap(kind, what);
        self.any_outcome(arguments, result)
    }

    /// All that a call with these arguments can leave behind.
    pub(super) fn any_outcome(&mut self, arguments: &[Value], result: &Type) -> Flow<Value> {
        for argument in arguments {
            self.scramble_targets(argument)?;
        }
        self.fresh_result("result", result)
    }

    pub(super) fn opaque_call(
        &mut self,
        name: &str,
        arguments: &[Value],
        result: &Type,
    ) -> Flow<Value> {
        let is_contained =
            is_listed(name.rsplit("::").next().unwrap_or(name)) && self.are_inert(arguments);
        let kind = if is_contained {
            GapKind::Contained
        } else {
            GapKind::Opaque
        };
        self.opaque(kind, self.describe_call(name), arguments, result)
    }

    /// A method that is not found may take its receiver by `&mut`, if that can change.
    pub(super) fn opaque_method(
        &mut self,
        name: &str,
        receiver: &Place,
        mut arguments: Vec<Value>,
        result: &Type,
    ) -> Flow<Value> {
        let value = self.load(receiver)?;
        let can_change = !matches!(value, Value::Int(_) | Value::Bool(_))
            && !value.is_reference()
            && !receiver
                .projections
                .contains(&crate::encode::value::Projection::Target);
        arguments.push(if can_change {
            Value::Mutable(receiver.clone())
        } else {
            value
        });
        self.opaque_call(name, &arguments, result)
    }

    pub(super) fn is_contained_function(
        &self,
        path: &Path,
        self_ty: &Type,
        arguments: &[Value],
    ) -> bool {
        let is_std = match (&path.target, self_ty) {
            (Target::Foreign(name), Type::Unknown(_)) => {
                name.0.starts_with("std::") && is_listed(name.last())
            }
            (Target::Foreign(name), _) => is_inert(self_ty) && is_listed(name.last()),
            _ => false,
        };
        is_std && self.are_inert(arguments)
    }

    /// Whether the standard library can reach no code of the user's through these values.
    fn are_inert(&self, values: &[Value]) -> bool {
        let mut is_active = |value: &Value| match value {
            _ if value.is_callable() => true,
            Value::Opaque(ty) => !is_inert(ty),
            Value::Mutable(place) => self
                .state
                .specimen(place)
                .is_none_or(|target| !self.are_inert(std::slice::from_ref(target))),
            _ => self.instance(value).is_some() && self.model_name(value).is_none(),
        };
        !values.iter().any(|value| value.contains(&mut is_active))
    }

    pub(super) fn foreign_macro(&mut self, name: &Name, locals: &[LocalId]) -> Flow<Value> {
        let is_logging = matches!(name.last(), "trace" | "debug" | "info" | "warn" | "error");
        let mentioned = locals.iter().filter_map(|id| self.frame.locals.get(id));
        let changed: Vec<_> = mentioned.filter(|_| !is_logging).cloned().collect();
        let mut arguments = Vec::new();
        for local in changed {
            arguments.push(if local.is_mutable {
                Value::Mutable(local.place)
            } else {
                self.load(&local.place)?
            });
        }
        self.opaque(
            GapKind::Opaque,
            format!("the macro `{}!`", name.0),
            &arguments,
            &unknown_type(),
        )
    }

    /// Gives any value to each place that the value can write to.
    fn scramble_targets(&mut self, value: &Value) -> Flow<()> {
        match value {
            Value::Shared(_) => Ok(()),
            Value::Mutable(place) => {
                let Some(old) = self.state.load(&mut self.symbols, place) else {
                    return Ok(());
                };
                self.scramble_targets(&old)?;
                let new = match (self.fresh("changed", &self.type_of(&old)), old) {
                    (_, old @ Value::Mutable(_)) => old,
                    (Value::Sequence(mut new), Value::Sequence(old))
                        if old.kind == old.kind.unsize() =>
                    {
                        new.len = old.len;
                        new.into()
                    }
                    (new, _) => new,
                };
                self.store(place, new);
                Ok(())
            }
            _ => value
                .parts()
                .into_iter()
                .try_for_each(|part| self.scramble_targets(part)),
        }
    }
}
