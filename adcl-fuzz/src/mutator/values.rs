//! Makes and changes a value of any type that has inputs. This is the one place that knows each
//! [`Form`].

use adcl_items::{Case, Container, Form, Scope, Value};
use adcl_source::{IntType, Type};
use dashu_int::IBig as Int;

use super::mutations::{OfField, OfVariant};
use super::state::Mutator;

/// A new value has only the simplest ones below this many structs, enums and calls, since types may
/// contain themselves. Changes can still make it deeper.
const MAX_NESTING: usize = 4;
/// The same once this many values have been made for one input or change, since types may be wide.
const MAX_NEW_PARTS: usize = 4000;

const NANOSECONDS: u32 = 1_000_000_000;

impl Mutator<'_> {
    /// A new value. A type without inputs gets `()`, which no harness is ever given.
    pub(super) fn value(&mut self, scope: Scope, ty: &Type) -> Value {
        self.new_parts += 1;
        match scope.form(ty) {
            Some(Form::Int(int)) => Value::Int(self.integer(int)),
            Some(Form::Bool) => Value::Bool(self.rng.bool()),
            Some(Form::Char) => Value::Char(self.character()),
            Some(Form::Float(name)) => Value::Float(self.float(name)),
            Some(Form::Tuple(types)) => {
                Value::Tuple(types.iter().map(|ty| self.value(scope, ty)).collect())
            }
            Some(Form::Variants(cases)) => {
                self.nested(scope, ty, |mutator| mutator.variant(scope, &cases))
            }
            Some(Form::Made(recipe)) => {
                self.nested(scope, ty, |mutator| mutator.made(scope, &recipe))
            }
            Some(Form::Sequence(element, _)) if self.simplest(scope, &element).is_none() => {
                Value::Sequence(Vec::new())
            }
            Some(Form::Sequence(element, container)) => self.sequence(scope, &element, container),
            Some(Form::Text) => self.sequence(scope, &Type::Char, Container::Vector),
            Some(Form::Duration) => {
                let fraction = self.integer(IntType::U32) % Int::from(NANOSECONDS);
                let fraction = self
                    .rng
                    .choice([Int::ZERO, fraction, (NANOSECONDS - 1).into()]);
                let total = self.integer(IntType::U64) * NANOSECONDS + fraction.unwrap_or_default();
                Value::Variant(0, vec![Value::Int(total)])
            }
            Some(Form::NonZero(int)) => {
                let number = Some(self.integer(int)).filter(|number| !number.is_zero());
                Value::Variant(0, vec![Value::Int(number.unwrap_or(Int::ONE))])
            }
            Some(Form::Reference(_, target) | Form::Boxed(target) | Form::Converted(target, _)) => {
                self.value(scope, &target)
            }
            None => Value::Tuple(Vec::new()),
        }
    }

    /// Changes `value` a little. `donor` is another value of the type.
    pub(super) fn change_value(
        &mut self,
        scope: Scope,
        ty: &Type,
        value: &mut Value,
        donor: &Value,
    ) {
        match (scope.form(ty), &mut *value, donor) {
            (
                Some(Form::Reference(_, target) | Form::Boxed(target) | Form::Converted(target, _)),
                ..,
            ) => {
                self.change_value(scope, &target, value, donor);
            }
            (Some(Form::Made(recipe)), ..) => self.change_made(scope, ty, &recipe, value, donor),
            (Some(Form::Sequence(element, _)), ..) if self.simplest(scope, &element).is_none() => {}
            (Some(Form::Int(int)), Value::Int(number), _) => {
                *number = self.other_integer(int, number);
            }
            (Some(Form::Char), Value::Char(character), _) => {
                *character = self.other_character(*character);
            }
            (Some(Form::Float(name)), Value::Float(number), _) => {
                *number = self.other_float(name, *number);
            }
            (Some(Form::Tuple(types)), Value::Tuple(fields), Value::Tuple(spare)) => {
                self.change_field(scope, &Vec::from_iter(&types), fields, spare);
            }
            (Some(Form::Variants(cases)), Value::Variant(position, fields), _)
                if !fields.is_empty()
                    && (cases.len() == 1 || OfVariant::ChangeField == self.draw()) =>
            {
                let spare = match donor {
                    Value::Variant(other, spare) if other == position => spare.clone(),
                    _ => fields.clone(),
                };
                let types = cases[*position].fields.iter().map(|field| &field.1);
                self.change_field(scope, &Vec::from_iter(types), fields, &spare);
            }
            (
                Some(Form::Sequence(element, container)),
                Value::Sequence(runs),
                Value::Sequence(spare),
            ) => {
                self.change_sequence(scope, &element, container, runs, spare);
            }
            (Some(Form::Text), Value::Sequence(runs), Value::Sequence(spare)) => {
                self.change_sequence(scope, &Type::Char, Container::Vector, runs, spare);
            }
            _ => *value = self.value(scope, ty),
        }
    }

    /// Changes one of the fields of a value, or one of the arguments of a call.
    pub(super) fn change_field(
        &mut self,
        scope: Scope,
        types: &[&Type],
        fields: &mut [Value],
        donor: &[Value],
    ) {
        if types.is_empty() {
            return;
        }
        // A sequence has more to change than a number or a flag.
        let [mut at, other] = [(); 2].map(|()| self.rng.usize(..types.len()));
        if matches!(fields[other], Value::Sequence(_)) {
            at = other;
        }
        match self.draw() {
            OfField::TakeFromDonor => fields[at] = donor[at].clone(),
            OfField::Replace => fields[at] = self.value(scope, types[at]),
            OfField::CopySibling if at != other && types[at] == types[other] => {
                fields[at] = fields[other].clone()
            }
            OfField::CopySibling | OfField::Change => {
                self.change_value(scope, types[at], &mut fields[at], &donor[at])
            }
        }
    }

    pub(super) fn simplest(&mut self, scope: Scope, ty: &Type) -> Option<&Value> {
        if !self.simplest.contains_key(ty) {
            self.simplest.insert(ty.clone(), scope.simplest(ty));
        }
        self.simplest[ty].as_ref()
    }

    /// What `make` gives, or else the simplest value.
    fn nested(
        &mut self,
        scope: Scope,
        ty: &Type,
        make: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Value {
        self.nesting += 1;
        let has_room = self.nesting <= MAX_NESTING && self.new_parts <= MAX_NEW_PARTS;
        let made = has_room.then(|| make(self)).flatten();
        self.nesting -= 1;
        made.unwrap_or_else(|| {
            let simplest = self.simplest(scope, ty).cloned();
            self.new_parts += simplest.as_ref().map_or(0, Value::part_count);
            simplest.unwrap_or(Value::Tuple(Vec::new()))
        })
    }

    /// `None` if the chosen variant has a field without inputs.
    fn variant(&mut self, scope: Scope, cases: &[Case]) -> Option<Value> {
        let position = self.rng.usize(..cases.len());
        let types = cases[position].fields.iter().map(|field| &field.1);
        let has_inputs = types.clone().all(|ty| self.simplest(scope, ty).is_some());
        has_inputs
            .then(|| Value::Variant(position, types.map(|ty| self.value(scope, ty)).collect()))
    }
}
