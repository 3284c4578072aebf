//! Polynomials, and conjunctions of polynomial constraints.

mod poly;

pub(crate) use poly::{Poly, Rational};
