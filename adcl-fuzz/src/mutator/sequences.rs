//! Makes and changes slices and strings. A repetition count is a value like any other, so a long
//! sequence is as easy to reach as a short one.

use adcl_items::{Container, Run, Scope, Value};
use adcl_source::Type;

use super::mutations::{OfElements, OfRuns};
use super::state::{MAX_LIST, Mutator};
use super::words::Alphabet;

/// A sequence stops growing at this many runs.
const MAX_RUNS: usize = 16;

impl Mutator<'_> {
    pub(super) fn sequence(&mut self, scope: Scope, element: &Type, container: Container) -> Value {
        let word = Alphabet::of(element).and_then(|alphabet| self.whole_word(alphabet));
        let mut runs = vec![match word {
            Some(period) => Run { period, times: 1 },
            None if self.depth == 0 && self.one_in(6) => Run {
                period: self.elements(scope, element, 1),
                times: self.count(),
            },
            None => {
                let length = self.small(16 >> (2 * self.depth).min(5));
                let period = self.elements(scope, element, length);
                Run { period, times: 1 }
            }
        }];
        self.fit(scope, element, container, &mut runs);
        Value::Sequence(runs)
    }

    pub(super) fn change_sequence(
        &mut self,
        scope: Scope,
        element: &Type,
        container: Container,
        runs: &mut Vec<Run>,
        donor: &[Run],
    ) {
        // New elements may go between two repeated runs, or at either end.
        let mut at = self.rng.usize(..=runs.len());
        if runs.is_empty() || (runs.iter().any(|run| run.times > 1) && self.one_in(4)) {
            let period = self.elements(scope, element, 1);
            runs.insert(at, Run { period, times: 1 });
        }
        at = at.min(runs.len() - 1);
        let is_repeated = runs[at].times > 1;
        let is_nested = matches!(runs[at].period.first(), Some(Value::Sequence(_)));
        let mutation = match self.growth.is_some() {
            true if is_nested && self.one_in(2) => OfRuns::ChangeElements,
            true => OfRuns::RepeatPart,
            false => self.draw(),
        };
        match mutation {
            OfRuns::RepeatPart | OfRuns::JoinDonor | OfRuns::ChangeCount if is_repeated => {
                runs[at].times = self.other_count(runs[at].times)
            }
            OfRuns::RepeatPart => self.repeat_part(runs, at),
            OfRuns::JoinDonor => {
                let end = self.pick(&[0, runs.len()]);
                runs.splice(end..end, donor.iter().cloned());
            }
            OfRuns::SteerLength => {
                let length = self.steered(&Run::total(runs).into());
                if let Ok(length) = u16::try_from(length) {
                    self.resize(scope, element, runs, length.into());
                }
            }
            OfRuns::Unroll if is_repeated && Run::total(&runs[at..=at]) <= 64 => {
                let period = runs[at].elements().cloned().collect();
                runs[at] = Run { period, times: 1 };
            }
            OfRuns::RemoveRun if runs.len() > 1 => drop(runs.remove(at)),
            OfRuns::ChangeCount | OfRuns::Unroll | OfRuns::RemoveRun | OfRuns::ChangeElements => {
                let spare = self.rng.choice(donor).map_or(&[][..], |run| &run.period);
                self.change_elements(scope, element, &mut runs[at].period, spare);
            }
        }
        self.fit(scope, element, container, runs);
    }

    /// Splits the run, which is not repeated, into three, and repeats the middle one.
    fn repeat_part(&mut self, runs: &mut Vec<Run>, at: usize) {
        let period = std::mem::take(&mut runs[at].period);
        let part = self.stretch(period.len());
        let pieces = [
            (&period[..part.start], 1),
            (&period[part.clone()], self.count()),
            (&period[part.end..], 1),
        ];
        let pieces = pieces.map(|(period, times)| Run {
            period: period.to_vec(),
            times,
        });
        runs.splice(at..=at, pieces);
    }

    fn change_elements(
        &mut self,
        scope: Scope,
        element: &Type,
        list: &mut Vec<Value>,
        donor: &[Value],
    ) {
        if let Some(alphabet) = Alphabet::of(element)
            && self.rng.bool()
        {
            return self.change_word(alphabet, list, donor);
        }
        let place = self.place(list.len());
        let stretch = self.stretch(list.len());
        let mutation = match self.growth {
            _ if list.is_empty() => OfElements::Insert,
            Some(_) => OfElements::ChangeElement,
            None => self.draw(),
        };
        match mutation {
            OfElements::Insert => {
                let count = self.pick(&[1, 1, 1, 2, 4]);
                list.splice(place..place, self.elements(scope, element, count));
            }
            OfElements::Remove => drop(list.drain(stretch)),
            OfElements::Truncate => list.truncate(stretch.start),
            OfElements::Duplicate => drop(list.splice(place..place, list[stretch].to_vec())),
            OfElements::Rotate => list[stretch].rotate_left(1),
            OfElements::InsertFromDonor => {
                let taken = self.stretch(donor.len());
                list.splice(place..place, donor[taken].iter().cloned());
            }
            OfElements::TakeDonorsTail => {
                let from = self.rng.usize(..=donor.len());
                list.splice(place.., donor[from..].iter().cloned());
            }
            OfElements::ChangeElement => {
                let spare = self.rng.choice(donor).unwrap_or(&list[0]).clone();
                self.change_value(scope, element, &mut list[stretch.start], &spare);
            }
        }
    }

    /// A position between the elements of a list. A parser has most to learn at the end.
    pub(super) fn place(&mut self, length: usize) -> usize {
        if self.one_in(4) {
            length
        } else {
            self.rng.usize(..=length)
        }
    }

    fn elements(&mut self, scope: Scope, element: &Type, count: usize) -> Vec<Value> {
        self.depth += 1;
        let elements = (0..count).map(|_| self.value(scope, element)).collect();
        self.depth -= 1;
        elements
    }

    /// Keeps the sequence small as a value, and an array at its length.
    fn fit(&mut self, scope: Scope, element: &Type, container: Container, runs: &mut Vec<Run>) {
        *runs = Run::tidy(runs);
        runs.truncate(MAX_RUNS);
        runs.iter_mut()
            .for_each(|run| run.period.truncate(MAX_LIST));
        if let Container::Array(length) = container {
            self.resize(scope, element, runs, length);
        }
    }

    /// Cuts the end off, or fills up with copies of one element.
    fn resize(&mut self, scope: Scope, element: &Type, runs: &mut Vec<Run>, length: u128) {
        let mut missing = length;
        for mut run in std::mem::take(runs) {
            let width = run.period.len().max(1) as u128;
            let is_cut = missing / width < u128::from(run.times);
            let rest = is_cut.then(|| Run {
                period: run.period[..(missing % width) as usize].to_vec(),
                times: 1,
            });
            run.times = (missing / width).min(run.times.into()) as u64;
            let kept = Vec::from_iter([run].into_iter().chain(rest));
            missing -= Run::total(&kept);
            runs.extend(kept);
        }
        runs.push(Run {
            period: self.elements(scope, element, missing.min(1) as usize),
            times: missing as u64,
        });
        *runs = Run::tidy(runs);
    }
}
