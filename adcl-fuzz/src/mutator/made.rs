//! Makes and changes a value that comes from calls: a constructor's, and then its methods'.

use adcl_items::{Call, Callees, Scope, Value};
use adcl_source::{Recipe, Type};

use super::mutations::OfMade;
use super::state::Mutator;

impl Mutator<'_> {
    pub(super) fn made(&mut self, scope: Scope, recipe: &Recipe) -> Option<Value> {
        let (mut constructors, methods) = Callees::of_recipe(scope, recipe);
        // The first constructors need the fewest other calls.
        let among = self
            .pick(&[2, 8, usize::MAX])
            .min(constructors.functions.len());
        constructors.functions = &constructors.functions[..among];
        let first = self.call(constructors)?;
        let count = if self.nesting > 1 || self.rng.bool() {
            0
        } else {
            self.small(3)
        };
        let steps = (0..count).flat_map(|_| self.new_steps(methods));
        Some(Value::Made(first, steps.collect()))
    }

    pub(super) fn change_made(
        &mut self,
        scope: Scope,
        ty: &Type,
        recipe: &Recipe,
        value: &mut Value,
        donor: &Value,
    ) {
        let (constructors, methods) = Callees::of_recipe(scope, recipe);
        if self.growth.is_none()
            && OfMade::PassOn == self.draw()
            && let Some(call) = self.call_on(constructors, ty, value)
        {
            *value = Value::Made(call, Vec::new());
        } else if let (Value::Made(first, steps), Value::Made(other, spare)) = (value, donor) {
            if recipe.methods.is_empty() || self.rng.bool() {
                self.change_call(first, other, constructors);
            } else {
                self.change_steps(steps, spare, methods);
            }
        }
    }

    /// A call that takes `value` and gives another of its type, as the methods of a builder do.
    fn call_on(&mut self, constructors: Callees, ty: &Type, value: &Value) -> Option<Call> {
        let position = |id| {
            let mut parameters = constructors.parameters(id).0.iter();
            parameters.position(|parameter| parameter.ty.behind_references() == ty)
        };
        let mut takers = constructors.functions.to_vec();
        takers.retain(|&id| position(id).is_some());
        let mut takers_only = constructors;
        takers_only.functions = &takers;
        let mut call = self.call(takers_only)?;
        call.arguments[position(call.function)?] = value.clone();
        Some(call)
    }
}
