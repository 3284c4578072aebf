//! The trace, its blocked clauses, and the incremental solver that keeps it satisfiable.
//!
//! The state after each clause is a vector of polynomials over the trace's variables. Constants
//! flow through it, so most inactive clauses are seen without Z3, and `n·y` is linear wherever the
//! trace fixes `y`.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::restart::Schedule;
use crate::algebra::{Cube, Poly};
use crate::control::Stopped;
use crate::engine::ground::GroundTrace;
use crate::engine::{Task, is_huge};
use crate::implicant::Implicant;
use crate::learning::{Edge, EdgeId, Provenance};
use crate::problem::{ClauseId, Predicate};
use crate::smt::{Check, Solver, Valuation};
use crate::term::{Int, Sort, Term, Value, Var};
use crate::transition::{Fresh, Rule, equation};

/// A longer polynomial in a state gets a variable as its name.
const MAX_UNNAMED_LENGTH: usize = 4;

/// Many choices of literals can simplify to one blocked edge. After this many, Step gives up.
const MAX_REDISCOVERIES: usize = 16;

pub(super) struct Trace<'a> {
    task: &'a Task,
    solver: Solver,
    edges: Vec<Arc<Edge>>,
    /// One more than there are edges: the first is the empty trace.
    frames: Vec<Frame>,
    /// Satisfies the whole trace, together with `since`.
    valuation: Option<Valuation>,
    /// Values of the variables that are newer than `valuation`.
    since: FxHashMap<Var, Int>,
    fresh: Fresh,
}

/// A prefix of the trace.
#[derive(Default)]
struct Frame {
    /// The last edge's locals, and what it asserts.
    locals: Vec<Var>,
    condition: Option<Term>,
    state: Vec<Poly>,
    /// What may not follow this prefix.
    blocked: FxHashSet<EdgeId>,
    blocked_implicants: FxHashMap<ClauseId, Vec<Term>>,
    inactive: FxHashSet<ClauseId>,
    /// The literals by which the last edge was chosen, if it is an implicant.
    literals: Option<Term>,
}

impl<'a> Trace<'a> {
    pub fn new(task: &'a Task, schedule: &mut Schedule) -> Self {
        let mut solver = Solver::new(&task.control);
        solver.limit_effort(Some(schedule.effort()));
        solver.seed(schedule.solver_seed());
        Trace {
            task,
            solver,
            edges: Vec::new(),
            frames: vec![Frame::default()],
            valuation: None,
            since: FxHashMap::default(),
            fresh: task.rules.fresh(),
        }
    }

    pub fn edges(&self) -> &[Arc<Edge>] {
        &self.edges
    }

    pub fn len(&self) -> usize {
        self.edges.len()
    }

    /// The predicate that the trace ends in; `None` while it is empty.
    pub fn predicate(&self) -> Option<Predicate> {
        self.edges.last().and_then(|edge| edge.transition.to)
    }

    pub fn ends_in_query(&self) -> bool {
        !self.edges.is_empty() && self.predicate().is_none()
    }

    fn top(&self) -> &Frame {
        &self.frames[self.edges.len()]
    }

    fn top_mut(&mut self) -> &mut Frame {
        &mut self.frames[self.edges.len()]
    }

    fn number(&self, var: Var) -> Int {
        let old = || {
            self.valuation
                .as_ref()
                .map(|valuation| valuation.number(var))
        };
        self.since
            .get(&var)
            .cloned()
            .or_else(old)
            .unwrap_or_default()
    }

    /// One state that the trace can be in before the edge at `position`.
    pub fn values_before(&self, position: usize) -> Vec<Int> {
        self.frames[position]
            .state
            .iter()
            .map(|poly| poly.integer_value(|var| self.number(var)))
            .collect()
    }

    /// Whether every state before the edge at `position` satisfies `condition`.
    pub fn entails_before(&mut self, position: usize, condition: &Cube) -> Result<bool, Stopped> {
        let condition = self.before(position, condition);
        if condition.is_trivial() || !condition.holds(|var| self.number(var)) {
            return Ok(condition.is_trivial());
        }
        Ok(self.solver.check_with(&!condition.to_term())? == Check::Unsat)
    }

    /// Makes [`values_before`](Self::values_before) satisfy none of the conditions, if it can.
    pub fn avoid_before(&mut self, position: usize, conditions: &[&Cube]) -> Result<(), Stopped> {
        let conditions: Vec<Cube> = conditions
            .iter()
            .map(|cube| self.before(position, cube))
            .collect();
        let is_met = conditions
            .iter()
            .any(|cube| cube.holds(|var| self.number(var)));
        let avoided = !Term::any(conditions.iter().map(Cube::to_term));
        if is_met
            && avoided.as_bool().is_none()
            && let Some(valuation) = self.solver.satisfy(&avoided)?
        {
            self.adopt(valuation);
        }
        Ok(())
    }

    /// A condition on a predicate's arguments, applied to the state before the edge at `position`.
    fn before(&self, position: usize, condition: &Cube) -> Cube {
        let state = &self.frames[position].state;
        condition.map(|poly| poly.substitute(|var| state.get(var.index())))
    }

    /// Whether a shorter trace ends in the very same state.
    pub fn revisits_a_state(&self) -> bool {
        let earlier = self.edges.iter().zip(&self.frames);
        earlier.rev().any(|(edge, frame)| {
            edge.transition.from == self.predicate() && frame.state == self.top().state
        })
    }

    /// Whether the edge at `start` is not plainly inactive at the end of the trace.
    pub fn may_repeat_from(&self, start: usize) -> bool {
        !self.clashes(
            self.edges[start]
                .transition
                .guard
                .constants()
                .map(|(var, value)| (var.index(), value)),
        )
    }

    /// Whether the state has other constants at these positions.
    fn clashes<'b>(&self, mut pinned: impl Iterator<Item = (usize, &'b Int)>) -> bool {
        pinned.any(|(position, value)| {
            let constant = self.top().state.get(position).and_then(Poly::as_constant);
            constant.is_some_and(|constant| constant.numerator() != value)
        })
    }

    /// Extends the trace by an active implicant of the rule, if there is one.
    pub fn push_implicant(&mut self, rule: &Rule) -> Result<bool, Stopped> {
        if self.top().inactive.contains(&rule.id)
            || self.clashes(rule.pinned.iter().map(|(i, value)| (*i, value)))
        {
            return Ok(false);
        }
        for _ in 0..MAX_REDISCOVERIES {
            let Some(Implicant {
                transition,
                formula,
                locals,
            }) = self.unblocked_implicant(rule)?
            else {
                break;
            };
            let edge = self.task.clause_db.implicant(rule.id, transition, &formula);
            if !self.top().blocked.contains(&edge.id) && self.push(&edge, Some(locals)) {
                self.top_mut().literals = Some(formula);
                return Ok(true);
            }
            self.top_mut()
                .blocked_implicants
                .entry(rule.id)
                .or_default()
                .push(formula);
        }
        self.top_mut().inactive.insert(rule.id);
        Ok(false)
    }

    /// The paper's (Step-SMT): the trace, the rule, and none of its blocked implicants.
    fn unblocked_implicant(&mut self, rule: &Rule) -> Result<Option<Implicant>, Stopped> {
        let pairs = self.top().state.iter().zip(&rule.parameters);
        let state: Vec<Term> = pairs
            .map(|(poly, var)| poly.to_sorted_term(var.sort(), Term::from))
            .collect();
        let blocked = self
            .top()
            .blocked_implicants
            .get(&rule.id)
            .into_iter()
            .flatten();
        let active = Term::all(
            blocked
                .map(|formula| !formula)
                .chain([rule.constraint.clone()]),
        );
        let active = rule.instantiate([&active], &state).remove(0);
        if active.as_bool() == Some(false) {
            return Ok(None);
        }
        if active.as_bool().is_none() {
            let Some(valuation) = self.solver.satisfy(&active)? else {
                return Ok(None);
            };
            self.adopt(valuation);
        }
        let arguments: FxHashMap<Var, Int> = rule
            .parameters
            .iter()
            .copied()
            .zip(self.values_before(self.len()))
            .collect();
        let value = |var: Var| {
            Value::from_number(
                arguments
                    .get(&var)
                    .cloned()
                    .unwrap_or_else(|| self.number(var)),
                var.sort(),
            )
        };
        Ok(self
            .task
            .control
            .time("implicants", || Implicant::of(rule, value)))
    }

    /// Extends the trace by a learned clause, if that is active. If not, blocks it.
    pub fn push_learned(&mut self, edge: &Arc<Edge>) -> Result<bool, Stopped> {
        if self.top().blocked.contains(&edge.id) {
            return Ok(false);
        }
        if self.push(edge, None) {
            if self.solver.check()? == Check::Sat {
                self.adopt(self.solver.valuation());
                self.top_mut().blocked.insert(edge.id);
                return Ok(true);
            }
            self.pop();
        }
        self.top_mut().blocked.insert(edge.id);
        Ok(false)
    }

    /// Puts a learned clause in place of the edges from `start` on, if it is active there.
    pub fn replace_suffix(&mut self, start: usize, edge: &Arc<Edge>) -> Result<bool, Stopped> {
        let suffix: Vec<_> = (start..self.len()).filter_map(|_| self.pop()).collect();
        let replaced = self.push_learned(edge)?;
        if !replaced {
            suffix
                .into_iter()
                .rev()
                .for_each(|(edge, frame)| self.push_frame(edge, frame));
        }
        Ok(replaced)
    }

    /// Removes the last edge, and blocks it after what is left.
    pub fn pop_and_block(&mut self) -> Option<Arc<Edge>> {
        let (edge, frame) = self.pop()?;
        self.top_mut().blocked.insert(edge.id);
        if let Provenance::Implicant { clause, .. } = edge.provenance {
            let whole = self.task.rules.get(clause).formula_of(&edge.transition);
            let blocked = self.top_mut().blocked_implicants.entry(clause).or_default();
            blocked.extend(frame.literals.into_iter().chain(whole));
        }
        Some(edge)
    }

    /// Asserts an instance of the edge, unless it is plainly inactive. With `values` for its locals
    /// the valuation is extended to it; without, the caller must check the trace.
    fn push(&mut self, edge: &Arc<Edge>, values: Option<Vec<Int>>) -> bool {
        let transition = &edge.transition;
        if self.clashes(
            transition
                .guard
                .constants()
                .map(|(var, value)| (var.index(), value)),
        ) {
            return false;
        }
        let locals: Vec<Var> = self.fresh.copies(transition.locals());
        let arguments = self
            .top()
            .state
            .iter()
            .cloned()
            .chain(locals.iter().map(|&var| var.into()));
        let (guard, mut state) = transition.instance(&arguments.collect::<Vec<_>>());
        let overflows = |poly: &Poly| poly.monomials().any(|(_, c)| is_huge(c.numerator()));
        if guard.is_contradictory() || state.iter().any(overflows) {
            return false;
        }
        self.since
            .extend(locals.iter().copied().zip(values.into_iter().flatten()));

        let mut condition = vec![guard.to_term()];
        for poly in state
            .iter_mut()
            .filter(|poly| poly.degree() > 1 || poly.monomials().len() > MAX_UNNAMED_LENGTH)
        {
            let name = self.fresh.variable(Sort::Int);
            self.since
                .insert(name, poly.integer_value(|var| self.number(var)));
            condition.push(equation(&name.into(), poly, Term::from));
            *poly = name.into();
        }
        let condition =
            Some(Term::all(condition)).filter(|formula| formula.as_bool() != Some(true));
        self.push_frame(
            Arc::clone(edge),
            Frame {
                locals,
                condition,
                state,
                ..Frame::default()
            },
        );
        true
    }

    fn push_frame(&mut self, edge: Arc<Edge>, frame: Frame) {
        if let Some(condition) = &frame.condition {
            self.solver.push();
            self.solver.assert(condition);
        }
        self.edges.push(edge);
        self.frames.push(frame);
    }

    fn pop(&mut self) -> Option<(Arc<Edge>, Frame)> {
        let (edge, frame) = (self.edges.pop()?, self.frames.pop()?);
        if frame.condition.is_some() {
            self.solver.pop(1);
        }
        Some((edge, frame))
    }

    fn adopt(&mut self, valuation: Valuation) {
        self.valuation = Some(valuation);
        self.since.clear();
    }

    pub fn ground_trace(&self) -> GroundTrace {
        let mut trace = GroundTrace(Vec::new());
        for (position, (edge, frame)) in self.edges.iter().zip(&self.frames[1..]).enumerate() {
            let mut values = self.values_before(position);
            values.extend(frame.locals.iter().map(|&var| self.number(var)));
            trace.push(&edge.transition, values, &self.task.rules);
        }
        trace
    }
}
