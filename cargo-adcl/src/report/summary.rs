//! The counts of a whole run.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use crate::finding::Finding;
use crate::verdict::Verdict;

pub struct Summary<'a> {
    pub fails: usize,
    pub safe: usize,
    pub unknown: usize,
    pub unsupported: usize,
    pub cached: usize,
    /// The failures that fail the run. In a scan, each place counts once.
    pub findings: usize,
    /// The places where a scan met a panic that is meant.
    pub intended: usize,
    /// Why items are unsupported, commonest first.
    pub skipped: Vec<(usize, &'a str)>,
    /// Why items are unknown, commonest first.
    pub undecided: Vec<(usize, &'a str)>,
    pub time: Duration,
}

impl<'a> Summary<'a> {
    pub fn of(findings: &'a [Finding], time: Duration) -> Self {
        let count = |test: fn(&Finding) -> bool| findings.iter().filter(|f| test(f)).count();
        let verdicts = || findings.iter().map(Finding::verdict);
        Self {
            fails: count(|f| matches!(f.verdict(), Verdict::Fails(_))),
            safe: count(|f| matches!(f.verdict(), Verdict::Safe(_))),
            unknown: count(|f| matches!(f.verdict(), Verdict::Unknown(_))),
            unsupported: count(|f| matches!(f.verdict(), Verdict::Unsupported(_))),
            cached: count(|f| f.cached),
            findings: count(|f| {
                f.failure().is_some() && f.duplicate_of.is_none() && !f.is_intended()
            }),
            intended: count(|f| f.duplicate_of.is_none() && f.is_intended()),
            skipped: commonest(verdicts().filter_map(|verdict| match verdict {
                Verdict::Unsupported(unsupported) => Some(unsupported.message.as_str()),
                _ => None,
            })),
            undecided: commonest(verdicts().filter_map(|verdict| match verdict {
                Verdict::Unknown(unknown) => Some(unknown.detail.as_str()),
                _ => None,
            })),
            time,
        }
    }

    pub fn items(&self) -> usize {
        self.fails + self.safe + self.unknown + self.unsupported
    }
}

fn commonest<'a>(reasons: impl Iterator<Item = &'a str>) -> Vec<(usize, &'a str)> {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for reason in reasons {
        *counts.entry(reason).or_default() += 1;
    }
    let mut counts: Vec<_> = counts
        .into_iter()
        .map(|(reason, count)| (count, reason))
        .collect();
    counts.sort_by_key(|&(count, _)| Reverse(count));
    counts
}
