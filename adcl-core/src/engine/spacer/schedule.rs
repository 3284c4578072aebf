//! Lets the analysis and Spacer take turns, the cheap and likely ones first.
//!
//! Turns are measured in Z3's units of effort and not in time, so a run repeats.

use super::linear::linearised;
use super::retrace::retrace;
use crate::control::{Control, Stopped};
use crate::horn::{HornClause, HornProblem};
use crate::invariants::{Analysis, Round, RoundResult, prove_by_orderings};
use crate::problem::Problem;
use crate::smt::{self, Claim, Tuning};
use crate::term::Term;
use crate::witness::{Model, Witness};

#[derive(Clone, Copy, Debug)]
enum Turn {
    Analyse(Round),
    /// Guesses which parameters stay below others, given what the turns before it have shown.
    Orderings,
    /// On clauses over linear arithmetic that assume what the turns before it have shown.
    Spacer,
    /// The same, with global guidance.
    GuidedSpacer,
    /// On the clauses as they are. Invariants that it does not need can lead it astray.
    PlainSpacer,
    /// The whole plan, on the problem with a predicate for each mode.
    SplitModes,
}

/// Splits a problem by its modes, with at most this effort, and solves the result.
pub(super) type WithModes<'a> = &'a dyn Fn(&HornProblem, u32) -> Result<Option<Witness>, Stopped>;

/// Each turn with its effort in thousands, of which 1,000 take about 0.3 s.
type Plan = &'static [(Turn, u32)];

const SMALL_PLAN: Plan = &[
    (Turn::Analyse(Round::Ranges), 500),
    (Turn::Analyse(Round::Relations), 500),
    (Turn::Analyse(Round::Polynomials), 500),
    (Turn::Orderings, 1_000),
    (Turn::Spacer, 150),
    (Turn::SplitModes, 2_000),
    (Turn::Analyse(Round::Modes), 3_000),
    (Turn::Analyse(Round::Phases), 1_000),
    (Turn::Analyse(Round::Iterations), 1_000),
    (Turn::Spacer, 1_000),
    (Turn::Analyse(Round::Remainders), 1_000),
    (Turn::Analyse(Round::Values), 1_000),
    (Turn::Analyse(Round::Signs), 500),
    (Turn::GuidedSpacer, 500),
    (Turn::PlainSpacer, 60_000),
];

/// On non-linear clauses the analysis sees only one atom of each body, so Spacer comes sooner. Its
/// plain turn has a thread of its own there.
const NON_LINEAR_PLAN: Plan = &[
    (Turn::Analyse(Round::Ranges), 500),
    (Turn::Analyse(Round::Relations), 500),
    (Turn::GuidedSpacer, 4_000),
    (Turn::Orderings, 500),
    (Turn::Analyse(Round::Modes), 1_000),
    (Turn::Analyse(Round::Phases), 1_000),
    (Turn::Spacer, 2_000),
];

/// On a large problem the analysis seldom ends, and each start of Spacer is costly.
const LARGE_PLAN: Plan = &[
    (Turn::Analyse(Round::Ranges), 300),
    (Turn::GuidedSpacer, 8_000),
    (Turn::SplitModes, 5_000),
    (Turn::PlainSpacer, 60_000),
    (Turn::Analyse(Round::Relations), 3_000),
    (Turn::Spacer, 10_000),
];

/// A problem that is large from having been split has many clauses, but simple ones.
const LARGE_SPLIT_PLAN: Plan = &[(Turn::Analyse(Round::Ranges), 5_000), (Turn::Spacer, 3_000)];

/// A problem is large with more nodes of terms, or with a predicate that has more parameters.
const MAX_NODES: usize = 2_500;
const MAX_PARAMETERS: usize = 40;

/// The plan runs once with each of these multiples of its efforts.
const SCALES: [u32; 3] = [1, 8, 64];

/// Without `with_modes` there is only one pass, as for a problem that has been split by its modes.
pub(super) fn run(
    problem: &HornProblem,
    seed: u32,
    with_modes: Option<WithModes>,
    control: &Control,
) -> Result<Option<Witness>, Stopped> {
    let plan = match (is_large(problem), with_modes) {
        (false, _) if problem.is_linear() => SMALL_PLAN,
        (false, _) => NON_LINEAR_PLAN,
        (true, Some(_)) => LARGE_PLAN,
        (true, None) => LARGE_SPLIT_PLAN,
    };
    // A split problem gets one pass. If that fails, the turns go on with the whole problem.
    let passes = if with_modes.is_some() {
        SCALES.len()
    } else {
        1
    };
    for &scale in &SCALES[..passes] {
        let mut prover = Prover::new(problem, seed.wrapping_add(scale - 1), with_modes, control);
        for &(turn, effort) in plan {
            // That turn is the long last resort, and is left to the whole problem.
            if with_modes.is_none() && matches!(turn, Turn::PlainSpacer) {
                continue;
            }
            let witness = prover.take(turn, effort * 1_000 * scale)?;
            if witness.is_some() {
                tracing::debug!(target: "adcl::trace", "answered by {turn:?}");
                return Ok(witness);
            }
        }
    }
    Ok(None)
}

fn is_large(problem: &HornProblem) -> bool {
    let mut heads = problem
        .clauses()
        .filter_map(|(_, clause)| clause.head.as_ref());
    heads.any(|head| head.arguments.len() > MAX_PARAMETERS) || problem.node_count() > MAX_NODES
}

/// Linear clauses that derive at least what the problem does, so that their invariants hold for it
/// too. Each body keeps one atom: one of the head's predicate if it has any, since that is the loop.
fn with_one_premise(problem: &HornProblem) -> Problem {
    let mut weakened = problem.without_clauses();
    for (_, clause) in problem.clauses() {
        let head = clause.head.as_ref().map(|head| head.predicate);
        let kept = (clause.body.iter()).min_by_key(|atom| Some(atom.predicate) != head);
        weakened.add(HornClause {
            body: Vec::from_iter(kept.cloned()),
            ..clause.clone()
        });
    }
    weakened.to_linear().expect("arrays have been abstracted")
}

struct Prover<'a> {
    problem: &'a HornProblem,
    control: &'a Control,
    seed: u32,
    with_modes: Option<WithModes<'a>>,
    analysis: Analysis,
    /// How many rounds were abandoned. Each makes the next one less promising.
    abandoned: u32,
    /// The analysis's latest invariant, if Spacer has not built on it yet.
    latest: Option<Model>,
    /// Each is inductive, given those before it.
    known: Vec<Model>,
}

impl<'a> Prover<'a> {
    fn new(
        problem: &'a HornProblem,
        seed: u32,
        with_modes: Option<WithModes<'a>>,
        control: &'a Control,
    ) -> Self {
        Prover {
            problem,
            control,
            seed,
            with_modes,
            analysis: Analysis::new(&with_one_premise(problem)),
            abandoned: 0,
            latest: None,
            known: Vec::new(),
        }
    }

    fn take(&mut self, turn: Turn, effort: u32) -> Result<Option<Witness>, Stopped> {
        let tuning = Tuning {
            global_guidance: matches!(turn, Turn::GuidedSpacer),
            seed: self.seed,
            effort: Some(effort),
            ..Tuning::default()
        };
        match turn {
            Turn::Analyse(round) => self.analyse(round, effort),
            Turn::Orderings => {
                self.known.extend(self.latest.take());
                let (problem, control) = (self.strengthened(), self.control);
                let model = control.time("orderings", || {
                    prove_by_orderings(&problem, effort.into(), control)
                })?;
                Ok(model.map(|model| Witness::Model(self.with_known(model))))
            }
            Turn::Spacer | Turn::GuidedSpacer => {
                self.known.extend(self.latest.take());
                let claim = smt::run_spacer(&self.strengthened(), tuning, self.control)?;
                self.accept(match claim {
                    Claim::Safe(lemmas) => Claim::Safe(self.with_known(lemmas)),
                    other => other,
                })
            }
            Turn::SplitModes => self
                .with_modes
                .map_or(Ok(None), |solve| solve(self.problem, effort)),
            Turn::PlainSpacer => self.accept(smt::run_spacer(self.problem, tuning, self.control)?),
        }
    }

    fn analyse(&mut self, round: Round, effort: u32) -> Result<Option<Witness>, Stopped> {
        let effort = u64::from(effort >> self.abandoned);
        match self.control.time("invariants", || {
            self.analysis.run(round, effort, self.control)
        })? {
            RoundResult::Proof(model) => return Ok(Some(Witness::Model(model))),
            RoundResult::Invariant(model) if round.is_lasting() => self.latest = Some(model),
            RoundResult::Abandoned if round.is_lasting() => self.abandoned += 1,
            // Products and unrolled loops would only slow Spacer down.
            RoundResult::Invariant(_) | RoundResult::Abandoned | RoundResult::Skipped => {}
        }
        Ok(None)
    }

    fn accept(&mut self, claim: Claim) -> Result<Option<Witness>, Stopped> {
        match claim {
            Claim::Safe(model) => return Ok(Some(Witness::Model(model))),
            Claim::Reaches(states) => {
                return Ok(retrace(self.problem, &states, self.control)?.map(Witness::Refutation));
            }
            Claim::Unfinished(lemmas) => self.known.push(lemmas),
            Claim::Failed => {}
        }
        Ok(None)
    }

    /// Clauses over linear arithmetic, with what is known in each body. They derive all states that the problem does.
    fn strengthened(&self) -> HornProblem {
        let mut strengthened = self.problem.without_clauses();
        for (_, clause) in self.problem.clauses() {
            let known = clause
                .body
                .iter()
                .flat_map(|body| self.known.iter().map(|model| model.interpret(body)));
            let clause = HornClause {
                constraint: &clause.constraint & Term::all(known),
                ..clause.clone()
            };
            let clause = linearised(&clause, &mut strengthened);
            strengthened.add(clause);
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
