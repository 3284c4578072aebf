//! A short run of a loop, in which each local moves by a fixed stride.
//!
//! Locals are chosen anew in each iteration, which no closed form can express. Most can simply
//! keep their first value. A quotient has to follow its dividend, and the sample finds how.

use crate::algebra::{Cube, Literal, Poly};
use crate::control::Stopped;
use crate::smt::{Check, Solver, Valuation};
use crate::term::{Int, Sort, Term, Value, Var};
use crate::transition::{Fresh, Transition};

/// A loop that cannot run this often is cheaper to unroll than to accelerate.
const ITERATIONS: usize = 3;

/// This many strides are minimised one by one. A loop with more has mostly quotients, which are forced.
const MAX_MINIMISED: usize = 12;

pub(super) struct Sample {
    /// The values of the loop's variables in the first iteration.
    first: Vec<Int>,
    /// The states after each iteration.
    states: Vec<Vec<Int>>,
    /// What each local gains from one iteration to the next.
    pub strides: Vec<Int>,
}

impl Sample {
    /// A run from `start` if there is one, else any run.
    pub fn of(
        body: &Transition,
        start: &[Int],
        solver: &mut Solver,
    ) -> Result<Option<Sample>, Stopped> {
        let mut fresh = Fresh::starting_at(body.variables.len());
        let stride = |local: &Var| (local.sort() == Sort::Int).then(|| fresh.variable(Sort::Int));
        let strides: Vec<Option<Var>> = body.locals().iter().map(stride).collect();
        let Some(run) = unrolled(body, &strides, &mut fresh) else {
            return Ok(None);
        };
        let at_start = body.parameters().iter().zip(start).map(|(&var, value)| {
            Term::from(var).equals(Value::from_number(value.clone(), var.sort()))
        });
        let at_start = Term::all(at_start);
        let resting: Vec<Term> = strides
            .iter()
            .flatten()
            .map(|&var| Term::from(var).equals(0))
            .collect();

        solver.push();
        solver.assert(&run);
        let found = prefer(solver, &at_start, &resting);
        solver.pop(1);
        let Some(valuation) = found? else {
            return Ok(None);
        };

        let first: Vec<Int> = body
            .variables
            .iter()
            .map(|&var| valuation.number(var))
            .collect();
        let strides: Vec<Int> = strides
            .iter()
            .map(|var| var.map_or(Int::ZERO, |var| valuation.number(var)))
            .collect();
        Ok(Some(Sample {
            states: states(body, &first, &strides),
            first,
            strides,
        }))
    }

    /// The value of a polynomial over the loop's variables in the first iteration.
    pub fn value(&self, poly: &Poly) -> Int {
        poly.integer_value(|var| self.first.get(var.index()).cloned().unwrap_or_default())
    }

    /// What the parameter gains in each iteration, if that is always the same.
    pub fn steady_gain(&self, parameter: Var) -> Option<Int> {
        let history: Vec<&Int> = [&self.first]
            .into_iter()
            .chain(&self.states)
            .map(|state| &state[parameter.index()])
            .collect();
        let gain = history[1] - history[0];
        history
            .windows(2)
            .all(|pair| pair[1] - pair[0] == gain)
            .then_some(gain)
    }

    /// The values of all of the loop's variables in the next iteration.
    pub fn successor(&self, body: &Transition) -> Vec<Poly> {
        let locals = body.locals().iter().zip(&self.strides);
        let locals =
            locals.map(|(&local, stride)| Poly::from(local) + &Poly::constant(stride.clone()));
        body.update.iter().cloned().chain(locals).collect()
    }

    /// Whether the locals move by these strides in every run from a state that meets `precondition`.
    pub fn strides_are_forced(
        &self,
        body: &Transition,
        precondition: &Cube,
        solver: &mut Solver,
    ) -> Result<bool, Stopped> {
        if body.locals().is_empty() {
            return Ok(true);
        }
        let second: Vec<Var> = Fresh::starting_at(body.variables.len()).copies(body.locals());
        let values: Vec<Poly> = body
            .update
            .iter()
            .cloned()
            .chain(second.iter().map(|&var| var.into()))
            .collect();
        let expected = &self.successor(body)[body.arity..];
        let follows = second.iter().zip(expected).map(|(&var, poly)| {
            Term::from(var).equals(poly.to_sorted_term(var.sort(), Term::from))
        });
        let strays = body.instance(&values).0.to_term() & !Term::all(follows);
        // The precondition must not depend on how the first iteration's locals are chosen.
        let rename = |var: Var| {
            Term::from(
                var.index()
                    .checked_sub(body.arity)
                    .map_or(var, |i| second[i]),
            )
        };
        let evades = body.guard.to_term_with(rename) & !precondition.to_term_with(rename);
        let first = body.guard.to_term() & precondition.to_term();
        Ok(solver.check_with(&(first & (strays | evades)))? == Check::Unsat)
    }
}

/// The state after each iteration, where the first has these values of the loop's variables.
fn states(body: &Transition, first: &[Int], strides: &[Int]) -> Vec<Vec<Int>> {
    let mut states = Vec::new();
    let mut values = first.to_vec();
    for _ in 0..ITERATIONS {
        let value = |var: Var| values[var.index()].clone();
        let state: Vec<Int> = body
            .update
            .iter()
            .map(|next| next.integer_value(value))
            .collect();
        let locals = values[body.arity..]
            .iter()
            .zip(strides)
            .map(|(local, stride)| local + stride);
        values = state.iter().cloned().chain(locals).collect();
        states.push(state);
    }
    states
}

/// The formula "the loop runs [`ITERATIONS`] times", unless that is plainly false.
fn unrolled(body: &Transition, strides: &[Option<Var>], fresh: &mut Fresh) -> Option<Term> {
    let mut values: Vec<Poly> = body.variables.iter().map(|&var| var.into()).collect();
    let mut run = Cube::default();
    for _ in 0..ITERATIONS {
        let (guard, mut next) = body.instance(&values);
        run.extend(guard.literals());
        if run.is_contradictory() {
            return None;
        }
        for poly in next.iter_mut().filter(|poly| poly.degree() > 1) {
            let name = Poly::from(fresh.variable(Sort::Int));
            run.require(Literal::Zero(name.clone() - &*poly));
            *poly = name;
        }
        let locals = values[body.arity..].iter().zip(strides);
        next.extend(locals.map(|(local, stride)| {
            stride
                .iter()
                .fold(local.clone(), |sum, &var| sum + &var.into())
        }));
        values = next;
    }
    Some(run.to_term())
}

/// A valuation that satisfies `at_start` if it can, and as many of `resting` as it then can.
fn prefer(
    solver: &mut Solver,
    at_start: &Term,
    resting: &[Term],
) -> Result<Option<Valuation>, Stopped> {
    let all_resting = Term::all(resting.iter().cloned());
    let given_up = solver.given_up();
    for base in [at_start.clone(), true.into()] {
        // Each later question is harder than the one on which Z3 gave up.
        if solver.given_up() > given_up {
            break;
        }
        if let Some(valuation) = solver.satisfy(&(&base & &all_resting))? {
            return Ok(Some(valuation));
        }
        if resting.is_empty() || solver.given_up() > given_up {
            continue;
        }
        let Some(mut best) = solver.satisfy(&base)? else {
            continue;
        };
        let mut kept = base;
        for rests in resting.iter().take(MAX_MINIMISED) {
            let stricter = &kept & rests;
            if best.evaluate(rests) == Some(Value::Bool(true)) {
                kept = stricter;
            } else if let Some(better) = solver.satisfy(&stricter)? {
                (best, kept) = (better, stricter);
            }
        }
        return Ok(Some(best));
    }
    Ok(None)
}
