//! From transitions to clauses, without what cannot influence a run's way to a site.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use adcl_core::{Clause, Int, Kind, Op, Predicate, Problem, Sort, Term, Var};
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::axioms;
use super::deadline::Deadline;
use super::fact_table::Claim;
use super::graph::{Graph, Target, Transition};
use super::ids::{AtomId, NodeId, RegionId};
use super::linear::{Linear, Terms};
use super::range::Range;
use super::state::Logic;
use super::terms::Lowering;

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
        let deadline = &mut Deadline::new(deadline);
        let (live, needs) = self.liveness(logic, wanted, deadline)?;
        let mut lowering = Lowering::new(logic, is_fine, &self.regions[0]);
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
        let applied = |id: &RegionId| {
            predicates
                .get(id)
                .map(|(predicate, arguments)| predicate.of(arguments))
        };
        let (mut origins, mut probes) = (Vec::new(), Vec::new());
        for (transition, needs) in self.transitions.iter().zip(needs) {
            if needs.target_size.is_none() {
                continue;
            }
            deadline.check()?;
            let source = logic.region_of(transition.source);
            lowering.enter(&self.regions[source.0]);
            let constraint =
                lowering.constraint(transition, &needs.atoms, &live[&source], deadline)?;
            let arguments: Vec<_> = self
                .arguments(transition, &live)
                .iter()
                .map(|argument| lowering.sum(argument))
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
}

impl Lowering<'_> {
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
        deadline: &mut Deadline,
    ) -> Option<Term> {
        let logic = self.logic;
        let mut ranges: BTreeMap<Terms, Range> = BTreeMap::new();
        let mut parts = Vec::new();
        for &id in needed {
            deadline.tick()?;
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
            deadline.tick()?;
            // The bounds of a sum that follow from those of its atoms would only slow the solver.
            let range_of_term = |(atom, factor): &(AtomId, Int)| {
                let known = ranges.get(&Linear::from(*atom).terms);
                known.unwrap_or(&logic.info(*atom).range).scaled(factor)
            };
            let implied = terms
                .iter()
                .map(range_of_term)
                .reduce(|sum, next| sum.plus(&next))
                .filter(|_| terms.len() > 1);
            let sum = self.sum(&terms.clone().into());
            parts.extend(
                implied
                    .as_ref()
                    .is_none_or(|implied| implied.low < range.low)
                    .then(|| sum.ge(range.low.clone())),
            );
            parts.extend(
                implied
                    .is_none_or(|implied| implied.high > range.high)
                    .then(|| sum.le(range.high.clone())),
            );
        }
        let way = self.way_to(transition.source);
        match way.kind() {
            Kind::Apply(Op::And, conditions) => parts.extend_from_slice(conditions),
            _ => parts.push(way),
        }
        Some(Term::all(parts))
    }
}
