//! What is known about one item so far.

use std::cell::OnceCell;

use adcl_items::{Input, Item};
use adcl_run::confinement::{self, Policy};

use crate::finding::{AuditResult, FoundBy};
use crate::native_search::Obstacle;
use crate::settings::Settings;
use crate::task::{Confirmed, Searched, Solved};
use crate::verdict::{Failure, Proof, Unknown, Verdict};

/// What both searches have found on one item. It lasts over the item's turns.
pub struct Examination<'a> {
    pub item: &'a Item,
    /// Those of its package.
    pub(super) settings: Settings,
    /// The sum of all uses of the solver. Its candidates are those that the native search has not had.
    pub(super) solved: Solved,
    pub(super) searched: Searched,
    pub(super) audit: AuditResult,
    /// Why the examination ended before its searches did, if it did.
    pub(super) interruption: Option<Unknown>,
    /// Whether a search has ended in an error, or with the death of its worker.
    has_lost_a_search: bool,
    /// Whether a panic was left out because the confinement may have caused it.
    pub(super) was_blocked: bool,
    /// The inputs of its snapshots. They are read on first use.
    pub(super) saved_inputs: OnceCell<Vec<Input>>,
}

impl<'a> Examination<'a> {
    pub(super) fn new(item: &'a Item, settings: Settings) -> Self {
        Self {
            item,
            settings,
            solved: Solved {
                is_open: settings.uses_solver(),
                ..Solved::default()
            },
            searched: Searched::default(),
            audit: AuditResult::default(),
            interruption: None,
            has_lost_a_search: false,
            was_blocked: false,
            saved_inputs: OnceCell::new(),
        }
    }

    /// Adds what one more use of the solver has found.
    pub(super) fn add(&mut self, mut new: Solved) {
        if let Some((Verdict::Unsupported(unsupported), _)) = &new.other_places
            && new.calls_namesake
        {
            // The panics of that other function are not the item's.
            self.searched.obstacle = Some(Obstacle::Uncallable(unsupported.message.clone()));
        }
        let all = &mut self.solved;
        if new.other_places.is_some() {
            (all.other_places, all.has_full_proof) = (new.other_places, new.has_full_proof);
        }
        all.failures.append(&mut new.failures);
        all.candidates.append(&mut new.candidates);
        all.is_open = new.is_open;
        all.is_harmless |= new.is_harmless;
        all.time += new.time;
        all.has_used_cache |= new.has_used_cache;
        all.has_searched |= new.has_searched;
    }

    /// Adds the failures of searches that have not come to their end.
    pub(super) fn keep_only(&mut self, confirmed: Vec<Confirmed>) {
        self.has_lost_a_search = true;
        for (failure, found_by) in confirmed {
            match found_by {
                Some(FoundBy::NativeSearch) => self.searched.results.failures.push(failure),
                Some(FoundBy::Solver(engine)) => self.solved.failures.push((failure, Some(engine))),
                None => self.solved.failures.push((failure, None)),
            }
        }
    }

    /// Whether all searches that it was to get have come to their end.
    pub fn is_complete(&self) -> bool {
        self.interruption.is_none() && !self.has_lost_a_search
    }

    /// One for each place. The solver's report of a place wins, since it has the path there.
    pub(super) fn failures(&self) -> Vec<(&Failure, Option<FoundBy>)> {
        let solved = self.solved.failures.iter();
        let solved = solved.map(|(failure, engine)| (failure, engine.map(FoundBy::Solver)));
        let searched = self.searched.results.failures.iter();
        let mut all: Vec<(&Failure, _)> = Vec::new();
        for found in solved.chain(searched.map(|failure| (failure, Some(FoundBy::NativeSearch)))) {
            if !all.iter().any(|(known, _)| known.site() == found.0.site()) {
                all.push(found);
            }
        }
        all
    }

    /// The proof that no place panics, except those of known failures.
    pub(super) fn proof(&self) -> Option<&Proof> {
        match &self.solved.other_places {
            Some((Verdict::Safe(proof), _)) => Some(proof),
            _ => None,
        }
    }

    /// Whether it may be run on made-up inputs: the system confines it, or it has no effects.
    pub(super) fn may_run(&self) -> bool {
        self.solved.is_harmless || confinement::policy() != Policy::Unavailable
    }

    /// Whether the native search has seen a panic where the solver had only derived one.
    pub(super) fn has_confirmed_candidate(&self) -> bool {
        let Some((Verdict::Unknown(unknown), _)) = &self.solved.other_places else {
            return false;
        };
        unknown.location.as_ref().is_some_and(|derived| {
            let mut seen = self.searched.results.failures.iter();
            seen.any(|Failure { location, .. }| {
                (&location.file, location.start.line) == (&derived.file, derived.start.line)
            })
        })
    }
}
