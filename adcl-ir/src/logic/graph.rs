//! The regions of a program, and the transitions between them.

use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::ids::{AtomId, NodeId, RegionId};
use super::linear::Linear;
use super::state::Logic;

/// How many elements of the input one region carries beside its parameters.
const MAX_CARRIED_READS: usize = 4;

pub(super) struct Region {
    pub name: String,
    /// The older atoms keep their values throughout the region, and its predicate carries those
    /// that are needed. Its clauses compute or choose the newer ones, but for the parameters.
    pub first_atom: AtomId,
    /// The atoms to which each transition into the region gives a value.
    pub parameters: Vec<AtomId>,
    pub start: NodeId,
}

impl Region {
    pub(super) fn carries(&self, atom: AtomId) -> bool {
        atom < self.first_atom || self.parameters.contains(&atom)
    }
}

pub enum Target {
    /// A region, with a value for each of its parameters.
    Region(RegionId, Vec<Linear>),
    /// The site with this number, at which a run panics or leaves the code that is modelled.
    Site(usize),
}

pub(super) struct Transition {
    pub source: NodeId,
    /// How many facts there were when it was taken. The later ones need not hold for it.
    pub fact_count: usize,
    pub target: Target,
}

pub struct Graph {
    pub(super) regions: Vec<Region>,
    pub(super) transitions: Vec<Transition>,
    /// Parameters that stay in the clauses although nothing depends on them.
    pub(super) kept: Vec<AtomId>,
    /// The first node of each piece of code that was translated and then given up.
    pub(super) abandoned: Vec<NodeId>,
    /// Each clause gets a [`Probe`](super::lower::Probe) that tells which of these nodes its run passes.
    pub(super) watched: Vec<NodeId>,
}

impl Graph {
    pub fn new(logic: &Logic) -> Self {
        let entry = Region {
            name: "entry".into(),
            first_atom: logic.next_atom(),
            parameters: Vec::new(),
            start: logic.node(),
        };
        Self {
            regions: vec![entry],
            transitions: Vec::new(),
            kept: Vec::new(),
            abandoned: Vec::new(),
            watched: Vec::new(),
        }
    }

    /// Starts a region that the runs of `sources` enter, and goes to its first node.
    pub fn start_region(
        &mut self,
        logic: &mut Logic,
        name: String,
        sources: &[NodeId],
    ) -> RegionId {
        let id = RegionId(self.regions.len());
        self.regions.push(Region {
            name,
            first_atom: logic.next_atom(),
            parameters: Vec::new(),
            start: logic.start_region(id, sources),
        });
        id
    }

    pub fn set_parameters(&mut self, region: RegionId, parameters: Vec<AtomId>) {
        self.regions[region.0].parameters = parameters;
    }

    pub fn keep_alive(&mut self, parameter: AtomId) {
        self.kept.push(parameter);
    }

    pub fn add_transition(&mut self, logic: &Logic, source: NodeId, target: Target) {
        self.transitions.push(Transition {
            source,
            fact_count: logic.facts.all.len(),
            target,
        });
    }

    pub fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    /// Drops the later transitions, and gives up all nodes from `first` down. Their regions remain,
    /// unreachable.
    pub fn roll_back(&mut self, transition_count: usize, first: NodeId) {
        self.transitions.truncate(transition_count);
        self.abandoned.push(first);
    }

    /// Has the clauses tell which of these nodes a run passes.
    pub fn watch(&mut self, nodes: Vec<NodeId>) {
        self.watched = nodes;
    }

    /// Whether the region's predicate has the atom's value, as opposed to its clauses choosing it.
    pub fn carries(&self, region: RegionId, atom: AtomId) -> bool {
        self.regions[region.0].carries(atom)
    }

    /// Whether a run can come to the node again. A loop around it starts above it, and the edge that
    /// repeats that loop was made after it.
    pub fn is_in_loop(&self, logic: &Logic, node: NodeId) -> bool {
        self.transitions.iter().any(|transition| {
            let Target::Region(region, _) = transition.target else {
                return false;
            };
            let head = self.regions[region.0].start;
            transition.source >= node && logic.ancestry(node).any(|above| above == head)
        })
    }

    /// Makes parameters of the elements of the input that a region reads at its own variables.
    ///
    /// A clause knows nothing of what earlier clauses read. If a loop reads `text[i]`, that byte
    /// becomes a parameter, and the step to `i + 1` passes `text[i + 1]` for it. An invariant can
    /// then say that `i` is always at the start of a character.
    pub fn carry_reads(
        &mut self,
        logic: &mut Logic,
        reads: impl Iterator<Item = (AtomId, NodeId)>,
    ) {
        let mut wanted: FxHashMap<RegionId, Vec<AtomId>> = FxHashMap::default();
        reads.for_each(|(atom, node)| wanted.entry(logic.region_of(node)).or_default().push(atom));
        for id in (1..self.regions.len()).rev().map(RegionId) {
            let region = &mut self.regions[id.0];
            let original = region.parameters.clone();
            let mut carried = Vec::new();
            for atom in wanted.remove(&id).unwrap_or_default() {
                if let Atom::Read(array, indices) = logic.atom(atom)
                    && let [index] = &indices[..]
                    && atom >= region.first_atom
                    && logic.array(*array).created < region.first_atom
                    && index
                        .atoms()
                        .all(|part| part < region.first_atom || original.contains(&part))
                    && !region.parameters.contains(&atom)
                    && carried.len() < MAX_CARRIED_READS
                {
                    region.parameters.push(atom);
                    carried.push((*array, index.clone()));
                }
            }
            for transition in &mut self.transitions {
                let Target::Region(target, arguments) = &mut transition.target else {
                    continue;
                };
                for (array, index) in carried.iter().filter(|_| *target == id) {
                    let passed = index.terms.iter().fold(
                        Linear::of(index.constant.clone()),
                        |sum, (part, factor)| {
                            let position = original.iter().position(|parameter| parameter == part);
                            &sum + &(&position.map_or((*part).into(), |at| arguments[at].clone())
                                * factor)
                        },
                    );
                    let read = logic.read(*array, &[passed]);
                    arguments.push(read.into());
                    wanted
                        .entry(logic.region_of(transition.source))
                        .or_default()
                        .push(read);
                }
            }
        }
    }
}
