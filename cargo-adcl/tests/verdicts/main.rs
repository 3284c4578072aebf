//! Holds the verdicts of the real binary against known answers, and against compiled code.

mod adversary;
mod campaign;
mod cases;
mod library;
mod package;
mod skipping;
