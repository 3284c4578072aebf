//! Tests of each simplification against plain arithmetic.

mod inexact;
mod programs;
