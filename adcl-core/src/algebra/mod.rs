//! Polynomials, and conjunctions of polynomial constraints.
//!
//! A Boolean variable in a polynomial stands for 1 or 0, so one theory serves both sorts.

mod cube;
mod eliminate;
mod poly;

pub(crate) use cube::{Cube, Literal};
pub(crate) use eliminate::{Definitions, Elimination};
pub(crate) use poly::{Monomial, Poly, Rational};
