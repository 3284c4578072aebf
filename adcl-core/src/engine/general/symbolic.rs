//! Refutes linear clauses with arrays, by a depth-first search that accelerates their loops.
//!
//! The trace's states are terms over unknowns: its inputs, its loops' counts, and the arrays that it
//! starts with. An array is the term for its element at a position, so a loop's writes cost the same
//! however many they are.

use std::collections::BTreeMap;

use super::closed_form::{ClosedForm, Values, closed_form};
use super::paths;
use super::unknowns::{self, Assignment, LoopGuard};
use crate::algebra::Poly;
use crate::control::{Control, Stopped};
use crate::horn::{HornClause, HornProblem};
use crate::problem::{ClauseId, Predicate};
use crate::smt::{Check, Solver};
use crate::term::{Sort, Term, Var};
use crate::transformers::simplify_horn;
use crate::transition::Fresh;
use crate::witness::{Loop, Refutation, Segment, Step};

/// What a check may cost, for each visit that a predicate is allowed.
const EFFORT_PER_VISIT: u32 = 1_000_000;
/// Longer traces are left to Spacer.
const MAX_VISITS: u32 = 256;

/// Searches in rounds, of which each lets a trace come back to a predicate more often.
pub(super) fn search(
    problem: &HornProblem,
    control: &Control,
) -> Result<Option<Refutation>, Stopped> {
    let paths = control.time("paths", || paths::split(problem, control))?;
    let (simplified, back) = simplify_horn(&paths.problem, control)?;
    let mut leaving: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (id, path) in simplified.clauses() {
        if !path.terms().any(Term::compares_arrays) {
            let from = path.body.first().map(|body| body.predicate);
            leaving.entry(from).or_default().push((id, path));
        }
    }
    for (from, paths) in &mut leaving {
        paths.sort_by_key(|(_, path)| (path.head.is_some(), target(path) != *from));
    }
    let mut search = Search {
        leaving: &leaving,
        control,
        solver: Solver::new(control),
        fresh: Fresh::starting_at(simplified.variable_count()),
        trace: Vec::new(),
        max_visits: 1,
        has_cut: true,
    };
    while std::mem::take(&mut search.has_cut) && search.max_visits < MAX_VISITS {
        search.max_visits += 1 + search.max_visits / 4;
        search
            .solver
            .limit_effort(Some(EFFORT_PER_VISIT * search.max_visits));
        if let Some(found) = search.descend(None, &[])? {
            return Ok(Some(paths.restore(problem, &back.refutation(&found))));
        }
        search.solver.forget_terms();
    }
    Ok(None)
}

fn target(path: &HornClause) -> Option<Predicate> {
    path.head.as_ref().map(|head| head.predicate)
}

/// One use of a path in the trace, or many in a row.
struct Link {
    path: ClauseId,
    to: Option<Predicate>,
    /// If the path is repeated, these are over the loop's index.
    values: Values,
    repeated: Option<LoopGuard>,
    assertion: Term,
}

struct Search<'a> {
    /// The queries come first, then the loops.
    leaving: &'a BTreeMap<Option<Predicate>, Vec<(ClauseId, &'a HornClause)>>,
    control: &'a Control,
    /// Has one scope for each link.
    solver: Solver,
    fresh: Fresh,
    trace: Vec<Link>,
    max_visits: u32,
    /// Whether this round has left anything out that a later one would try.
    has_cut: bool,
}

impl Search<'_> {
    fn descend(
        &mut self,
        from: Option<Predicate>,
        state: &[Term],
    ) -> Result<Option<Refutation>, Stopped> {
        for &(id, path) in self.leaving.get(&from).into_iter().flatten() {
            let to = target(path);
            let visits = self.trace.iter().filter(|link| link.to == to).count();
            if visits >= self.max_visits as usize {
                self.has_cut = true;
                continue;
            }
            let values = self.values(path, state);
            let was_accelerated =
                (self.trace.last()).is_some_and(|last| last.path == id && last.repeated.is_some());
            if to.is_some()
                && to == from
                && !was_accelerated
                && let Some((link, state)) = self.accelerate(id, path, &values)
                && let Some(found) = self.go_on(link, state)?
            {
                return Ok(Some(found));
            }
            let results = path.head.iter().flat_map(|head| &head.arguments);
            let terms = [&path.constraint].into_iter().chain(results);
            let mut state = Term::instantiate(terms, |var| values.get(&var).cloned());
            let link = Link {
                path: id,
                to,
                values,
                repeated: None,
                assertion: state.remove(0),
            };
            if let Some(found) = self.go_on(link, state)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The state for the path's parameters, and new unknowns for its locals.
    fn values(&mut self, path: &HornClause, state: &[Term]) -> Values {
        let arguments = path.body.iter().flat_map(|body| &body.arguments);
        let mut values = Values::from_iter(arguments.filter_map(Term::as_var).zip(state.to_vec()));
        for var in path.variables() {
            values.entry(var).or_insert_with(|| {
                let unknown = Term::from(self.fresh.variable(var.ty()));
                unknown.element_at(|dimension| Var::position(dimension).into())
            });
        }
        values
    }

    /// Two or more iterations of the loop, and the state after them.
    fn accelerate(
        &mut self,
        id: ClauseId,
        path: &HornClause,
        start: &Values,
    ) -> Option<(Link, Vec<Term>)> {
        let index = self.fresh.variable(Sort::Int);
        let count = Term::from(self.fresh.variable(Sort::Int));
        let ClosedForm { values, guard } = closed_form(path, start, index)?;
        let at =
            |term: &Term, value: Term| term.substitute(|var| (var == index).then(|| value.clone()));
        let parameters = path.body.first()?.arguments.iter().filter_map(Term::as_var);
        let state = parameters
            .map(|var| at(&values[&var], count.clone()))
            .collect();
        let link = Link {
            path: id,
            to: target(path),
            assertion: count.ge(2) & at(&guard, 0.into()) & at(&guard, &count - 1),
            repeated: Some(LoopGuard {
                index,
                count,
                guard,
            }),
            values,
        };
        Some((link, state))
    }

    /// Searches with the link at the end of the trace.
    fn go_on(&mut self, link: Link, state: Vec<Term>) -> Result<Option<Refutation>, Stopped> {
        self.control.proceed()?;
        if link.assertion.as_bool() == Some(false) {
            return Ok(None);
        }
        self.solver.push();
        self.solver.assert(&link.assertion);
        let check = self.solver.check()?;
        self.has_cut |= check == Check::Unknown;
        let mut found = None;
        if check == Check::Sat {
            let (to, rule) = (
                link.to,
                link.repeated.as_ref().map_or("step", |_| "accelerate"),
            );
            tracing::debug!(target: "adcl::trace", "{rule} path {}", link.path.index());
            self.trace.push(link);
            found = match to {
                Some(_) => self.descend(to, &Vec::from_iter(state.iter().map(normalised)))?,
                None => self.refute()?,
            };
            self.trace.pop();
        }
        self.solver.pop(1);
        Ok(found)
    }

    fn refute(&mut self) -> Result<Option<Refutation>, Stopped> {
        let assertions = Vec::from_iter(self.trace.iter().map(|link| &link.assertion));
        let loops = Vec::from_iter(self.trace.iter().flat_map(|link| &link.repeated));
        let (solver, fresh) = (&mut self.solver, &mut self.fresh);
        let assignment = unknowns::assign(solver, &assertions, &loops, fresh, self.control)?;
        Ok(assignment.map(|assignment| {
            tracing::debug!(target: "adcl::trace", "refute");
            let segments = self.trace.iter().map(|link| link.segment(&assignment));
            Refutation {
                segments: segments.collect(),
            }
        }))
    }
}

impl Link {
    fn segment(&self, assignment: &Assignment) -> Segment {
        let values = assignment.apply(self.values.values());
        let step = Segment::Step(Step {
            clause: self.path,
            values: self.values.keys().copied().zip(values).collect(),
        });
        match &self.repeated {
            Some(LoopGuard { index, count, .. }) => Segment::Loop(Loop {
                index: *index,
                count: assignment.apply([count]).remove(0),
                body: vec![step],
            }),
            None => step,
        }
    }
}

/// Keeps a counter from growing into a long sum.
fn normalised(term: &Term) -> Term {
    Poly::from_term(term).map_or_else(|| term.clone(), |poly| poly.to_term())
}
