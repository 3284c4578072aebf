//! What each clause must mention, and each predicate carry, on the ways to some sites.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::atom::{Arm, Atom};
use super::deadline::Deadline;
use super::formula::{Condition, Formula};
use super::graph::{Graph, Region, Target, Transition};
use super::ids::{AtomId, NodeId, RegionId};
use super::linear::Linear;
use super::state::Logic;

/// The atoms that each region carries.
pub(super) type Live = BTreeMap<RegionId, BTreeSet<AtomId>>;

/// What expressions are built from. Inlined code nests these to any depth, so they are walked with
/// a list, and not by recursion.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Piece {
    Atom(AtomId),
    Condition(Condition),
}

impl Piece {
    /// The atoms that a condition compares, or the conditions that it joins, with its negation
    /// passed on to them.
    pub fn within(logic: &Logic, condition: Condition) -> Vec<Self> {
        match logic.formula(condition) {
            Formula::AtMost(terms, _) | Formula::Equals(terms, _) => {
                terms.iter().map(|&(atom, _)| Self::Atom(atom)).collect()
            }
            Formula::All(parts) => {
                let signed = |&part: &Condition| if condition.is_negated() { !part } else { part };
                parts.iter().map(signed).map(Self::Condition).collect()
            }
        }
    }
}

/// What one clause mentions.
#[derive(Default)]
pub(super) struct Needs {
    pub atoms: BTreeSet<AtomId>,
    conditions: FxHashSet<Condition>,
    /// How many atoms its target carried when this was last updated.
    pub target_size: Option<usize>,
}

impl Needs {
    /// Adds the pieces, and all that the region computes them from. `None` if the deadline passes.
    fn add(
        &mut self,
        logic: &Logic,
        region: &Region,
        mut pending: Vec<Piece>,
        deadline: &mut Deadline,
    ) -> Option<()> {
        while let Some(piece) = pending.pop() {
            deadline.tick()?;
            match piece {
                Piece::Atom(id) if self.atoms.insert(id) && id >= region.first_atom => {
                    let operands = logic
                        .atom(id)
                        .operands()
                        .into_iter()
                        .flat_map(Linear::atoms);
                    pending.extend(operands.chain(logic.text_length(id)).map(Piece::Atom));
                    if let Atom::Case(arms) = logic.atom(id) {
                        let tested = lowered_arms(arms).0.into_iter();
                        pending.extend(tested.map(|(guard, _)| Piece::Condition(guard)));
                    }
                }
                Piece::Condition(condition)
                    if self.conditions.insert(condition.min(!condition)) =>
                {
                    pending.extend(Piece::within(logic, condition));
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Adds the indices of the older reads, where a newer one may be of the same element.
    fn add_indices(&mut self, logic: &Logic, region: &Region) {
        let array = |id: &AtomId| match logic.atom(*id) {
            Atom::Read(array, indices) if !indices.is_empty() => Some(*array),
            _ => None,
        };
        let read_here: BTreeSet<_> = self
            .atoms
            .range(region.first_atom..)
            .filter_map(array)
            .collect();
        let older = self.atoms.range(..region.first_atom);
        let older: Vec<_> = older
            .filter(|id| array(id).is_some_and(|array| read_here.contains(&array)))
            .copied()
            .collect();
        for id in older {
            self.atoms.extend(
                logic
                    .atom(id)
                    .operands()
                    .into_iter()
                    .flat_map(Linear::atoms),
            );
        }
    }
}

/// The arms of a case that are tested, in order, and the value if none applies.
pub(super) fn lowered_arms(arms: &[Arm]) -> (Vec<(Condition, Linear)>, Linear) {
    let mut tested = Vec::from_iter(arms.iter().map(|arm| (arm.guard, arm.value.clone())));
    let last = tested.pop().map(|last| last.1).unwrap_or_default();
    (tested, last)
}

impl Graph {
    /// The watched nodes that a run may pass in the region of `end` before it gets there, with
    /// their positions.
    pub(super) fn watched_before<'a>(
        &'a self,
        logic: &'a Logic,
        end: NodeId,
    ) -> impl Iterator<Item = (usize, NodeId)> + 'a {
        let watched = self.watched.iter().copied().enumerate();
        watched
            .filter(move |&(_, node)| node <= end && logic.region_of(node) == logic.region_of(end))
    }

    /// The atoms that each region on a way to a wanted site must carry, and what each transition
    /// mentions. `None` if the deadline passes.
    pub(super) fn liveness(
        &self,
        logic: &Logic,
        wanted: &dyn Fn(usize) -> bool,
        deadline: &mut Deadline,
    ) -> Option<(Live, Vec<Needs>)> {
        let mut live = Live::new();
        let mut all = Vec::from_iter(self.transitions.iter().map(|_| Needs::default()));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (transition, needs) in self.transitions.iter().zip(&mut all).rev() {
                let target_size = match &transition.target {
                    Target::Region(id, _) => live.get(id).map(BTreeSet::len),
                    Target::Site(site) => wanted(*site).then_some(0),
                };
                if target_size == std::mem::replace(&mut needs.target_size, target_size) {
                    continue;
                }
                changed = true;
                let source = logic.region_of(transition.source);
                let region = &self.regions[source.0];
                let watched = self.watched_before(logic, transition.source);
                let ends = watched.map(|(_, node)| node).chain([transition.source]);
                let way = ends.flat_map(|end| logic.way_in_region(end));
                let conditions = way.map(|node| Piece::Condition(logic.at(node).condition));
                let arguments = self.arguments(transition, &live);
                let passed = arguments.iter().flat_map(Linear::atoms).map(Piece::Atom);
                needs.add(logic, region, conditions.chain(passed).collect(), deadline)?;
                needs.atoms.extend(
                    region
                        .parameters
                        .iter()
                        .filter(|parameter| self.kept.contains(parameter)),
                );
                needs.add_indices(logic, region);
                let carried = needs.atoms.iter().filter(|&&atom| region.carries(atom));
                live.entry(source).or_default().extend(carried);
            }
        }
        Some((live, all))
    }

    /// What the transition passes for each atom that its target carries.
    pub(super) fn arguments(&self, transition: &Transition, live: &Live) -> Vec<Linear> {
        let Target::Region(id, values) = &transition.target else {
            return Vec::new();
        };
        let argument = |atom: &AtomId| {
            let position = self.regions[id.0]
                .parameters
                .iter()
                .position(|parameter| parameter == atom);
            position.map_or((*atom).into(), |position| values[position].clone())
        };
        live.get(id).into_iter().flatten().map(argument).collect()
    }
}
