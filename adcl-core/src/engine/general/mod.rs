//! Solves clauses that are non-linear or have arrays.
//!
//! If simplification makes them linear clauses over integers, the linear engines take over.
//! Otherwise a search that only refutes races with the prover, and with Spacer alone.

mod array_proofs;
mod calls;
mod cells;
mod closed_form;
mod paths;
mod restriction;
mod symbolic;
mod unknowns;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::portfolio::{Run, solve};
use super::race::{Entrant, accepted, race};
use super::spacer;
use crate::control::{Control, Stopped};
use crate::horn::HornProblem;
use crate::options::{Engine, Options};
use crate::outcome::{Answer, Outcome, StopReason};
use crate::proofs;
use crate::transformers::{BackTranslator, simplify_horn};
use crate::witness::{Model, Refutation, Witness};

/// What the search may take for each level of recursion that it allows, before it allows more.
const TIME_PER_LEVEL: Duration = Duration::from_millis(500);

/// [`solve`] for clauses that may be non-linear, and may have arrays.
///
/// ```
/// use adcl_core::{Answer, HornClause, HornProblem, Options, Sort, Term, Type, solve_horn};
///
/// // A loop writes `i` to `a[i]`, a million times. Can `a[765_432]` be other than 0?
/// let mut problem = HornProblem::new();
/// let (int, array) = (Type::from(Sort::Int), Type::array(Sort::Int));
/// let fill = problem.predicate("fill", [array, int]);
/// let [a, i] = [("a", array), ("i", int)].map(|(name, ty)| Term::from(problem.variable(name, ty)));
/// let body = vec![fill.of([&a, &i])];
/// let start = Some(fill.of([Term::constant_array(0), 0.into()]));
/// let next = Some(fill.of([a.store(&i, &i), &i + 1]));
/// problem.add(HornClause { body: vec![], constraint: true.into(), head: start });
/// problem.add(HornClause { body: body.clone(), constraint: i.lt(1_000_000), head: next });
/// problem.add(HornClause { body, constraint: a.select(765_432).differs(0), head: None });
///
/// let Answer::Unsat(refutation) = solve_horn(&problem, &Options::new()).answer else { panic!() };
/// assert_eq!(refutation.accelerated_length(), 2);
/// assert_eq!(problem.check_refutation(&refutation), Ok(()));
/// ```
pub fn solve_horn(problem: &HornProblem, options: &Options) -> Outcome {
    if let Some(linear) = problem.to_linear() {
        return solve(&linear, options);
    }
    let control = Control::new(options.timeout);
    let (answer, engine) = match General::new(problem, options, &control) {
        Ok(general) => race(options.engine, Arc::new(general).entrants(), &control),
        Err(Stopped) => (Answer::Unknown(StopReason::Timeout), options.engine),
    };
    control.cancel();
    let statistics = control.statistics().clone();
    Outcome {
        answer,
        engine,
        bound: None,
        statistics,
    }
}

/// What one thread does.
#[derive(Clone, Copy)]
enum Method {
    /// Runs its engine on the simplified clauses, which are linear and have no arrays.
    Linear,
    /// Searches for a refutation, and accelerates loops.
    Refute,
    /// Runs Spacer and nothing else. The prover's other turns can take long on such clauses.
    PlainSpacer,
    /// Runs the prover. With arrays, it looks for a model that speaks of all their elements.
    Prove,
}

/// One call of [`solve_horn`].
struct General {
    simplified: HornProblem,
    back: BackTranslator,
    /// The search on the simplified clauses, if they are linear and have no arrays.
    linear: Option<Run>,
    options: Options,
    control: Control,
}

impl General {
    fn new(problem: &HornProblem, options: &Options, control: &Control) -> Result<Self, Stopped> {
        let (simplified, back) =
            control.time("simplification", || simplify_horn(problem, control))?;
        let linear = simplified.to_linear();
        Ok(General {
            linear: (linear.map(|linear| Run::new(&linear, options, control))).transpose()?,
            simplified,
            back,
            options: options.clone(),
            control: control.clone(),
        })
    }

    fn entrants(self: Arc<Self>) -> Vec<Entrant> {
        let methods = match &self.linear {
            Some(run) => {
                Vec::from_iter(run.portfolio().iter().map(|&start| (start, Method::Linear)))
            }
            None => {
                let refuter = match self.options.engine {
                    Engine::Abmc => Engine::Abmc,
                    _ => Engine::Adcl,
                };
                vec![
                    ((refuter, Duration::ZERO), Method::Refute),
                    ((Engine::Spacer, Duration::ZERO), Method::PlainSpacer),
                    ((Engine::Spacer, Duration::from_millis(50)), Method::Prove),
                ]
            }
        };
        let entrant = |((engine, delay), method)| {
            let general = Arc::clone(&self);
            Entrant::new((engine, delay), move || general.answer(engine, method))
        };
        methods.into_iter().map(entrant).collect()
    }

    /// The method's answer for the original problem, if it has one that passes the check.
    fn answer(&self, engine: Engine, method: Method) -> Result<Option<Answer>, Stopped> {
        let General {
            simplified,
            back,
            options,
            control,
            ..
        } = self;
        let witness = match method {
            Method::Linear => {
                let answer = self.linear.as_ref().map(|run| run.answer(engine));
                match answer.transpose()?.flatten() {
                    Some(Answer::Sat(model)) => Some(Witness::Model(used_by(simplified, model))),
                    Some(Answer::Unsat(refutation)) => Some(Witness::Refutation(refutation)),
                    Some(Answer::Unknown(_)) | None => None,
                }
            }
            Method::Refute => self.refute(engine)?.map(Witness::Refutation),
            Method::PlainSpacer => spacer::plain(simplified, options, control)?,
            Method::Prove if simplified.has_arrays() => {
                let confirm = |model| self.confirm(Witness::Model(model));
                return array_proofs::search(back.original(), options, control, confirm);
            }
            Method::Prove => spacer::search(simplified, options, control)?,
        };
        Ok(witness.and_then(|witness| self.confirm(back.witness(witness, control)?)))
    }

    /// Searches linear clauses that keep the calls on a stack, with ever deeper recursion.
    fn refute(&self, engine: Engine) -> Result<Option<Refutation>, Stopped> {
        for levels in (0..u32::BITS).map(|exponent| (1 << exponent) - 1) {
            let (restriction, has_more) = calls::on_a_stack(&self.simplified, levels);
            let limit = has_more.then(|| TIME_PER_LEVEL * (levels + 1));
            let control = self.control.within(limit);
            let found = match restriction.problem.to_linear() {
                Some(linear) => Run::new(&linear, &self.options, &control)
                    .and_then(|run| run.refutation(engine)),
                None => symbolic::search(&restriction.problem, &control),
            };
            self.control.proceed()?;
            match found {
                Ok(Some(found)) => return Ok(Some(restriction.restore(&self.simplified, &found))),
                _ if !has_more => break,
                _ => {}
            }
        }
        Ok(None)
    }

    fn confirm(&self, witness: Witness) -> Option<Answer> {
        let (problem, control) = (self.back.original(), &self.control);
        let checked = control.time("checking", || match witness {
            Witness::Model(model) => {
                proofs::check_model(problem, &model, control).map(|()| Answer::Sat(model))
            }
            Witness::Refutation(refutation) => proofs::check_tree(problem, &refutation, control)
                .map(|()| Answer::Unsat(refutation)),
        });
        accepted(checked, control)
    }
}

/// The definitions of the predicates that occur in clauses. Any value suits the others there, but the
/// original clauses still have a use for them.
fn used_by(problem: &HornProblem, mut model: Model) -> Model {
    let atoms = problem.clauses().flat_map(|(_, clause)| clause.atoms());
    let used = BTreeSet::from_iter(atoms.map(|atom| atom.predicate));
    model
        .definitions
        .retain(|predicate, _| used.contains(predicate));
    model
}
