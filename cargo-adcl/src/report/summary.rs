//! The counts of a whole run.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use serde::Serialize;

use super::model::Report;
use crate::finding::{Finding, Rank};
use crate::verdict::{Reason, Verdict};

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
    /// The places in private functions that their callers do not reach.
    pub guarded: usize,
    pub public: Coverage,
    /// Why public items are unsupported, commonest first.
    pub skipped: Vec<(usize, &'a str)>,
    /// Why public items are unknown, commonest first.
    pub undecided: Vec<(usize, &'a str)>,
    /// The reasons of those.
    pub reasons: BTreeSet<Reason>,
    pub audit: Option<AuditCounts>,
    /// What holds for all verdicts, and may not hold where the code is used.
    pub caveat: Option<String>,
    pub time: Duration,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct AuditCounts {
    /// The items whose clauses were held against at least one real run.
    pub items: usize,
    pub runs: u64,
    pub mismatches: usize,
}

impl AuditCounts {
    fn of(findings: &[Finding]) -> Self {
        let results = || findings.iter().map(|finding| &finding.audit);
        Self {
            items: results().filter(|result| result.runs > 0).count(),
            runs: results().map(|result| result.runs).sum(),
            mismatches: results().map(|result| result.mismatches.len()).sum(),
        }
    }
}

/// How far the items that code outside the crate can call were checked.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Coverage {
    pub items: usize,
    pub proved: usize,
    pub fails: usize,
    /// Undecided, but the native search ran them.
    pub run: usize,
    pub unreached: usize,
}

impl Coverage {
    fn of(findings: &[Finding]) -> Self {
        let mut coverage = Self::default();
        for finding in findings.iter().filter(|finding| finding.is_exported) {
            coverage.items += 1;
            match finding.verdict() {
                Verdict::Safe(_) => coverage.proved += 1,
                Verdict::Fails(_) => coverage.fails += 1,
                _ if finding.runs > 0 => coverage.run += 1,
                _ => coverage.unreached += 1,
            }
        }
        coverage
    }
}

impl<'a> Summary<'a> {
    pub fn of(
        Report {
            run,
            findings,
            time,
        }: &'a Report,
    ) -> Self {
        let count = |test: fn(&Finding) -> bool| findings.iter().filter(|f| test(f)).count();
        let places = |test: fn(&Finding) -> bool| {
            let all = findings.iter().flat_map(Finding::places);
            all.filter(|f| f.duplicate_of.is_none() && test(f)).count()
        };
        // A program has no public items, and then all count.
        let public = Coverage::of(findings);
        let explained = || {
            findings
                .iter()
                .filter(|f| f.is_exported || public.items == 0)
        };
        let verdicts = || explained().map(Finding::verdict);
        Self {
            fails: count(|f| matches!(f.verdict(), Verdict::Fails(_))),
            safe: count(|f| matches!(f.verdict(), Verdict::Safe(_))),
            unknown: count(|f| matches!(f.verdict(), Verdict::Unknown(_))),
            unsupported: count(|f| matches!(f.verdict(), Verdict::Unsupported(_))),
            cached: count(|f| f.cached),
            findings: places(Finding::is_bug),
            intended: places(|f| f.rank.is_some_and(Rank::is_intended)),
            guarded: places(|f| f.rank == Some(Rank::Guarded)),
            public,
            skipped: commonest(verdicts().filter_map(|verdict| match verdict {
                Verdict::Unsupported(unsupported) => Some(unsupported.message.as_str()),
                _ => None,
            })),
            undecided: commonest(verdicts().filter_map(|verdict| match verdict {
                Verdict::Unknown(unknown) => Some(unknown.detail.as_str()),
                _ => None,
            })),
            reasons: verdicts()
                .filter_map(|verdict| match verdict {
                    Verdict::Unknown(unknown) => Some(unknown.reason),
                    _ => None,
                })
                .collect(),
            audit: run.is_audited.then(|| AuditCounts::of(findings)),
            caveat: run.is_firmware.then(|| {
                format!("`usize` has this machine's {} bits; with fewer, the code may overflow where it does not here", usize::BITS)
            }),
            time: *time,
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
