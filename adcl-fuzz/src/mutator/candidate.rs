//! Turns a candidate of the solver into an input that can be run.
//!
//! The solver fills private fields with any contents, such as `Reader { bytes: [7], position: 3 }`,
//! but a real value must come from calls. So such an argument is made anew, and the contents are
//! offered to the calls as their arguments: `Reader::new(&[7])`, and perhaps `skip(3)`. The other
//! arguments stay as they are, and often they are all that the panic needs.

use adcl_items::{Input, Run, Scope, Subject, Value};

use super::{MAX_LIST, Mutator};
use crate::literals::Literal;

impl Mutator<'_> {
    /// The candidate, with a new random value for each argument that does not fit its parameter.
    pub fn fit_to_signature(&mut self, candidate: &Input) -> Input {
        let (&Subject::Function(id), Input::Arguments(values)) = (self.subject, candidate) else {
            return candidate.clone();
        };
        let function = &self.program[id];
        let scope = Scope::new(self.program, function);
        // The solver likes extreme contents, which a constructor may take in another form.
        self.prefers_maximum = self.one_in(4);
        let mut arguments = Vec::new();
        for (parameter, value) in function.parameters.iter().zip(values) {
            if scope.fits(&parameter.ty, value) {
                arguments.push(value.clone());
                continue;
            }
            collect_contents(value, &mut self.row);
            if self.one_in(3) {
                self.rng.shuffle(&mut self.row);
            }
            arguments.push(self.value(scope, &parameter.ty));
            self.row.clear();
        }
        self.prefers_maximum = false;
        Input::Arguments(arguments)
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
