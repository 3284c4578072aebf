//! Loop acceleration: one clause for any positive number of iterations of a conjunctive loop.
//!
//! A sample run suggests how the loop behaves. Whatever is taken from it becomes a condition of
//! the learned clause, so a misleading sample can make the clause useless, but never wrong.

mod closed_form;
mod guard;
mod sample;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

use closed_form::ClosedForm;
use sample::Sample;

use crate::algebra::{Cube, Elimination, Literal, Poly};
use crate::control::{Control, Stopped};
use crate::smt::{Check, Solver};
use crate::term::{Int, Var};
use crate::transition::{Derivation, Transition, chain};

/// What one question about a loop may cost.
const EFFORT: u32 = 100_000;

/// A learned clause.
pub(crate) struct Accelerated {
    pub transition: Transition,
    /// What the clause demands of its first iteration beyond the loop's own guard, over the
    /// variables of the loop.
    pub precondition: Cube,
    /// Whether it covers every run of the loop that starts within the precondition.
    pub exact: bool,
    /// Whether it is a more general learned clause with some arguments fixed.
    pub pinned: bool,
}

pub(crate) struct Accelerator {
    solver: Solver,
}

impl Accelerator {
    pub fn new(control: &Control) -> Self {
        let mut solver = Solver::new(control);
        solver.limit_effort(Some(EFFORT));
        Self { solver }
    }

    /// Learns clauses for `body`, which the search has just entered in the state `start`.
    ///
    /// The most general comes first. If it is not linear, special cases that are closer to linear
    /// follow it.
    pub fn accelerate(
        &mut self,
        body: &Arc<Transition>,
        start: &[Int],
    ) -> Result<Vec<Accelerated>, Stopped> {
        let Some((general, factors)) = self.accelerate_as_is(body, start)? else {
            return Ok(Vec::new());
        };
        let mut learned = vec![general];
        for case in special_cases(body, &factors, start) {
            let Some(restricted) = chain(std::slice::from_ref(body), &case) else {
                continue;
            };
            let Some((mut special, _)) = self.accelerate_as_is(&Arc::new(restricted), start)?
            else {
                continue;
            };
            special.pinned = case.variables().all(|var| var.index() < body.arity);
            if special.pinned {
                special.precondition.extend(case.literals());
            } else {
                special.exact = false;
            }
            learned.push(special);
        }
        Ok(learned)
    }

    /// The first clause that [`accelerate`](Self::accelerate) would learn.
    pub fn general(
        &mut self,
        body: &Arc<Transition>,
        start: &[Int],
    ) -> Result<Option<Transition>, Stopped> {
        Ok(self
            .accelerate_as_is(body, start)?
            .map(|(general, _)| general.transition))
    }

    /// The learned clause, and the variables of the loop that the iteration count multiplies.
    fn accelerate_as_is(
        &mut self,
        body: &Arc<Transition>,
        start: &[Int],
    ) -> Result<Option<(Accelerated, BTreeSet<Var>)>, Stopped> {
        let idles = body
            .parameters()
            .iter()
            .zip(&body.update)
            .all(|(&var, next)| next.as_var() == Some(var));
        if idles {
            return Ok(Some((idle(body), BTreeSet::new())));
        }
        let Some(sample) = Sample::of(body, start, &mut self.solver)? else {
            return Ok(None);
        };
        let Some(form) = ClosedForm::of(body, &sample) else {
            return Ok(None);
        };
        let conditions = guard::for_all_iterations(body, &form, &sample, &mut self.solver)?;

        let mut assumed = conditions.assumed;
        assumed.extend(form.assumed.literals());
        let precondition = self.precondition(body, &form, &assumed)?;

        let mut guard = conditions.needed;
        guard.extend(assumed.literals());
        guard.require(Literal::NonNegative(Poly::from(form.count) - 1));
        let mut elimination = Elimination::new(guard, form.last_state(body), body.arity);
        elimination.solve_equations();
        if elimination.cube.is_contradictory() {
            return Ok(None);
        }
        let factors = factors_of(form.count, &elimination);
        let transition = learned(body, &form, elimination);

        // A run is lost if a later iteration breaks an assumption, or its locals move otherwise.
        let exact = assumed.variables().all(|var| var != form.count)
            && sample.strides_are_forced(body, &precondition, &mut self.solver)?;
        let has_counter = transition.counter().is_some();
        let accelerated = Accelerated {
            transition,
            precondition,
            exact,
            pinned: false,
        };
        Ok(has_counter.then_some((accelerated, factors)))
    }

    /// What the assumptions demand of a single iteration, unless the loop's guard implies that.
    fn precondition(
        &mut self,
        body: &Transition,
        form: &ClosedForm,
        assumed: &Cube,
    ) -> Result<Cube, Stopped> {
        let once = assumed.map(|poly| poly.replace(form.count, &Poly::constant(1)));
        let is_implied = once.is_trivial()
            || self
                .solver
                .entails(&body.guard.to_term(), &once.to_term())?;
        Ok(if is_implied { Cube::default() } else { once })
    }

    /// Whether the transition can be taken from `start`.
    pub fn applies(&mut self, transition: &Transition, start: &[Int]) -> Result<bool, Stopped> {
        let start: Vec<Poly> = start.iter().cloned().map(Poly::constant).collect();
        let guard = transition
            .guard
            .map(|poly| poly.substitute(|var| start.get(var.index())));
        Ok(!guard.is_contradictory() && self.solver.check_with(&guard.to_term())? == Check::Sat)
    }
}

/// The variables that `count` is multiplied with.
fn factors_of(count: Var, elimination: &Elimination) -> BTreeSet<Var> {
    let polys = elimination.cube.polys().chain(&elimination.outputs);
    let monomials = polys
        .flat_map(Poly::monomials)
        .map(|(monomial, _)| monomial);
    let products = monomials.filter(|monomial| monomial.contains(&count));
    products
        .flatten()
        .copied()
        .filter(|&var| var != count)
        .collect()
}

fn learned(body: &Arc<Transition>, form: &ClosedForm, elimination: Elimination) -> Transition {
    let (count, index, values) = (form.count, form.index, form.values(body));
    let derivation = Derivation::Loop {
        body: Arc::clone(body),
        count,
        index,
        values,
    };
    Transition::new(
        (body.from, body.to),
        body.parameters(),
        elimination,
        derivation,
    )
}

/// The clause for a loop that changes nothing: its first iteration does all that it can do.
fn idle(body: &Arc<Transition>) -> Accelerated {
    let elimination = Elimination::new(body.guard.clone(), body.update.clone(), body.arity);
    let values = body.variables.iter().map(|&var| var.into()).collect();
    let derivation = Derivation::Chain(vec![(Arc::clone(body), values)]);
    let transition = Transition::new(
        (body.from, body.to),
        body.parameters(),
        elimination,
        derivation,
    );
    Accelerated {
        transition,
        precondition: Cube::default(),
        exact: true,
        pinned: false,
    }
}

/// Values for the `factors` that make products with the iteration count linear: a parameter's
/// value at the start, and a local's least or greatest. Extremes reach a bound soonest.
fn special_cases(body: &Transition, factors: &BTreeSet<Var>, start: &[Int]) -> Vec<Cube> {
    let case = |greatest: bool| -> Cube {
        let value = |var: Var| match start.get(var.index()) {
            Some(value) => Some(value.clone()),
            None => {
                let interval = body.guard.interval(var)?;
                let (near, far) = if greatest {
                    (&interval.high, &interval.low)
                } else {
                    (&interval.low, &interval.high)
                };
                near.clone().or_else(|| far.clone())
            }
        };
        let has_locals = factors.iter().any(|var| var.index() >= body.arity);
        let fixed = factors
            .iter()
            .filter(|var| !has_locals || var.index() >= body.arity);
        fixed
            .filter_map(|&var| {
                Some(Literal::Zero(
                    Poly::from(var) - &Poly::constant(value(var)?),
                ))
            })
            .collect()
    };
    let mut cases = vec![case(false), case(true)];
    cases.dedup();
    cases.retain(|case| !case.is_trivial());
    cases
}
