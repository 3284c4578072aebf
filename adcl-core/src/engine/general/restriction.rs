//! A problem whose refutations are refutations of another one, step for step.

use crate::horn::{HornClause, HornProblem};
use crate::problem::ClauseId;
use crate::witness::{Loop, Refutation, Segment, Step};

/// Each clause has the variables of one original clause, and holds only where that one does.
pub(super) struct Restriction {
    pub problem: HornProblem,
    sources: Vec<ClauseId>,
}

impl Restriction {
    pub fn new(original: &HornProblem) -> Self {
        Restriction {
            problem: original.without_clauses(),
            sources: Vec::new(),
        }
    }

    pub fn add(&mut self, source: ClauseId, clause: HornClause) {
        self.problem.add(clause);
        self.sources.push(source);
    }

    pub fn restore(&self, original: &HornProblem, refutation: &Refutation) -> Refutation {
        Refutation {
            segments: self.segments(original, &refutation.segments),
        }
    }

    fn segments(&self, original: &HornProblem, segments: &[Segment]) -> Vec<Segment> {
        let restore = |segment: &Segment| match segment {
            Segment::Step(step) => {
                let clause = self.sources[step.clause.index()];
                let variables = original
                    .clause(clause)
                    .into_iter()
                    .flat_map(HornClause::variables);
                let values = variables.map(|var| (var, step.value(var))).collect();
                Segment::Step(Step { clause, values })
            }
            Segment::Loop(Loop { index, count, body }) => Segment::Loop(Loop {
                index: *index,
                count: count.clone(),
                body: self.segments(original, body),
            }),
        };
        segments.iter().map(restore).collect()
    }
}
