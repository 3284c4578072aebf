//! Inductive invariants by abstract interpretation, in rounds of growing precision.
//!
//! An invariant is a union of cells. A cell has linear equations, and a bound and a congruence for
//! each of a set of polynomials, its templates. The first round has one cell for each predicate.
//! Later ones take their templates from the paths that earlier ones saw, and split the cells.

mod budget;
mod cell;
mod conjecture;
mod fixpoint;
mod houdini;
mod hull;
mod nest;
mod orderings;
mod path;
mod previous_round;
mod simplex;
mod splits;
mod system;
mod templates;
#[cfg(test)]
mod tests;
mod trim;
mod widen;

use std::collections::BTreeMap;

pub(crate) use budget::{Budget, Halt};
use fixpoint::{Domain, Fixpoint};
pub(crate) use houdini::{Guesses, make_inductive};
use previous_round::PreviousRound;
use splits::Splits;
use system::System;
use templates::Templates;

use crate::control::{Control, Stopped};
use crate::horn::HornProblem;
use crate::problem::{Predicate, Problem};
use crate::term::Term;
use crate::witness::Model;

/// What a round adds to the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Round {
    /// Equations, and bounds on variables and on what the clauses compare.
    Ranges,
    /// Congruences, and bounds on sums that loops do not increase.
    Relations,
    /// Bounds on polynomials that loops conserve. Later rounds do without them.
    Polynomials,
    /// A cell for each value of the Booleans and of the variables that only get constants.
    Modes,
    /// A cell for each outcome of the comparisons in rules.
    Phases,
    /// A cell for each iteration of loops that have few. Later rounds do without them.
    Iterations,
    /// A cell for each remainder, and for each outcome of the comparisons in queries.
    Remainders,
    /// A cell for each value of the variables that have few.
    Values,
    /// A cell for each sign of the variables.
    Signs,
}

impl Round {
    /// Whether later rounds build on this one.
    pub fn is_lasting(self) -> bool {
        !matches!(self, Round::Polynomials | Round::Iterations)
    }
}

/// The result of a round.
pub(crate) enum RoundResult {
    /// A model of all clauses.
    Proof(Model),
    /// A model of the facts and rules.
    Invariant(Model),
    /// The round had nothing new to try.
    Skipped,
    /// The round was too costly.
    Abandoned,
}

/// What the rounds so far have taught about one problem.
pub(crate) struct Analysis {
    system: System,
    templates: BTreeMap<Predicate, Templates>,
    splits: Splits,
    previous: PreviousRound,
}

impl Analysis {
    pub fn new(problem: &Problem) -> Analysis {
        let system = System::new(problem);
        Analysis {
            templates: Templates::from_clauses(&system),
            system,
            splits: Splits::default(),
            previous: PreviousRound::default(),
        }
    }

    /// Runs a round, for at most `effort` of the units that Z3 counts.
    pub fn run(
        &mut self,
        round: Round,
        effort: u64,
        control: &Control,
    ) -> Result<RoundResult, Stopped> {
        let coarser = self.splits.clone();
        let Some(templates) = self.prepare(round) else {
            return Ok(RoundResult::Skipped);
        };
        let congruences = round != Round::Ranges && round.is_lasting();
        let domain = Domain {
            templates: &templates,
            splits: &self.splits,
            congruences,
        };
        let mut fixpoint = Fixpoint::new(&self.system, domain, Budget::new(effort, control));
        let mut result = RoundResult::Abandoned;
        if let Err(Halt::Stopped(stopped)) = settle(&mut fixpoint, &mut self.templates, &mut result)
        {
            return Err(stopped);
        }
        let Fixpoint { cells, edges, .. } = fixpoint;
        match result {
            RoundResult::Proof(_) => {
                let cells = Vec::from_iter(cells.iter().map(|cell| (cell.predicate, cell.parts())));
                return Ok(RoundResult::Proof(trim::trim(
                    &self.system,
                    &cells,
                    control,
                )));
            }
            RoundResult::Invariant(_) if round.is_lasting() => {
                self.previous = PreviousRound { cells, edges }
            }
            _ => self.splits = coarser,
        }
        Ok(result)
    }

    /// Refines the splits and the templates, and returns the round's templates if anything is new.
    fn prepare(&mut self, round: Round) -> Option<BTreeMap<Predicate, Templates>> {
        let Analysis {
            system,
            templates,
            splits,
            previous,
        } = self;
        let old_splits = splits.clone();
        match round {
            Round::Ranges => return Some(templates.clone()),
            Round::Relations => {}
            Round::Polynomials => {
                let mut with_products = templates.clone();
                return previous
                    .suggest_polynomial(&mut with_products)
                    .then_some(with_products);
            }
            Round::Iterations => {
                *splits = Splits::default();
                splits.add_counters(system, previous);
                let has_counters = *splits != Splits::default();
                splits.add_modes(system);
                return has_counters.then(|| templates.clone());
            }
            Round::Modes => splits.add_modes(system),
            Round::Phases => splits.add_comparisons(system, |clause| clause.to.is_some()),
            Round::Remainders => {
                splits.add_remainders(system);
                splits.add_comparisons(system, |_| true);
            }
            Round::Values => splits.add_small_ranges(system, previous),
            Round::Signs => splits.add_signs(system),
        }
        if round != Round::Relations && *splits == old_splits {
            return None;
        }
        let mut enriched = templates.clone();
        previous.suggest_linear(&mut enriched);
        for (&predicate, templates) in &mut enriched {
            templates.add_pairs(&system.integers(predicate));
        }
        Some(enriched)
    }
}

/// A model that only says which parameters stay below others, if one is found with this effort.
pub(crate) fn prove_by_orderings(
    problem: &HornProblem,
    effort: u64,
    control: &Control,
) -> Result<Option<Model>, Stopped> {
    match orderings::prove(problem, Budget::new(effort, control)) {
        Ok(cells) => Ok(Some(match problem.to_linear() {
            Some(linear) => trim::trim(&System::new(&linear), &cells, control),
            None => Model {
                definitions: (cells.into_iter())
                    .map(|(predicate, parts)| (predicate, Term::all(parts)))
                    .collect(),
            },
        })),
        Err(Halt::GaveUp) => Ok(None),
        Err(Halt::Stopped(stopped)) => Err(stopped),
    }
}

/// Ascends, and once more after a descent if a query is in reach. `result` is the best so far.
fn settle(
    fixpoint: &mut Fixpoint,
    templates: &mut BTreeMap<Predicate, Templates>,
    result: &mut RoundResult,
) -> Result<(), Halt> {
    for may_descend in [true, false] {
        let model = fixpoint.ascend()?;
        let reachable_queries = fixpoint.reachable_queries()?;
        if reachable_queries.is_empty() {
            *result = RoundResult::Proof(model);
            break;
        }
        *result = RoundResult::Invariant(model);
        for (predicate, path) in reachable_queries.into_iter().flatten() {
            templates
                .entry(predicate)
                .or_default()
                .add_linear(&path.precondition());
        }
        if !(may_descend && fixpoint.descend()) {
            break;
        }
    }
    Ok(())
}
