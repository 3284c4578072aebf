//! Holds learned clauses against running their loops.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::problem::{ClauseId, Predicate};
use crate::term::Sort;
use crate::transition::numbered;

const ARITY: usize = 3;

/// Coefficients for 1, x, y, z and y².
type Row = [i32; ARITY + 2];

fn poly(row: Row) -> Poly {
    let variables = numbered(0, [Sort::Int; ARITY]).into_iter().map(Poly::from);
    let mut basis: Vec<Poly> = [Poly::constant(1)].into_iter().chain(variables).collect();
    basis.push(&basis[2] * &basis[2]);
    let summands = basis
        .iter()
        .zip(row)
        .map(|(poly, factor)| poly.scaled(&factor.into()));
    summands.fold(Poly::default(), |sum, next| sum + &next)
}

fn conjunctive_loop(guard: &[Row], update: [Row; ARITY]) -> Arc<Transition> {
    let guard = guard
        .iter()
        .map(|&row| Literal::NonNegative(poly(row)))
        .collect();
    let elimination = Elimination::new(guard, update.map(poly).to_vec(), ARITY);
    let ends = (Some(Predicate(0)), Some(Predicate(0)));
    let derivation = Derivation::Clause(ClauseId(0), Vec::new());
    Arc::new(Transition::new(
        ends,
        &numbered(0, [Sort::Int; ARITY]),
        elimination,
        derivation,
    ))
}

fn accelerate(body: &Arc<Transition>, start: [i32; ARITY]) -> Vec<Accelerated> {
    let mut accelerator = Accelerator::new(&Control::default());
    accelerator
        .accelerate(body, &start.map(Int::from))
        .expect("there is no deadline")
}

/// The state after the transition, if its guard holds for these values of its variables.
fn take(transition: &Transition, values: &[Int]) -> Option<Vec<Int>> {
    let value = |var: Var| values[var.index()].clone();
    let next = transition
        .update
        .iter()
        .map(|poly| poly.integer_value(value));
    transition.guard.holds(value).then(|| next.collect())
}

/// Mostly triangular updates, which have closed forms, but also assignments and geometric growth.
fn update() -> impl Strategy<Value = [Row; ARITY]> {
    let diagonal = || prop_oneof![6 => Just(1), 1 => Just(0), 1 => -1..=2];
    let x = (
        -3..=3,
        diagonal(),
        -1..=1,
        -1..=1,
        prop_oneof![5 => Just(0), 1 => -1..=1],
    );
    let y = (-3..=3, diagonal(), -1..=1);
    let z = (-2..=2, diagonal());
    (x, y, z).prop_map(|(x, y, z)| [x.into(), [y.0, 0, y.1, y.2, 0], [z.0, 0, 0, z.1, 0]])
}

fn guard() -> impl Strategy<Value = Vec<Row>> {
    let literal = (0..60, -1..=1, -2..=2, -2..=2, Just(0)).prop_map(Row::from);
    prop::collection::vec(literal, 1..=3)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(2303),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_learned_clause_does_what_its_loop_does(
        guard in guard(),
        update in update(),
        starts in prop::collection::vec([-6..=6, -6..=6, -3..=3], 8),
    ) {
        let body = conjunctive_loop(&guard, update);
        for learned in accelerate(&body, starts[0]) {
            for start in starts.iter().map(|start| start.map(Int::from).to_vec()) {
                let promised = learned.exact && learned.precondition.holds(|var| start[var.index()].clone());
                let mut by_running = Some(start.clone());
                for count in 1..=12 {
                    by_running = by_running.and_then(|state| take(&body, &state));
                    let at_once = take(&learned.transition, &[&start[..], &[count.into()]].concat());
                    if promised || at_once.is_some() {
                        prop_assert_eq!(&at_once, &by_running, "after {} iterations", count);
                    }
                }
            }
        }
    }
}

#[test]
fn a_sum_of_squares_has_an_exact_cubic_closed_form() {
    let below_a_million = [1_000_000, 0, -1, 0, 0];
    let body = conjunctive_loop(
        &[below_a_million],
        [[0, 1, 0, 0, 1], [1, 0, 1, 0, 0], [0, 0, 0, 1, 0]],
    );
    let learned = &accelerate(&body, [0, 1, 0])[0];
    assert!(learned.exact && learned.precondition.is_trivial());
    let state = take(&learned.transition, &[0, 1, 0, 1000].map(Int::from));
    assert_eq!(state, Some([333_833_500, 1001, 0].map(Int::from).to_vec()));
}

#[test]
fn an_inexact_clause_still_covers_the_run_that_it_was_learned_from() {
    // x falls while y is negative, and then rises: the guard x ≥ 0 is not monotone.
    let body = conjunctive_loop(
        &[[0, 1, 0, 0, 0]],
        [[0, 1, 1, 0, 0], [1, 0, 1, 0, 0], [0, 0, 0, 1, 0]],
    );
    for start in [[500, -20, 0], [500, 20, 0]] {
        let learned = &accelerate(&body, start)[0];
        let values: Vec<Int> = start.into_iter().chain([10]).map(Int::from).collect();
        assert!(
            take(&learned.transition, &values).is_some(),
            "from {start:?}"
        );
    }
}

#[test]
fn doubling_is_not_accelerated() {
    let body = conjunctive_loop(
        &[[-1, 1, 0, 0, 0]],
        [[0, 2, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0]],
    );
    assert!(accelerate(&body, [1, 0, 0]).is_empty());
}
