//! Resolution of conjunctive clauses.

use std::sync::Arc;

use super::{Derivation, Fresh, Transition};
use crate::algebra::{Cube, Elimination, Poly};
use crate::term::Var;

/// Neither acceleration nor Z3 gets anywhere with polynomials of a higher degree.
const MAX_DEGREE: usize = 6;

/// The resolvent of the transitions, restricted to where `assumption` holds of the first one's
/// variables. There is none if it is plainly unsatisfiable, or its degree is too high.
pub(crate) fn chain(parts: &[Arc<Transition>], assumption: &Cube) -> Option<Transition> {
    let (first, last) = (parts.first()?, parts.last()?);
    let mut fresh = Fresh::starting_at(first.arity);
    let mut state: Vec<Poly> = first.parameters().iter().map(|&var| var.into()).collect();
    let mut guard = assumption.clone();
    let mut instances = Vec::new();
    for part in parts {
        if degree_after(part, &state) > MAX_DEGREE {
            return None;
        }
        let mut values = state;
        values.extend(fresh.copies::<Poly>(part.locals()));
        let (conditions, next) = part.instance(&values);
        guard.extend(conditions.literals());
        if guard.is_contradictory() {
            return None;
        }
        state = next;
        instances.push((Arc::clone(part), values));
    }
    let elimination = Elimination::new(guard, state, first.arity).run();
    if elimination.cube.is_contradictory() {
        return None;
    }
    let derivation = Derivation::Chain(instances);
    Some(Transition::new(
        (first.from, last.to),
        first.parameters(),
        elimination,
        derivation,
    ))
}

/// The highest degree that the transition can have with `state` in place of its parameters.
fn degree_after(transition: &Transition, state: &[Poly]) -> usize {
    let monomials = transition
        .guard
        .polys()
        .chain(&transition.update)
        .flat_map(Poly::monomials);
    let degree = |var: &Var| state.get(var.index()).map_or(1, Poly::degree);
    monomials
        .map(|(monomial, _)| monomial.iter().map(degree).sum())
        .max()
        .unwrap_or(0)
}
