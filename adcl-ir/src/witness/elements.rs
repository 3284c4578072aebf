//! What a run has read of its input, with the positions in a sequence as arithmetic progressions.

use std::collections::{BTreeMap, BTreeSet};

use adcl_core::Int;

use super::walk::Repeating;
use crate::logic::ArrayId;

/// The longest period of a sequence that is kept as a period.
const MAX_PERIOD: u64 = 4096;
/// The most progressions that one is split into.
const MAX_PIECES: u64 = 1 << 16;

/// One value, read at many places.
#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    pub array: ArrayId,
    /// One for each sequence around the value, outermost first.
    positions: Vec<Progression>,
    pub value: Int,
}

/// `count` positions from `start` on, `stride` apart.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Progression {
    start: i128,
    stride: u64,
    count: u64,
}

impl Observation {
    pub fn single(array: ArrayId, indices: Vec<u64>, value: Int) -> Self {
        let positions = indices
            .into_iter()
            .map(|index| Progression::at(index.into()))
            .collect();
        Self {
            array,
            positions,
            value,
        }
    }

    /// The index after its last one in the sequence at this depth.
    pub fn end(&self, depth: usize) -> u64 {
        self.positions.get(depth).map_or(0, |progression| {
            progression.end().try_into().unwrap_or(u64::MAX)
        })
    }
}

impl Repeating for Observation {
    fn continues(first: &Self, second: &Self, later: &Self, blocks: u64) -> bool {
        let expected = first
            .positions
            .iter()
            .zip(&second.positions)
            .map(|(first, second)| {
                let start = (second.start - first.start).checked_mul(blocks.into())? + first.start;
                Some(Progression { start, ..*first })
            });
        (first.array, &first.value) == (later.array, &later.value)
            && expected.eq(later.positions.iter().copied().map(Some))
    }

    fn repeat(first: Vec<Self>, second: &[Self], blocks: u64) -> Vec<Self> {
        let repeated = |(first, second): (Self, &Self)| {
            let mut all = vec![first.clone()];
            for (depth, (progression, next)) in
                first.positions.iter().zip(&second.positions).enumerate()
            {
                let pieces = progression.repeated(next.start - progression.start, blocks);
                let with = |whole: &Self, piece: Progression| {
                    let mut copy = whole.clone();
                    copy.positions[depth] = piece;
                    copy
                };
                all = all
                    .iter()
                    .flat_map(|whole| pieces.iter().map(|&piece| with(whole, piece)))
                    .take(MAX_PIECES as usize)
                    .collect();
            }
            all
        };
        first.into_iter().zip(second).flat_map(repeated).collect()
    }
}

impl Progression {
    fn at(start: i128) -> Self {
        Self {
            start,
            stride: 1,
            count: 1,
        }
    }

    /// The progressions for `times` copies of this one, each `shift` further than the last.
    fn repeated(mut self, shift: i128, times: u64) -> Vec<Self> {
        self.start += (shift * i128::from(times - 1)).min(0);
        let shift = u64::try_from(shift.unsigned_abs()).unwrap_or(0);
        if shift == 0 {
            vec![self]
        } else if Some(shift) == self.stride.checked_mul(self.count) {
            vec![Self {
                count: self.count.saturating_mul(times),
                ..self
            }]
        } else if self.count < times {
            self.indices()
                .map(|start| Self {
                    start,
                    stride: shift,
                    count: times,
                })
                .collect()
        } else {
            let starts = Self {
                stride: shift,
                count: times,
                ..self
            }
            .indices();
            starts.map(|start| Self { start, ..self }).collect()
        }
    }

    fn indices(self) -> impl Iterator<Item = i128> {
        (0..self.count.min(MAX_PIECES))
            .map(move |step| self.start + i128::from(self.stride) * i128::from(step))
    }

    fn end(self) -> i128 {
        self.start + i128::from(self.stride) * i128::from(self.count - 1) + 1
    }
}

/// A sequence of this `length`, as periods that repeat. Each element of a period is given by what
/// was observed of it. Where observations disagree, the input will hardly replay, whichever wins.
pub fn stretches<'o>(
    seen: &[&'o Observation],
    depth: usize,
    length: u64,
) -> Vec<(Vec<Vec<&'o Observation>>, u64)> {
    let (mut points, mut progressions) = (BTreeMap::<i128, Vec<_>>::new(), Vec::new());
    for (observation, &positions) in seen
        .iter()
        .filter_map(|observation| Some((*observation, observation.positions.get(depth)?)))
    {
        if positions.count > 1 && positions.stride <= MAX_PERIOD {
            progressions.push((positions, observation));
        } else {
            positions
                .indices()
                .for_each(|index| points.entry(index).or_default().push(observation));
        }
    }
    let ends = progressions
        .iter()
        .flat_map(|(positions, _)| [positions.start, positions.end()]);
    let cuts = points
        .keys()
        .flat_map(|&index| [index, index + 1])
        .chain(ends)
        .chain([0, length.into()]);
    let cuts: BTreeSet<i128> = cuts.map(|cut| cut.clamp(0, length.into())).collect();
    let mut stretches = Vec::new();
    for (&start, &end) in cuts.iter().zip(cuts.iter().skip(1)) {
        let active: Vec<_> = progressions
            .iter()
            .filter(|(positions, _)| positions.start < end && start < positions.end())
            .collect();
        let element = |offset: u64| {
            let index = start + i128::from(offset);
            let regular = active.iter().filter(|(positions, _)| {
                (index - positions.start) % i128::from(positions.stride) == 0
            });
            points
                .get(&index)
                .into_iter()
                .flatten()
                .copied()
                .chain(regular.map(|(_, observation)| *observation))
                .collect()
        };
        let common_multiple = |period: u64, (positions, _): &&(Progression, _)| {
            let mut multiples = (period..=MAX_PERIOD).step_by(period as usize);
            multiples
                .find(|multiple| multiple % positions.stride == 0)
                .unwrap_or(period)
        };
        let size = (end - start) as u64;
        let period = active.iter().fold(1, common_multiple).min(size);
        stretches.push(((0..period).map(element).collect(), size / period));
        stretches.extend(
            (!size.is_multiple_of(period)).then(|| ((0..size % period).map(element).collect(), 1)),
        );
    }
    stretches
}
