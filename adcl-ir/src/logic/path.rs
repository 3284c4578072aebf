//! The tree of paths. A branch gives a node children, and a join gives one node for several.

use std::collections::{BTreeMap, BTreeSet};

use adcl_core::Int;
use rustc_hash::FxHashSet;

use super::fact_table::Claim;
use super::formula::{Condition, Formula};
use super::ids::{AtomId, NodeId, RegionId};
use super::node::{Branch, Kind, Node};
use super::state::Logic;

impl Logic {
    /// The current node.
    pub fn node(&self) -> NodeId {
        self.path[self.path.len() - 1]
    }

    /// The node that will be made next. All that exist now are older.
    pub fn next_node(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    /// All nodes, each after its parent.
    pub(super) fn all_nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub(super) fn at(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub(super) fn node_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }

    pub fn region_of(&self, id: NodeId) -> RegionId {
        self.at(id).region
    }

    pub fn is_on_path(&self, id: NodeId) -> bool {
        self.path.get(self.at(id).depth) == Some(&id)
    }

    /// The node, and then its ancestors up to the root.
    pub(super) fn ancestry(&self, id: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        std::iter::successors(Some(id), |&id| {
            (id != NodeId::ROOT).then(|| self.at(id).parent)
        })
    }

    /// The node and its ancestors, up to the first node of its region but without that.
    pub(super) fn way_in_region(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.ancestry(node)
            .take_while(|&id| !self.at(id).starts_region())
    }

    /// The variable that a branch tests on the way to a node, and the value that leads there.
    pub fn selector_of(&self, node: NodeId) -> Option<(AtomId, Int)> {
        let mut conditions = self.way_in_region(node).map(|id| self.at(id).condition);
        conditions.find_map(|condition| match self.formula(condition) {
            Formula::Equals(terms, value) if terms.len() == 1 && !condition.is_negated() => {
                Some((terms[0].0, value.clone()))
            }
            _ => None,
        })
    }

    pub fn go_to(&mut self, id: NodeId) {
        let missing: Vec<_> = self
            .ancestry(id)
            .take_while(|&id| !self.is_on_path(id))
            .collect();
        for left in self
            .path
            .drain(self.nodes[id.0 as usize].depth + 1 - missing.len()..)
        {
            self.facts.leave(&self.nodes[left.0 as usize].facts);
        }
        for entered in missing.into_iter().rev() {
            self.facts.enter(&self.nodes[entered.0 as usize].facts);
            self.path.push(entered);
        }
        debug_assert_eq!(self.node(), id);
    }

    /// Adds a child to the current node, and goes there.
    fn descend(&mut self, condition: Condition, kind: Kind) -> NodeId {
        let (parent, id) = (self.node(), NodeId(self.nodes.len() as u32));
        self.nodes.push(Node {
            parent,
            depth: self.path.len(),
            condition,
            region: self.at(parent).region,
            kind,
            facts: Vec::new(),
            earlier_facts: self.facts.all.len(),
        });
        self.path.push(id);
        id
    }

    /// Goes to a new child with the same runs, so that what is learned next stays off this node.
    pub fn step(&mut self) {
        self.descend(Condition::TRUE, Kind::Join(vec![self.node()]));
    }

    /// A new node with those runs of `parent` that meet the condition. Nothing is learned there.
    pub(super) fn bare_child(&mut self, parent: NodeId, condition: Condition) -> NodeId {
        self.go_to(parent);
        self.descend(condition, Kind::Join(Vec::new()))
    }

    /// Divides the current runs by conditions of which exactly one holds. Gives a branch for each
    /// condition that is possible, and stays at the current node.
    pub fn split(&mut self, conditions: &[Condition]) -> Vec<Option<Branch>> {
        let (parent, first) = (self.node(), NodeId(self.nodes.len() as u32));
        let branch = |&guard: &Condition| {
            if guard == Condition::FALSE {
                return None;
            }
            let node = self.descend(guard, Kind::Start);
            let is_possible = self.learn(guard, false);
            self.go_to(parent);
            is_possible.then_some(Branch { guard, node })
        };
        let branches: Vec<_> = conditions.iter().map(branch).collect();
        let count = branches.iter().flatten().count();
        for branch in branches.iter().flatten() {
            self.node_mut(branch.node).kind = Kind::Arm { first, count };
        }
        branches
    }

    /// Goes on with the runs that meet the condition. It is false if there are none.
    pub fn restrict(&mut self, condition: Condition) -> bool {
        let [kept, _] = self.split(&[condition, !condition])[..] else {
            return false;
        };
        kept.map(|kept| self.go_to(kept.node)).is_some()
    }

    /// Goes to a new node that has the runs of all `nodes`, which lie in one region.
    pub fn join(&mut self, nodes: &[NodeId]) -> Vec<Branch> {
        self.check_join(nodes);
        let top = self.common_ancestor(nodes);
        let branch = |&node: &NodeId| Branch {
            guard: self.condition_below(top, node),
            node,
        };
        let branches: Vec<_> = nodes.iter().map(branch).collect();
        let members = self.collapsed(top, nodes);
        let guards: Vec<_> = match members.len() < nodes.len() {
            true => members
                .iter()
                .map(|&node| self.condition_below(top, node))
                .collect(),
            false => branches.iter().map(|branch| branch.guard).collect(),
        };
        let condition = self.either(guards);
        self.descend_with_common_facts(top, nodes, condition, Kind::Join(members));
        branches
    }

    /// Goes to the first node of a new region, which the runs of all `nodes` enter.
    pub(super) fn start_region(&mut self, region: RegionId, nodes: &[NodeId]) -> NodeId {
        let top = self.common_ancestor(nodes);
        self.descend_with_common_facts(top, nodes, Condition::TRUE, Kind::Start);
        self.node_mut(self.node()).region = region;
        self.node()
    }

    fn common_ancestor(&mut self, nodes: &[NodeId]) -> NodeId {
        self.go_to(nodes[0]);
        let meetings = nodes
            .iter()
            .filter_map(|&node| self.ancestry(node).find(|&id| self.is_on_path(id)));
        meetings
            .min_by_key(|&id| self.at(id).depth)
            .unwrap_or(NodeId::ROOT)
    }

    /// Whether no run is lost on the way from `top` down to `node`.
    pub fn has_all_runs(&self, node: NodeId, top: NodeId) -> bool {
        self.ancestry(node)
            .take_while(|&id| id != top)
            .all(|id| self.at(id).condition == Condition::TRUE)
    }

    fn condition_below(&mut self, top: NodeId, node: NodeId) -> Condition {
        let way = self.ancestry(node).take_while(|&id| id != top);
        self.all(way.map(|id| self.at(id).condition).collect::<Vec<_>>())
    }

    /// The same runs in fewer nodes: all the arms of a branch are replaced by their parent. So the
    /// condition of an `if` is gone after its end, and does not keep its variables alive.
    fn collapsed(&self, top: NodeId, nodes: &[NodeId]) -> Vec<NodeId> {
        let mut pending = nodes.to_vec();
        let mut arms: BTreeMap<NodeId, BTreeSet<NodeId>> = BTreeMap::new();
        let mut whole = Vec::new();
        while let Some(id) = pending.pop() {
            match &self.at(id).kind {
                Kind::Join(members) if id != top => pending.extend(members),
                &Kind::Arm { first, count } if id != top => {
                    let siblings = arms.entry(first).or_default();
                    siblings.insert(id);
                    if siblings.len() == count {
                        arms.remove(&first);
                        pending.push(self.at(id).parent);
                    }
                }
                _ => whole.push(id),
            }
        }
        whole
            .into_iter()
            .chain(arms.into_values().flatten())
            .collect()
    }

    fn descend_with_common_facts(
        &mut self,
        top: NodeId,
        nodes: &[NodeId],
        condition: Condition,
        kind: Kind,
    ) {
        let way = self.ancestry(nodes[0]).take_while(|&id| id != top);
        let facts = way
            .flat_map(|id| self.at(id).facts.iter().rev())
            .map(|&at| &self.facts.all[at].claim);
        let mut seen = FxHashSet::default();
        let is_latest = |claim: &&Claim| match claim {
            Claim::Within(terms, _) => seen.insert(terms.clone()),
            Claim::Holds(_) => true,
        };
        let mut common: Vec<Claim> = facts.filter(is_latest).cloned().collect();
        for &node in &nodes[1..] {
            self.go_to(node);
            common.retain_mut(|claim| match claim {
                Claim::Within(terms, range) => {
                    *range = range.hull(&self.range_of_terms(terms));
                    terms.iter().all(|term| self.is_meaningful(term.0))
                }
                Claim::Holds(condition) => self.is_recorded(*condition),
            });
        }
        self.go_to(top);
        self.descend(condition, kind);
        for claim in common {
            match claim {
                Claim::Within(terms, range) => drop(self.derive(&terms.into(), &range)),
                holds => self.record(holds, false),
            }
        }
    }
}
