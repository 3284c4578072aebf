//! Runs a loop's iterations one by one, as long as that promises to come to an end.
//!
//! It does while it is plain that the loop goes on, and while a number keeps halving or a constant
//! keeps multiplying: no integer can do that for long, and the solver has no closed form for it.

use std::collections::BTreeMap;
use std::rc::Rc;

use adcl_core::Int;
use adcl_source::LabelId;

use super::flow::Destination;
use super::loops::Iteration;
use super::{Flow, Interpreter};
use crate::encode::value::{Contents, Integer, Slot, Value};
use crate::encode::{Action, Precision};

/// The most iterations that are unrolled.
const MOST_ITERATIONS: u32 = 64;
/// The same, while a number changes geometrically. The Fibonacci numbers fill a `u128` in 186.
const MOST_GEOMETRIC_ITERATIONS: u32 = 200;
/// The same, if they contain loops that are not.
const MOST_NESTED_ITERATIONS: u32 = 4;
/// The most expressions that unrolling one loop may evaluate.
const MOST_UNROLLED_STEPS: u64 = 40_000;

/// Where a loop decides whether to go on.
#[derive(Clone, Copy)]
pub enum Test {
    AtHead,
    InBody,
    /// It may end after any iteration.
    None,
}

/// How far unrolling got.
#[derive(PartialEq, Eq)]
pub enum Unrolled {
    All,
    /// Up to where a number that kept halving has settled. The rest is simpler without it.
    Start,
    Nothing,
}

impl<'p> Interpreter<'p> {
    pub(super) fn unroll(
        &mut self,
        label: LabelId,
        test: Test,
        iteration: Iteration<'_, 'p>,
    ) -> Flow<Unrolled> {
        let (region, steps) = (self.state.path.region(), self.steps);
        let mut changing: Vec<Slot> = Vec::new();
        for done in 0.. {
            let (since, before) = (self.jumps.len(), self.integers());
            let (reads, sequences) = (self.symbols.reads.len(), self.sequences());
            let again = self.round(label, iteration)?;
            if again.is_empty() {
                break;
            }
            let may_end = match test {
                Test::AtHead => self.has_arrivals(since, Destination::Done(label)),
                Test::InBody => self.jumps.len() > since,
                Test::None => true,
            };
            self.resume(again)?;
            if may_end || !self.frame.is_model {
                self.record(Action::Iteration);
            }
            let after = self.integers();
            let both = |slot: &Slot| before.get(slot).zip(after.get(slot));
            let has_settled = changing
                .iter()
                .filter_map(both)
                .any(|(old, new)| stays(old, new));
            let is_geometric = |slot: &Slot| {
                both(slot).is_some_and(|(old, new)| halves(old, new) || multiplies(old, new))
            };
            changing = before.keys().copied().filter(is_geometric).collect();
            // Each read would have to look through all earlier writes, as in the sifting of a heap.
            if !changing.is_empty()
                && self.symbols.reads.len() > reads
                && self.sequences() != sequences
            {
                changing.clear();
            }
            let limit = match (!changing.is_empty(), may_end) {
                (false, true) => 0,
                _ if self.state.path.region() != region => MOST_NESTED_ITERATIONS,
                (true, _) => MOST_GEOMETRIC_ITERATIONS,
                (false, false) => MOST_ITERATIONS,
            };
            let is_promising = done < limit && self.steps - steps <= MOST_UNROLLED_STEPS;
            match self.symbols.precision {
                Precision::Unrolled(bound) if done >= bound && !is_promising => break,
                Precision::Unrolled(_) => {}
                _ if is_promising => {}
                _ if has_settled && done > 2 => return Ok(Unrolled::Start),
                _ => return Ok(Unrolled::Nothing),
            }
        }
        Ok(Unrolled::All)
    }

    fn sequences(&self) -> Vec<Rc<Contents>> {
        let mut found = Vec::new();
        for value in self.state.slots.values() {
            value.contains(&mut |part| {
                if let Value::Sequence(sequence) = part {
                    found.push(sequence.contents.clone());
                }
                false
            });
        }
        found
    }

    /// The variables that are integers, with what the path knows of them.
    fn integers(&self) -> BTreeMap<Slot, Integer> {
        let integer = |(slot, value): (&Slot, &Value)| match value {
            Value::Int(integer) => Some((*slot, integer.on(&self.state.path))),
            _ => None,
        };
        self.state.slots.iter().filter_map(integer).collect()
    }
}

fn stays(old: &Integer, new: &Integer) -> bool {
    old.as_constant().is_some() && old.as_constant() == new.as_constant()
}

pub fn halves(old: &Integer, new: &Integer) -> bool {
    let (old, new) = (old.range.magnitude(), new.range.magnitude());
    new < old && new * 2 <= old + 1
}

fn multiplies(old: &Integer, new: &Integer) -> bool {
    let are_constant = old.as_constant().is_some() && new.as_constant().is_some();
    let (old, new): (Int, Int) = (old.range.magnitude(), new.range.magnitude());
    are_constant && new > old && new * 2 >= old * 3
}
