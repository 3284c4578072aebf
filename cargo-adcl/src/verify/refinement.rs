//! The order in which an item's encodings are tried.
//!
//! The coarse encoding settles most items. But it admits more runs than the real code has, so the
//! input of its refutation may not panic. Say that the code checks a checksum which the clauses
//! leave arbitrary. Then other encodings follow: finer ones, which can prove more, and ones that
//! keep only some runs, whose inputs are more likely to be real.
//!
//! Within each encoding, a panic that was not confirmed is set aside and the solver is asked again,
//! so that this panic does not hide another.

use std::time::Duration;

use adcl_ir::{Encoding, Exhausted, Precision, Site, SiteKind};
use adcl_items::Subject;

use super::attempt::{Attempt, NotRun, Verification};
use super::{Conclusion, assumption, explain, simplify};
use crate::verdict::{Proof, Reason, Unknown, Unsupported, Verdict};

/// What follows the coarse encoding, each with a divisor for its time: with 3, it gets a third of
/// what remains.
const REFINEMENTS: [(Precision, u32); 9] = [
    (Precision::Replayable, 2),
    (Precision::Unrolled(2), 8),
    (Precision::Ascii, 6),
    (Precision::Uniform, 5),
    (Precision::Fine, 3),
    (Precision::Unrolled(6), 4),
    (Precision::Coarse, 3),
    (Precision::Unrolled(20), 2),
    (Precision::Unrolled(70), 1),
];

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

/// Whether more time would tell more than a verdict does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum MoreTime {
    Useless,
    Useful,
    /// [`may_need_time`] guesses it.
    Unclear,
}

/// Tries encodings until one gives a verdict, or the time is up.
pub fn conclude(mut verification: Verification) -> anyhow::Result<Conclusion> {
    let allowed = verification.remaining();
    let coarse = verification.encode(Precision::Coarse, allowed);
    let (mut verdict, more_time) = match &coarse {
        Ok(coarse) => decide(&mut verification, coarse)?,
        Err(limit) => (
            Verdict::Unknown(explain::exhausted(*limit)),
            MoreTime::Unclear,
        ),
    };
    match &mut verdict {
        Verdict::Fails(failure) => simplify::failure(&mut verification, failure)?,
        Verdict::Safe(_) => {}
        _ => verification.engine = None,
    }
    Ok(Conclusion {
        needs_more_time: match more_time {
            MoreTime::Useless => false,
            MoreTime::Useful => true,
            MoreTime::Unclear => may_need_time(&verdict, verification.spent, allowed),
        },
        verdict,
        engine: verification.engine,
        time: verification.spent,
        candidates: verification.candidates,
        is_harmless: coarse.is_ok_and(|coarse| !coarse.has_gap()),
    })
}

/// Solves the coarse encoding, and then those refinements that can help with its result.
fn decide(
    verification: &mut Verification,
    coarse: &Encoding,
) -> anyhow::Result<(Verdict, MoreTime)> {
    let deadline = verification.spent + verification.remaining() * 2 / 3;
    let first = find_panic(
        verification,
        coarse,
        Precision::Coarse,
        Vec::new(),
        0,
        deadline,
    )?;
    if let EncodingResult::Decided(verdict) = first {
        return Ok((verdict, MoreTime::Useless));
    }
    let (mut gap, mut more_time) = (None, MoreTime::Unclear);
    for (precision, divisor) in REFINEMENTS {
        let is_useful = match (&first, precision) {
            (_, Precision::Uniform | Precision::Ascii) if !coarse.reads_sequences() => false,
            (EncodingResult::Incomplete(_), _) => {
                gap.is_none() && matches!(precision, Precision::Unrolled(2) | Precision::Fine)
            }
            (EncodingResult::Unanswered(_), _) => {
                matches!(precision, Precision::Uniform | Precision::Unrolled(6..))
            }
            // What cannot be run can only be proved, so no encoding helps that leaves runs out.
            (_, Precision::Fine) if verification.not_run.is_some() => true,
            _ if verification.not_run.is_some() => {
                coarse.has_loops() && matches!(precision, Precision::Unrolled(6 | 20))
            }
            (EncodingResult::Spurious(_, unknown), Precision::Replayable) => {
                unknown.reason == Reason::TooDeep
            }
            _ => true,
        };
        if !is_useful || verification.remaining().is_zero() {
            continue;
        }
        // Without loops the later encodings mostly have the same clauses, and one long attempt at
        // those is worth more than several short ones.
        let is_like_the_rest =
            precision == Precision::Unrolled(2) && !coarse.has_loops() && !coarse.has_gap();
        let divisor = if is_like_the_rest { 2 } else { divisor };
        match refine(verification, coarse, &first, precision, divisor)? {
            EncodingResult::Decided(verdict) => return Ok((verdict, MoreTime::Useless)),
            EncodingResult::Incomplete(site) if site.kind != SiteKind::Bound => gap = Some(site),
            // Even with exact bits, some contents of the private fields lead to the panic.
            EncodingResult::Spurious(..) if verification.not_run == Some(NotRun::Unbuildable) => {
                if more_time != MoreTime::Useful {
                    more_time = match precision.covers_all_runs() {
                        true => MoreTime::Useless,
                        false => MoreTime::Unclear,
                    };
                }
                if matches!(precision, Precision::Unrolled(_)) {
                    break;
                }
            }
            // Each panic that this encoding sets aside gives the native search a candidate, and
            // the time was up before the last.
            EncodingResult::Unanswered(_)
                if precision == Precision::Replayable
                    && verification.not_run == Some(NotRun::Unbuildable) =>
            {
                more_time = MoreTime::Useful
            }
            _ => {}
        }
    }
    let first_gap = coarse
        .sites()
        .iter()
        .find(|site| site.kind != SiteKind::Panic);
    let verdict = undecided(verification, first, gap.as_ref().or(first_gap));
    Ok((verdict, more_time))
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

/// The time is divided among several attempts, so one can run out while most of it is left.
fn may_need_time(verdict: &Verdict, used: Duration, allowed: Duration) -> bool {
    let used_most = used > allowed / 2;
    match verdict {
        Verdict::Unknown(unknown) => match unknown.reason {
            Reason::Timeout => true,
            Reason::Unconfirmed | Reason::OpaqueCall => used > allowed / 16,
            // Another try would repeat a replay that took long.
            Reason::TooDeep | Reason::Resource => used_most,
        },
        Verdict::Unsupported(_) => used_most,
        Verdict::Safe(_) | Verdict::Fails(_) => false,
    }
}
