//! Raises a cell's bounds to cover a path, in steps that get larger until they end.

use super::budget::Budget;
use super::cell::{Bound, Cell};
use super::path::{Constraints, Path, Region};
use super::templates::Templates;
use crate::term::Int;

/// How often a bound follows a cycle exactly, before it jumps ahead.
const EXACT_RAISES: u32 = 2;
/// How often it may have risen and still stop at a constant from the clauses.
const THRESHOLD_RAISES: u32 = 8;
/// After this many raises it is given up.
const MAX_RAISES: u32 = 12;
/// What one bound costs beside the simplex method.
const WORK_PER_BOUND: u64 = 10;

/// A path between two cells, given by their positions. A fact has no source.
#[derive(Clone)]
pub(super) struct Edge {
    pub source: Option<usize>,
    pub target: usize,
    pub path: Path,
}

impl Edge {
    /// Cells are numbered as they are found, so each cycle has an edge of this kind.
    fn leads_back(&self) -> bool {
        self.source >= Some(self.target)
    }

    pub fn is_loop(&self) -> bool {
        self.source == Some(self.target)
    }

    /// What the chosen bounds of the source say.
    pub fn premises(&self, cells: &[Cell], chosen: impl Fn(&Bound) -> bool) -> Constraints {
        self.source
            .map(|source| cells[source].constraints(chosen))
            .unwrap_or_default()
    }

    pub fn region(&self, cells: &[Cell]) -> Region {
        self.path.region(&self.premises(cells, |_| true))
    }
}

/// Makes the target's bounds cover one step along the edge, and says whether any rose.
///
/// A bound that keeps rising jumps to the value that the path allows when the source's bounds that
/// are also rising are left out. That is where the loop's own guard stops it.
pub(super) fn raise(
    cells: &mut [Cell],
    edge: &Edge,
    templates: &Templates,
    now: u64,
    budget: &mut Budget,
) -> bool {
    let mut region = edge.region(cells);
    let target = &cells[edge.target];
    let mut risen: Vec<(usize, Option<Int>)> = Vec::new();
    for (at, bound) in target.bounds.iter().enumerate() {
        if let Some(limit) = &bound.limit {
            let needed = region.maximum(&bound.template);
            if needed
                .as_ref()
                .is_none_or(|needed| bound.round(needed) > *limit)
            {
                risen.push((at, needed));
            }
        }
    }
    budget.spend(region.work() + WORK_PER_BOUND * target.bounds.len() as u64);

    let keeps_rising = |at: usize| edge.leads_back() && target.bounds[at].raises >= EXACT_RAISES;
    let last_raises = risen
        .iter()
        .filter(|(at, _)| keeps_rising(*at))
        .map(|&(at, _)| target.bounds[at].raised_at);
    if let Some(since) = last_raises.min() {
        let mut loose = edge
            .path
            .region(&edge.premises(cells, |bound| bound.raised_at < since));
        for (at, needed) in risen.iter_mut().filter(|(at, _)| keeps_rising(*at)) {
            *needed = needed
                .take()
                .and_then(|needed| jump(&target.bounds[*at], &needed, &mut loose, templates));
        }
        budget.spend(loose.work());
    }

    let changed = !risen.is_empty();
    for (at, limit) in risen {
        let bound = &mut cells[edge.target].bounds[at];
        bound.limit = limit;
        bound.raised_at = now;
        // Earlier cells settle first, so they restart the count only finitely often.
        bound.raises = if edge.leads_back() {
            bound.raises + 1
        } else {
            0
        };
    }
    changed
}

fn jump(bound: &Bound, needed: &Int, loose: &mut Region, templates: &Templates) -> Option<Int> {
    let guarded = loose
        .maximum(&bound.template)
        .filter(|_| bound.raises < MAX_RAISES);
    let threshold = templates
        .threshold(&bound.template, needed)
        .filter(|_| bound.raises < THRESHOLD_RAISES);
    Some(
        guarded
            .into_iter()
            .chain(threshold)
            .min()?
            .max(needed.clone()),
    )
}

/// Lowers each bound to what the edges that were seen need, which undoes jumps that went too far.
/// The result need not be inductive. Says whether any bound fell.
pub(super) fn narrow(cells: &mut [Cell], edges: &[Edge], budget: &mut Budget) -> bool {
    let mut changed = false;
    for target in 0..cells.len() {
        let incoming = edges.iter().filter(|edge| edge.target == target);
        let mut regions: Vec<(bool, Region)> = incoming
            .map(|edge| (edge.is_loop(), edge.region(cells)))
            .collect();
        for bound in &mut cells[target].bounds {
            let needs = regions.iter_mut().filter_map(|(is_loop, region)| {
                let never_gains = *is_loop
                    && region
                        .maximum_gain(&bound.template)
                        .is_some_and(|gain| gain <= Int::ZERO);
                (!never_gains).then(|| region.maximum(&bound.template))
            });
            let needed = needs
                .collect::<Option<Vec<Int>>>()
                .and_then(|needs| needs.into_iter().max());
            if let Some(needed) = needed
                && bound
                    .limit
                    .as_ref()
                    .is_none_or(|limit| needed < bound.round(limit))
            {
                bound.limit = Some(needed);
                bound.raises = EXACT_RAISES;
                changed = true;
            }
        }
        budget.spend(regions.iter().map(|(_, region)| region.work()).sum());
    }
    changed
}
