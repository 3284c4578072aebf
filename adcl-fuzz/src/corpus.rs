//! The inputs that are worth changing further: for each feature, the one with the best score.

use adcl_driver::protocol::{FeatureKind, TIE_BREAK_BITS};
use adcl_items::Input;
use rustc_hash::FxHashMap;

/// An input of the corpus.
#[derive(Clone)]
pub struct Entry {
    pub input: Input,
    /// What its run cost.
    pub cost: u64,
}

/// A feature in which an entry has just made progress, by its position among the records.
#[derive(Clone, Copy, PartialEq)]
pub struct Lead(usize);

/// The best score of one feature.
#[derive(Clone, Copy)]
struct Record {
    score: u64,
    /// The position of the entry that reached it.
    holder: usize,
}

#[derive(Default)]
pub struct Corpus {
    /// Each entry that was ever kept, with the number of records that it still holds.
    entries: Vec<(Entry, usize)>,
    /// One for each feature, in the order in which they were first seen.
    records: Vec<Record>,
    /// The position of each feature's record.
    positions: FxHashMap<u64, usize>,
    /// The steps of progress that have not been followed yet, the latest last.
    leads: Vec<Lead>,
    /// The position of the entry whose turn is next.
    turn: usize,
}

impl Corpus {
    /// How many features have been seen.
    pub fn breadth(&self) -> usize {
        self.records.len()
    }

    /// Keeps the entry if it beats the best score of one of the `features`, and tells whether that
    /// is progress. It is not if the entry is only smaller, or only takes an edge more often.
    pub fn offer(&mut self, entry: Entry, features: &[(u64, u64)]) -> bool {
        let holder = self.entries.len();
        self.entries.push((entry, 0));
        let mut lead = None;
        for &(feature, score) in features {
            let Some(gain) = self.compete(feature, Record { score, holder }) else {
                continue;
            };
            self.leads.retain(|&earlier| earlier != gain);
            if !FeatureKind::Count.includes(feature) {
                lead = Some(gain);
            }
        }
        self.entries.pop_if(|(_, held)| *held == 0);
        self.leads.extend(lead);
        lead.is_some()
    }

    /// Makes `new` the feature's record if it is better. That is a lead unless it only wins a tie.
    fn compete(&mut self, feature: u64, new: Record) -> Option<Lead> {
        let position = *self.positions.entry(feature).or_insert(self.records.len());
        let Some(record) = self.records.get_mut(position) else {
            self.records.push(new);
            self.entries[new.holder].1 += 1;
            return Some(Lead(position));
        };
        if new.score <= record.score {
            return None;
        }
        let beaten = std::mem::replace(record, new);
        self.entries[beaten.holder].1 -= 1;
        self.entries[new.holder].1 += 1;
        (new.score >> TIE_BREAK_BITS > beaten.score >> TIE_BREAK_BITS).then_some(Lead(position))
    }

    /// The latest step of progress that has not been followed.
    pub fn take_lead(&mut self) -> Option<Lead> {
        self.leads.pop()
    }

    /// The best entry for the lead, which may be a later one than made it.
    pub fn holder(&self, Lead(position): Lead) -> &Entry {
        &self.entries[self.records[position].holder].0
    }

    /// Each entry in turn. One that others have beaten everywhere is passed over.
    pub fn next_in_turn(&mut self) -> Option<&Entry> {
        let mut round = (self.turn..self.entries.len()).chain(0..self.turn);
        let next = round.find(|&at| self.entries[at].1 > 0)?;
        self.turn = next + 1;
        Some(&self.entries[next].0)
    }

    /// The inputs that hold a record.
    pub fn into_inputs(self) -> Vec<Input> {
        let best = self.entries.into_iter().filter(|(_, held)| *held > 0);
        best.map(|(entry, _)| entry.input).collect()
    }

    /// The holder of a random record, if there is one.
    pub fn any(&self, rng: &mut fastrand::Rng) -> Option<&Entry> {
        rng.choice(&self.records)
            .map(|record| &self.entries[record.holder].0)
    }
}

#[cfg(test)]
mod tests {
    use adcl_items::Value;

    use super::*;

    /// An entry that the tests know by its cost.
    fn entry(cost: u64) -> Entry {
        let input = Input::Arguments(vec![Value::Int(cost.into())]);
        Entry { input, cost }
    }

    fn scored(kind: FeatureKind, place: usize, score: u64, smallness: u64) -> (u64, u64) {
        let feature = kind.feature(place) as u64;
        (feature, score << TIE_BREAK_BITS | smallness)
    }

    fn edge(place: usize, smallness: u64) -> (u64, u64) {
        scored(FeatureKind::Edge, place, 1, smallness)
    }

    fn turns(corpus: &mut Corpus, count: usize) -> Vec<u64> {
        let costs = (0..count).filter_map(|_| Some(corpus.next_in_turn()?.cost));
        costs.collect()
    }

    #[test]
    fn an_entry_that_beats_no_record_is_not_kept() {
        let mut corpus = Corpus::default();
        assert!(corpus.offer(entry(1), &[edge(0, 5), edge(1, 5)]));
        assert!(!corpus.offer(entry(2), &[edge(0, 5), edge(1, 4)]));
        assert_eq!(corpus.breadth(), 2);
        assert_eq!(corpus.into_inputs(), [entry(1).input]);
    }

    #[test]
    fn a_smaller_entry_takes_over_the_lead_but_is_no_progress() {
        let mut corpus = Corpus::default();
        corpus.offer(entry(1), &[edge(0, 5)]);
        assert!(!corpus.offer(entry(2), &[edge(0, 6)]));
        let lead = corpus.take_lead().unwrap();
        assert_eq!(corpus.holder(lead).cost, 2);
        assert!(corpus.take_lead().is_none());
        assert_eq!(corpus.into_inputs(), [entry(2).input]);
    }

    #[test]
    fn an_entry_that_only_repeats_more_is_kept_but_is_no_progress() {
        let mut corpus = Corpus::default();
        assert!(!corpus.offer(entry(1), &[scored(FeatureKind::Count, 0, 3, 0)]));
        assert!(corpus.take_lead().is_none());
        assert_eq!(corpus.into_inputs(), [entry(1).input]);
    }

    #[test]
    fn each_feature_has_one_lead_and_the_latest_comes_first() {
        let mut corpus = Corpus::default();
        for (cost, place, nearness) in [(1, 0, 1), (2, 1, 1), (3, 0, 2)] {
            let feature = scored(FeatureKind::Nearness, place, nearness, 0);
            assert!(corpus.offer(entry(cost), &[feature]));
        }
        let leads = Vec::from_iter(std::iter::from_fn(|| corpus.take_lead()));
        let costs = leads.into_iter().map(|lead| corpus.holder(lead).cost);
        assert_eq!(Vec::from_iter(costs), [3, 2]);
    }

    #[test]
    fn entries_take_turns_while_they_hold_a_record() {
        let mut corpus = Corpus::default();
        assert!(corpus.next_in_turn().is_none());
        corpus.offer(entry(1), &[edge(0, 0)]);
        corpus.offer(entry(2), &[edge(1, 0)]);
        assert_eq!(turns(&mut corpus, 4), [1, 2, 1, 2]);
        corpus.offer(entry(3), &[edge(0, 1)]);
        assert_eq!(turns(&mut corpus, 4), [3, 2, 3, 2]);
    }
}
