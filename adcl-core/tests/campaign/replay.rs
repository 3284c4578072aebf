//! The plainest check of a refutation, which runs every loop out, and ways to damage one.

use std::collections::BTreeMap;

use adcl_core::{Atom, Predicate, Problem, Refutation, Segment, Sort, Step, Term, Value, Var};
use fastrand::Rng;

const MAX_STEPS: usize = 20_000;

#[derive(Debug, PartialEq, Eq)]
pub enum Replay {
    /// The refutation is right, and has this many steps.
    Valid(usize),
    Invalid,
    TooLong,
}

pub fn replay(problem: &Problem, refutation: &Refutation) -> Replay {
    let mut run = Run {
        problem,
        indices: BTreeMap::new(),
        state: None,
        steps: 0,
    };
    match run.segments(&refutation.segments) {
        Some(()) if run.state.is_none() => Replay::Valid(run.steps),
        _ if run.steps > MAX_STEPS => Replay::TooLong,
        _ => Replay::Invalid,
    }
}

struct Run<'a> {
    problem: &'a Problem,
    indices: BTreeMap<Var, Value>,
    state: Option<(Predicate, Vec<Value>)>,
    steps: usize,
}

impl Run<'_> {
    fn segments(&mut self, segments: &[Segment]) -> Option<()> {
        segments.first()?;
        segments.iter().try_for_each(|segment| match segment {
            Segment::Step(step) => self.step(step),
            Segment::Loop(repeated) => {
                let count = self
                    .value(&repeated.count)?
                    .as_int()
                    .filter(|&count| *count > 0.into())?
                    .clone();
                (0..usize::try_from(count).unwrap_or(usize::MAX)).try_for_each(|index| {
                    self.indices
                        .insert(repeated.index, Value::Int(index.into()));
                    self.segments(&repeated.body)
                })
            }
        })
    }

    fn step(&mut self, step: &Step) -> Option<()> {
        let clause = self.problem.clause(step.clause)?;
        let value = |term: &Term| term.evaluate(|var| self.value(step.values.get(&var)?));
        let ground = |atom: &Option<Atom>| {
            let atom = atom.as_ref()?;
            Some((
                atom.predicate,
                atom.arguments.iter().map(value).collect::<Option<_>>()?,
            ))
        };
        let fits = clause.body.is_none() == (self.steps == 0) && ground(&clause.body) == self.state;
        let holds = value(&clause.constraint)?.as_bool()?;
        self.state = ground(&clause.head);
        self.steps += 1;
        (fits && holds && self.steps <= MAX_STEPS).then_some(())
    }

    fn value(&self, term: &Term) -> Option<Value> {
        term.evaluate(|var| self.indices.get(&var).cloned())
    }
}

/// Makes one small change, which may touch just one iteration of a loop, and may do no harm.
pub fn damage(segments: &mut Vec<Segment>, index: Option<Var>, rng: &mut Rng) {
    let at = rng.usize(..segments.len());
    match (&mut segments[at], rng.u8(..8)) {
        (_, 0) => _ = segments.remove(at),
        (Segment::Loop(repeated), 1..3) => {
            repeated.count = &repeated.count + if rng.bool() { 1 } else { -1 }
        }
        (Segment::Loop(repeated), _) => damage(&mut repeated.body, Some(repeated.index), rng),
        (Segment::Step(step), _) => {
            let when = index.map_or(true.into(), |index| Term::from(index).equals(rng.u32(..50)));
            if let Some(value) = rng.choice(step.values.values_mut()) {
                let wrong = if value.sort() == Sort::Int {
                    &*value + 1
                } else {
                    !&*value
                };
                *value = when.ite(wrong, &*value);
            }
        }
    }
}
