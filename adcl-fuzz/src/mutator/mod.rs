//! Makes random inputs for an item, and random changes to them. Each result fits the signature.
//!
//! | module | makes and changes |
//! |---|---|
//! | this one | an item's arguments, or its sequence of calls |
//! | `values` | a value of any type, by the type's [`Form`](crate::input::Form) |
//! | `made` | a value that calls make |
//! | `candidate` | an input like one of the solver's that does not fit the signature |
//! | `scalars` | integers, floats and characters |
//! | `sequences` | slices and strings, with repetition counts |
//! | `words` | the contents of text and bytes |

mod candidate;
mod made;
mod scalars;
mod sequences;
mod values;
mod words;

use std::collections::HashMap;

use adcl_items::{Call, Callees, Input, Scope, Step, Subject, Value};
use adcl_source::{Parameter, Program, Type};
use fastrand::Rng;

use super::literals::{Dictionary, Literal};

/// A list of steps or of elements stops growing at this length. Only repetition makes it longer.
const MAX_LIST: usize = 512;

/// The state of one item's random choices.
pub struct Mutator<'a> {
    program: &'a Program,
    subject: &'a Subject,
    dictionary: &'a Dictionary<'a>,
    pub rng: Rng,
    /// Pairs of integers that the code compared when it ran the input that is being changed.
    pub operands: Vec<(u64, u64)>,
    /// Literals to use up before any value is made at random.
    row: Vec<Literal>,
    /// Whether each new integer is the largest of its type.
    prefers_maximum: bool,
    /// If set, the next change to a sequence repeats a part of it this many times.
    growth: Option<u64>,
    /// How many sequences lie around the value that is being made.
    depth: usize,
    /// How many structs, enums and calls do.
    nesting: usize,
    /// The simplest value of each type that has come up, if it has any.
    simplest: HashMap<Type, Option<Value>>,
}

impl<'a> Mutator<'a> {
    pub fn new(
        program: &'a Program,
        subject: &'a Subject,
        dictionary: &'a Dictionary<'a>,
        seed: u64,
    ) -> Self {
        Self {
            program,
            subject,
            dictionary,
            rng: Rng::with_seed(seed),
            operands: Vec::new(),
            row: Vec::new(),
            prefers_maximum: false,
            growth: None,
            depth: 0,
            nesting: 0,
            simplest: HashMap::new(),
        }
    }

    /// A new input, which takes as many values as it can from `row`.
    pub fn generate(&mut self, row: &[&Literal]) -> Option<Input> {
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
        Some(input)
    }

    /// The input after a few changes, some of which may take a part of the `donor`.
    pub fn mutate(&mut self, input: &Input, donor: &Input) -> Input {
        let mut input = input.clone();
        for _ in 0..self.pick(&[1, 1, 1, 1, 2, 2, 3, 5]) {
            self.change(&mut input, donor);
        }
        input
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
        grown
    }

    fn change(&mut self, input: &mut Input, donor: &Input) {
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
                if self.one_in(4) {
                    self.change_call(first, other, constructors);
                } else {
                    self.change_steps(steps, spare, methods);
                }
            }
            _ => {}
        }
    }

    fn arguments(&mut self, scope: Scope, parameters: &[Parameter]) -> Vec<Value> {
        let value = |parameter: &Parameter| self.value(scope, &parameter.ty);
        parameters.iter().map(value).collect()
    }

    fn change_arguments(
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
    fn call(&mut self, callees: Callees) -> Option<Call> {
        let &function = self.rng.choice(callees.functions)?;
        let (parameters, scope) = callees.parameters(function);
        let is_callable = parameters
            .iter()
            .all(|own| self.simplest(scope, &own.ty).is_some());
        is_callable.then(|| Call {
            function,
            arguments: self.arguments(scope, parameters),
        })
    }

    fn change_call(&mut self, call: &mut Call, donor: &Call, callees: Callees) {
        if (call.arguments.is_empty() || self.one_in(8))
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

    fn change_steps(&mut self, steps: &mut Vec<Step>, donor: &[Step], methods: Callees) {
        let place = self.rng.usize(..=steps.len());
        let stretch = self.stretch(steps.len());
        let choice = match self.growth {
            _ if steps.is_empty() => 0,
            Some(_) => self.pick(&[5, 5, 11]),
            None => self.rng.u8(..14),
        };
        match choice {
            0..=2 => {
                steps.splice(place..place, self.new_steps(methods));
            }
            3 => drop(steps.drain(stretch)),
            4 => drop(steps.splice(place..place, steps[stretch].to_vec())),
            5 => {
                let body = steps.drain(stretch.clone()).collect();
                steps.insert(stretch.start, Step::Repeat(self.count(), body));
            }
            6 => {
                let taken = self.stretch(donor.len());
                steps.splice(place..place, donor[taken].iter().cloned());
            }
            _ => match &mut steps[stretch.start] {
                Step::Call(call) => self.change_call(call, &call.clone(), methods),
                Step::Repeat(times, _) if self.one_in(2) => *times = self.other_count(*times),
                Step::Repeat(_, body) => self.change_steps(body, donor, methods),
            },
        }
        steps.retain(|step| !matches!(step, Step::Repeat(_, body) if body.is_empty()));
        steps.truncate(MAX_LIST);
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// A number up to `most`, and more often a small one.
    fn small(&mut self, most: usize) -> usize {
        let limit = self.rng.usize(..=most);
        self.rng.usize(limit / 2..=limit)
    }

    /// An element of a list that has its most relevant ones first.
    fn relevant<T: Copy>(&mut self, list: &[T]) -> Option<T> {
        let among = self.pick(&[16, 128, 1024, usize::MAX]).min(list.len());
        self.rng.choice(&list[..among]).copied()
    }

    /// A part of a list of this length. It is often short, and empty only if the list is.
    fn stretch(&mut self, length: usize) -> std::ops::Range<usize> {
        if length == 0 || self.one_in(8) {
            return 0..length;
        }
        let start = self.rng.usize(..length);
        let most = self.pick(&[1, 1, 2, 4, 8, length]).min(length - start);
        start..start + self.rng.usize(1..=most)
    }
}
