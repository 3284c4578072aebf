//! Confirms that a refutation derives `false` from linear clauses.
//!
//! Steps are evaluated, and short loops are run out in full. A long loop is confirmed by induction:
//! its body is a derivation for every index, and each iteration ends where the next one starts.

use super::Rejection;
use super::iteration::{Iteration, Passes, in_iteration};
use crate::control::Control;
use crate::problem::{Atom, ClauseId, Problem};
use crate::term::Term;
use crate::witness::{Loop, Refutation, Segment};

pub(crate) fn check_refutation(
    problem: &Problem,
    refutation: &Refutation,
    control: &Control,
) -> Result<(), Rejection> {
    let outside = Iteration::outside_of_loops(control);
    match sequence(problem, &refutation.segments, &outside)? {
        Some(Span {
            start: None,
            end: None,
            ..
        }) => Ok(()),
        _ => Err(Rejection::Unfinished),
    }
}

impl Refutation {
    /// Confirms that this derives `false` from the clauses of `problem`. The time does not depend
    /// on the number of iterations.
    ///
    /// # Errors
    ///
    /// Names the first fault.
    pub fn check(&self, problem: &Problem) -> Result<(), Rejection> {
        check_refutation(problem, self, &Control::default())
    }
}

/// A confirmed derivation of `start ⇒ end`.
struct Span {
    first_clause: ClauseId,
    start: Option<Atom>,
    end: Option<Atom>,
}

fn sequence(
    problem: &Problem,
    segments: &[Segment],
    iteration: &Iteration,
) -> Result<Option<Span>, Rejection> {
    let span = |segment: &Segment| match segment {
        Segment::Step(step) => {
            let clause = problem.clause(step.clause);
            let clause = clause.ok_or(Rejection::MalformedStep(step.clause))?;
            let (mut body, end) = iteration.step(step, &clause.clone().into())?;
            Ok(Span {
                first_clause: step.clause,
                start: body.pop(),
                end,
            })
        }
        Segment::Loop(repeated) => repeat(problem, repeated, iteration),
    };
    join(segments.iter().map(span), iteration)
}

fn join(
    mut spans: impl Iterator<Item = Result<Span, Rejection>>,
    iteration: &Iteration,
) -> Result<Option<Span>, Rejection> {
    let Some(mut whole) = spans.next().transpose()? else {
        return Ok(None);
    };
    for span in spans {
        let span = span?;
        link(&whole.end, &span.start, span.first_clause, iteration)?;
        whole.end = span.end;
    }
    Ok(Some(whole))
}

fn repeat(problem: &Problem, repeated: &Loop, outer: &Iteration) -> Result<Span, Rejection> {
    let body =
        |pass: &Iteration| sequence(problem, &repeated.body, pass)?.ok_or(Rejection::MalformedLoop);
    match outer.passes(repeated)? {
        Passes::Each(passes) => {
            join(passes.iter().map(body), outer)?.ok_or(Rejection::MalformedLoop)
        }
        // The body is a derivation for each index, and for each but the last it ends where the
        // next starts. Since the count is at least 1, the first and the last iteration exist.
        Passes::Induction {
            all,
            all_but_last,
            last,
        } => {
            let body = body(&all)?;
            let at = |atom: &Option<Atom>, value: Term| {
                Some(in_iteration(atom.as_ref()?, repeated.index, &value))
            };
            let next_start = at(&body.start, Term::from(repeated.index) + 1);
            link(&body.end, &next_start, body.first_clause, &all_but_last)?;
            Ok(Span {
                first_clause: body.first_clause,
                start: at(&body.start, 0.into()),
                end: at(&body.end, last),
            })
        }
    }
}

/// Confirms that `end` and `start` are the same atom. Nothing follows a query, or precedes a fact.
fn link(
    end: &Option<Atom>,
    start: &Option<Atom>,
    clause: ClauseId,
    iteration: &Iteration,
) -> Result<(), Rejection> {
    let equal = match (end, start) {
        (Some(end), Some(start)) => end.is_same(start),
        _ => false.into(),
    };
    iteration.require(&equal, Rejection::BrokenLink(clause))
}
