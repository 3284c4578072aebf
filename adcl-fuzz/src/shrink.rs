//! Makes an input smaller and plainer for as long as it keeps a property, such as its panic.
//!
//! It needs no types. A candidate that does not fit the signature, such as an array with an element
//! less, simply lacks the property.

use std::cell::RefCell;
use std::mem::discriminant;

use adcl_items::{Call, Input, Run, Step, Value};
use dashu_int::IBig as Int;

/// One change can make room for another that was tried before it.
const ROUNDS: usize = 3;

/// Whether the property still holds with this part in place of the current one.
type Test<'t, T> = &'t mut dyn FnMut(&T) -> bool;

/// The smallest input that was found to have the property. Nothing is tried once `is_over`.
pub fn shrink(mut input: Input, is_over: &dyn Fn() -> bool, holds: Test<Input>) -> Input {
    let shrinker = Shrinker { is_over };
    let mut holds = |candidate: &Input| !is_over() && holds(candidate);
    for _ in 0..ROUNDS {
        let before = input.clone();
        match &mut input {
            Input::Arguments(values) => shrinker.each(values, Shrinker::value, &mut |values| {
                holds(&Input::Arguments(values.clone()))
            }),
            Input::Calls(first, all) => {
                shrinker.steps(all, &mut |all| {
                    holds(&Input::Calls(first.clone(), all.clone()))
                });
                shrinker.call(first, &mut |first| {
                    holds(&Input::Calls(first.clone(), all.clone()))
                });
            }
        }
        if input == before {
            break;
        }
    }
    input
}

/// The first inputs that [`shrink`] would try, which leave out the most.
pub fn first_candidates(input: Input, count: usize) -> Vec<Input> {
    let candidates = RefCell::new(Vec::new());
    let has_enough = || candidates.borrow().len() == count;
    shrink(input, &has_enough, &mut |candidate| {
        candidates.borrow_mut().push(candidate.clone());
        false
    });
    candidates.into_inner()
}

/// To put a candidate together takes as long as the input is large, so no loop over the input goes
/// on once the candidates are no longer wanted.
#[derive(Clone, Copy)]
struct Shrinker<'s> {
    is_over: &'s dyn Fn() -> bool,
}

impl Shrinker<'_> {
    fn call(self, call: &mut Call, holds: Test<Call>) {
        let function = call.function;
        self.each(&mut call.arguments, Self::value, &mut |arguments| {
            let arguments = arguments.clone();
            holds(&Call {
                function,
                arguments,
            })
        });
    }

    fn steps(self, all: &mut Vec<Step>, holds: Test<Vec<Step>>) {
        self.remove_stretches(all, holds);
        // Often one call can stand for all, or for all but the last.
        if let Some(Step::Repeat(_, body)) =
            all.iter().find(|step| matches!(step, Step::Repeat(..)))
            && let (Some(call), Ok(times)) = (first_call(body), Step::call_count(all).try_into())
        {
            let uniform = Step::Repeat(times, vec![call.clone()]);
            let last = all
                .last()
                .filter(|last| matches!(last, Step::Call(_)))
                .cloned();
            let candidates = [
                vec![uniform.clone()],
                [uniform].into_iter().chain(last).collect(),
            ];
            let mut simpler = candidates.into_iter().take_while(|other| other != all);
            if let Some(found) = simpler.find(|other| holds(other)) {
                *all = found;
            }
        }
        self.each(all, Self::step, holds);
        let unwrapped = |step: &Step| match step {
            Step::Repeat(1, body) => body.clone(),
            other => vec![other.clone()],
        };
        *all = all.iter().flat_map(unwrapped).collect();
    }

    fn step(self, step: &mut Step, holds: Test<Step>) {
        match step {
            Step::Call(call) => self.call(call, &mut |call| holds(&Step::Call(call.clone()))),
            Step::Repeat(times, body) => {
                count(times, &mut |&times| {
                    holds(&Step::Repeat(times, body.clone()))
                });
                self.steps(body, &mut |body| holds(&Step::Repeat(*times, body.clone())));
            }
        }
    }

    fn value(self, current: &mut Value, holds: Test<Value>) {
        while let Some(part) = parts(current).into_iter().find(|part| holds(part)) {
            *current = part;
        }
        let plainer: Vec<Value> = match current {
            Value::Bool(_) => vec![Value::Bool(false)],
            Value::Char(_) => ['a', '0', ' ', 'é', '€', '🦀'].map(Value::Char).into(),
            Value::Float(number) => [0.0, 1.0, -1.0, number.trunc()].map(Value::Float).into(),
            Value::Variant(1.., _) => vec![Value::Variant(0, Vec::new())],
            _ => Vec::new(),
        };
        let mut untried = plainer.into_iter().take_while(|other| other != current);
        if let Some(plainer) = untried.find(|other| holds(other)) {
            *current = plainer;
        }
        match current {
            Value::Int(number) => integer(number, &mut |number| holds(&Value::Int(number.clone()))),
            Value::Tuple(fields) => self.each(fields, Self::value, &mut |all| {
                holds(&Value::Tuple(all.clone()))
            }),
            Value::Variant(position, fields) => self.each(fields, Self::value, &mut |all| {
                holds(&Value::Variant(*position, all.clone()))
            }),
            Value::Sequence(runs) => {
                self.sequence(runs, &mut |runs| holds(&Value::Sequence(runs.clone())))
            }
            Value::Made(first, all) => {
                self.steps(all, &mut |all| {
                    holds(&Value::Made(first.clone(), all.clone()))
                });
                self.call(first, &mut |first| {
                    holds(&Value::Made(first.clone(), all.clone()))
                });
            }
            Value::Bool(_) | Value::Char(_) | Value::Float(_) | Value::Opaque => {}
        }
    }

    fn sequence(self, runs: &mut Vec<Run>, holds: Test<Vec<Run>>) {
        const UNIFORM_TRIES: usize = 3;
        self.remove_stretches(runs, holds);
        // Often only the length matters, and one element can stand for all.
        let times = u64::try_from(Run::total(runs)).unwrap_or(u64::MAX);
        let elements = runs.iter().flat_map(|run| &run.period);
        if elements.clone().count() > 1 {
            let uniform = |element: &Value| {
                let period = vec![element.clone()];
                vec![Run { period, times }]
            };
            let longest = runs.iter().max_by_key(|run| run.times);
            let candidates = longest.into_iter().flat_map(|run| &run.period);
            if let Some(found) = candidates
                .take(UNIFORM_TRIES)
                .map(uniform)
                .find(|all| holds(all))
            {
                *runs = found;
            }
        }
        self.each(runs, Self::run, holds);
        *runs = Run::tidy(runs);
    }

    fn run(self, Run { period, times }: &mut Run, holds: Test<Run>) {
        let mut holds_for = |period: &Vec<Value>, times| {
            let period = period.clone();
            holds(&Run { period, times })
        };
        let original = *times;
        // The elements go first, and with the full count: less of them may need more repetitions.
        self.remove_stretches(period, &mut |period| holds_for(period, original));
        count(times, &mut |&times| holds_for(period, times));
        self.each(period, Self::value, &mut |period| holds_for(period, *times));
    }

    /// Tries without all elements, then without each half, each quarter, and so on.
    fn remove_stretches<T: Clone>(self, list: &mut Vec<T>, holds: Test<Vec<T>>) {
        let mut width = list.len();
        while width > 0 {
            let mut end = list.len();
            while end > 0 && !(self.is_over)() {
                let start = end.saturating_sub(width);
                let shorter = [&list[..start], &list[end..]].concat();
                if holds(&shorter) {
                    *list = shorter;
                }
                end = start;
            }
            width /= 2;
        }
    }

    /// Shrinks each element of the list with `shrink`.
    fn each<T: Clone>(
        self,
        list: &mut [T],
        shrink: fn(Self, &mut T, Test<T>),
        holds: Test<Vec<T>>,
    ) {
        let mut trial = list.to_vec();
        for (position, element) in list.iter_mut().enumerate() {
            if (self.is_over)() {
                break;
            }
            shrink(self, element, &mut |other| {
                trial[position] = other.clone();
                holds(&trial)
            });
            trial[position] = element.clone();
        }
    }
}

fn first_call(steps: &[Step]) -> Option<&Step> {
    match steps.first()? {
        Step::Repeat(_, body) => first_call(body),
        call => Some(call),
    }
}

/// The values within this one that may have its type: a subtree, or a builder before its last call.
fn parts(whole: &Value) -> Vec<Value> {
    let within: Vec<Value> = match whole {
        Value::Variant(_, fields) => fields.clone(),
        Value::Made(first, steps) => {
            let with_steps = |argument: &Value| match argument {
                Value::Made(inner, earlier) => {
                    Value::Made(inner.clone(), [&earlier[..], steps].concat())
                }
                other => other.clone(),
            };
            first.arguments.iter().map(with_steps).collect()
        }
        _ => Vec::new(),
    };
    let is_alike = |part: &Value| discriminant(part) == discriminant(whole);
    within.into_iter().filter(is_alike).collect()
}

fn count(times: &mut u64, holds: Test<u64>) {
    let mut number = Int::from(*times);
    let mut holds_for = |number: &Int| {
        number
            .try_into()
            .is_ok_and(|times| times > 0 && holds(&times))
    };
    integer(&mut number, &mut holds_for);
    *times = number.try_into().unwrap_or(*times);
}

/// Moves towards zero by bisection. That finds the least value if all beyond it hold too.
fn integer(number: &mut Int, holds: Test<Int>) {
    if number.is_zero() {
        return;
    }
    let sign = number.signum();
    if let Some(small) = [Int::ZERO, sign.clone()]
        .into_iter()
        .find(|n| n == number || holds(n))
    {
        *number = small;
        return;
    }
    // Many numbers must be exact, and then their neighbour fails.
    if !holds(&(&*number - &sign)) && !holds(&(&*number / 2)) {
        return;
    }
    let mut fails = sign.clone();
    while (&*number - &fails) != sign {
        let middle: Int = (&*number + &fails) / 2;
        if holds(&middle) {
            *number = middle;
        } else {
            fails = middle;
        }
    }
}

#[test]
fn a_long_input_shrinks_to_the_least_count_of_its_plainest_element() {
    let run = |numbers: &[i32], times| Run {
        period: numbers.iter().map(|&n| Value::Int(n.into())).collect(),
        times,
    };
    let input = |runs, number: i32| {
        Input::Arguments(vec![Value::Sequence(runs), Value::Int(number.into())])
    };
    let mut holds = |input: &Input| match input {
        Input::Arguments(values) => {
            matches!(&values[..], [Value::Sequence(runs), Value::Int(number)]
            if Run::total(runs) >= 70_000 && *number < Int::from(-99))
        }
        Input::Calls(..) => false,
    };
    let long = input(vec![run(&[3, 1], 1), run(&[7, 9], 1 << 40)], i32::MIN);
    assert_eq!(
        shrink(long, &|| false, &mut holds),
        input(vec![run(&[0], 70_000)], -100)
    );
}
