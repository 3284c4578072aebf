//! One node of the tree of paths.

use super::formula::Condition;
use super::ids::{NodeId, RegionId};

/// The runs that reach its parent and meet its condition.
pub(super) struct Node {
    pub parent: NodeId,
    pub depth: usize,
    pub condition: Condition,
    pub region: RegionId,
    pub kind: Kind,
    /// The positions of the facts that were learned here.
    pub facts: Vec<usize>,
    /// How many facts there were when it was made.
    pub earlier_facts: usize,
}

pub(super) enum Kind {
    /// The first node of a region.
    Start,
    /// One of `count` siblings, from `first` on, that together have all the runs of their parent.
    Arm { first: NodeId, count: usize },
    /// It has the runs of these nodes, which lie below its parent.
    Join(Vec<NodeId>),
}

/// One of the ways to the current node. Their guards exclude each other.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub guard: Condition,
    /// Where the way ends, and so where its facts are.
    pub node: NodeId,
}

impl Node {
    pub fn root() -> Self {
        Self {
            parent: NodeId::ROOT,
            depth: 0,
            condition: Condition::TRUE,
            region: RegionId::ENTRY,
            kind: Kind::Start,
            facts: Vec::new(),
            earlier_facts: 0,
        }
    }

    /// If it is an arm of a branch, the first of that branch's arms.
    pub fn first_arm(&self) -> Option<NodeId> {
        match self.kind {
            Kind::Arm { first, .. } => Some(first),
            _ => None,
        }
    }

    pub fn starts_region(&self) -> bool {
        matches!(self.kind, Kind::Start)
    }
}
