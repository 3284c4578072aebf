//! Confirms that a refutation derives `false` from the clauses.
//!
//! Steps are evaluated, and short loops are run out in full. A long loop is confirmed by induction:
//! its body is a derivation for every index, and each iteration ends where the next one starts.

use std::collections::BTreeMap;

use super::Rejection;
use super::validity::Scope;
use crate::control::Control;
use crate::problem::{Atom, ClauseId, Problem};
use crate::term::{Sort, Term, Var};
use crate::witness::{Loop, Refutation, Segment, Step};

/// Loops are run out in full while that checks no step more often than this.
const MAX_REPETITIONS: usize = 32;

pub(crate) fn check_refutation(
    problem: &Problem,
    refutation: &Refutation,
    control: &Control,
) -> Result<(), Rejection> {
    let checker = Checker {
        problem,
        control,
        indices: BTreeMap::new(),
        scope: Scope::default(),
        repetitions: 1,
    };
    match checker.sequence(&refutation.segments)? {
        Some(Span {
            start: None,
            end: None,
            ..
        }) => Ok(()),
        _ => Err(Rejection::Unfinished),
    }
}

impl Refutation {
    /// Confirms that this derives `false` from the clauses of `problem`. The time does not depend
    /// on the number of iterations.
    ///
    /// # Errors
    ///
    /// Names the first fault.
    pub fn check(&self, problem: &Problem) -> Result<(), Rejection> {
        check_refutation(problem, self, &Control::default())
    }
}

/// A confirmed derivation of `start ⇒ end`.
struct Span {
    first_clause: ClauseId,
    start: Option<Atom>,
    end: Option<Atom>,
}

/// The check at one level of nesting.
#[derive(Clone)]
struct Checker<'a> {
    problem: &'a Problem,
    control: &'a Control,
    /// For each enclosing loop, a constant if it is run out in full, and else the index itself.
    indices: BTreeMap<Var, Term>,
    scope: Scope,
    repetitions: usize,
}

impl Checker<'_> {
    fn sequence(&self, segments: &[Segment]) -> Result<Option<Span>, Rejection> {
        self.join(segments.iter().map(|segment| match segment {
            Segment::Step(step) => self.step(step),
            Segment::Loop(repeated) => self.repeat(repeated),
        }))
    }

    fn join(
        &self,
        mut spans: impl Iterator<Item = Result<Span, Rejection>>,
    ) -> Result<Option<Span>, Rejection> {
        let Some(mut whole) = spans.next().transpose()? else {
            return Ok(None);
        };
        for span in spans {
            let span = span?;
            self.link(&self.scope, &whole.end, &span.start, span.first_clause)?;
            whole.end = span.end;
        }
        Ok(Some(whole))
    }

    fn step(&self, step: &Step) -> Result<Span, Rejection> {
        self.control.proceed()?;
        let malformed = Rejection::MalformedStep(step.clause);
        let clause = self.problem.clause(step.clause).ok_or(malformed)?;
        let mut values = BTreeMap::new();
        for var in clause.variables() {
            let value = step
                .values
                .get(&var)
                .and_then(|value| self.bind(value, var.sort()));
            values.insert(var, value.ok_or(malformed)?);
        }
        // Substitution folds constants, so outside of long loops this is evaluation.
        let value = |var: Var| values.get(&var).cloned();
        let constraint = clause.constraint.substitute(value);
        let violated = Rejection::FalseConstraint(step.clause);
        self.scope.require(&constraint, violated, self.control)?;
        Ok(Span {
            first_clause: step.clause,
            start: instance(&clause.body, value),
            end: instance(&clause.head, value),
        })
    }

    fn repeat(&self, repeated: &Loop) -> Result<Span, Rejection> {
        let malformed = Rejection::MalformedLoop;
        let count = self.bind(&repeated.count, Sort::Int).ok_or(malformed)?;
        if repeated.index.sort() != Sort::Int || self.indices.contains_key(&repeated.index) {
            return Err(malformed);
        }
        self.scope.require(&count.ge(1), malformed, self.control)?;
        match count.as_int().and_then(|count| usize::try_from(count).ok()) {
            Some(count) if count <= MAX_REPETITIONS / self.repetitions => {
                self.run_out(repeated, count)
            }
            _ => self.induct(repeated, &count),
        }
    }

    fn run_out(&self, repeated: &Loop, count: usize) -> Result<Span, Rejection> {
        let mut inner = self.clone();
        inner.repetitions *= count;
        let iterations = (0..count).map(|index| {
            inner.indices.insert(repeated.index, index.into());
            inner
                .sequence(&repeated.body)?
                .ok_or(Rejection::MalformedLoop)
        });
        self.join(iterations)?.ok_or(Rejection::MalformedLoop)
    }

    /// The body is a derivation for each index in `0..count`, and for each but the last it ends
    /// where the next starts. Since `count ≥ 1`, the first and the last iteration exist.
    fn induct(&self, repeated: &Loop, count: &Term) -> Result<Span, Rejection> {
        let index = repeated.index;
        let mut inner = self.clone();
        inner.indices.insert(index, index.into());
        inner.scope = self.scope.enter(index, count);
        let body = inner
            .sequence(&repeated.body)?
            .ok_or(Rejection::MalformedLoop)?;
        let at = |atom: &Option<Atom>, position: Term| {
            instance(atom, |var| (var == index).then(|| position.clone()))
        };
        let last = count - 1;
        let next_start = at(&body.start, Term::from(index) + 1);
        self.link(
            &self.scope.enter(index, &last),
            &body.end,
            &next_start,
            body.first_clause,
        )?;
        Ok(Span {
            first_clause: body.first_clause,
            start: at(&body.start, 0.into()),
            end: at(&body.end, last),
        })
    }

    /// Confirms that `end` and `start` are the same atom. Nothing follows a query, or precedes a fact.
    fn link(
        &self,
        scope: &Scope,
        end: &Option<Atom>,
        start: &Option<Atom>,
        clause: ClauseId,
    ) -> Result<(), Rejection> {
        let equal = match (end, start) {
            (Some(end), Some(start)) if end.predicate == start.predicate => {
                let pairs = end.arguments.iter().zip(&start.arguments);
                Term::all(pairs.map(|(left, right)| left.equals(right)))
            }
            _ => false.into(),
        };
        scope.require(&equal, Rejection::BrokenLink(clause), self.control)
    }

    /// The term in the current iterations, if it has this sort and mentions only indices.
    fn bind(&self, term: &Term, sort: Sort) -> Option<Term> {
        let mut proper = term.sort() == sort;
        let bound = term.substitute(|var| {
            proper &= self.indices.contains_key(&var);
            self.indices.get(&var).cloned()
        });
        // Without variables, only a division by zero keeps a term from folding to a constant.
        proper &= !self.scope.is_empty() || bound.operands().is_empty();
        proper.then_some(bound)
    }
}

fn instance(atom: &Option<Atom>, value: impl FnMut(Var) -> Option<Term>) -> Option<Atom> {
    let atom = atom.as_ref()?;
    Some(
        atom.predicate
            .of(Term::substitute_all(&atom.arguments, value)),
    )
}
