//! Decides which loops of a trace are worth accelerating, and accelerates each once.

use std::sync::Arc;

use super::clause_db::{ClauseDb, MAX_LOOP_LENGTH};
use super::edge::{Edge, Letters, ids, languages};
use super::language::Automaton;
use crate::acceleration::{Accelerated, Accelerator};
use crate::algebra::Cube;
use crate::control::{Control, Stopped};
use crate::term::Int;
use crate::transition::chain;

/// A loop with more clauses or literals, or with products, is accelerated only once the trace has repeated it.
const SHORT_LOOP: usize = 4;
const SMALL_LOOP: usize = 60;

/// A result can depend on the state at hand, so a loop gets this many tries.
const MAX_ATTEMPTS: usize = 4;

const MAX_POWER: usize = 8;
const MAX_NESTING: usize = 8;

/// One engine's access to acceleration.
pub(crate) struct Learner<'a> {
    clause_db: &'a ClauseDb,
    accelerator: Accelerator,
    control: &'a Control,
}

impl<'a> Learner<'a> {
    pub fn new(clause_db: &'a ClauseDb, control: &'a Control) -> Self {
        Self {
            clause_db,
            accelerator: Accelerator::new(control),
            control,
        }
    }

    /// Where the promising recursive suffixes of the trace start, the shortest first.
    pub fn loops(trace: &[Arc<Edge>]) -> Vec<usize> {
        let end = trace.last().and_then(|edge| edge.transition.to);
        (0..trace.len())
            .rev()
            .take(MAX_LOOP_LENGTH)
            .filter(|&start| end.is_some() && trace[start].transition.from == end)
            .filter(|&start| is_promising(&trace[..start], &trace[start..]))
            .collect()
    }

    /// The clauses that have been learned for exactly this loop.
    pub fn known(&self, body: &[Arc<Edge>]) -> Vec<Arc<Edge>> {
        self.clause_db.attempts(body).learned
    }

    /// The same, unless the loop has had all its tries.
    pub fn worth_varying(&self, body: &[Arc<Edge>]) -> Vec<Arc<Edge>> {
        let attempts = self.clause_db.attempts(body);
        if attempts.count < MAX_ATTEMPTS {
            attempts.learned
        } else {
            Vec::new()
        }
    }

    /// Accelerates `body`, entered in the state `start`, and gives the clauses that are new.
    pub fn learn(&mut self, body: &[Arc<Edge>], start: &[Int]) -> Result<Vec<Arc<Edge>>, Stopped> {
        if !self.is_worth_a_try(body, start)? {
            return Ok(Vec::new());
        }
        let control = self.control;
        let results = control.time("acceleration", || self.accelerate(body, start))?;
        let count = match results[..] {
            [] => "loops not accelerated",
            _ => "loops accelerated",
        };
        control.count(count, 1);
        let learned = self.clause_db.record(body, results);
        control.count("learned clauses", learned.len());
        Ok(learned)
    }

    /// A loop is tried again only if the clauses that it has given do not fit this state.
    fn is_worth_a_try(&mut self, body: &[Arc<Edge>], start: &[Int]) -> Result<bool, Stopped> {
        let attempts = self.clause_db.attempts(body);
        let is_unconditional = |edge: &Arc<Edge>| {
            edge.as_learned().is_some_and(|learned| {
                learned.precondition.is_trivial() && learned.exact && edge.transition.degree() <= 1
            })
        };
        if attempts.learned.is_empty() {
            return Ok(attempts.count == 0);
        }
        if attempts.count >= MAX_ATTEMPTS || attempts.learned.iter().any(is_unconditional) {
            return Ok(false);
        }
        for edge in attempts.learned.iter().rev().take(2) {
            if self.applies(edge, start)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn accelerate(
        &mut self,
        body: &[Arc<Edge>],
        start: &[Int],
    ) -> Result<Vec<Accelerated>, Stopped> {
        if is_padded(body) || self.is_needless_power(body) {
            return Ok(Vec::new());
        }
        let parts: Vec<_> = body
            .iter()
            .map(|edge| Arc::clone(&edge.transition))
            .collect();
        let Some(resolvent) = chain(&parts, &Cube::default()) else {
            return Ok(Vec::new());
        };
        let mut results = self.accelerator.accelerate(&Arc::new(resolvent), start)?;
        if body.iter().any(|edge| edge.nesting() > 0) {
            // Such a clause repeats one arbitrary inner count, which Z3 pays dearly for.
            results.retain(|result| result.exact || result.transition.degree() <= 1);
        }
        Ok(results)
    }

    /// Whether the loop only repeats a shorter one, to no gain. A power helps where the shorter loop
    /// has a short period, as with a swap, and so has no clause for all of its states.
    fn is_needless_power(&self, body: &[Arc<Edge>]) -> bool {
        let word = ids(body);
        let is_period = |&length: &usize| word.chunks(length).all(|chunk| chunk == &word[..length]);
        (1..word.len()).find(is_period).is_some_and(|length| {
            let is_unconditional =
                |edge: &Arc<Edge>| edge.plain_precondition().is_some_and(Cube::is_trivial);
            word.len() / length > MAX_POWER
                || self.known(&body[..length]).iter().any(is_unconditional)
        })
    }

    /// Whether the edge can be taken from `start`.
    pub fn applies(&mut self, edge: &Edge, start: &[Int]) -> Result<bool, Stopped> {
        self.accelerator.applies(&edge.transition, start)
    }
}

/// Whether the loop `body`, which the trace takes after `before`, is cheap or has just run twice.
fn is_promising(before: &[Arc<Edge>], body: &[Arc<Edge>]) -> bool {
    let letters: Letters = body
        .iter()
        .flat_map(|edge| &edge.letters)
        .copied()
        .collect();
    // A nest that adds no clause to its inner loop is rarely more than that loop.
    let mut renested = body
        .iter()
        .filter(|edge| edge.letters == letters)
        .filter_map(|edge| edge.as_learned());
    let literals: usize = body.iter().map(|edge| edge.transition.guard.len()).sum();
    let is_linear = || body.len() == 1 || body.iter().all(|edge| edge.transition.degree() <= 1);
    let is_cheap = body.len() <= SHORT_LOOP
        && literals <= SMALL_LOOP
        && is_linear()
        && renested.clone().count() == 0;
    let repeats =
        || before.len() >= body.len() && ids(&before[before.len() - body.len()..]) == ids(body);
    renested.all(|inner| inner.exact)
        && (is_cheap || repeats())
        && body.iter().all(|edge| edge.nesting() < MAX_NESTING)
}

/// Whether a learned clause in the loop only repeats what the rest of the loop does, as in
/// `a (b a)+ b`. Accelerating such a loop would be redundant.
fn is_padded(body: &[Arc<Edge>]) -> bool {
    let word = languages(body);
    (0..body.len())
        .filter(|&i| body[i].as_learned().is_some())
        .any(|i| {
            let rest = [&word[..i], &word[i + 1..]].concat();
            let covers =
                |language| Automaton::of_loop(language).includes(word.iter().map(|part| &**part));
            rest.is_empty() || covers(&rest) || body[i].includes(body)
        })
}
