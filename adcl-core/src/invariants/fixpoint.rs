//! Grows cells until no clause leads out of them.
//!
//! Z3 finds a step that leaves the cells, and they grow to cover the whole path of that step. The
//! result is inductive because Z3 found no such step, whatever the arithmetic on paths did.

use std::collections::{BTreeMap, BTreeSet};

use super::budget::{Budget, Halt};
use super::cell::Cell;
use super::path::Path;
use super::splits::Splits;
use super::system::{NormalClause, System};
use super::templates::Templates;
use super::widen::{self, Edge};
use crate::problem::Predicate;
use crate::smt::{Solution, Solver, Valuation};
use crate::term::Term;
use crate::witness::Model;

/// Enough for a cell at each doubling of a 128-bit number.
const MAX_CELLS_PER_PREDICATE: usize = 140;
const EFFORT_PER_CHECK: u32 = 300_000;
/// What a check costs beside the effort that Z3 counts.
const WORK_PER_CHECK: u64 = 1_000;
/// What a path costs for each pair of parameters.
const WORK_PER_PAIR: u64 = 4;

/// Which sets of states the analysis can express.
#[derive(Clone, Copy)]
pub(super) struct Domain<'a> {
    pub templates: &'a BTreeMap<Predicate, Templates>,
    pub splits: &'a Splits,
    pub congruences: bool,
}

/// A cell, or none for the facts, and the position of a clause that starts there.
type Visit = (Option<usize>, usize);

pub(super) struct Fixpoint<'a> {
    system: &'a System,
    domain: Domain<'a>,
    budget: Budget<'a>,
    solver: Solver,
    /// The clause whose constraint the solver holds in its one open scope.
    loaded: Option<usize>,
    pub cells: Vec<Cell>,
    formulas: Vec<Term>,
    pub edges: Vec<Edge>,
    pending: BTreeSet<Visit>,
    /// The cells that each visit is known to lead into.
    targets: BTreeMap<Visit, BTreeSet<usize>>,
    clock: u64,
}

impl<'a> Fixpoint<'a> {
    pub fn new(system: &'a System, domain: Domain<'a>, budget: Budget<'a>) -> Self {
        let mut solver = Solver::new(budget.control);
        solver.limit_effort(Some(EFFORT_PER_CHECK));
        solver.push();
        Fixpoint {
            system,
            domain,
            budget,
            solver,
            loaded: None,
            cells: Vec::new(),
            formulas: Vec::new(),
            edges: Vec::new(),
            pending: BTreeSet::new(),
            targets: BTreeMap::new(),
            clock: 0,
        }
    }

    /// Grows the cells until they satisfy all facts and rules.
    pub fn ascend(&mut self) -> Result<Model, Halt> {
        self.schedule(None);
        for cell in 0..self.cells.len() {
            self.refresh(cell);
        }
        while let Some(visit) = self.pending.pop_first() {
            self.visit(visit)?;
        }
        let definitions = self.system.parameters.keys().map(|&predicate| {
            let cases = self
                .cells_of(predicate)
                .map(|cell| self.formulas[cell].clone());
            (predicate, Term::any(cases))
        });
        Ok(Model {
            definitions: definitions.collect(),
        })
    }

    /// Shrinks the cells, and says whether that changed any. They must then ascend again.
    pub fn descend(&mut self) -> bool {
        widen::narrow(&mut self.cells, &self.edges, &mut self.budget)
    }

    /// For each query that the cells may reach, its predicate and the way there, if one is found.
    pub fn reachable_queries(&mut self) -> Result<Vec<Option<(Predicate, Path)>>, Halt> {
        let system = self.system;
        let mut reachable_queries = Vec::new();
        for (position, query) in system
            .clauses
            .iter()
            .enumerate()
            .filter(|(_, clause)| clause.to.is_none())
        {
            self.load(position);
            let start = query.from.map_or(true.into(), |from| {
                Term::any(self.cells_of(from).map(|cell| self.formulas[cell].clone()))
            });
            match self.satisfy(&start) {
                Ok(None) => {}
                Ok(Some(valuation)) => reachable_queries.push(query.from.zip(Path::new(
                    system,
                    query,
                    &true.into(),
                    &valuation,
                ))),
                Err(Halt::GaveUp) => reachable_queries.push(None),
                Err(stopped) => return Err(stopped),
            }
        }
        Ok(reachable_queries)
    }

    fn cells_of(&self, predicate: Predicate) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(move |&cell| self.cells[cell].predicate == predicate)
    }

    fn schedule(&mut self, source: Option<usize>) {
        let leaving = self
            .system
            .leaving(source.map(|cell| self.cells[cell].predicate));
        let rules = leaving.filter(|(_, clause)| clause.to.is_some());
        self.pending
            .extend(rules.map(|(position, _)| (source, position)));
    }

    fn refresh(&mut self, cell: usize) {
        self.formulas[cell] = self.cells[cell].formula();
        self.schedule(Some(cell));
    }

    fn load(&mut self, position: usize) {
        if self.loaded.replace(position) != Some(position) {
            self.solver.pop(1);
            self.solver.push();
            self.solver
                .assert(&self.system.clauses[position].constraint);
        }
    }

    fn satisfy(&mut self, formula: &Term) -> Result<Option<Valuation>, Halt> {
        self.budget.spend(WORK_PER_CHECK);
        self.budget.left()?;
        match self.solver.solve(formula)? {
            Solution::Sat(valuation) => Ok(Some(valuation)),
            Solution::Unsat => Ok(None),
            Solution::Unknown => Err(Halt::GaveUp),
        }
    }

    /// Covers all steps from one cell with one clause.
    fn visit(&mut self, visit: Visit) -> Result<(), Halt> {
        let (source, position) = visit;
        let clause = &self.system.clauses[position];
        self.load(position);
        loop {
            let start = source.map_or(true.into(), |cell| self.formulas[cell].clone());
            let known = self.targets.get(&visit).into_iter().flatten();
            let covered = Term::any(known.map(|&cell| self.formulas[cell].clone()));
            let Some(valuation) = self.satisfy(&(start & !clause.after(&covered)))? else {
                self.pending.remove(&visit);
                return Ok(());
            };
            let edge = self.edge(source, clause, &valuation).ok_or(Halt::GaveUp)?;
            self.targets.entry(visit).or_default().insert(edge.target);
            self.budget
                .spend(WORK_PER_PAIR * (clause.results.len() as u64).pow(2));
            self.cover(&edge)?;
            self.edges.push(edge);
        }
    }

    /// The edge that the valuation takes. Its target is made if it is new.
    fn edge(
        &mut self,
        source: Option<usize>,
        clause: &NormalClause,
        valuation: &Valuation,
    ) -> Option<Edge> {
        let predicate = clause.to?;
        let guard = self.domain.splits.guard(predicate, |var| {
            valuation.evaluate(&clause.results[var.index()])
        })?;
        let start = source.map_or(true.into(), |cell| self.cells[cell].guard.clone());
        let path = Path::new(
            self.system,
            clause,
            &(start & clause.after(&guard)),
            valuation,
        )?;
        let known = self
            .cells_of(predicate)
            .find(|&cell| self.cells[cell].guard == guard);
        if known.is_none() {
            if self.cells_of(predicate).count() >= MAX_CELLS_PER_PREDICATE {
                return None;
            }
            let templates = self.domain.templates[&predicate].polys();
            self.cells.push(Cell::new(
                predicate,
                guard,
                &path.end(),
                templates,
                self.domain.congruences,
            ));
            self.formulas.push(false.into());
        }
        Some(Edge {
            source,
            target: known.unwrap_or(self.cells.len() - 1),
            path,
        })
    }

    /// Grows the target over the edge, and around it until nothing changes if it is a loop.
    fn cover(&mut self, edge: &Edge) -> Result<(), Halt> {
        let templates = &self.domain.templates[&self.cells[edge.target].predicate];
        let is_new = self.formulas[edge.target].as_bool() == Some(false);
        let mut changed = is_new;
        for point in edge.path.ends(
            &edge.premises(&self.cells, |_| true),
            self.domain.congruences,
        ) {
            changed |= self.cells[edge.target].include(&point);
        }
        loop {
            self.clock += 1;
            let now = if is_new { 0 } else { self.clock };
            let risen = widen::raise(&mut self.cells, edge, templates, now, &mut self.budget);
            changed |= risen;
            if !(risen && edge.is_loop()) {
                break;
            }
            self.budget.control.proceed()?;
        }
        if changed {
            self.refresh(edge.target);
        }
        Ok(())
    }
}
