//! Tries an item's encodings, in the order that the [planner](crate::planner::encodings) gives.
//!
//! Within each encoding, a panic that was not confirmed is set aside and the solver is asked again,
//! so that this panic does not hide another.

use std::time::Duration;

use adcl_ir::{Encoding, Exhausted, Precision, Site, SiteKind};
use adcl_items::Subject;

use super::attempt::{Attempt, NotRun, Verification};
use super::request::Conclusion;
use super::{assumption, explain, simplify};
use crate::planner::encodings::{self, Known, Outcome, Refinement, Tried};
use crate::verdict::{Proof, Reason, Unknown, Unsupported, Verdict};

/// How many panics one encoding sets aside, one after the other.
const MAX_EXCLUDED: usize = 12;

/// What one encoding has shown.
enum EncodingResult {
    Decided(Verdict),
    /// No panic can be reached, but this site can, at which the clauses stop being exact.
    Incomplete(Site),
    /// A panic is derived at this site, and not confirmed.
    Spurious(Site, Unknown),
    /// The time or the memory ran out.
    Unanswered(Unknown),
}

impl EncodingResult {
    /// What the planner is told, or else the verdict.
    fn outcome(&self) -> Result<Outcome, &Verdict> {
        match self {
            Self::Decided(verdict) => Err(verdict),
            Self::Incomplete(site) if site.kind == SiteKind::Bound => Ok(Outcome::ReachesBound),
            Self::Incomplete(_) => Ok(Outcome::ReachesGap),
            Self::Spurious(_, unknown) => Ok(Outcome::Spurious(unknown.reason)),
            Self::Unanswered(_) => Ok(Outcome::Unanswered),
        }
    }
}

/// Tries encodings until one gives a verdict, or the time is up.
pub fn conclude(mut verification: Verification) -> anyhow::Result<Conclusion> {
    let allowed = verification.remaining();
    let coarse = verification.encode(Precision::Coarse, allowed);
    let (mut verdict, tried) = match &coarse {
        Ok(coarse) => decide(&mut verification, coarse)?,
        Err(limit) => (
            Verdict::Unknown(explain::exhausted(*limit)),
            Some(Vec::new()),
        ),
    };
    match &mut verdict {
        Verdict::Fails(failure) => simplify::failure(&mut verification, failure)?,
        Verdict::Safe(_) => {}
        _ => verification.engine = None,
    }
    Ok(Conclusion {
        needs_more_time: match (&verdict, tried) {
            (Verdict::Unknown(unknown), Some(tried)) => {
                encodings::needs_more_time(&tried, unknown.reason, verification.spent, allowed)
            }
            _ => false,
        },
        calls_namesake: false,
        verdict,
        engine: verification.engine,
        time: verification.spent,
        candidates: verification.candidates,
        is_harmless: coarse.is_ok_and(|coarse| !coarse.has_gap()),
    })
}

/// Solves the coarse encoding, and then the refinements that the planner asks for. If none gives
/// the verdict, it also tells which were tried.
fn decide(
    verification: &mut Verification,
    coarse: &Encoding,
) -> anyhow::Result<(Verdict, Option<Vec<Tried>>)> {
    let deadline = verification.spent + verification.remaining() * 2 / 3;
    let first = find_panic(
        verification,
        coarse,
        Precision::Coarse,
        Vec::new(),
        0,
        deadline,
    )?;
    let mut known = match first.outcome() {
        Err(verdict) => return Ok((verdict.clone(), None)),
        Ok(outcome) => Known {
            coarse: outcome,
            has_loops: coarse.has_loops(),
            has_gap: coarse.has_gap(),
            reads_sequences: coarse.reads_sequences(),
            can_run_inputs: verification.not_run.is_none(),
            tried: Vec::new(),
        },
    };
    let mut gap = None;
    while let Some(Refinement {
        precision, divisor, ..
    }) = encodings::next(&known)
        && !verification.remaining().is_zero()
    {
        let result = refine(verification, coarse, &first, precision, divisor)?;
        let outcome = match result.outcome() {
            Err(verdict) => return Ok((verdict.clone(), None)),
            Ok(outcome) => outcome,
        };
        if let (EncodingResult::Incomplete(site), Outcome::ReachesGap) = (result, outcome) {
            gap = Some(site);
        }
        known.can_run_inputs = verification.not_run.is_none();
        known.tried.push(Tried {
            precision,
            outcome,
            is_unbuildable: verification.not_run == Some(NotRun::Unbuildable),
        });
    }
    let first_gap = coarse
        .sites()
        .iter()
        .find(|site| site.kind != SiteKind::Panic);
    let verdict = undecided(verification, first, gap.as_ref().or(first_gap));
    Ok((verdict, Some(known.tried)))
}

/// Tries one more encoding, for the remaining time divided by `divisor`.
fn refine(
    verification: &mut Verification,
    coarse: &Encoding,
    first: &EncodingResult,
    precision: Precision,
    divisor: u32,
) -> anyhow::Result<EncodingResult> {
    let time = verification.remaining() / divisor;
    let deadline = verification.spent + time;
    let max_excluded = verification.not_run.map_or(MAX_EXCLUDED, |_| 0);
    if let (EncodingResult::Spurious(site, _), Precision::Coarse) = (first, precision) {
        let excluded = vec![site.clone()];
        return find_panic(
            verification,
            coarse,
            precision,
            excluded,
            max_excluded,
            deadline,
        );
    }
    match verification.encode(precision, time) {
        Ok(encoding) => find_panic(
            verification,
            &encoding,
            precision,
            Vec::new(),
            max_excluded,
            deadline,
        ),
        Err(limit) => Ok(EncodingResult::Unanswered(explain::exhausted(limit))),
    }
}

/// The verdict if no refinement has decided the item. It tells what the `first` encoding showed.
fn undecided(verification: &Verification, first: EncodingResult, gap: Option<&Site>) -> Verdict {
    let (program, item) = (verification.program(), verification.item);
    let opaque = |site: &Site| Verdict::Unknown(explain::opaque(program, item, site));
    match (first, gap) {
        (EncodingResult::Decided(verdict), _) => verdict,
        (EncodingResult::Incomplete(site), _) => opaque(&site),
        // A gap is the likely cause of a refutation that does not replay.
        (EncodingResult::Spurious(_, unknown), Some(site))
            if unknown.reason == Reason::Unconfirmed && verification.not_run.is_none() =>
        {
            opaque(site)
        }
        (EncodingResult::Spurious(_, unknown) | EncodingResult::Unanswered(unknown), _) => {
            Verdict::Unknown(unknown)
        }
    }
}

/// Looks for a panic other than the `excluded` ones, and sets up to `max_excluded` aside.
fn find_panic(
    verification: &mut Verification,
    encoding: &Encoding,
    precision: Precision,
    mut excluded: Vec<Site>,
    max_excluded: usize,
    deadline: Duration,
) -> anyhow::Result<EncodingResult> {
    loop {
        let wanted = |site: &Site| site.kind == SiteKind::Panic && !excluded.contains(site);
        return Ok(
            match verification.attempt(
                encoding,
                &wanted,
                deadline.saturating_sub(verification.spent),
            )? {
                Attempt::Proved(proof) if excluded.is_empty() && precision.covers_all_runs() => {
                    rule_out_gaps(verification, encoding, proof, deadline)?
                }
                Attempt::Spurious(site, _)
                    if excluded.len() < max_excluded
                        && verification.spent < deadline
                        && !excluded.contains(&site) =>
                {
                    excluded.push(site);
                    continue;
                }
                Attempt::Spurious(site, unknown) => EncodingResult::Spurious(site, unknown),
                other => without_proof(verification, other),
            },
        );
    }
}

/// No panic is reachable in the clauses. That is a proof if no gap is reachable either.
fn rule_out_gaps(
    verification: &mut Verification,
    encoding: &Encoding,
    mut proof: Proof,
    deadline: Duration,
) -> anyhow::Result<EncodingResult> {
    let (program, engine) = (verification.program(), verification.engine);
    let is_gap_or_bound = |site: &Site| site.kind != SiteKind::Panic;
    Ok(
        match verification.attempt(
            encoding,
            &is_gap_or_bound,
            deadline.saturating_sub(verification.spent),
        )? {
            Attempt::Proved(_) => {
                if let Subject::Sequence(sequence) = &verification.item.subject
                    && let Some(omitted) = sequence.omitted.first()
                {
                    return Ok(EncodingResult::Decided(Verdict::Unknown(explain::omitted(
                        program, omitted,
                    ))));
                }
                verification.engine = engine.or(verification.engine);
                proof.precision = encoding.precision();
                proof.unsafe_function = assumption::unsafe_function(encoding);
                EncodingResult::Decided(Verdict::Safe(proof))
            }
            Attempt::Spurious(site, _) => EncodingResult::Incomplete(site),
            Attempt::Unanswered(unknown) => encoding
                .sites()
                .iter()
                .find(|site| is_gap_or_bound(site))
                .cloned()
                .map_or(
                    EncodingResult::Unanswered(unknown),
                    EncodingResult::Incomplete,
                ),
            other => without_proof(verification, other),
        },
    )
}

/// The result of an attempt whose proof would not count, because it leaves out some runs or panics.
fn without_proof(verification: &Verification, attempt: Attempt) -> EncodingResult {
    match attempt {
        Attempt::Failed(failure) => EncodingResult::Decided(Verdict::Fails(failure)),
        Attempt::Uncallable(error) => EncodingResult::Decided(Verdict::Unsupported(
            Unsupported::uncallable(verification.program(), verification.item, &error),
        )),
        Attempt::Unanswered(unknown) | Attempt::Spurious(_, unknown) => {
            EncodingResult::Unanswered(unknown)
        }
        Attempt::Proved(_) => EncodingResult::Unanswered(explain::exhausted(Exhausted::Time)),
    }
}
