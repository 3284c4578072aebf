//! Finds a simple value of a type, or the reason that it has none.

use std::collections::HashMap;

use adcl_source::{Recipe, Type};
use dashu_int::IBig as Int;

use super::form::{Case, Container, Form};
use super::naming::Scope;
use super::value::{Call, Run, Value};
use crate::declarations::has_hidden_fields;
use crate::limits::{self, Limit, MAX_DEPTH, MAX_ELEMENTS, MAX_MADE_NAME, MAX_PARTS, MAX_TYPES};

/// What keeps a type from having any input.
#[derive(Clone, Debug, PartialEq)]
pub enum Obstacle {
    /// This type within it has none.
    Type(Type),
    Limit(Limit),
}

type Found<T = Value> = Result<T, Obstacle>;

impl Scope<'_> {
    /// A value with zeros, empty sequences and few fields. `None` if the type has no input.
    pub fn simplest(self, ty: &Type) -> Option<Value> {
        self.search(ty).ok()
    }

    /// `None` if the type has an input.
    pub(crate) fn obstacle(self, ty: &Type) -> Option<Obstacle> {
        self.search(ty).err()
    }

    /// A pass looks at each type once. In a cycle, a type may fail only because it needs one whose
    /// value is found later, so the failures are tried again while passes find new values.
    fn search(self, ty: &Type) -> Found {
        let mut known = HashMap::new();
        loop {
            let value_count = known.len();
            let mut pass = Pass {
                scope: self,
                known: &mut known,
                depth: 0,
                has_met_cycle: false,
            };
            let found = pass.value(ty);
            if found.is_ok() || !pass.has_met_cycle {
                return found;
            }
            known.retain(|_, found| matches!(found, Some(Ok(_))));
            if known.len() == value_count {
                return found;
            }
        }
    }
}

struct Pass<'p, 'k> {
    scope: Scope<'p>,
    /// What was found for each type. It is `None` while that type's value is being looked for.
    known: &'k mut HashMap<Type, Option<Found>>,
    depth: usize,
    has_met_cycle: bool,
}

impl Pass<'_, '_> {
    fn value(&mut self, ty: &Type) -> Found {
        match self.known.get(ty) {
            Some(Some(found)) => return found.clone(),
            Some(None) => {
                self.has_met_cycle = true;
                return Err(Obstacle::Type(ty.clone()));
            }
            None if self.known.len() >= MAX_TYPES => return Err(Obstacle::Limit(Limit::Types)),
            None if self.depth >= MAX_DEPTH => return Err(Obstacle::Limit(Limit::Depth)),
            None => {}
        }
        let form = self.scope.form(ty).ok_or_else(|| self.why_formless(ty))?;
        self.known.insert(ty.clone(), None);
        self.depth += 1;
        let found = self.of_form(form, ty).and_then(within_limits);
        self.depth -= 1;
        self.known.insert(ty.clone(), Some(found.clone()));
        found
    }

    fn why_formless(&self, ty: &Type) -> Obstacle {
        let program = self.scope.program;
        let needs_calls = matches!(ty, Type::Adt(id, _) if has_hidden_fields(&program[*id]));
        let has_no_recipe = needs_calls && limits::has_longer_name(ty, MAX_MADE_NAME);
        limits::exceeded_by_name(program, ty)
            .or(has_no_recipe.then_some(Limit::MadeName))
            .map_or_else(|| Obstacle::Type(ty.clone()), Obstacle::Limit)
    }

    fn of_form(&mut self, form: Form, ty: &Type) -> Found {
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
                times: length.try_into().unwrap_or(u64::MAX),
            }]),
            Form::Sequence(..) | Form::Text => Value::Sequence(Vec::new()),
            Form::Reference(_, inner) | Form::Boxed(inner) | Form::Converted(inner, _) => {
                self.value(&inner)?
            }
            Form::Variants(cases) => self.variant(&cases, ty)?,
            Form::Made(recipe) => self.made(recipe, ty)?,
        })
    }

    /// Of the variants that have a value, the first with the fewest fields.
    fn variant(&mut self, cases: &[Case], ty: &Type) -> Found {
        let mut cases = Vec::from_iter(cases.iter().enumerate());
        cases.sort_by_key(|(_, case)| case.fields.len());
        let mut obstacle = Obstacle::Type(ty.clone());
        for (position, case) in cases {
            match self.all(case.fields.iter().map(|field| &field.1)) {
                Ok(fields) => return Ok(Value::Variant(position, fields)),
                Err(found) => obstacle = found,
            }
        }
        Err(obstacle)
    }

    /// A call of the first constructor whose arguments have values.
    fn made(&mut self, recipe: Recipe, ty: &Type) -> Found {
        let (program, mut obstacle) = (self.scope.program, Obstacle::Type(ty.clone()));
        for function in recipe.constructors {
            let parameters = program[function].parameters.iter();
            match self.all(parameters.map(|parameter| &parameter.ty)) {
                Ok(arguments) => {
                    let call = Call {
                        function,
                        arguments,
                    };
                    return Ok(Value::Made(call, Vec::new()));
                }
                Err(limit @ Obstacle::Limit(_)) => obstacle = limit,
                Err(Obstacle::Type(_)) => {}
            }
        }
        Err(obstacle)
    }

    fn all<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) -> Found<Vec<Value>> {
        let mut part_count = 0;
        let counted = |ty| {
            let value = self.value(ty)?;
            part_count += value.part_count();
            match part_count < MAX_PARTS {
                true => Ok(value),
                false => Err(Obstacle::Limit(Limit::Parts)),
            }
        };
        types.into_iter().map(counted).collect()
    }
}

fn within_limits(value: Value) -> Found {
    if value.depth() > MAX_DEPTH {
        Err(Obstacle::Limit(Limit::Depth))
    } else if value.size() > MAX_ELEMENTS {
        Err(Obstacle::Limit(Limit::Elements))
    } else {
        Ok(value)
    }
}
