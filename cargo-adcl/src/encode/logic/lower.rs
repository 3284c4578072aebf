//! From transitions to clauses, without what cannot influence a panic.

use std::collections::{BTreeMap, BTreeSet};

use adcl_core::{Atom, Clause, Predicate, Problem, Term, Var};

use super::graph::{Graph, RegionId, Target, Transition};

/// The clauses of a [`Graph`], and where each came from.
pub struct Lowered {
    pub problem: Problem,
    /// One for each clause.
    pub origins: Vec<Origin>,
    /// Each region's predicate, applied to the variables that it carries.
    pub atoms: BTreeMap<RegionId, Atom>,
}

/// The transition behind a clause.
#[derive(Clone, Copy)]
pub struct Origin {
    /// The region that it crosses.
    pub region: RegionId,
    /// The loop of which it ends an iteration.
    pub repeats: Option<RegionId>,
    /// The number of the panic that it ends in.
    pub panic: Option<usize>,
}

type Live = BTreeMap<RegionId, BTreeSet<Var>>;

impl Graph {
    /// The clauses that lead to the panics that are `wanted`.
    pub fn lower(&self, wanted: impl Fn(usize) -> bool) -> Lowered {
        let mut live = Live::new();
        let is_useful = |transition: &Transition, live: &Live| match &transition.target {
            Target::Region(region, _) => live.contains_key(region),
            Target::Panic(panic) => wanted(*panic),
        };
        // What a transition needs changes only when more becomes live at its target.
        let mut handled = vec![None; self.transitions.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (transition, handled) in self.transitions.iter().zip(&mut handled).rev() {
                let arguments = arguments(transition, &live);
                if is_useful(transition, &live) && *handled != Some(arguments.len()) {
                    *handled = Some(arguments.len());
                    changed = true;
                    let needed = self.needed(transition, &arguments).into_iter();
                    let carried = needed.filter(|&var| !self.is_chosen_in(var, transition.source));
                    live.entry(transition.source).or_default().extend(carried);
                }
            }
        }

        let mut problem = self.problem.without_clauses();
        let mut predicates = BTreeMap::new();
        for (&region, variables) in live
            .iter()
            .filter(|(region, _)| **region != RegionId::ENTRY)
        {
            let sorts = variables.iter().map(|var| var.sort());
            predicates.insert(
                region,
                problem.predicate(&self.regions[region.0].name, sorts),
            );
        }
        let mut origins = Vec::new();
        for transition in self.transitions.iter().filter(|t| is_useful(t, &live)) {
            problem.add(self.clause(transition, &live, &predicates));
            let region = transition.source;
            let (repeats, panic) = match transition.target {
                Target::Panic(panic) => (None, Some(panic)),
                Target::Region(head, _) => (self.dominates(head, region).then_some(head), None),
            };
            origins.push(Origin {
                region,
                repeats,
                panic,
            });
        }
        let atom = |(region, predicate): (RegionId, Predicate)| {
            (region, predicate.of(live[&region].iter().copied()))
        };
        Lowered {
            problem,
            origins,
            atoms: predicates.into_iter().map(atom).collect(),
        }
    }

    fn is_chosen_in(&self, var: Var, region: RegionId) -> bool {
        let variable = &self.variables[&var];
        variable.region == region && !variable.is_parameter
    }

    /// The variables of the guard and the arguments, and those that their definitions bring in.
    fn needed(&self, transition: &Transition, arguments: &[Term]) -> BTreeSet<Var> {
        let terms = arguments.iter().chain([&transition.guard]);
        let mut pending: Vec<Var> = terms.flat_map(Term::variables).collect();
        let mut needed = BTreeSet::new();
        while let Some(var) = pending.pop() {
            if needed.insert(var) && self.is_chosen_in(var, transition.source) {
                let variable = &self.variables[&var];
                let terms = variable.companions.iter().chain([&variable.definition]);
                pending.extend(terms.flat_map(Term::variables));
            }
        }
        needed
    }

    fn clause(
        &self,
        transition: &Transition,
        live: &Live,
        predicates: &BTreeMap<RegionId, Predicate>,
    ) -> Clause {
        let source = transition.source;
        let arguments = arguments(transition, live);
        let constraints = self
            .needed(transition, &arguments)
            .into_iter()
            .flat_map(|var| {
                let (variable, term) = (&self.variables[&var], Term::from(var));
                let chosen = self.is_chosen_in(var, source);
                let is_carried_integer = !chosen && var.sort() == adcl_core::Sort::Int;
                let known = is_carried_integer.then(|| self.regions[source.0].start.bounds(&term));
                let range = match (known.flatten(), &variable.range) {
                    (Some(known), Some(declared)) => known.meet(declared),
                    (known, declared) => known.or(declared.clone()),
                };
                let definition = chosen.then(|| variable.definition.clone());
                range
                    .map(|range| range.holds_for(&term))
                    .into_iter()
                    .chain(definition)
            });
        Clause {
            body: predicates
                .get(&source)
                .map(|body| body.of(live[&source].iter().copied())),
            constraint: Term::all(constraints.chain([transition.guard.clone()])),
            head: match &transition.target {
                Target::Region(region, _) => Some(predicates[region].of(&arguments)),
                Target::Panic(_) => None,
            },
        }
    }
}

/// What the transition passes for each variable that is live at its target.
fn arguments(transition: &Transition, live: &Live) -> Vec<Term> {
    let Target::Region(region, assigned) = &transition.target else {
        return Vec::new();
    };
    let value = |&var: &Var| assigned.get(&var).cloned().unwrap_or_else(|| var.into());
    live.get(region).into_iter().flatten().map(value).collect()
}
