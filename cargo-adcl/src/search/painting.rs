//! What a run has read from its input sequences, as arithmetic progressions of positions.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::encode::ArrayId;
use crate::input::Value;

/// The longest period of a sequence that is kept as a period.
const LONGEST_PERIOD: u64 = 4096;
/// The most strokes that one is split into.
const MOST_PIECES: u64 = 1 << 16;

/// One value at `count` positions, from `start` on, `stride` apart.
#[derive(Clone, Debug, PartialEq)]
pub struct Stroke {
    pub array: ArrayId,
    pub start: i128,
    pub stride: u64,
    pub count: u64,
    pub value: Value,
}

impl Stroke {
    /// The strokes for `times` copies of this one, each `shift` further than the last.
    pub fn repeated(mut self, shift: i128, times: u64) -> Vec<Stroke> {
        self.start += (shift * i128::from(times - 1)).min(0);
        let shift = u64::try_from(shift.unsigned_abs()).unwrap_or(0);
        if shift == 0 {
            return vec![self];
        }
        if self.count == 1 {
            return vec![Stroke {
                stride: shift,
                count: times,
                ..self
            }];
        }
        if Some(shift) == self.stride.checked_mul(self.count) {
            return vec![Stroke {
                count: self.count.saturating_mul(times),
                ..self
            }];
        }
        if self.count < times {
            return self
                .singles()
                .map(|single| Stroke {
                    stride: shift,
                    count: times,
                    ..single
                })
                .collect();
        }
        let copy = |index| Stroke {
            start: self.start + i128::from(shift) * i128::from(index),
            ..self.clone()
        };
        (0..times.min(MOST_PIECES)).map(copy).collect()
    }

    fn singles(&self) -> impl Iterator<Item = Stroke> {
        let single = |index| Stroke {
            start: self.position(index),
            count: 1,
            ..self.clone()
        };
        (0..self.count.min(MOST_PIECES)).map(single)
    }

    fn position(&self, index: u64) -> i128 {
        self.start + i128::from(self.stride) * i128::from(index)
    }

    fn end(&self) -> i128 {
        self.position(self.count - 1) + 1
    }
}

/// Elements that repeat. Those that no one has read may be anything.
#[derive(Debug, PartialEq)]
pub struct Cells {
    pub period: Vec<Option<Value>>,
    pub times: u64,
}

/// The strokes on each array. Where they disagree, the input will hardly replay, whichever wins.
#[derive(Default)]
pub struct Paintings(BTreeMap<ArrayId, Rc<Painting>>);

#[derive(Clone, Default)]
struct Painting {
    points: BTreeMap<i128, Value>,
    progressions: Vec<Stroke>,
}

impl FromIterator<Stroke> for Paintings {
    fn from_iter<I: IntoIterator<Item = Stroke>>(strokes: I) -> Self {
        let mut paintings = Self::default();
        for stroke in strokes {
            let painting = Rc::make_mut(paintings.0.entry(stroke.array).or_default());
            if stroke.count > 1 && stroke.stride <= LONGEST_PERIOD {
                painting.progressions.push(stroke);
                continue;
            }
            for single in stroke.singles() {
                painting.points.entry(single.start).or_insert(single.value);
            }
        }
        paintings
    }
}

impl Paintings {
    /// With nothing but these strokes on some arrays.
    pub fn repainted(&self, arrays: &BTreeSet<ArrayId>, strokes: Vec<Stroke>) -> Paintings {
        let mut paintings = Paintings::from_iter(strokes);
        let others = self.0.iter().filter(|(array, _)| !arrays.contains(array));
        paintings
            .0
            .extend(others.map(|(array, painting)| (*array, painting.clone())));
        paintings
    }

    /// The first `len` elements of an array.
    pub fn stretches(&self, array: ArrayId, len: u64) -> Vec<Cells> {
        let blank = Rc::default();
        let painting = self.0.get(&array).unwrap_or(&blank);
        let points = painting
            .points
            .keys()
            .flat_map(|&position| [position, position + 1]);
        let ends = painting
            .progressions
            .iter()
            .flat_map(|stroke| [stroke.start, stroke.end()]);
        let len = i128::from(len);
        let cuts: BTreeSet<i128> = points
            .chain(ends)
            .chain([0, len])
            .map(|cut| cut.clamp(0, len))
            .collect();
        cuts.iter()
            .zip(cuts.iter().skip(1))
            .flat_map(|(&start, &end)| painting.stretch(start, end))
            .collect()
    }
}

impl Painting {
    /// The elements from `start` to `end`, between which no stroke begins or ends.
    fn stretch(&self, start: i128, end: i128) -> Vec<Cells> {
        let active: Vec<&Stroke> = self
            .progressions
            .iter()
            .filter(|stroke| stroke.start < end && start < stroke.end())
            .collect();
        let cell = |offset: u64| {
            let position = start + i128::from(offset);
            let stroke = || {
                active
                    .iter()
                    .find(|stroke| (position - stroke.start) % i128::from(stroke.stride) == 0)
            };
            self.points
                .get(&position)
                .or_else(|| Some(&stroke()?.value))
                .cloned()
        };
        let len = u64::try_from(end - start).unwrap_or(0);
        let common_multiple = |period: u64, stroke: &&Stroke| {
            let mut multiples = (period..=LONGEST_PERIOD).step_by(period as usize);
            multiples
                .find(|multiple| multiple % stroke.stride == 0)
                .unwrap_or(period)
        };
        let period = active.iter().fold(1, common_multiple).min(len);
        let whole = Cells {
            period: (0..period).map(cell).collect(),
            times: len / period,
        };
        let rest = Cells {
            period: (0..len % period).map(cell).collect(),
            times: 1,
        };
        [whole, rest]
            .into_iter()
            .filter(|cells| !cells.period.is_empty())
            .collect()
    }
}
