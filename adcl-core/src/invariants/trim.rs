//! Cuts a proof down to the constraints that it needs, so that people can read it.

use std::collections::BTreeSet;

use super::system::{NormalClause, System};
use crate::control::Control;
use crate::problem::Predicate;
use crate::smt::{Check, Solver};
use crate::term::{Sort, Term, Var};
use crate::witness::Model;

/// A proof with more constraints is not read anyway, and takes long to trim.
const MAX_CONSTRAINTS: usize = 120;
const EFFORT_PER_CHECK: u32 = 100_000;

/// A cell, as its predicate and its constraints.
pub(super) type Conjunction = (Predicate, Vec<Term>);

/// A constraint of one cell, and the variable that switches it on.
struct Part {
    cell: usize,
    formula: Term,
    switch: Term,
}

struct Proof<'a> {
    cells: &'a [Conjunction],
    parts: Vec<Part>,
    needed: BTreeSet<usize>,
}

/// A model made of constraints of `cells`, which must be one themselves. It has what the queries
/// need, and then whatever is needed to derive that. If that is too hard to tell, it has all.
pub(super) fn trim(system: &System, cells: &[Conjunction], control: &Control) -> Model {
    let variables = system
        .clauses
        .iter()
        .flat_map(NormalClause::subterms)
        .filter_map(Term::as_var);
    let first_switch = variables
        .map(|var| var.index() + 1)
        .fold(system.first_local, usize::max);
    let formulas = cells
        .iter()
        .enumerate()
        .flat_map(|(at, cell)| cell.1.iter().cloned().map(move |part| (at, part)));
    let parts = formulas
        .zip(first_switch..)
        .map(|((cell, formula), index)| Part {
            cell,
            formula,
            switch: Var::new(index, Sort::Bool).into(),
        });
    let mut proof = Proof {
        cells,
        parts: parts.collect(),
        needed: BTreeSet::new(),
    };
    if proof.parts.len() > MAX_CONSTRAINTS || proof.justify_all(system, control).is_none() {
        proof.needed = (0..proof.parts.len()).collect();
    }
    let definitions = system
        .parameters
        .keys()
        .map(|&predicate| (predicate, proof.definition(predicate)));
    Model {
        definitions: definitions.collect(),
    }
}

impl Proof<'_> {
    fn justify_all(&mut self, system: &System, control: &Control) -> Option<()> {
        let mut solver = Solver::new(control);
        solver.limit_effort(Some(EFFORT_PER_CHECK));
        let mut pending: BTreeSet<usize> = (0..system.clauses.len()).collect();
        while let Some(position) = pending.pop_last() {
            let clause = &system.clauses[position];
            let before = self.needed.len();
            self.justify(clause, &mut solver)?;
            if self.needed.len() > before {
                pending.extend(
                    (0..system.clauses.len()).filter(|&at| system.clauses[at].to == clause.from),
                );
            }
        }
        Some(())
    }

    /// Marks the parts of the source that it takes to reach the needed parts of the target.
    fn justify(&mut self, clause: &NormalClause, solver: &mut Solver) -> Option<()> {
        let Some(from) = clause.from else {
            return Some(());
        };
        let end = clause
            .to
            .map_or(false.into(), |to| clause.after(&self.definition(to)));
        let start = self.union(from, |at, part| match self.needed.contains(&at) {
            true => part.formula.clone(),
            false => part.switch.implies(&part.formula),
        });
        let optional: Vec<usize> = (0..self.parts.len())
            .filter(|at| self.cells[self.parts[*at].cell].0 == from && !self.needed.contains(at))
            .collect();
        let switches: Vec<Term> = optional
            .iter()
            .map(|&at| self.parts[at].switch.clone())
            .collect();
        solver.push();
        solver.assert(&(start & &clause.constraint & !end));
        if solver.check().ok()? != Check::Unsat {
            (solver.check_assuming(&switches).ok()? == Check::Unsat).then_some(())?;
            self.needed
                .extend(solver.core(&switches).into_iter().map(|at| optional[at]));
        }
        solver.pop(1);
        Some(())
    }

    fn definition(&self, predicate: Predicate) -> Term {
        self.union(predicate, |at, part| {
            if self.needed.contains(&at) {
                part.formula.clone()
            } else {
                true.into()
            }
        })
    }

    /// The predicate's cells, with each part as `stated` gives it.
    fn union(&self, predicate: Predicate, stated: impl Fn(usize, &Part) -> Term) -> Term {
        let cells = self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| cell.0 == predicate);
        Term::any(cells.map(|(cell, _)| {
            let parts = self
                .parts
                .iter()
                .enumerate()
                .filter(|(_, part)| part.cell == cell);
            Term::all(parts.map(|(at, part)| stated(at, part)))
        }))
    }
}
