//! Finds values for the unknowns of a trace under which its loops can take all their iterations.
//!
//! The trace has asserted each loop's guard only for its first and its last iteration. Here each
//! unknown array gets one default element, apart from the cells that those assertions read. That leaves
//! finitely many unknowns. An iteration whose guard fails for their values is asserted too, and the
//! solver is asked again.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::control::{Control, Stopped};
use crate::smt::{Check, Solution, Solver, Valuation};
use crate::term::{Term, Var};
use crate::transition::Fresh;
use crate::witness::unconstrained;

/// The trace is given up after so many valuations.
const MAX_ROUNDS: usize = 10;
const EFFORT_PER_GUARD: u32 = 5_000_000;

/// `guard` must hold for each `index` from 0 to below `count`.
pub(super) struct LoopGuard {
    pub index: Var,
    pub count: Term,
    pub guard: Term,
}

/// An unknown array.
#[derive(Clone)]
struct Table {
    /// Indices, each with the element there.
    cells: Vec<(Vec<Term>, Term)>,
    default: Term,
}

type Tables = BTreeMap<Var, Table>;

/// Constants for all unknowns.
pub(super) struct Assignment {
    valuation: Valuation,
    tables: Tables,
    /// The loops' indices, which stay variables.
    indices: Vec<Var>,
}

impl Assignment {
    /// The terms over nothing but indices and positions.
    pub fn apply<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
        Term::substitute_all(&look_up(terms, &self.tables), |var| {
            let stays = var.position_dimension().is_some() || self.indices.contains(&var);
            (!stays).then(|| self.valuation.value(var).into())
        })
    }
}

/// `solver` holds the `assertions`, and may be left with more.
pub(super) fn assign(
    solver: &mut Solver,
    assertions: &[&Term],
    loops: &[&LoopGuard],
    fresh: &mut Fresh,
    control: &Control,
) -> Result<Option<Assignment>, Stopped> {
    let tables = tables(assertions, fresh);
    let mut refuter = Solver::new(control);
    refuter.limit_effort(Some(EFFORT_PER_GUARD));
    for _ in 0..MAX_ROUNDS {
        if solver.check()? != Check::Sat {
            break;
        }
        let valuation = solver.valuation();
        let Some(constant) = evaluated(&tables, &valuation) else {
            break;
        };
        let assignment = Assignment {
            valuation,
            tables: constant,
            indices: loops.iter().map(|each| each.index).collect(),
        };
        let mut all_hold = true;
        for LoopGuard {
            index,
            count,
            guard,
        } in loops.iter().copied()
        {
            let violation = Term::from(*index).ge(0) & count.gt(*index) & !guard;
            let failing = match refuter.solve(&assignment.apply([&violation])[0])? {
                Solution::Unsat => continue,
                Solution::Sat(valuation) => Term::from(valuation.value(*index)),
                Solution::Unknown => return Ok(None),
            };
            let instance = (!violation).substitute(|var| (var == *index).then(|| failing.clone()));
            solver.assert(&look_up([&instance], &tables)[0]);
            all_hold = false;
        }
        if all_hold {
            return Ok(Some(assignment));
        }
    }
    Ok(None)
}

/// For each array, the cells that the assertions read, and a new variable as its default.
fn tables(assertions: &[&Term], fresh: &mut Fresh) -> Tables {
    let mut tables = Tables::new();
    let mut seen = FxHashSet::default();
    for term in Term::subterms(assertions.iter().copied()) {
        if let Some((array, indices)) = term.as_read().filter(|_| seen.insert(term)) {
            let table = tables.entry(array).or_insert_with(|| Table {
                cells: Vec::new(),
                default: fresh.variable(array.sort()).into(),
            });
            table.cells.push((indices, term.clone()));
        }
    }
    tables
}

/// There are none if a division by zero matters.
fn evaluated(tables: &Tables, valuation: &Valuation) -> Option<Tables> {
    let value = |term: &Term| valuation.evaluate(term).map(Term::from);
    let mut constant = tables.clone();
    for table in constant.values_mut() {
        table.default = value(&table.default)?;
        for (indices, element) in &mut table.cells {
            for term in indices.iter_mut().chain([element]) {
                *term = value(term)?;
            }
        }
        let mut seen = FxHashSet::default();
        (table.cells)
            .retain(|(indices, element)| *element != table.default && seen.insert(indices.clone()));
    }
    Some(constant)
}

/// Replaces the reads of unknown arrays. One without a table is unconstrained.
fn look_up<'a>(terms: impl IntoIterator<Item = &'a Term>, tables: &Tables) -> Vec<Term> {
    Term::replace_reads(terms, |array, wanted| {
        let Some(Table { cells, default }) = tables.get(&array) else {
            return unconstrained(array);
        };
        cells
            .iter()
            .fold(default.clone(), |otherwise, (indices, element)| {
                let pairs = wanted.iter().zip(indices);
                Term::all(pairs.map(|(a, b)| a.equals(b))).ite(element, otherwise)
            })
    })
}
