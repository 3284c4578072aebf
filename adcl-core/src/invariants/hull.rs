//! The linear equations that a set of points satisfies.

use std::collections::BTreeMap;

use dashu_int::ops::Abs;

use crate::algebra::Poly;
use crate::term::{Int, Var};

/// Values for a predicate's integer parameters.
pub(super) type Point = BTreeMap<Var, Int>;

/// An affine space. Each dependent variable is a polynomial of the free ones.
#[derive(Clone)]
pub(super) struct Hull {
    dependent: BTreeMap<Var, Poly>,
}

impl Hull {
    pub fn of(point: &Point) -> Hull {
        let constants = point
            .iter()
            .map(|(&var, value)| (var, Poly::constant(value.clone())));
        Hull {
            dependent: constants.collect(),
        }
    }

    /// Grows to the least space that also has the point, and says whether that changed anything.
    pub fn include(&mut self, point: &Point) -> bool {
        let error =
            |var: Var, poly: &Poly| (Poly::from(var) - poly).evaluate(|var| point[&var].clone());
        let errors = self
            .dependent
            .iter()
            .map(|(&var, poly)| (error(var, poly).abs(), var));
        let least = errors.filter(|(error, _)| !error.is_zero()).min();
        let Some((freed, old)) = least.and_then(|(_, var)| self.dependent.remove_entry(&var))
        else {
            return false;
        };
        let unit = error(freed, &old);
        let direction = Poly::from(freed) - &old;
        for (&var, poly) in &mut self.dependent {
            *poly = direction.scaled(&(error(var, poly) / &unit)) + &*poly;
        }
        true
    }

    /// The polynomial over the free variables that agrees with `poly` on the space.
    pub fn reduce(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| self.dependent.get(&var))
    }

    /// Polynomials with integer coefficients that are zero exactly on the space.
    pub fn equations(&self) -> impl Iterator<Item = Poly> {
        let equations = self
            .dependent
            .iter()
            .map(|(&var, poly)| Poly::from(var) - poly);
        equations.map(|poly| poly.scaled(&poly.denominator().into()))
    }
}
