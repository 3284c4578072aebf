//! Integer expressions, conditions and paths: the part of the translation that knows nothing of LLVM.
//!
//! An expression is a [`Linear`] sum of [`Atom`]s, over the mathematical integers. Atoms never
//! change their meaning, so an expression can be held across any number of loops. [`Logic`] stands
//! at one node of a tree of paths, and simplifies each new expression with what is known there.
//! Such an expression is therefore right only on the paths through that node.
//!
//! The paths are cut into regions without loops, which [`Graph`] connects and lowers to clauses.
//! The module `invariants` states what all of this keeps true.

mod arithmetic;
mod atom;
mod axioms;
mod bits;
mod case;
mod condition;
mod deadline;
mod evaluate;
mod fact_queries;
mod fact_table;
mod facts;
mod formula;
mod graph;
mod ids;
mod invariants;
mod linear;
mod liveness;
mod lower;
mod node;
mod path;
mod range;
mod state;
mod terms;
#[cfg(test)]
mod tests;

pub use self::arithmetic::Part;
pub use self::atom::Atom;
pub use self::evaluate::Valuation;
pub use self::fact_queries::FactCheck;
pub use self::formula::{Condition, Truth};
pub use self::graph::{Graph, Target};
pub use self::ids::{ArrayId, AtomId, NodeId, RegionId};
pub use self::linear::Linear;
pub use self::lower::{Lowered, Probe};
pub use self::node::Branch;
pub use self::range::{Range, gcd, modulo, power_of_two};
pub use self::state::Logic;
