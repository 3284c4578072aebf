//! Makes non-linear clauses linear, by keeping what has been derived on a stack.
//!
//! `caller(x) ∧ callee(y) ∧ φ ⇒ next(z)` first derives `caller(x)`. Then copies of the callee's clauses
//! derive `callee(y)`, and carry `x` along as further arguments. The copy of the clause itself needs
//! only that one atom. So a loop in the callee is still a loop, as is one around the call, and the
//! linear engines accelerate both. A refutation's steps come in the order in which a tree lists them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::restriction::Restriction;
use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, ClauseId, Predicate};

/// No callee is copied once the copies have this many arguments in all.
const MAX_ARGUMENTS: usize = 200_000;

/// A copy of a predicate, whose first parameters are those of the copy `below` it on the stack.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Frame {
    predicate: Predicate,
    below: Option<Predicate>,
}

/// Linear clauses for the refutations with at most this many levels of recursive calls on the stack,
/// and whether a higher limit would give more. A last recursive call needs no level.
pub(super) fn on_a_stack(problem: &HornProblem, max_levels: u32) -> (Restriction, bool) {
    let mut producers: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (id, clause) in problem.clauses() {
        let head = clause.head.as_ref().map(|head| head.predicate);
        producers.entry(head).or_default().push((id, clause));
    }
    let mut stack = Stack {
        restriction: Restriction::new(problem),
        needs: (producers.keys().flatten())
            .map(|&predicate| (predicate, needs(predicate, &producers)))
            .collect(),
        copies: BTreeMap::new(),
        pending: VecDeque::new(),
        max_levels,
        arguments: 0,
        has_cut: false,
    };
    for &(id, query) in producers.get(&None).into_iter().flatten() {
        stack.copy_clause(id, query, None, None, 0);
    }
    while let Some((frame, copy, levels)) = stack.pending.pop_front() {
        for &(id, clause) in producers.get(&Some(frame.predicate)).into_iter().flatten() {
            stack.copy_clause(id, clause, frame.below, Some(copy), levels);
        }
    }
    let has_more = stack.has_cut && stack.arguments <= MAX_ARGUMENTS;
    (stack.restriction, has_more)
}

/// The predicates that a derivation of this one can use, which include itself.
fn needs(
    predicate: Predicate,
    producers: &BTreeMap<Option<Predicate>, Vec<(ClauseId, &HornClause)>>,
) -> BTreeSet<Predicate> {
    let mut needed = BTreeSet::new();
    let mut pending = vec![predicate];
    while let Some(next) = pending.pop() {
        if needed.insert(next) {
            let clauses = producers.get(&Some(next)).into_iter().flatten();
            let atoms = clauses.flat_map(|(_, clause)| &clause.body);
            pending.extend(atoms.map(|atom| atom.predicate));
        }
    }
    needed
}

struct Stack {
    restriction: Restriction,
    needs: BTreeMap<Predicate, BTreeSet<Predicate>>,
    copies: BTreeMap<Frame, Predicate>,
    /// The copies that have no clauses yet, each with the levels of recursion below it.
    pending: VecDeque<(Frame, Predicate, u32)>,
    max_levels: u32,
    arguments: usize,
    has_cut: bool,
}

impl Stack {
    /// Adds the clause on top of `below`, with `to` as the copy of its head's predicate.
    fn copy_clause(
        &mut self,
        id: ClauseId,
        clause: &HornClause,
        below: Option<Predicate>,
        to: Option<Predicate>,
        levels: u32,
    ) {
        // The first atom is not copied again. The one that needs the most is the caller or the loop.
        let needs = |atom: &Atom| self.needs.get(&atom.predicate);
        let mut atoms = Vec::from_iter(&clause.body);
        atoms.sort_by_key(|atom| Reverse(needs(atom).map(BTreeSet::len)));
        let is_recursive = |atom: &Atom| {
            let both = needs(atom).zip(clause.head.as_ref());
            both.is_some_and(|(needed, head)| needed.contains(&head.predicate))
        };
        let levels_of =
            |(place, atom): (usize, &&Atom)| levels + u32::from(place > 0 && is_recursive(atom));
        let levels = Vec::from_iter(atoms.iter().enumerate().map(levels_of));
        if levels.iter().any(|&levels| levels > self.max_levels) {
            self.has_cut = true;
            return;
        }
        if atoms.len() > 1 && self.arguments > MAX_ARGUMENTS {
            return;
        }

        let problem = &mut self.restriction.problem;
        let types = below.map_or(Vec::new(), |below| problem.types(below).to_vec());
        let carried = Vec::from_iter(types.iter().map(|&ty| problem.unnamed_variable(ty)));
        let (mut top, mut arguments) = (below, carried.clone());
        for (atom, levels) in atoms.into_iter().zip(levels) {
            let frame = Frame {
                predicate: atom.predicate,
                below: top,
            };
            top = Some(self.copy_of(frame, levels));
            arguments.extend(atom.arguments.iter().cloned());
        }
        self.arguments += arguments.len() + 1;
        let head = (clause.head.as_ref().zip(to))
            .map(|(head, to)| to.of(carried.iter().chain(&head.arguments)));
        let copy = HornClause {
            body: Vec::from_iter(top.map(|top| top.of(arguments))),
            constraint: clause.constraint.clone(),
            head,
        };
        self.restriction.add(id, copy);
    }

    fn copy_of(&mut self, frame: Frame, levels: u32) -> Predicate {
        *self.copies.entry(frame).or_insert_with(|| {
            let problem = &mut self.restriction.problem;
            let parts = frame.below.into_iter().chain([frame.predicate]);
            let types = Vec::from_iter(parts.flat_map(|part| problem.types(part)).copied());
            let name = problem.predicate_name(frame.predicate).to_owned();
            let copy = problem.predicate(name, types);
            self.pending.push_back((frame, copy, levels));
            copy
        })
    }
}
