//! Lets the analysis and Spacer take turns, the cheap and likely ones first.
//!
//! Turns are measured in Z3's units of effort and not in time, so a run repeats. Whatever a turn
//! shows about the reachable states is assumed by the runs of Spacer after it.

use super::Attempt;
use super::retrace::retrace;
use crate::control::Control;
use crate::invariants::{Analysis, Finding, Round};
use crate::outcome::Answer;
use crate::problem::{Clause, Problem};
use crate::smt::{self, Claim, Tuning};
use crate::term::Term;
use crate::witness::Model;

#[derive(Clone, Copy, Debug)]
enum Turn {
    Analyse(Round),
    Spacer,
    GuidedSpacer,
}

/// Each turn with its effort in thousands, of which 1,000 take about 0.3 s.
const SMALL_PLAN: &[(Turn, u32)] = &[
    (Turn::Analyse(Round::Ranges), 500),
    (Turn::Analyse(Round::Relations), 500),
    (Turn::Analyse(Round::Polynomials), 500),
    (Turn::Spacer, 150),
    (Turn::Analyse(Round::Modes), 2_500),
    (Turn::Analyse(Round::Phases), 1_000),
    (Turn::Spacer, 500),
    (Turn::Analyse(Round::Remainders), 1_000),
    (Turn::Analyse(Round::Values), 1_000),
    (Turn::Analyse(Round::Signs), 500),
    (Turn::GuidedSpacer, 3_000),
];

/// Spacer takes long to start on a large problem, so it starts only once.
const LARGE_PLAN: &[(Turn, u32)] = &[(Turn::Analyse(Round::Ranges), 500)];

/// A problem is large from this many nodes of terms on.
const LARGE: usize = 3_000;

pub(super) fn run(problem: &Problem, seed: u32, control: &Control) -> Attempt {
    let size: usize = problem
        .clauses()
        .map(|(_, clause)| Term::subterms(clause.terms()).len())
        .sum();
    let plan = if size < LARGE { SMALL_PLAN } else { LARGE_PLAN };
    let mut prover = Prover {
        problem,
        control,
        seed,
        analysis: Analysis::new(problem),
        known: Vec::new(),
        replaceable: false,
    };
    let limited = plan
        .iter()
        .map(|&(turn, effort)| (turn, Some(effort * 1_000)));
    for (turn, effort) in limited.chain([(Turn::Spacer, None)]) {
        let answer = match turn {
            Turn::Analyse(round) => prover.analyse(round, effort.map_or(u64::MAX, u64::from))?,
            Turn::Spacer => prover.spacer(false, effort)?,
            Turn::GuidedSpacer => prover.spacer(true, effort)?,
        };
        if answer.is_some() {
            tracing::debug!(target: "adcl::trace", "answered by {turn:?}");
            return Ok(answer);
        }
    }
    Ok(None)
}

struct Prover<'a> {
    problem: &'a Problem,
    control: &'a Control,
    seed: u32,
    analysis: Analysis,
    /// Each is inductive, given those before it.
    known: Vec<Model>,
    /// Whether the last of them is the analysis's, so that a finer one can take its place.
    replaceable: bool,
}

impl Prover<'_> {
    fn analyse(&mut self, round: Round, effort: u64) -> Attempt {
        match self.control.time("invariants", || {
            self.analysis.run(round, effort, self.control)
        })? {
            Finding::Proof(model) => return Ok(Some(Answer::Sat(model))),
            // Products in the clauses would cost Spacer more than they tell it.
            Finding::Invariant(_) if round == Round::Polynomials => {}
            Finding::Invariant(model) => {
                self.known.pop_if(|_| self.replaceable);
                self.known.push(model);
                self.replaceable = true;
            }
            Finding::Skipped | Finding::Abandoned => {}
        }
        Ok(None)
    }

    fn spacer(&mut self, global_guidance: bool, effort: Option<u32>) -> Attempt {
        let tuning = Tuning {
            global_guidance,
            seed: self.seed,
            effort,
        };
        Ok(
            match smt::run_spacer(&self.strengthened(), tuning, self.control)? {
                Claim::Safe(lemmas) => Some(Answer::Sat(self.with_known(lemmas))),
                Claim::Reaches(states) => {
                    retrace(self.problem, &states, self.control)?.map(Answer::Unsat)
                }
                Claim::Unfinished(lemmas) => {
                    if lemmas
                        .definitions
                        .values()
                        .any(|lemma| lemma.as_bool() != Some(true))
                    {
                        self.known.push(lemmas);
                        self.replaceable = false;
                    }
                    None
                }
                Claim::Failed => None,
            },
        )
    }

    /// The clauses, with what is known added to each body. They derive the same states.
    fn strengthened(&self) -> Problem {
        let mut strengthened = self.problem.without_clauses();
        for (_, clause) in self.problem.clauses() {
            let known = clause
                .body
                .iter()
                .flat_map(|body| self.known.iter().map(|model| model.interpret(body)));
            strengthened.add(Clause {
                constraint: &clause.constraint & Term::all(known),
                ..clause.clone()
            });
        }
        strengthened
    }

    fn with_known(&self, mut lemmas: Model) -> Model {
        for (predicate, formula) in &mut lemmas.definitions {
            let known = self
                .known
                .iter()
                .filter_map(|model| model.definitions.get(predicate));
            *formula = Term::all(known.cloned()) & &*formula;
        }
        lemmas
    }
}
