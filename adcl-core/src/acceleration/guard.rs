//! The guard calculus: conditions on a loop's first and last iteration that imply its guard in all.
//!
//! It follows Frohn, "A Calculus for Modular Loop Acceleration" (TACAS 2020).

use super::closed_form::ClosedForm;
use super::sample::Sample;
use crate::algebra::{Cube, Literal, Poly, Rational};
use crate::control::Stopped;
use crate::smt::Solver;
use crate::term::Int;
use crate::transition::Transition;

#[derive(Default)]
pub(super) struct Conditions {
    /// Holds in every run of the loop.
    pub needed: Cube,
    /// Picked because it holds in the sample. It excludes some runs.
    pub assumed: Cube,
}

/// Conditions under which the guard holds in each of the iterations `0..form.count`.
pub(super) fn for_all_iterations(
    body: &Transition,
    form: &ClosedForm,
    sample: &Sample,
    solver: &mut Solver,
) -> Result<Conditions, Stopped> {
    let mut conditions = Conditions::default();
    // These literals are already implied for every iteration, so the others may rely on them.
    let mut treated = Cube::default();
    let mut curved = Vec::new();
    for literal in body.guard.literals() {
        let course = form.solved(literal.poly());
        if let Literal::Zero(_) = literal {
            let mut coefficients = course
                .coefficients(form.index)
                .into_iter()
                .map(Literal::Zero);
            conditions.needed.extend(coefficients.next());
            conditions.assumed.extend(coefficients);
        } else if let Some(ends) = lowest_ends(form, &course) {
            conditions.needed.extend(ends);
        } else {
            curved.push((literal, course));
            continue;
        }
        treated.require(literal);
    }

    let successor = sample.successor(body);
    while !curved.is_empty() {
        let (position, ends) = match monotone(&curved, &treated, &successor, form, solver)? {
            Some((position, end)) => (position, vec![end]),
            None => (
                0,
                along_sample(form, sample, &curved[0].1, &mut conditions.assumed),
            ),
        };
        conditions.needed.extend(ends);
        treated.require(curved.remove(position).0);
    }
    Ok(conditions)
}

/// The position of the first literal that an iteration keeps true, or keeps false, and the end at
/// which it must then hold. By induction, forward or backward, it holds in all iterations.
fn monotone(
    literals: &[(Literal, Poly)],
    treated: &Cube,
    successor: &[Poly],
    form: &ClosedForm,
    solver: &mut Solver,
) -> Result<Option<(usize, Literal)>, Stopped> {
    let next = |cube: &Cube| cube.map(|poly| poly.substitute(|var| successor.get(var.index())));
    let context = treated.to_term() & next(treated).to_term();
    for (position, (literal, course)) in literals.iter().enumerate() {
        let now = Cube::from_iter([literal.clone()]);
        let (now, then) = (now.to_term(), next(&now).to_term());
        if solver.entails(&(&context & &now), &then)? {
            return Ok(Some((position, first(form, course))));
        }
        if solver.entails(&(&context & &then), &now)? {
            return Ok(Some((position, last(form, course))));
        }
    }
    Ok(None)
}

fn first(form: &ClosedForm, course: &Poly) -> Literal {
    Literal::NonNegative(course.replace(form.index, &Poly::default()))
}

fn last(form: &ClosedForm, course: &Poly) -> Literal {
    Literal::NonNegative(form.in_last(course))
}

/// The ends at which a polynomial in the index can be lowest, if it is plainly linear or concave.
fn lowest_ends(form: &ClosedForm, course: &Poly) -> Option<Vec<Literal>> {
    let slope = course.difference(form.index);
    match slope.as_constant() {
        Some(slope) if slope >= Rational::ZERO => Some(vec![first(form, course)]),
        Some(_) => Some(vec![last(form, course)]),
        None => {
            let is_concave = slope.difference(form.index).as_constant()? <= Rational::ZERO;
            is_concave.then(|| vec![first(form, course), last(form, course)])
        }
    }
}

/// Assumes that the polynomial keeps the shape that it has where the sample starts, and gives the
/// ends at which it is then lowest. Each assumption has a lower degree, so the recursion ends.
fn along_sample(
    form: &ClosedForm,
    sample: &Sample,
    course: &Poly,
    assumed: &mut Cube,
) -> Vec<Literal> {
    if let Some(ends) = lowest_ends(form, course) {
        return ends;
    }
    let slope = course.difference(form.index);
    let bend = slope.difference(form.index);
    let (shape, ends) = if sample.value(&bend) < Int::ZERO {
        (-&bend, vec![first(form, course), last(form, course)])
    } else if sample.value(&slope) >= Int::ZERO {
        (slope, vec![first(form, course)])
    } else {
        (-&slope, vec![last(form, course)])
    };
    let keeps_shape = along_sample(form, sample, &shape, assumed);
    assumed.extend(keeps_shape);
    ends
}
