//! The order in which an item's encodings are tried.
//!
//! The coarse one settles most items. If its refutation does not replay, finer ones follow, and
//! ones that leave runs out. In each, a panic that was not confirmed is set aside, so that it does
//! not hide another.

use std::time::Duration;

use adcl_ir::{Encoding, Exhausted, Precision, Site, SiteKind};

use super::attempt::{Attempt, Search, has_gap};
use super::{assumption, explain, simplify};
use crate::item::Subject;
use crate::verdict::{Conclusion, Proof, Reason, Unknown, Verdict};

/// What follows the coarse encoding, each with the share of the remaining time that it gets: 3 is a
/// third.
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
enum Outcome {
    Decided(Verdict),
    /// No panic can be reached, but this site can, at which the clauses stop being exact.
    Incomplete(Site),
    /// A panic is derived at this site, and not confirmed.
    Spurious(Site, Unknown),
    Open(Unknown),
}

pub fn conclude(mut search: Search) -> anyhow::Result<Conclusion> {
    let coarse = search.encode(Precision::Coarse, search.remaining());
    let mut verdict = match &coarse {
        Ok(coarse) => decide(&mut search, coarse)?,
        Err(limit) => Verdict::Unknown(exhausted(*limit)),
    };
    match &mut verdict {
        Verdict::Fails(failure) => simplify::failure(&mut search, failure)?,
        Verdict::Safe(_) => {}
        _ => search.engine = None,
    }
    Ok(Conclusion {
        verdict,
        engine: search.engine,
        time: search.spent,
        candidates: search.candidates,
        is_harmless: coarse.is_ok_and(|coarse| !has_gap(&coarse)),
    })
}

fn decide(search: &mut Search, coarse: &Encoding) -> anyhow::Result<Verdict> {
    let deadline = search.spent + search.remaining() * 2 / 3;
    let first = examine(search, coarse, Precision::Coarse, Vec::new(), 0, deadline)?;
    let mut gap = None;
    for (precision, share) in REFINEMENTS {
        let is_useful = match (&first, precision) {
            (Outcome::Decided(_), _) => break,
            (Outcome::Incomplete(_), _) => {
                gap.is_none() && matches!(precision, Precision::Unrolled(2) | Precision::Fine)
            }
            (Outcome::Open(_), _) => {
                matches!(precision, Precision::Uniform | Precision::Unrolled(6..))
            }
            // What cannot be run can only be proved.
            _ if search.obstacle.is_some() => {
                matches!(precision, Precision::Fine | Precision::Unrolled(6 | 20))
            }
            (Outcome::Spurious(_, doubt), Precision::Replayable) => doubt.reason == Reason::TooDeep,
            _ => true,
        };
        let is_for_sequences = matches!(precision, Precision::Uniform | Precision::Ascii);
        if !is_useful
            || search.remaining().is_zero()
            || (is_for_sequences && !coarse.reads_sequences())
        {
            continue;
        }
        let deadline = search.spent + search.remaining() / share;
        let limit = if search.obstacle.is_some() {
            0
        } else {
            MAX_EXCLUDED
        };
        let outcome = match (&first, precision) {
            (Outcome::Spurious(site, _), Precision::Coarse) => examine(
                search,
                coarse,
                precision,
                vec![site.clone()],
                limit,
                deadline,
            )?,
            _ => match search.encode(precision, deadline - search.spent) {
                Ok(encoding) => examine(search, &encoding, precision, Vec::new(), limit, deadline)?,
                Err(_) => continue,
            },
        };
        match outcome {
            Outcome::Decided(verdict) => return Ok(verdict),
            Outcome::Incomplete(site) if site.kind != SiteKind::Bound => gap = Some(site),
            _ => {}
        }
    }
    let opaque =
        |site: &Site| Verdict::Unknown(explain::opaque(search.program(), search.item, site));
    let first_gap = coarse
        .sites()
        .iter()
        .find(|site| site.kind != SiteKind::Panic);
    Ok(match (first, gap.as_ref().or(first_gap)) {
        (Outcome::Decided(verdict), _) => verdict,
        (Outcome::Incomplete(site), _) => opaque(&site),
        // A gap is the likely cause of a refutation that does not replay.
        (Outcome::Spurious(_, doubt), Some(site))
            if doubt.reason == Reason::Unconfirmed && search.obstacle.is_none() =>
        {
            opaque(site)
        }
        (Outcome::Spurious(_, unknown) | Outcome::Open(unknown), _) => Verdict::Unknown(unknown),
    })
}

/// Looks for a panic other than the `excluded` ones, and sets up to `limit` aside.
fn examine(
    search: &mut Search,
    encoding: &Encoding,
    precision: Precision,
    mut excluded: Vec<Site>,
    limit: usize,
    deadline: Duration,
) -> anyhow::Result<Outcome> {
    loop {
        let wanted = |site: &Site| site.kind == SiteKind::Panic && !excluded.contains(site);
        return Ok(
            match search.attempt(encoding, &wanted, deadline.saturating_sub(search.spent))? {
                Attempt::Proved(proof) if excluded.is_empty() && precision.covers_all_runs() => {
                    complete(search, encoding, proof, deadline)?
                }
                Attempt::Spurious(site, _)
                    if excluded.len() < limit
                        && search.spent < deadline
                        && !excluded.contains(&site) =>
                {
                    excluded.push(site);
                    continue;
                }
                Attempt::Spurious(site, doubt) => Outcome::Spurious(site, doubt),
                other => without_proof(search, other),
            },
        );
    }
}

/// No panic is reachable in the clauses. That is a proof if no run can leave them either.
fn complete(
    search: &mut Search,
    encoding: &Encoding,
    mut proof: Proof,
    deadline: Duration,
) -> anyhow::Result<Outcome> {
    let (program, engine) = (search.program(), search.engine);
    let is_beyond = |site: &Site| site.kind != SiteKind::Panic;
    Ok(
        match search.attempt(encoding, &is_beyond, deadline.saturating_sub(search.spent))? {
            Attempt::Proved(_) => {
                if let Subject::Sequence(sequence) = &search.item.subject
                    && let Some(omitted) = sequence.omitted.first()
                {
                    return Ok(Outcome::Decided(Verdict::Unknown(explain::omitted(
                        program, omitted,
                    ))));
                }
                search.engine = engine.or(search.engine);
                proof.unsafe_function = assumption::unsafe_function(encoding);
                Outcome::Decided(Verdict::Safe(proof))
            }
            Attempt::Spurious(site, _) => Outcome::Incomplete(site),
            Attempt::Open(unknown) => encoding
                .sites()
                .iter()
                .find(|site| is_beyond(site))
                .cloned()
                .map_or(Outcome::Open(unknown), Outcome::Incomplete),
            other => without_proof(search, other),
        },
    )
}

fn without_proof(search: &Search, attempt: Attempt) -> Outcome {
    match attempt {
        Attempt::Failed(failure) => Outcome::Decided(Verdict::Fails(failure)),
        Attempt::Uncallable(error) => Outcome::Decided(Verdict::Unsupported(explain::uncallable(
            search.program(),
            search.item,
            &error,
        ))),
        Attempt::Open(unknown) | Attempt::Spurious(_, unknown) => Outcome::Open(unknown),
        Attempt::Proved(_) => Outcome::Open(exhausted(Exhausted::Time)),
    }
}

fn exhausted(limit: Exhausted) -> Unknown {
    Unknown {
        reason: if limit == Exhausted::Time {
            Reason::Timeout
        } else {
            Reason::Resource
        },
        detail: limit.to_string(),
        location: None,
        bound: None,
    }
}
