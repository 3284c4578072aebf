//! Pins the policy: the actions that an item gets, if each has a given result.

use super::TurnKind::{Last, Long, Short};
use super::*;

const SECOND: Duration = Duration::from_secs(1);

/// An item of a check with default options, before its first action.
fn new_item() -> Known {
    Known {
        timeout: 10 * SECOND,
        time_left: Duration::MAX,
        solver_is_open: true,
        can_search: true,
        ..Known::default()
    }
}

fn describe(action: Action) -> String {
    let search = |limits: SearchLimits| match limits.runs {
        BRIEF_RUNS => format!("search briefly {:?}", limits.time),
        _ => format!("search {:?}", limits.time),
    };
    match action {
        Action::Solve(time) => format!("solve {time:?}"),
        Action::Search(limits) => search(limits),
        Action::SolveAndSearch(time, limits) => format!("solve {time:?} and {}", search(limits)),
        other => format!("{other:?}"),
    }
}

/// All actions of one turn. After each, `learn` changes what is known.
fn actions(kind: TurnKind, known: &mut Known, learn: impl Fn(Action, &mut Known)) -> Vec<String> {
    let (mut turn, mut all) = (Turn::begin(kind, known, Duration::MAX), Vec::new());
    while let Some(action) = next(known, &turn) {
        all.push(describe(action));
        assert!(all.len() <= 10, "the turn does not end: {known:?}");
        learn(action, known);
        turn.record(action, true);
    }
    all
}

fn learn_nothing(_: Action, _: &mut Known) {}

#[test]
fn a_proof_is_tested_briefly_unless_an_earlier_run_has() {
    for (is_cross_checked, second) in [(false, "search briefly 500ms"), (true, "ReuseCrossCheck")] {
        let mut known = new_item();
        let all = actions(Short, &mut known, |_, known| {
            (known.is_proved, known.solver_is_open) = (true, false);
            known.is_cross_checked = is_cross_checked;
        });
        assert_eq!(all, ["solve 2s", second]);
        assert!(!is_open(&known));
    }
}

#[test]
fn an_undecided_item_gets_both_searches_in_turn_and_then_at_once() {
    let mut known = new_item();
    assert_eq!(
        actions(Short, &mut known, learn_nothing),
        ["solve 2s", "search 2s"]
    );
    assert!(is_open(&known));
    assert_eq!(
        actions(Long, &mut known, learn_nothing),
        ["solve 10s and search 10s"]
    );
}

#[test]
fn the_solvers_failure_settles_an_item_unless_every_place_is_wanted() {
    for (finds_every_place, second) in [(false, "search briefly 500ms"), (true, "search 2s")] {
        let mut known = Known {
            finds_every_place,
            ..new_item()
        };
        let all = actions(Short, &mut known, |_, known| {
            (known.solver_has_failure, known.solver_is_open) = (true, false);
        });
        assert_eq!(all, ["solve 2s", second]);
        assert_eq!(is_open(&known), finds_every_place);
    }
}

#[test]
fn after_the_native_searchs_failure_the_solver_has_little_time_to_add_the_path() {
    let mut known = Known {
        search_has_failure: true,
        ..new_item()
    };
    assert_eq!(actions(Long, &mut known, learn_nothing), ["solve 4s"]);
}

#[test]
fn a_search_that_is_left_out_gets_no_action() {
    let mut known = Known {
        can_search: false,
        has_candidates: true,
        ..new_item()
    };
    assert_eq!(actions(Short, &mut known, learn_nothing), ["solve 2s"]);
    assert_eq!(actions(Long, &mut known, learn_nothing), ["solve 10s"]);
    let mut known = Known {
        solver_is_open: false,
        ..new_item()
    };
    assert_eq!(actions(Short, &mut known, learn_nothing), ["search 2s"]);
    assert_eq!(actions(Long, &mut known, learn_nothing), ["search 10s"]);
}

#[test]
fn the_two_searches_hand_over_four_times_at_most() {
    let mut known = Known {
        finds_every_place: true,
        ..new_item()
    };
    let all = actions(Long, &mut known, |action, known| {
        known.has_confirmed_candidate = matches!(action, Action::Search(_));
        known.has_candidates = !known.has_confirmed_candidate;
    });
    assert_eq!(all[0], "solve 10s and search 10s");
    assert_eq!(all[1..], ["search briefly 2s", "solve 2s"].repeat(4));
}

#[test]
fn the_native_search_runs_alone_after_both_have_crashed_their_worker() {
    let mut known = new_item();
    let mut turn = Turn::begin(Long, &known, Duration::MAX);
    turn.record(next(&known, &turn).unwrap(), false);
    known.solver_is_open = false;
    assert_eq!(describe(next(&known, &turn).unwrap()), "search 10s");
}

#[test]
fn a_lack_of_time_shortens_turns_and_then_drops_them() {
    let first = |kind, share, time_left| {
        let known = Known {
            time_left,
            wants_audit: true,
            ..new_item()
        };
        next(&known, &Turn::begin(kind, &known, share)).map_or("none".into(), describe)
    };
    let (none, ample) = (Duration::ZERO, Duration::MAX);
    assert_eq!(first(Short, SECOND, ample), "solve 500ms");
    assert_eq!(first(Short, none, ample), "solve 100ms");
    assert_eq!(first(Short, none, none), "GiveUp");
    assert_eq!(first(Long, SECOND, ample), "solve 5s and search 5s");
    assert_eq!(first(Long, SECOND, 3 * SECOND), "solve 3s and search 3s");
    assert_eq!(first(Long, none, ample), "none");
    assert_eq!(first(Last, none, ample), "Audit(2s)");
    assert_eq!(first(Last, none, none), "none");
}

#[test]
fn every_turn_ends_even_if_no_action_tells_anything() {
    for bits in 0..1 << 11 {
        let bit = |position: u32| bits >> position & 1 == 1;
        let mut known = Known {
            finds_every_place: bit(0),
            wants_audit: bit(1),
            solver_is_open: bit(2),
            solver_has_failure: bit(3),
            is_proved: bit(4),
            has_candidates: bit(5),
            can_search: bit(6),
            search_has_failure: bit(7),
            search_is_exhausted: bit(8),
            has_confirmed_candidate: bit(9),
            is_cross_checked: bit(10),
            ..new_item()
        };
        let counts = [Short, Long, Last].map(|kind| actions(kind, &mut known, learn_nothing).len());
        assert_eq!(counts[1] > 0, is_open(&known), "{known:?}");
    }
}
