//! Splits clauses into their paths: clauses whose constraints are conjunctions.
//!
//! On a path each equation between arrays either holds or is left out. So simplification can
//! substitute it, and a loop's effect on an array becomes a chain of writes.

use rustc_hash::FxHashSet;

use super::restriction::Restriction;
use crate::control::{Control, Stopped};
use crate::horn::{HornClause, HornProblem};
use crate::smt::{Check, Solver, Valuation};
use crate::term::{Kind, Op, Term, Value};

/// A clause's further paths are left out.
const MAX_PATHS: usize = 64;
const EFFORT_PER_PATH: u32 = 1_000_000;

pub(super) fn split(problem: &HornProblem, control: &Control) -> Result<Restriction, Stopped> {
    let mut paths = Restriction::new(problem);
    let mut solver = Solver::new(control);
    solver.limit_effort(Some(EFFORT_PER_PATH));
    for (id, clause) in problem.clauses() {
        solver.push();
        solver.assert(&clause.constraint);
        for _ in 0..MAX_PATHS {
            if solver.check()? != Check::Sat {
                break;
            }
            let path = path(clause, &solver.valuation());
            solver.assert(&!&path.constraint);
            paths.add(id, path);
        }
        solver.pop(1);
    }
    Ok(paths)
}

/// The path that the valuation takes. Its constraint implies the clause's whatever the valuation
/// is, since it keeps all operands of a conjunction and one of a disjunction.
fn path(clause: &HornClause, valuation: &Valuation) -> HornClause {
    let is = |term: &Term, truth: bool| valuation.evaluate(term) == Some(Value::Bool(truth));
    let mut literals = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(&clause.constraint, true)];
    while let Some((term, truth)) = pending.pop() {
        if !seen.insert((term.address(), truth)) {
            continue;
        }
        match (term.kind(), truth) {
            (Kind::Apply(Op::Not, operands), _) => pending.push((&operands[0], !truth)),
            (Kind::Apply(Op::And, operands), true) | (Kind::Apply(Op::Or, operands), false) => {
                pending.extend(operands.iter().map(|operand| (operand, truth)));
            }
            (Kind::Apply(Op::And | Op::Or, operands), _) => {
                // Z3 does not evaluate every equation between arrays.
                let chosen = (operands.iter().find(|operand| is(operand, truth)))
                    .or_else(|| operands.iter().find(|operand| !is(operand, !truth)));
                pending.push((chosen.unwrap_or(&operands[0]), truth));
            }
            (Kind::Apply(Op::Ite, operands), _) => {
                let taken = is(&operands[0], true);
                pending.extend([
                    (&operands[0], taken),
                    (&operands[2 - usize::from(taken)], truth),
                ]);
            }
            _ => literals.push(term.equals(truth)),
        }
    }
    let path = HornClause {
        constraint: Term::all(literals),
        ..clause.clone()
    };

    let mut conditions = Vec::new();
    let terms = Term::fold_all(path.terms(), |term, mut operands: Vec<Term>| {
        match term.kind() {
            Kind::Apply(Op::Ite, _) if term.ty().is_array() => {
                let taken = is(&operands[0], true);
                conditions.push(operands[0].equals(taken));
                operands.swap_remove(2 - usize::from(taken))
            }
            Kind::Apply(op, _) if term.has_arrays() => Term::apply(*op, operands),
            _ => term.clone(),
        }
    });
    let mut path = path.with_terms(terms);
    path.constraint = path.constraint & Term::all(conditions);
    path
}
