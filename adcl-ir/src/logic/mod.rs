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
mod evaluate;
mod fact_queries;
mod facts;
mod graph;
mod invariants;
mod linear;
mod liveness;
mod lower;
mod path;
mod range;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use self::arithmetic::Part;
use self::atom::{Array, AtomInfo};
pub use self::atom::{ArrayId, Atom, AtomId};
use self::condition::Formula;
pub use self::condition::{Condition, Truth};
pub use self::evaluate::Valuation;
pub use self::fact_queries::FactCheck;
use self::facts::Facts;
pub use self::graph::{Graph, RegionId, Target};
pub use self::linear::Linear;
pub use self::lower::{Lowered, Probe};
use self::path::Node;
pub use self::path::{Branch, NodeId};
pub use self::range::{Range, gcd, modulo, power_of_two};

/// All expressions and paths of one translation.
pub struct Logic {
    atoms: Vec<AtomInfo>,
    atom_ids: FxHashMap<Atom, AtomId>,
    arrays: Vec<Array>,
    formulas: Vec<Formula>,
    formula_ids: FxHashMap<Formula, Condition>,
    nodes: Vec<Node>,
    /// The current node, after all its ancestors. A node's depth is its position here.
    path: Vec<NodeId>,
    facts: Facts,
    /// How many operations are being distributed over the arms of a case, one within the other.
    nesting: u32,
}

impl Logic {
    pub fn new() -> Self {
        Self {
            atoms: Vec::new(),
            atom_ids: FxHashMap::default(),
            arrays: Vec::new(),
            formulas: vec![Formula::All(Vec::new())],
            formula_ids: FxHashMap::default(),
            nodes: vec![Node::root()],
            path: vec![NodeId::ROOT],
            facts: Facts::default(),
            nesting: 0,
        }
    }

    /// A generous estimate of the memory that it and the values made with it take, in bytes.
    pub fn size(&self) -> u64 {
        let parts =
            3 * self.atoms.len() + self.formulas.len() + self.nodes.len() + self.facts.all.len();
        400 * parts as u64
    }
}
