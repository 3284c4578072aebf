//! Makes and changes a whole input: a function's arguments, or a sequence of calls.

use adcl_items::{Callees, Input, Scope, Subject};
use fastrand::Rng;

use super::mutations::OfCalls;
use super::state::Mutator;
use crate::literals::Literal;

impl Mutator<'_> {
    /// A new input, which takes as many values as it can from `row`.
    pub fn generate(&mut self, row: &[&Literal]) -> Option<Input> {
        self.new_parts = 0;
        self.row = row.iter().copied().cloned().collect();
        let input = match self.subject {
            &Subject::Function(id) => {
                let function = &self.program[id];
                Input::Arguments(
                    self.arguments(Scope::new(self.program, function), &function.parameters),
                )
            }
            Subject::Sequence(sequence) => {
                let (constructors, methods) = Callees::of_sequence(self.program, sequence);
                let first = self.call(constructors)?;
                let steps = (0..self.small(4)).flat_map(|_| self.new_steps(methods));
                Input::Calls(first, steps.collect())
            }
            Subject::Unsupported(_) => return None,
        };
        self.row.clear();
        input.is_within_limits().then_some(input)
    }

    /// The input after a few changes, some of which may take a part of the `donor`.
    pub fn mutate(&mut self, input: &Input, donor: &Input) -> Input {
        let mut changed = input.clone();
        for _ in 0..self.pick(&[1, 1, 1, 1, 2, 2, 3, 5]) {
            self.change(&mut changed, donor);
        }
        within_limits(changed, input)
    }

    /// The input after one change. If that falls on a sequence, a part of it is repeated `times`
    /// times. This is the native twin of the solver's acceleration. The same seed `part` gives the same
    /// change.
    pub fn grow(&mut self, input: &Input, part: u64, times: u64) -> Input {
        let mut grown = input.clone();
        let rng = std::mem::replace(&mut self.rng, Rng::with_seed(part));
        self.growth = Some(times);
        self.change(&mut grown, input);
        (self.growth, self.rng) = (None, rng);
        within_limits(grown, input)
    }

    fn change(&mut self, input: &mut Input, donor: &Input) {
        self.new_parts = 0;
        match (self.subject, input, donor) {
            (&Subject::Function(id), Input::Arguments(values), Input::Arguments(spare)) => {
                let function = &self.program[id];
                self.change_arguments(
                    Scope::new(self.program, function),
                    &function.parameters,
                    values,
                    spare,
                );
            }
            (
                Subject::Sequence(sequence),
                Input::Calls(first, steps),
                Input::Calls(other, spare),
            ) => {
                let (constructors, methods) = Callees::of_sequence(self.program, sequence);
                match self.draw() {
                    OfCalls::ChangeConstructor => self.change_call(first, other, constructors),
                    OfCalls::ChangeSteps => self.change_steps(steps, spare, methods),
                }
            }
            _ => {}
        }
    }
}

/// A change that makes an input too large or too deep is taken back.
fn within_limits(changed: Input, original: &Input) -> Input {
    match changed.is_within_limits() {
        true => changed,
        false => original.clone(),
    }
}
