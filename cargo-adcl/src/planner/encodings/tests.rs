//! Pins the policy: the encodings that follow each outcome of the coarse one.

use super::*;

const UNCONFIRMED: Outcome = Outcome::Spurious(Reason::Unconfirmed);

fn with_loops(coarse: Outcome) -> Known {
    Known {
        coarse,
        has_loops: true,
        has_gap: false,
        reads_sequences: false,
        can_run_inputs: true,
        tried: Vec::new(),
    }
}

/// Each precision with its divisor, if all end in this `outcome`.
fn order(mut known: Known, outcome: Outcome) -> Vec<(Precision, u32)> {
    let mut all = Vec::new();
    while let Some(Refinement {
        precision, divisor, ..
    }) = next(&known)
    {
        all.push((precision, divisor));
        let is_unbuildable = !known.can_run_inputs;
        known.tried.push(Tried {
            precision,
            outcome,
            is_unbuildable,
        });
    }
    all
}

fn precisions(known: Known, outcome: Outcome) -> Vec<Precision> {
    Vec::from_iter(
        order(known, outcome)
            .into_iter()
            .map(|(precision, _)| precision),
    )
}

#[test]
fn an_input_that_does_not_panic_is_followed_by_ever_longer_runs() {
    assert_eq!(
        precisions(with_loops(UNCONFIRMED), UNCONFIRMED),
        [
            Unrolled(2),
            Fine,
            Unrolled(6),
            Coarse,
            Unrolled(20),
            Unrolled(70)
        ]
    );
}

#[test]
fn only_code_that_reads_sequences_gets_simple_ones() {
    let known = |coarse| Known {
        reads_sequences: true,
        ..with_loops(coarse)
    };
    assert_eq!(
        precisions(known(UNCONFIRMED), UNCONFIRMED)[1..3],
        [Ascii, Uniform]
    );
    assert_eq!(
        precisions(known(Outcome::Unanswered), Outcome::Unanswered),
        [Uniform, Unrolled(6), Unrolled(20), Unrolled(70)]
    );
}

#[test]
fn a_panic_that_is_too_deep_is_first_looked_for_among_short_runs() {
    let known = with_loops(Outcome::Spurious(Reason::TooDeep));
    assert_eq!(
        order(known, UNCONFIRMED)[..2],
        [(Replayable, 2), (Unrolled(2), 8)]
    );
}

#[test]
fn straight_code_gets_one_long_attempt_at_exact_bits() {
    let known = Known {
        has_loops: false,
        ..with_loops(UNCONFIRMED)
    };
    assert_eq!(
        order(known, UNCONFIRMED)[..2],
        [(Unrolled(2), 2), (Fine, 3)]
    );
}

#[test]
fn a_gap_is_given_up_once_a_finer_encoding_reaches_it() {
    let known = || with_loops(Outcome::ReachesGap);
    assert_eq!(
        precisions(known(), Outcome::ReachesBound),
        [Unrolled(2), Fine]
    );
    assert_eq!(precisions(known(), Outcome::ReachesGap), [Unrolled(2)]);
}

#[test]
fn what_cannot_be_run_gets_only_encodings_that_can_prove() {
    let known = |has_loops| Known {
        has_loops,
        can_run_inputs: false,
        ..with_loops(UNCONFIRMED)
    };
    assert_eq!(precisions(known(false), UNCONFIRMED), [Fine]);
    assert_eq!(precisions(known(true), UNCONFIRMED), [Fine, Unrolled(6)]);
    assert_eq!(
        precisions(known(true), Outcome::Unanswered),
        [Fine, Unrolled(6), Unrolled(20)]
    );
}

#[test]
fn more_time_is_asked_for_only_where_it_can_help() {
    let after = |tried: &[Tried], reason, used| {
        needs_more_time(
            tried,
            reason,
            Duration::from_secs(used),
            Duration::from_secs(32),
        )
    };
    assert!(after(&[], Reason::Timeout, 0));
    assert!(!after(&[], Reason::Unconfirmed, 1) && after(&[], Reason::Unconfirmed, 3));
    assert!(!after(&[], Reason::TooDeep, 3) && after(&[], Reason::TooDeep, 17));

    let unbuildable = |precision, outcome| Tried {
        precision,
        outcome,
        is_unbuildable: true,
    };
    let exact = unbuildable(Fine, UNCONFIRMED);
    assert!(!after(&[exact], Reason::Unconfirmed, 32));
    let cut_short = unbuildable(Replayable, Outcome::Unanswered);
    assert!(after(&[cut_short, exact], Reason::Unconfirmed, 0));
}
