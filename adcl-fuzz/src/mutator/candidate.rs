//! Turns a candidate of the solver into an input that can be run.
//!
//! The solver fills private fields with any contents, such as `Reader { bytes: [7], position: 3 }`,
//! but a real value must come from calls. So such an argument is made anew, and the contents are
//! offered to the calls as their arguments: `Reader::new(&[7])`, and perhaps `skip(3)`. The other
//! arguments stay as they are, and often they are all that the panic needs.

use adcl_items::{Call, Callees, Input, Run, Scope, Step, Subject, Value};
use adcl_source::Parameter;

use super::state::{MAX_LIST, Mutator};
use crate::literals::Literal;

impl Mutator<'_> {
    /// The candidate, with a new random value for each argument that does not fit its parameter, and
    /// without the steps that the item does not have. `None` if it does not start as the item's
    /// inputs do.
    pub fn fit_to_signature(&mut self, candidate: &Input) -> Option<Input> {
        self.new_parts = 0;
        // The solver likes extreme contents, which a constructor may take in another form.
        self.prefers_maximum = self.one_in(4);
        let fitted = match (self.subject, candidate) {
            (&Subject::Function(id), Input::Arguments(values)) => {
                let function = &self.program[id];
                let scope = Scope::new(self.program, function);
                let arguments = self.fit_arguments(scope, &function.parameters, values);
                Some(Input::Arguments(arguments))
            }
            (Subject::Sequence(sequence), Input::Calls(first, steps)) => {
                let (constructors, methods) = Callees::of_sequence(self.program, sequence);
                let first = self.fit_call(constructors, first);
                first.map(|first| Input::Calls(first, self.fit_steps(methods, steps)))
            }
            _ => None,
        };
        self.prefers_maximum = false;
        fitted
    }

    fn fit_steps(&mut self, methods: Callees, steps: &[Step]) -> Vec<Step> {
        let fit = |step: &Step| match step {
            Step::Call(call) => self.fit_call(methods, call).map(Step::Call),
            Step::Repeat(times, body) => Some(Step::Repeat(*times, self.fit_steps(methods, body))),
        };
        steps.iter().filter_map(fit).collect()
    }

    fn fit_call(&mut self, callees: Callees, call: &Call) -> Option<Call> {
        callees.functions.contains(&call.function).then(|| {
            let (parameters, scope) = callees.parameters(call.function);
            Call {
                function: call.function,
                arguments: self.fit_arguments(scope, parameters, &call.arguments),
            }
        })
    }

    fn fit_arguments(
        &mut self,
        scope: Scope,
        parameters: &[Parameter],
        values: &[Value],
    ) -> Vec<Value> {
        let fit = |(at, parameter): (usize, &Parameter)| {
            let value = values.get(at).unwrap_or(&Value::Opaque);
            if scope.fits(&parameter.ty, value) {
                return value.clone();
            }
            collect_contents(value, &mut self.row);
            if self.one_in(3) {
                self.rng.shuffle(&mut self.row);
            }
            let made = self.value(scope, &parameter.ty);
            self.row.clear();
            made
        };
        parameters.iter().enumerate().map(fit).collect()
    }
}

/// The numbers, texts and bytes within a value, in the order of its fields.
fn collect_contents(value: &Value, contents: &mut Vec<Literal>) {
    match value {
        Value::Int(number) => {
            // A negative number wraps, and the mutator wraps it back.
            let wrapped = i128::try_from(number).map(|number| number as u128);
            contents.extend(wrapped.map(Literal::Number));
        }
        Value::Tuple(fields) | Value::Variant(_, fields) => {
            for field in fields {
                collect_contents(field, contents);
            }
        }
        Value::Sequence(runs) => {
            let elements = || runs.iter().flat_map(Run::elements).take(MAX_LIST);
            let bytes = elements().map(|element| match element {
                Value::Int(number) => u8::try_from(number).ok(),
                _ => None,
            });
            let characters = elements().map(|element| match element {
                Value::Char(character) => Some(*character),
                _ => None,
            });
            let bytes = bytes.collect::<Option<_>>().map(Literal::Bytes);
            contents.extend(bytes.or_else(|| characters.collect::<Option<_>>().map(Literal::Text)));
        }
        _ => {}
    }
}
