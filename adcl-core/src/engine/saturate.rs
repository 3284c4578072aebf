//! An invariant from the reachable states: their closure under the rules and the learned clauses.
//!
//! Learned clauses only speed the closure up. It is complete when no rule leads out of it, and then
//! it is a model, however inexact they are.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Task;
use crate::algebra::{Cube, Elimination, Literal, Poly};
use crate::control::{Control, Stopped};
use crate::implicant::Implicant;
use crate::problem::Predicate;
use crate::projection::project;
use crate::smt::{self, Check, Solution, Solver};
use crate::term::{Term, Var};
use crate::transition::{Rule, Transition, chain, numbered};
use crate::witness::Model;

/// What one check may cost, and what a region may cost on average.
const EFFORT: u32 = 300_000;
const EFFORT_PER_REGION: u64 = 10_000;

/// A model of the rules, if the closure has at most `budget` regions and reaches no query.
pub(super) fn saturate(task: &Task, budget: usize) -> Result<Option<Model>, Stopped> {
    if budget == 0 {
        return Ok(None);
    }
    let control = task
        .control
        .within(task.control.remaining().map(|remaining| remaining / 6));
    let mut solver = Solver::new(&control);
    solver.limit_effort(Some(EFFORT));
    let mut closure = Closure {
        task,
        control,
        solver,
        reached: BTreeMap::new(),
        pending: VecDeque::new(),
        budget,
        effort_limit: smt::effort_spent() + EFFORT_PER_REGION * budget as u64,
    };
    let outcome = task.control.time("saturation", || closure.complete());
    task.control.proceed()?;
    let definitions = || {
        closure
            .reached
            .into_iter()
            .map(|(predicate, regions)| (predicate, Term::any(regions)))
    };
    Ok(outcome.ok().map(|()| Model {
        definitions: definitions().collect(),
    }))
}

/// The closure reaches a query, or cannot be computed with the means allowed.
struct Failed;

impl From<Stopped> for Failed {
    fn from(_: Stopped) -> Failed {
        Failed
    }
}

/// A set of states: the image of a conjunctive fact.
type Region = Arc<Transition>;

struct Closure<'a> {
    task: &'a Task,
    control: Control,
    solver: Solver,
    /// Formulas over the parameters of a model's definitions.
    reached: BTreeMap<Predicate, Vec<Term>>,
    pending: VecDeque<Region>,
    budget: usize,
    effort_limit: u64,
}

impl Closure<'_> {
    fn complete(&mut self) -> Result<(), Failed> {
        let rules = &self.task.rules;
        self.reached.extend(
            rules
                .all()
                .iter()
                .filter_map(|rule| Some((rule.to?, Vec::new()))),
        );
        for fact in rules.from(None) {
            self.follow(None, fact)?;
        }
        while let Some(region) = self.pending.pop_front() {
            for rule in rules.from(region.to) {
                self.follow(Some(&region), rule)?;
            }
        }
        Ok(())
    }

    /// Adds regions until the rule leads nowhere new from `region`.
    fn follow(&mut self, region: Option<&Region>, rule: &Rule) -> Result<(), Failed> {
        let (inside, state) =
            region.map_or((true.into(), Vec::new()), |region| self.members(region));
        let (constraint, head) = rule.instance(&state);
        loop {
            if smt::effort_spent() > self.effort_limit {
                return Err(Failed);
            }
            let known = rule.to.map_or(false.into(), |to| self.contains(to, &head));
            let valuation = match self.solver.solve(&(&inside & &constraint & !known))? {
                Solution::Unsat => return Ok(()),
                Solution::Sat(valuation) if rule.to.is_some() => valuation,
                Solution::Sat(_) | Solution::Unknown => return Err(Failed),
            };
            let arguments = rule
                .parameters
                .iter()
                .zip(&state)
                .filter_map(|(&var, term)| Some((var, valuation.evaluate(term)?)));
            let arguments: FxHashMap<Var, _> = arguments.collect();
            let value = |var| {
                arguments
                    .get(&var)
                    .cloned()
                    .unwrap_or_else(|| valuation.value(var))
            };
            let step = Arc::new(Implicant::of(rule, value).ok_or(Failed)?.transition);
            let parts: Vec<Region> = region.cloned().into_iter().chain([step]).collect();
            self.add(Arc::new(chain(&parts, &Cube::default()).ok_or(Failed)?))?;
        }
    }

    /// Adds the region, and where the learned clauses lead from it.
    fn add(&mut self, region: Region) -> Result<(), Failed> {
        let formula = self.formula(&region)?.ok_or(Failed)?;
        self.insert(&region, formula)?;
        for edge in self.task.clause_db.learned_at(region.to).iter().rev() {
            let parts = [Arc::clone(&region), Arc::clone(&edge.transition)];
            let Some(image) = chain(&parts, &Cube::default()).map(Arc::new) else {
                continue;
            };
            let (inside, state) = self.members(&image);
            let known = self.contains(image.to.ok_or(Failed)?, &state);
            if self.solver.check_with(&(inside & !known))? == Check::Sat
                && let Some(formula) = self.formula(&image)?
            {
                self.insert(&image, formula)?;
            }
        }
        Ok(())
    }

    fn insert(&mut self, region: &Region, formula: Term) -> Result<(), Failed> {
        self.budget = self.budget.checked_sub(1).ok_or(Failed)?;
        self.reached
            .entry(region.to.ok_or(Failed)?)
            .or_default()
            .push(formula);
        self.pending.push_back(Arc::clone(region));
        Ok(())
    }

    /// A condition on fresh variables, and the states of the region as terms over them.
    fn members(&self, region: &Transition) -> (Term, Vec<Term>) {
        let locals: Vec<Term> = self.task.rules.fresh().copies(region.locals());
        let value = |var: Var| locals[var.index()].clone();
        let pairs = region.update.iter().zip(self.task.rules.sorts(region.to));
        (
            region.guard.to_term_with(value),
            pairs
                .map(|(poly, &sort)| poly.to_sorted_term(sort, value))
                .collect(),
        )
    }

    fn contains(&self, predicate: Predicate, state: &[Term]) -> Term {
        let regions = Term::any(self.reached.get(&predicate).into_iter().flatten().cloned());
        regions.substitute(|var| state.get(var.index()).cloned())
    }

    /// The region as a formula without quantifiers, if one is found.
    fn formula(&self, region: &Transition) -> Result<Option<Term>, Stopped> {
        let parameters = numbered(0, self.task.rules.sorts(region.to).iter().copied());
        let locals = numbered(
            parameters.len(),
            region.locals().iter().map(|var| var.sort()),
        );
        let (mut cube, state) =
            region.instance(&locals.into_iter().map(Poly::from).collect::<Vec<_>>());
        cube.extend(
            state
                .into_iter()
                .zip(&parameters)
                .map(|(poly, &var)| Literal::Zero(poly - &var.into())),
        );
        let cube = Elimination::new(cube, Vec::new(), parameters.len())
            .run()
            .cube;
        if cube.variables().all(|var| var.index() < parameters.len()) {
            return Ok(Some(cube.to_term()));
        }
        let is_linear = cube.polys().all(|poly| poly.degree() <= 1);
        let keep: BTreeSet<Var> = parameters.into_iter().collect();
        let projected = is_linear
            .then(|| project(&cube.to_term(), &keep, &self.control))
            .flatten();
        self.control.proceed().map(|()| projected)
    }
}
