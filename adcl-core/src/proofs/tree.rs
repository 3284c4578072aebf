//! Confirms that a refutation derives `false` from clauses that may be non-linear.
//!
//! Each atom of a step's body must be the head of an earlier step. In a long loop it may also come
//! from the iteration before, or from before the loop.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Rejection;
use super::iteration::{Iteration, Passes, in_iteration};
use crate::control::Control;
use crate::horn::HornProblem;
use crate::problem::{Atom, ClauseId, Predicate};
use crate::term::Term;
use crate::witness::{Loop, Refutation, Segment};

pub(crate) fn check_tree(
    problem: &HornProblem,
    refutation: &Refutation,
    control: &Control,
) -> Result<(), Rejection> {
    let mut whole = Derivation::default();
    let outside = Iteration::outside_of_loops(control);
    whole.extend(problem, &refutation.segments, &outside)?;
    match whole.assumptions.first() {
        Some(&(clause, _)) => Err(Rejection::BrokenLink(clause)),
        None if whole.refutes => Ok(()),
        None => Err(Rejection::Unfinished),
    }
}

impl HornProblem {
    /// Confirms that the refutation derives `false` from these clauses. The time depends neither on
    /// the number of iterations nor on the number of elements that they write.
    ///
    /// # Errors
    ///
    /// Names a fault.
    pub fn check_refutation(&self, refutation: &Refutation) -> Result<(), Rejection> {
        check_tree(self, refutation, &Control::default())
    }
}

/// Confirmed: if the assumptions follow from the clauses, then so do the conclusions.
#[derive(Default)]
struct Derivation {
    /// Each with the clause whose step needs it.
    assumptions: Vec<(ClauseId, Atom)>,
    /// In the order of their derivation.
    conclusions: BTreeMap<Predicate, Vec<Atom>>,
    /// The same atoms, to be found at once where they are written alike.
    written: FxHashSet<Atom>,
    /// Whether `false` is a conclusion.
    refutes: bool,
}

impl Derivation {
    fn extend(
        &mut self,
        problem: &HornProblem,
        segments: &[Segment],
        iteration: &Iteration,
    ) -> Result<(), Rejection> {
        for segment in segments {
            match segment {
                Segment::Step(step) => {
                    let clause = problem.clause(step.clause);
                    let clause = clause.ok_or(Rejection::MalformedStep(step.clause))?;
                    let (body, head) = iteration.step(step, clause)?;
                    for atom in body {
                        self.rely_on(step.clause, atom, iteration)?;
                    }
                    match head {
                        Some(head) => self.conclude(head),
                        None => self.refutes = true,
                    }
                }
                Segment::Loop(repeated) => self.repeat(problem, repeated, iteration)?,
            }
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        problem: &HornProblem,
        repeated: &Loop,
        outer: &Iteration,
    ) -> Result<(), Rejection> {
        let Loop { index, body, .. } = repeated;
        if body.is_empty() {
            return Err(Rejection::MalformedLoop);
        }
        let (all, all_but_last, last) = match outer.passes(repeated)? {
            Passes::Each(passes) => {
                return (passes.iter()).try_for_each(|pass| self.extend(problem, body, pass));
            }
            Passes::Induction {
                all,
                all_but_last,
                last,
            } => (all, all_but_last, last),
        };
        let mut pass = Derivation::default();
        pass.extend(problem, body, &all)?;
        // Each assumption holds in the first iteration. In each later one it is the same atom as
        // before, or one that the iteration before has concluded. By induction all of them hold.
        for (clause, assumption) in &pass.assumptions {
            let next = in_iteration(assumption, *index, &(Term::from(*index) + 1));
            if next != *assumption
                && !pass.has_concluded(&next, &all_but_last)?
                && !are_same(&next, assumption, &all_but_last)?
            {
                return Err(Rejection::BrokenLink(*clause));
            }
            self.rely_on(*clause, in_iteration(assumption, *index, &0.into()), outer)?;
        }
        for conclusion in pass.conclusions.values().flatten() {
            self.conclude(in_iteration(conclusion, *index, &last));
        }
        self.refutes |= pass.refutes;
        Ok(())
    }

    fn rely_on(
        &mut self,
        clause: ClauseId,
        atom: Atom,
        iteration: &Iteration,
    ) -> Result<(), Rejection> {
        if !self.has_concluded(&atom, iteration)? {
            self.assumptions.push((clause, atom));
        }
        Ok(())
    }

    fn conclude(&mut self, atom: Atom) {
        self.written.insert(atom.clone());
        let earlier = self.conclusions.entry(atom.predicate).or_default();
        earlier.push(atom);
    }

    fn has_concluded(&self, atom: &Atom, iteration: &Iteration) -> Result<bool, Rejection> {
        if self.written.contains(atom) {
            return Ok(true);
        }
        let candidates = self.conclusions.get(&atom.predicate).into_iter().flatten();
        for candidate in candidates.rev() {
            if are_same(candidate, atom, iteration)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether the atoms are the same in every one of these iterations.
fn are_same(left: &Atom, right: &Atom, iteration: &Iteration) -> Result<bool, Rejection> {
    match iteration.require(&left.is_same(right), Rejection::Unfinished) {
        Err(Rejection::Undecided) => Err(Rejection::Undecided),
        result => Ok(result.is_ok()),
    }
}
