//! Makes and changes calls, and lists of them.

use adcl_items::{Call, Callees, Scope, Step, Value};
use adcl_source::Parameter;

use super::mutations::{OfCall, OfSteps};
use super::state::{MAX_LIST, Mutator};

impl Mutator<'_> {
    pub(super) fn arguments(&mut self, scope: Scope, parameters: &[Parameter]) -> Vec<Value> {
        let value = |parameter: &Parameter| self.value(scope, &parameter.ty);
        parameters.iter().map(value).collect()
    }

    pub(super) fn change_arguments(
        &mut self,
        scope: Scope,
        parameters: &[Parameter],
        values: &mut [Value],
        spare: &[Value],
    ) {
        let types: Vec<_> = parameters.iter().map(|parameter| &parameter.ty).collect();
        self.change_field(scope, &types, values, spare);
    }

    /// `None` if there is no function to call, or the chosen one has no arguments here.
    pub(super) fn call(&mut self, callees: Callees) -> Option<Call> {
        let &function = self.rng.choice(callees.functions)?;
        let (parameters, scope) = callees.parameters(function);
        let is_callable = parameters
            .iter()
            .all(|parameter| self.simplest(scope, &parameter.ty).is_some());
        is_callable.then(|| Call {
            function,
            arguments: self.arguments(scope, parameters),
        })
    }

    pub(super) fn change_call(&mut self, call: &mut Call, donor: &Call, callees: Callees) {
        if (call.arguments.is_empty() || OfCall::Replace == self.draw())
            && let Some(other) = self.call(callees)
        {
            *call = other;
            return;
        }
        let donor = if donor.function == call.function {
            donor.arguments.clone()
        } else {
            call.arguments.clone()
        };
        let (parameters, scope) = callees.parameters(call.function);
        self.change_arguments(scope, parameters, &mut call.arguments, &donor);
    }

    pub(super) fn change_steps(&mut self, steps: &mut Vec<Step>, donor: &[Step], methods: Callees) {
        let place = self.rng.usize(..=steps.len());
        let stretch = self.stretch(steps.len());
        let mutation = match self.growth {
            _ if steps.is_empty() => OfSteps::Insert,
            Some(_) => self.pick(&[OfSteps::Repeat, OfSteps::Repeat, OfSteps::ChangeStep]),
            None => self.draw(),
        };
        match mutation {
            OfSteps::Insert => {
                steps.splice(place..place, self.new_steps(methods));
            }
            OfSteps::Remove => drop(steps.drain(stretch)),
            OfSteps::Duplicate => drop(steps.splice(place..place, steps[stretch].to_vec())),
            OfSteps::Repeat => {
                let body = steps.drain(stretch.clone()).collect();
                steps.insert(stretch.start, Step::Repeat(self.count(), body));
            }
            OfSteps::InsertFromDonor => {
                let taken = self.stretch(donor.len());
                steps.splice(place..place, donor[taken].iter().cloned());
            }
            OfSteps::ChangeStep => match &mut steps[stretch.start] {
                Step::Call(call) => self.change_call(call, &call.clone(), methods),
                Step::Repeat(times, _) if self.one_in(2) => *times = self.other_count(*times),
                Step::Repeat(_, body) => self.change_steps(body, donor, methods),
            },
        }
        steps.retain(|step| !matches!(step, Step::Repeat(_, body) if body.is_empty()));
        steps.truncate(MAX_LIST);
    }
}
