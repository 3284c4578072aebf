//! Takes an assertion apart into Horn clauses.
//!
//! A clause forbids `body ∧ constraint ∧ ¬head`. So the assertion's negation is split into
//! conjunctions of that form, and only where a disjunction holds a predicate or a quantifier.

use rustc_hash::FxHashSet;

use super::error::{ErrorKind, Fault, Reading};
use super::limits::Budget;
use super::placeholders::{Finder, Meaning, Placeholder, Placeholders};
use super::symbols::Logic;
use crate::horn::HornClause;
use crate::problem::Atom;
use crate::term::{Kind, Op, Sort, Term};

/// A formula, and the truth value that it has in a case.
type Signed<'a> = (&'a Term, bool);

/// One conjunction in which the assertion is false.
#[derive(Clone, Default)]
struct Case<'a> {
    pending: Vec<Signed<'a>>,
    seen: FxHashSet<(usize, bool)>,
    constraints: Vec<Term>,
    body: Vec<&'a Atom>,
    in_body: FxHashSet<&'a Atom>,
    head: Option<&'a Atom>,
}

struct Splitter<'a, 'b> {
    placeholders: &'a Placeholders,
    finder: Finder<'a>,
    budget: &'b mut Budget,
    offset: usize,
    logic: Logic,
    /// The cases that are still to do, the next one last.
    cases: Vec<Case<'a>>,
}

/// The clauses which say that `formula`, written at `offset`, has the value `truth`.
pub(super) fn clauses(
    (formula, truth): Signed,
    offset: usize,
    logic: Logic,
    placeholders: &Placeholders,
    budget: &mut Budget,
) -> Reading<Vec<HornClause>> {
    let first = Case {
        pending: vec![(formula, !truth)],
        ..Case::default()
    };
    let finder = Finder::new(placeholders);
    let mut splitter = Splitter {
        placeholders,
        finder,
        budget,
        offset,
        logic,
        cases: vec![first],
    };
    let mut clauses = Vec::new();
    while let Some(mut case) = splitter.cases.pop() {
        while let Some(next) = case.pending.pop() {
            splitter.assume(&mut case, next)?;
        }
        clauses.push(HornClause {
            body: case.body.into_iter().cloned().collect(),
            constraint: Term::all(case.constraints),
            head: case.head.cloned(),
        });
    }
    splitter
        .budget
        .spend(splitter.finder.nodes_seen(), offset)?;
    Ok(clauses)
}

impl<'a> Splitter<'a, '_> {
    fn assume(&mut self, case: &mut Case<'a>, (term, truth): Signed<'a>) -> Reading<()> {
        self.budget.spend(1, self.offset)?;
        let Some(inner) = self.finder.find(term) else {
            case.constraints.push(signed((term, truth)));
            return Ok(());
        };
        if !case.seen.insert((term.address(), truth)) {
            return Ok(());
        }
        if let Some(placeholder) = self.placeholders.get(term) {
            return self.assume_placeholder(case, placeholder, truth);
        }
        let Kind::Apply(op, operands) = term.kind() else {
            return Err(misplaced(inner));
        };
        match (op, truth, operands.as_slice()) {
            (Op::Not, _, [negated]) => case.pending.push((negated, !truth)),
            (Op::And, true, _) | (Op::Or, false, _) => {
                case.pending
                    .extend(operands.iter().rev().map(|operand| (operand, truth)));
            }
            (Op::And | Op::Or, ..) => self.split_disjunction(case, operands, truth)?,
            (Op::Ite, _, [condition, then, otherwise]) => {
                self.fork(case)?
                    .pending
                    .extend([(otherwise, truth), (condition, false)]);
                case.pending.extend([(then, truth), (condition, true)]);
            }
            (Op::Eq, _, [a, b]) if a.ty() == Sort::Bool => {
                self.fork(case)?.pending.extend([(b, !truth), (a, false)]);
                case.pending.extend([(b, truth), (a, true)]);
            }
            _ => return Err(misplaced(inner)),
        }
        Ok(())
    }

    /// The disjuncts without placeholders stay together, in one case.
    fn split_disjunction(
        &mut self,
        case: &mut Case<'a>,
        operands: &'a [Term],
        truth: bool,
    ) -> Reading<()> {
        self.budget.spend(operands.len(), self.offset)?;
        let (plain, mut others): (Vec<&Term>, Vec<&Term>) = operands
            .iter()
            .partition(|operand| self.finder.find(operand).is_none());
        let kept = plain.is_empty().then(|| others.remove(0));
        for other in others.into_iter().rev() {
            self.fork(case)?.pending.push((other, truth));
        }
        match kept {
            Some(first) => case.pending.push((first, truth)),
            None => case
                .constraints
                .push(Term::any(plain.into_iter().map(|t| signed((t, truth))))),
        }
        Ok(())
    }

    fn fork(&mut self, case: &Case<'a>) -> Reading<&mut Case<'a>> {
        let arguments = case
            .body
            .iter()
            .chain(&case.head)
            .map(|atom| atom.arguments.len());
        let size = case.pending.len() + case.seen.len() + case.constraints.len();
        self.budget
            .spend(size + arguments.sum::<usize>(), self.offset)?;
        let place = self.cases.len();
        self.cases.push(case.clone());
        Ok(&mut self.cases[place])
    }

    fn assume_placeholder(
        &mut self,
        case: &mut Case<'a>,
        placeholder: &'a Placeholder,
        truth: bool,
    ) -> Reading<()> {
        let refuse = |message| Err(ErrorKind::Unsupported.at(placeholder.offset, message));
        match &placeholder.meaning {
            // A false `forall` or a true `exists` speaks of some values of its variables, and a
            // clause forbids its case for all values.
            Meaning::Quantifier { universal, body } if *universal != truth => {
                case.pending.push((body, truth));
                Ok(())
            }
            Meaning::Quantifier { .. } => {
                refuse("`forall` in a premise and `exists` in a conclusion are not supported")
            }
            Meaning::Atom(atom) => {
                self.budget.spend(atom.arguments.len(), self.offset)?;
                if let Some(inner) = atom.arguments.iter().find_map(|t| self.finder.find(t)) {
                    return Err(misplaced(inner));
                }
                if truth && case.in_body.insert(atom) {
                    case.body.push(atom);
                }
                if self.logic == Logic::Linear && case.body.len() > 1 {
                    return refuse(
                        "this is a second predicate in a clause's body; \
                         only linear clauses are supported",
                    );
                }
                if !truth && *case.head.get_or_insert(atom) != atom {
                    return refuse(
                        "this is a second predicate in a clause's head; \
                         only Horn clauses are supported",
                    );
                }
                Ok(())
            }
        }
    }
}

fn signed((term, truth): Signed) -> Term {
    if truth { term.clone() } else { !term }
}

fn misplaced(placeholder: &Placeholder) -> Fault {
    let what = match placeholder.meaning {
        Meaning::Atom(_) => "predicate",
        Meaning::Quantifier { .. } => "quantifier",
    };
    let message = format!("a {what} inside an argument or an integer term is not supported");
    ErrorKind::Unsupported.at(placeholder.offset, message)
}
