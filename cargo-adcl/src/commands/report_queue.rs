//! Decides when each finding is printed.
//!
//! A check prints an item as soon as it is finished. A scan sorts its findings, and so would have
//! to wait for the last. A long one therefore prints the likely bugs as they come, and the rest at
//! the end.

use std::collections::{BTreeMap, HashSet};
use std::time::{Duration, Instant};

use adcl_items::Item;
use adcl_source::Program;

use crate::finding::{Finding, Priority, Rank};
use crate::rank::{self, Owners};
use crate::report::Reporter;
use crate::verdict::{Failure, PanicSite};

/// A scan that ends within this time after its first result prints all in order.
const SORTING_TIME: Duration = Duration::from_secs(5);
/// A scan of few items ends soon anyway. It waits longer, so that its order does not depend on how
/// busy the machine is.
const FEW_ITEMS: usize = 20;
const SORTING_TIME_FOR_FEW: Duration = Duration::from_secs(45);

pub struct ReportQueue<'a> {
    reporter: &'a Reporter<'a>,
    /// The latest finding of each item, by its position, and whether the item is finished.
    findings: BTreeMap<usize, (Finding, bool)>,
    first_result: Option<Instant>,
    sorting_time: Duration,
    owners: Owners,
    /// The places that have been printed, each with its item.
    shown: HashSet<(String, PanicSite)>,
    /// The positions of the items whose whole result has been printed.
    reported: HashSet<usize>,
    /// After the first error nothing more is printed.
    printed: anyhow::Result<()>,
}

impl<'a> ReportQueue<'a> {
    pub fn new(reporter: &'a Reporter<'a>, item_count: usize) -> Self {
        Self {
            reporter,
            findings: BTreeMap::new(),
            first_result: None,
            sorting_time: match item_count {
                ..=FEW_ITEMS => SORTING_TIME_FOR_FEW,
                _ => SORTING_TIME,
            },
            owners: Owners::default(),
            shown: HashSet::new(),
            reported: HashSet::new(),
            printed: Ok(()),
        }
    }

    /// Takes what is known after a turn of the item at `position`.
    pub fn update(&mut self, position: usize, finding: Finding, is_finished: bool) {
        if !self.reporter.run.is_ranked && is_finished {
            finding.places().for_each(|place| self.show(place));
            self.report(position, &finding);
        }
        self.findings.insert(position, (finding, is_finished));
        let start = self.first_result.get_or_insert_with(Instant::now);
        if self.reporter.run.is_ranked && start.elapsed() > self.sorting_time {
            self.print_likely_bugs();
        }
    }

    fn print_likely_bugs(&mut self) {
        let is_likely = |place: &Finding| {
            place.rank == Some(Rank::Public) && place.priority < Some(Priority::Explicit)
        };
        let mut findings = std::mem::take(&mut self.findings);
        let places = findings.values().flat_map(|(finding, _)| finding.places());
        let mut places: Vec<_> = places.filter(|place| is_likely(place)).collect();
        places.sort_by_key(|place| place.order());
        for place in places {
            if self.owners.claim(place) {
                self.show(place);
            }
        }
        let mut finished: Vec<_> = findings
            .iter_mut()
            .filter(|(position, (finding, is_finished))| {
                *is_finished && is_likely(finding) && !self.reported.contains(position)
            })
            .collect();
        finished.sort_by_key(|(_, (finding, _))| finding.order());
        for (&position, (finding, _)) in finished {
            for place in finding.places() {
                if self.owners.claim(place) && !place.is_tolerated() {
                    self.show(place);
                }
            }
            self.owners.mark_duplicates(finding);
            self.report(position, finding);
        }
        self.findings = findings;
    }

    /// Prints what is left. It gives the findings in their final order, and how the printing went.
    pub fn finish(
        mut self,
        program: &Program,
        items: &[&Item],
    ) -> (Vec<Finding>, anyhow::Result<()>) {
        let findings = std::mem::take(&mut self.findings).into_values();
        let mut findings: Vec<_> = findings.map(|(finding, _)| finding).collect();
        if !self.reporter.run.is_ranked {
            return (findings, self.printed);
        }
        rank::mark_guarded(program, items, &mut findings);
        self.owners.merge(&mut findings);
        let mut places: Vec<_> = findings.iter().flat_map(Finding::places).collect();
        places.sort_by_key(|place| place.order());
        places.into_iter().for_each(|place| self.show(place));

        let mut findings: Vec<_> = findings.into_iter().enumerate().collect();
        findings.sort_by_key(|(_, finding)| finding.order());
        for (position, finding) in &findings {
            self.report(*position, finding);
        }
        (
            findings.into_iter().map(|(_, finding)| finding).collect(),
            self.printed,
        )
    }

    fn show(&mut self, place: &Finding) {
        let site = place.failure().map(Failure::site);
        let is_new = site.is_none_or(|site| self.shown.insert((place.function.clone(), site)));
        if is_new && self.printed.is_ok() {
            self.printed = self.reporter.finding(place);
        }
    }

    fn report(&mut self, position: usize, finding: &Finding) {
        if self.reported.insert(position) && self.printed.is_ok() {
            self.printed = self.reporter.result(finding);
        }
    }
}
