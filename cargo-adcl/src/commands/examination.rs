//! What is known about one item so far, and the finding that this amounts to.

use std::time::Duration;

use adcl_core::Engine;
use adcl_driver::protocol::is_undefined_behaviour;
use adcl_items::{Input, Item, Mode};
use adcl_run::source;
use adcl_source::Program;

use crate::finding::{AuditResult, Finding, FoundBy};
use crate::native_search::{self, Obstacle};
use crate::rank;
use crate::solver::Solver;
use crate::verdict::{Failure, Reason, Unknown, Unsupported, Verdict};

const BLOCKED: &str =
    "a run panicked after the confinement had denied it something, which `--allow-effects` permits";

/// What both searches have found on one item. It lasts over the item's turns.
pub struct Examination<'a> {
    pub item: &'a Item,
    pub denies_unknown: bool,
    pub solving: SolverState,
    pub fuzzing: FuzzerState,
    pub audit: AuditResult,
    /// Why the examination ended before its searches did, if it did.
    pub interruption: Option<Unknown>,
    /// Whether a panic was left out because the confinement may have caused it.
    pub was_blocked: bool,
}

/// The solver's side.
pub struct SolverState {
    pub solver: Solver,
    /// One for each place, with the engine that found it.
    pub failures: Vec<(Failure, Option<Engine>)>,
    /// The latest verdict that is no failure. It is about all places but those of known failures.
    pub other_places: Option<(Verdict, Option<Engine>)>,
    /// Whether that verdict is a proof which leaves out no place.
    pub has_full_proof: bool,
    /// Whether more time may tell more.
    pub is_open: bool,
    /// Whether the code is known to have no outside effect.
    pub is_harmless: bool,
    /// Inputs that did not replay, and that the native search has not had yet.
    pub candidates: Vec<Input>,
    pub time: Duration,
}

/// The native search's side.
#[derive(Default)]
pub struct FuzzerState {
    pub findings: native_search::Findings,
    pub obstacle: Option<Obstacle>,
}

impl SolverState {
    pub fn new(solver: Solver) -> Self {
        Self {
            solver,
            failures: Vec::new(),
            other_places: None,
            has_full_proof: false,
            is_open: false,
            is_harmless: false,
            candidates: Vec::new(),
            time: Duration::ZERO,
        }
    }

    /// Whether the solver has said all that the command asks for. A check asks for one failure.
    pub fn is_settled(&self, mode: Mode) -> bool {
        matches!(self.other_places, Some((Verdict::Safe(_), _)))
            || (mode == Mode::Check && !self.failures.is_empty())
    }
}

impl Examination<'_> {
    /// One for each place. The solver's report of a place wins, since it has the path there.
    pub fn failures(&self) -> Vec<(&Failure, Option<FoundBy>)> {
        let solved = self.solving.failures.iter();
        let mut all =
            Vec::from_iter(solved.map(|(failure, engine)| (failure, engine.map(FoundBy::Solver))));
        for failure in &self.fuzzing.findings.failures {
            if !all.iter().any(|(known, _)| known.site() == failure.site()) {
                all.push((failure, Some(FoundBy::NativeSearch)));
            }
        }
        all
    }

    /// Whether the native search has seen a panic where the solver had only derived one.
    pub fn has_confirmed_a_candidate(&self) -> bool {
        let Some((
            Verdict::Unknown(Unknown {
                location: Some(derived),
                ..
            }),
            _,
        )) = &self.solving.other_places
        else {
            return false;
        };
        let mut seen = self.fuzzing.findings.failures.iter();
        seen.any(|failure| {
            let place = &failure.location;
            (&place.file, place.start.line) == (&derived.file, derived.start.line)
        })
    }

    /// The item's result, if it gets no further turn.
    pub fn finding(&self, program: &Program, mode: Mode) -> Finding {
        let item = self.item;
        let with = |verdict, found_by| Finding {
            function: item.path.clone(),
            location: source::locate(program, item.span),
            is_exported: item.is_exported,
            verdict,
            found_by,
            time: self.solving.time,
            runs: self.fuzzing.findings.progress.runs,
            cached: self.solving.solver.used_only_the_cache(),
            denies_unknown: self.denies_unknown,
            refutes_proof: false,
            audit: self.audit.clone(),
            snapshot: None,
            rank: None,
            priority: None,
            duplicate_of: None,
            duplicates: Vec::new(),
            others: Vec::new(),
        };
        let is_ranked = mode == Mode::Scan;
        let mut places = self
            .failures()
            .into_iter()
            .map(|(failure, found_by)| Finding {
                // A proof through `unsafe` code says that it assumes this away.
                refutes_proof: self.solving.has_full_proof
                    && !is_undefined_behaviour(&failure.message),
                rank: is_ranked.then(|| rank::rank(program, item, failure)),
                priority: is_ranked.then(|| rank::priority(program, item, failure)),
                ..with(Verdict::Fails(Box::new(failure.clone())), found_by)
            });
        let Some(mut first) = places.next() else {
            let (verdict, engine) = self.verdict_without_failure(program);
            return with(verdict, engine.map(FoundBy::Solver));
        };
        first.others = places.collect();
        first.put_places_in_order();
        first
    }

    fn verdict_without_failure(&self, program: &Program) -> (Verdict, Option<Engine>) {
        let unknown = |reason, detail: &str| Verdict::Unknown(Unknown::new(reason, detail));
        let (mut verdict, engine) = match (
            &self.solving.other_places,
            &self.interruption,
            &self.item.no_input,
        ) {
            (Some((Verdict::Safe(_), _)), ..) if !self.audit.mismatches.is_empty() => {
                let cause = "the audit has found a fault in its translation";
                return (unknown(Reason::Resource, cause), None);
            }
            (Some(proved @ (Verdict::Safe(_), _)), ..) => return proved.clone(),
            (_, Some(cause), _) => return (Verdict::Unknown(cause.clone()), None),
            (_, None, Some(cause)) => return (without_input(program, cause), None),
            (Some(verdict), None, None) => verdict.clone(),
            (None, None, None) => match &self.fuzzing.obstacle {
                None => (
                    unknown(Reason::Timeout, "the native search found no panic"),
                    None,
                ),
                Some(Obstacle::Uncallable(error)) => (
                    Verdict::Unsupported(Unsupported::uncallable(program, self.item, error)),
                    None,
                ),
                Some(Obstacle::NoProgram) => (
                    unknown(Reason::Resource, "the native search cannot be compiled"),
                    None,
                ),
                Some(Obstacle::NoConfinement) => (
                    unknown(Reason::Unconfirmed, "the code may have outside effects"),
                    None,
                ),
            },
        };
        if let (Verdict::Unknown(unknown), Some(Obstacle::NoConfinement)) =
            (&mut verdict, &self.fuzzing.obstacle)
            && !unknown.detail.contains("--allow-effects")
        {
            unknown.detail += "; this system cannot confine the native search, which runs it only with `--allow-effects`";
        }
        match &mut verdict {
            Verdict::Unknown(unknown)
                if self.was_blocked && !unknown.detail.contains("--allow-effects") =>
            {
                unknown.detail += &format!("; {BLOCKED}");
            }
            Verdict::Unsupported(unsupported) if self.was_blocked => {
                unsupported.message += &format!("; {BLOCKED}");
            }
            _ => {}
        }
        (verdict, engine)
    }
}

/// The verdict on a function that was not proved, and cannot be run.
fn without_input(program: &Program, cause: &adcl_source::Unsupported) -> Verdict {
    Verdict::Unsupported(Unsupported {
        message: format!("adcl has no proof, and no inputs for {}", cause.reason),
        help: Some("check a small function that makes this argument and passes it on".into()),
        location: source::locate(program, cause.span),
    })
}
