//! From transitions to clauses, without what cannot influence a run's way to a site.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use adcl_core::{Clause, Int, Kind, Op, Predicate, Problem, Sort, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::atom::{Arm, Atom};
use super::condition::Formula;
use super::facts::Claim;
use super::graph::{Region, Transition};
use super::{AtomId, Condition, Graph, Linear, Logic, NodeId, Range, RegionId, Target, axioms};

/// The clauses of a [`Graph`], and where each came from.
pub struct Lowered {
    pub problem: Problem,
    /// For each clause, the region that it crosses and where it leads.
    pub origins: Vec<(RegionId, Result<RegionId, usize>)>,
    /// Each region's predicate, applied to the variables that it carries.
    pub predicates: BTreeMap<RegionId, adcl_core::Atom>,
    /// The variable of each atom that some clause carries or chooses.
    pub variables: FxHashMap<AtomId, Var>,
    /// Each Boolean variable, with the number and the position of which it is a bit.
    pub bits: FxHashMap<Var, (Term, u32)>,
    /// One for each clause, if the graph watches any node.
    pub probes: Vec<Probe>,
}

/// What it takes to follow a given run through one clause.
pub struct Probe {
    /// The node at which the clause ends.
    pub end: NodeId,
    /// The elements of arrays whose values the clause chooses, each with its indices.
    pub reads: Vec<(AtomId, Vec<Term>)>,
    /// The watched nodes on the way, by their positions, each with the condition to pass it.
    pub passed: Vec<(usize, Term)>,
}

impl Region {
    pub(super) fn carries(&self, atom: AtomId) -> bool {
        atom < self.first_atom || self.parameters.contains(&atom)
    }
}

/// What one clause mentions.
#[derive(Default)]
struct Needs {
    atoms: BTreeSet<AtomId>,
    conditions: FxHashSet<Condition>,
    /// How many atoms its target carried when this was last updated.
    target_size: Option<usize>,
}

impl Needs {
    fn add_sum(&mut self, logic: &Logic, region: &Region, atoms: &mut dyn Iterator<Item = AtomId>) {
        for id in atoms {
            if !self.atoms.insert(id) || id < region.first_atom {
                continue;
            }
            self.add_sum(logic, region, &mut logic.text_length(id).into_iter());
            if let Atom::Case(arms) = logic.atom(id) {
                let tested = lowered_arms(arms).0;
                tested
                    .iter()
                    .for_each(|arm| self.add_condition(logic, region, arm.0));
            }
            for operand in logic.atom(id).operands() {
                self.add_sum(logic, region, &mut operand.atoms());
            }
        }
    }

    fn add_condition(&mut self, logic: &Logic, region: &Region, condition: Condition) {
        if self.conditions.insert(condition.min(!condition)) {
            match logic.formula(condition) {
                Formula::AtMost(terms, _) | Formula::Equals(terms, _) => {
                    let atoms = &mut terms.iter().map(|term| term.0);
                    self.add_sum(logic, region, atoms);
                }
                Formula::All(parts) => parts
                    .iter()
                    .for_each(|&part| self.add_condition(logic, region, part)),
            }
        }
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
            .filter(|id| array(id).is_some_and(|own| read_here.contains(&own)))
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
    /// The clauses that lead to the `wanted` sites. With `is_fine`, they state the exact meaning of
    /// bit operations, and the rules of UTF-8.
    ///
    /// `None` if the deadline passes.
    pub fn lower(
        &self,
        logic: &Logic,
        is_fine: bool,
        wanted: &dyn Fn(usize) -> bool,
        deadline: Option<Instant>,
    ) -> Option<Lowered> {
        let (live, needs) = self.liveness(logic, wanted);
        let mut lowering = Lowering {
            logic,
            is_fine,
            problem: Problem::new(),
            variables: FxHashMap::default(),
            bits: FxHashMap::default(),
            region: &self.regions[0],
            atoms: FxHashMap::default(),
            conditions: FxHashMap::default(),
        };
        let mut predicates: BTreeMap<RegionId, (Predicate, Vec<Term>)> = BTreeMap::new();
        for (&id, atoms) in live.range(RegionId(1)..) {
            let sorts = atoms.iter().map(|_| Sort::Int);
            let predicate = lowering.problem.predicate(&self.regions[id.0].name, sorts);
            predicates.insert(
                id,
                (
                    predicate,
                    atoms.iter().map(|&atom| lowering.variable(atom)).collect(),
                ),
            );
        }
        let applied = |id: &RegionId| predicates.get(id).map(|(predicate, own)| predicate.of(own));
        let (mut origins, mut probes) = (Vec::new(), Vec::new());
        for (transition, needs) in self.transitions.iter().zip(needs) {
            if needs.target_size.is_none() {
                continue;
            }
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return None;
            }
            let source = logic.region_of(transition.source);
            lowering.enter(&self.regions[source.0]);
            let constraint = lowering.constraint(transition, &needs.atoms, &live[&source]);
            let arguments: Vec<_> = self
                .arguments(transition, &live)
                .iter()
                .map(|own| lowering.sum(own))
                .collect();
            let target = match transition.target {
                Target::Region(id, _) => Ok(id),
                Target::Site(site) => Err(site),
            };
            lowering.problem.add(Clause {
                body: applied(&source),
                constraint,
                head: target.ok().map(|id| predicates[&id].0.of(arguments)),
            });
            origins.push((source, target));
            if !self.watched.is_empty() {
                let watched = self.watched_before(logic, transition.source);
                probes.push(lowering.probe(transition.source, &needs.atoms, watched));
            }
        }
        Some(Lowered {
            problem: lowering.problem,
            origins,
            predicates: predicates
                .keys()
                .filter_map(|id| Some((*id, applied(id)?)))
                .collect(),
            variables: lowering.variables,
            bits: lowering.bits,
            probes,
        })
    }

    /// The watched nodes that a run may pass in the region of `end` before it gets there, with
    /// their positions.
    fn watched_before<'a>(
        &'a self,
        logic: &'a Logic,
        end: NodeId,
    ) -> impl Iterator<Item = (usize, NodeId)> + 'a {
        let watched = self.watched.iter().copied().enumerate();
        watched
            .filter(move |&(_, node)| node <= end && logic.region_of(node) == logic.region_of(end))
    }

    /// The atoms that each region on a way to a wanted site must carry, and what each transition
    /// mentions.
    fn liveness(&self, logic: &Logic, wanted: &dyn Fn(usize) -> bool) -> (Live, Vec<Needs>) {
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
                for node in ends.flat_map(|end| logic.way_in_region(end)) {
                    needs.add_condition(logic, region, logic.at(node).condition);
                }
                for argument in self.arguments(transition, &live) {
                    needs.add_sum(logic, region, &mut argument.atoms());
                }
                needs.atoms.extend(
                    region
                        .parameters
                        .iter()
                        .filter(|own| self.kept.contains(own)),
                );
                needs.add_indices(logic, region);
                let carried = needs.atoms.iter().filter(|&&atom| region.carries(atom));
                live.entry(source).or_default().extend(carried);
            }
        }
        (live, all)
    }

    /// What the transition passes for each atom that its target carries.
    fn arguments(&self, transition: &Transition, live: &Live) -> Vec<Linear> {
        let Target::Region(id, values) = &transition.target else {
            return Vec::new();
        };
        let argument = |atom: &AtomId| {
            let position = self.regions[id.0]
                .parameters
                .iter()
                .position(|own| own == atom);
            position.map_or((*atom).into(), |position| values[position].clone())
        };
        live.get(id).into_iter().flatten().map(argument).collect()
    }
}

type Live = BTreeMap<RegionId, BTreeSet<AtomId>>;

impl Logic {
    /// The node and its ancestors, up to the first node of its region but without that.
    pub(super) fn way_in_region(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.ancestry(node)
            .take_while(|&id| !self.at(id).starts_region())
    }
}

/// Writes expressions as terms, as the clauses of one region see them.
pub(super) struct Lowering<'l> {
    pub logic: &'l Logic,
    pub is_fine: bool,
    problem: Problem,
    variables: FxHashMap<AtomId, Var>,
    bits: FxHashMap<Var, (Term, u32)>,
    region: &'l Region,
    atoms: FxHashMap<AtomId, Term>,
    conditions: FxHashMap<Condition, Term>,
}

impl<'l> Lowering<'l> {
    fn enter(&mut self, region: &'l Region) {
        if !std::ptr::eq(region, self.region) {
            self.region = region;
            self.atoms.clear();
            self.conditions.clear();
        }
    }

    pub fn variable(&mut self, atom: AtomId) -> Term {
        let name = self
            .logic
            .name(atom)
            .map_or_else(|| format!("_{}", self.variables.len()), String::from);
        let new = || self.problem.variable(name, Sort::Int);
        (*self.variables.entry(atom).or_insert_with(new)).into()
    }

    /// A new variable for one bit of a number. The caller states what it means.
    pub fn bit(&mut self, number: &Term, position: u32) -> Term {
        let bit = self.problem.variable("bit", Sort::Bool);
        self.bits.insert(bit, (number.clone(), position));
        bit.into()
    }

    fn probe(
        &mut self,
        end: NodeId,
        needed: &BTreeSet<AtomId>,
        watched: impl Iterator<Item = (usize, NodeId)>,
    ) -> Probe {
        let (logic, region) = (self.logic, self.region);
        let chosen = needed.iter().filter(|&&id| !region.carries(id));
        let reads = chosen.filter_map(|&id| match logic.atom(id) {
            Atom::Read(_, indices) => Some((id, indices.iter().map(|at| self.sum(at)).collect())),
            _ => None,
        });
        Probe {
            end,
            reads: reads.collect(),
            passed: watched
                .map(|(position, node)| (position, self.way_to(node)))
                .collect(),
        }
    }

    /// The condition under which a run of the region gets to the node.
    fn way_to(&mut self, end: NodeId) -> Term {
        let logic = self.logic;
        let way: Vec<_> = logic.way_in_region(end).collect();
        let conditions = way.into_iter().rev().map(|node| logic.at(node).condition);
        Term::all(conditions.map(|condition| self.condition(condition)))
    }

    fn constraint(
        &mut self,
        transition: &Transition,
        needed: &BTreeSet<AtomId>,
        live: &BTreeSet<AtomId>,
    ) -> Term {
        let logic = self.logic;
        let mut ranges: BTreeMap<super::linear::Terms, Range> = BTreeMap::new();
        let mut parts = Vec::new();
        for &id in needed {
            let is_free = matches!(
                logic.atom(id),
                Atom::Variable(_) | Atom::Read(..) | Atom::BitAnd(..)
            );
            if is_free || (self.region.carries(id) && logic.info(id).is_total) {
                ranges.insert(Linear::from(id).terms, logic.info(id).range.clone());
            }
            parts.push(axioms::definition(
                self,
                id,
                id < self.region.first_atom,
                needed,
            ));
        }
        parts.push(axioms::of_reads(self, needed, self.region.first_atom));
        let mut is_earlier_region = false;
        for node in logic.ancestry(transition.source) {
            let is_start = node == self.region.start;
            for &position in &logic.at(node).facts {
                let fact = &logic.facts.all[position];
                let Claim::Within(terms, range) = &fact.claim else {
                    continue;
                };
                // A newer atom may stand for another value in an earlier region.
                let is_known = |atom: &AtomId| {
                    needed.contains(atom)
                        && (!is_earlier_region
                            || live.contains(atom) && *atom < self.region.first_atom)
                };
                if position < transition.fact_count
                    && (fact.is_assumed || is_start || is_earlier_region)
                    && terms.iter().all(|term| is_known(&term.0))
                {
                    let known = ranges.entry(terms.clone()).or_insert(range.clone());
                    *known = known.meet(range).unwrap_or(range.clone());
                }
            }
            is_earlier_region |= is_start;
        }
        for (terms, range) in &ranges {
            // The bounds of a sum that follow from those of its atoms would only slow the solver.
            let own = |(atom, factor): &(AtomId, Int)| {
                let known = ranges.get(&Linear::from(*atom).terms);
                known.unwrap_or(&logic.info(*atom).range).scaled(factor)
            };
            let implied = terms
                .iter()
                .map(own)
                .reduce(|sum, next| sum.plus(&next))
                .filter(|_| terms.len() > 1);
            let sum = self.sum(&terms.clone().into());
            parts.extend(
                implied
                    .as_ref()
                    .is_none_or(|own| own.low < range.low)
                    .then(|| sum.ge(range.low.clone())),
            );
            parts.extend(
                implied
                    .is_none_or(|own| own.high > range.high)
                    .then(|| sum.le(range.high.clone())),
            );
        }
        let way = self.way_to(transition.source);
        match way.kind() {
            Kind::Apply(Op::And, conditions) => parts.extend_from_slice(conditions),
            _ => parts.push(way),
        }
        Term::all(parts)
    }

    pub fn sum(&mut self, value: &Linear) -> Term {
        let term = |(atom, factor): &(AtomId, Int)| self.atom(*atom) * factor.clone();
        Term::sum(
            value
                .terms
                .iter()
                .map(term)
                .chain([value.constant.clone().into()]),
        )
    }

    fn atom(&mut self, id: AtomId) -> Term {
        if let Some(known) = self.atoms.get(&id) {
            return known.clone();
        }
        let term = match self.logic.atom(id) {
            _ if self.region.carries(id) => self.variable(id),
            Atom::Variable(_) | Atom::Read(..) | Atom::BitAnd(..) => self.variable(id),
            Atom::Quotient(left, right) => self.sum(left).div(self.sum(right)),
            Atom::Remainder(left, right) => self.sum(left).modulo(self.sum(right)),
            Atom::Product(left, right) => self.sum(left) * self.sum(right),
            Atom::Alias(sum, _) => self.sum(sum),
            Atom::Case(arms) => {
                let (tested, last) = lowered_arms(arms);
                let last = self.sum(&last);
                tested.iter().rev().fold(last, |rest, (guard, value)| {
                    self.condition(*guard).ite(self.sum(value), rest)
                })
            }
        };
        self.atoms.insert(id, term.clone());
        term
    }

    fn condition(&mut self, condition: Condition) -> Term {
        if let Some(known) = self.conditions.get(&condition) {
            return known.clone();
        }
        let term = match (self.logic.formula(condition), condition.is_negated()) {
            (Formula::AtMost(terms, bound), false) => {
                self.sum(&terms.clone().into()).le(bound.clone())
            }
            (Formula::AtMost(terms, bound), true) => {
                self.sum(&terms.clone().into()).gt(bound.clone())
            }
            (Formula::Equals(terms, value), false) => {
                self.sum(&terms.clone().into()).equals(value.clone())
            }
            (Formula::Equals(terms, value), true) => {
                self.sum(&terms.clone().into()).differs(value.clone())
            }
            (Formula::All(parts), false) => {
                Term::all(parts.iter().map(|&part| self.condition(part)))
            }
            (Formula::All(parts), true) => {
                Term::any(parts.iter().map(|&part| self.condition(!part)))
            }
        };
        self.conditions.insert(condition, term.clone());
        term
    }
}
