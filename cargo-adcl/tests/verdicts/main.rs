//! Holds the verdicts of the real binary against known answers, and against compiled code.

mod campaign;
mod cases;
mod models;
mod package;
