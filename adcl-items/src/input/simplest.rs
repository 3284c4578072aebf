//! Finds a simple value of a type, or the reason that it has none.

use adcl_source::Type;
use dashu_int::IBig as Int;

use super::form::{Container, Form};
use super::{Call, Run, Scope, Value};

/// The most types that one search looks at. Types that contain one another could take long.
const MAX_STEPS: usize = 2000;

impl Scope<'_> {
    /// A value with zeros, empty sequences and few fields. `None` if the type has no input.
    pub fn simplest(self, ty: &Type) -> Option<Value> {
        self.search().value(ty).ok()
    }

    /// The type within `ty` that keeps it from having any input.
    pub fn unbuildable(self, ty: &Type) -> Option<Type> {
        self.search().value(ty).err()
    }

    fn search(&self) -> ValueSearch<'_> {
        ValueSearch {
            scope: *self,
            open: Vec::new(),
            steps: 0,
        }
    }
}

struct ValueSearch<'p> {
    scope: Scope<'p>,
    /// The types whose values are being looked for. None of them helps to make itself.
    open: Vec<Type>,
    steps: usize,
}

impl ValueSearch<'_> {
    fn value(&mut self, ty: &Type) -> Result<Value, Type> {
        self.steps += 1;
        let form = self
            .scope
            .form(ty)
            .filter(|_| self.steps <= MAX_STEPS && !self.open.contains(ty));
        let form = form.ok_or_else(|| ty.clone())?;
        self.open.push(ty.clone());
        let found = self.of_form(form, ty);
        self.open.pop();
        found
    }

    fn of_form(&mut self, form: Form, ty: &Type) -> Result<Value, Type> {
        Ok(match form {
            Form::Int(_) => Value::Int(Int::ZERO),
            Form::Bool => Value::Bool(false),
            Form::Char => Value::Char('a'),
            Form::Float(_) => Value::Float(0.0),
            Form::Duration => Value::Variant(0, vec![Value::Int(Int::ZERO)]),
            Form::NonZero(_) => Value::Variant(0, vec![Value::Int(Int::ONE)]),
            Form::Tuple(fields) => Value::Tuple(self.all(&fields)?),
            Form::Sequence(element, Container::Array(length @ 1..)) => Value::Sequence(vec![Run {
                period: vec![self.value(&element)?],
                times: length.try_into().map_err(|_| ty.clone())?,
            }]),
            Form::Sequence(..) | Form::Text => Value::Sequence(Vec::new()),
            Form::Reference(_, inner) | Form::Boxed(inner) | Form::Converted(inner, _) => {
                self.value(&inner)?
            }
            Form::Variants(cases) => {
                let mut cases = Vec::from_iter(cases.into_iter().enumerate());
                cases.sort_by_key(|(_, case)| case.fields.len());
                let mut obstacle = ty.clone();
                for (position, case) in cases {
                    match self.all(case.fields.iter().map(|field| &field.1)) {
                        Ok(fields) => return Ok(Value::Variant(position, fields)),
                        Err(found) => obstacle = found,
                    }
                }
                return Err(obstacle);
            }
            Form::Made(recipe) => {
                let program = self.scope.program;
                let call = recipe.constructors.into_iter().find_map(|function| {
                    let types = program[function].parameters.iter().map(|own| &own.ty);
                    let arguments = self.all(types).ok()?;
                    Some(Call {
                        function,
                        arguments,
                    })
                });
                Value::Made(call.ok_or_else(|| ty.clone())?, Vec::new())
            }
        })
    }

    fn all<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) -> Result<Vec<Value>, Type> {
        types.into_iter().map(|ty| self.value(ty)).collect()
    }
}
