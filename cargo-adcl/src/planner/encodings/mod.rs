//! The order in which an item's encodings are tried.
//!
//! The coarse encoding settles most items. But it admits more runs than the real code has, so the
//! input of its refutation may not panic. Say that the code checks a checksum which the clauses
//! leave arbitrary. Then other encodings follow: finer ones, which can prove more, and ones that
//! keep only some runs, whose inputs are more likely to be real.

use std::time::Duration;

use adcl_ir::Precision::{self, Ascii, Coarse, Fine, Replayable, Uniform, Unrolled};

use self::Obstacle::{Gap, NotRun, NotRunWithLoops, TooDeep, Unanswered, Unconfirmed};
use crate::verdict::Reason;

/// One row of the policy.
#[derive(Clone, Copy)]
pub struct Refinement {
    pub precision: Precision,
    /// It gets one part in this many of the time that remains.
    pub divisor: u32,
    /// What it may get past.
    helps_with: &'static [Obstacle],
    needs: Needs,
}

/// They are tried from top to bottom, each at most once.
#[rustfmt::skip]
const REFINEMENTS: [Refinement; 10] = [
    row(Replayable,   2, Needs::Nothing,      &[TooDeep]),
    row(Unrolled(2),  2, Needs::StraightCode, &[TooDeep, Unconfirmed]),
    row(Unrolled(2),  8, Needs::LoopsOrGaps,  &[TooDeep, Unconfirmed, Gap]),
    row(Ascii,        6, Needs::Sequences,    &[TooDeep, Unconfirmed]),
    row(Uniform,      5, Needs::Sequences,    &[TooDeep, Unconfirmed, Unanswered]),
    row(Fine,         3, Needs::Nothing,      &[TooDeep, Unconfirmed, Gap, NotRun, NotRunWithLoops]),
    row(Unrolled(6),  4, Needs::Nothing,      &[TooDeep, Unconfirmed, Unanswered, NotRunWithLoops]),
    // The first encoding again, without the panic that was not confirmed.
    row(Coarse,       3, Needs::Nothing,      &[TooDeep, Unconfirmed]),
    row(Unrolled(20), 2, Needs::Nothing,      &[TooDeep, Unconfirmed, Unanswered, NotRunWithLoops]),
    row(Unrolled(70), 1, Needs::Nothing,      &[TooDeep, Unconfirmed, Unanswered]),
];

const fn row(
    precision: Precision,
    divisor: u32,
    needs: Needs,
    helps_with: &'static [Obstacle],
) -> Refinement {
    Refinement {
        precision,
        divisor,
        helps_with,
        needs,
    }
}

/// What stands between the item and a verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Obstacle {
    /// A panic is derived, but its input is too long to run.
    TooDeep,
    /// A panic is derived, but its input does not panic.
    Unconfirmed,
    /// A panic is derived, but no input can be run. Only a proof can decide the item, so no encoding
    /// helps that leaves runs out.
    NotRun,
    /// The same in code with loops, of which unrolling may give a proof.
    NotRunWithLoops,
    /// No panic is reachable, but code that is not modelled may be.
    Gap,
    /// The solver ran out of time or memory.
    Unanswered,
}

/// The code for which a row is of use.
#[derive(Clone, Copy)]
enum Needs {
    Nothing,
    /// It reads the elements of an input.
    Sequences,
    LoopsOrGaps,
    /// It has neither loops nor gaps. The later encodings then mostly have the same clauses, and one
    /// long attempt at those is worth more than several short ones.
    StraightCode,
}

/// How an encoding has ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// A panic is derived, and not confirmed for this reason.
    Spurious(Reason),
    /// No panic is reachable, but code that is not modelled may be.
    ReachesGap,
    /// No panic is reachable, but more iterations than were unrolled may be.
    ReachesBound,
    Unanswered,
}

/// A refinement that has been tried.
#[derive(Clone, Copy, Debug)]
pub struct Tried {
    pub precision: Precision,
    pub outcome: Outcome,
    /// Whether by then the solver had chosen contents of private fields, which no caller can.
    pub is_unbuildable: bool,
}

/// All that the policy knows of an item whose coarse encoding has given no verdict.
#[derive(Clone, Debug)]
pub struct Known {
    pub coarse: Outcome,
    pub has_loops: bool,
    pub has_gap: bool,
    pub reads_sequences: bool,
    /// False once an input could not be built, or was not allowed to run.
    pub can_run_inputs: bool,
    pub tried: Vec<Tried>,
}

/// The next encoding to try, if there is one.
pub fn next(known: &Known) -> Option<Refinement> {
    let obstacle = known.obstacle()?;
    let latest = known.tried.last().map(|tried| tried.precision);
    let passed = (REFINEMENTS.iter()).rposition(|row| Some(row.precision) == latest);
    let mut rows = REFINEMENTS[passed.map_or(0, |position| position + 1)..].iter();
    rows.find(|row| row.helps_with.contains(&obstacle) && known.has(row.needs))
        .copied()
}

/// Whether an item that is unknown for this `reason` may be decided with more time. It has `used`
/// some of the time that was `allowed`.
///
/// The time is divided among several attempts, so one can run out while most of it is left.
pub fn needs_more_time(tried: &[Tried], reason: Reason, used: Duration, allowed: Duration) -> bool {
    let unbuildable = || tried.iter().filter(|tried| tried.is_unbuildable);
    // Each panic that this encoding sets aside gives the native search a candidate, and the time
    // was up before the last.
    if unbuildable()
        .any(|tried| (tried.precision, tried.outcome) == (Replayable, Outcome::Unanswered))
    {
        return true;
    }
    // Even with exact bits, some contents of the private fields lead to the panic.
    let latest = unbuildable().rfind(|tried| tried.is_spurious());
    if latest.is_some_and(|tried| tried.precision.covers_all_runs()) {
        return false;
    }
    match reason {
        Reason::Timeout => true,
        Reason::Unconfirmed | Reason::OpaqueCall => used > allowed / 16,
        // Another try would repeat a replay that took long.
        Reason::TooDeep | Reason::Resource => used > allowed / 2,
    }
}

impl Tried {
    fn is_spurious(&self) -> bool {
        matches!(self.outcome, Outcome::Spurious(_))
    }
}

impl Known {
    /// `None` if a refinement has shown that no other can get past it.
    fn obstacle(&self) -> Option<Obstacle> {
        let any = |test: fn(&Tried) -> bool| self.tried.iter().any(test);
        // A short run reaches the panic from some private fields, and more unrolling keeps that run.
        if any(|tried| {
            tried.is_unbuildable && tried.is_spurious() && matches!(tried.precision, Unrolled(_))
        }) {
            return None;
        }
        Some(match self.coarse {
            Outcome::ReachesGap | Outcome::ReachesBound => {
                (!any(|tried| tried.outcome == Outcome::ReachesGap)).then_some(Gap)?
            }
            Outcome::Unanswered => Unanswered,
            Outcome::Spurious(_) if !self.can_run_inputs && self.has_loops => NotRunWithLoops,
            Outcome::Spurious(_) if !self.can_run_inputs => NotRun,
            Outcome::Spurious(Reason::TooDeep) => TooDeep,
            Outcome::Spurious(_) => Unconfirmed,
        })
    }

    fn has(&self, needs: Needs) -> bool {
        match needs {
            Needs::Nothing => true,
            Needs::Sequences => self.reads_sequences,
            Needs::LoopsOrGaps => self.has_loops || self.has_gap,
            Needs::StraightCode => !self.has(Needs::LoopsOrGaps),
        }
    }
}

#[cfg(test)]
mod tests;
