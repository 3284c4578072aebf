//! The finding that an examination amounts to.

use adcl_core::Engine;
use adcl_driver::protocol::is_undefined_behaviour;
use adcl_items::Subject;
use adcl_run::source;
use adcl_source::Program;

use super::state::Examination;
use crate::finding::{Finding, FoundBy};
use crate::goals::Goals;
use crate::native_search::Obstacle;
use crate::rank;
use crate::verdict::{Reason, Unknown, Unsupported, Verdict};

const BLOCKED: &str =
    "a run panicked after the confinement had denied it something, which `--allow-effects` permits";
const UNCONFINED: &str =
    "this system cannot confine the native search, which runs it only with `--allow-effects`";

impl Examination<'_> {
    /// The item's result, if it gets no further turn.
    pub fn finding(&self, program: &Program, goals: Goals) -> Finding {
        let (item, solved) = (self.item, &self.solved);
        let with = |verdict, found_by| Finding {
            function: item.path.clone(),
            location: source::locate(program, item.span),
            is_exported: item.is_exported,
            is_annotated: goals.has_annotations,
            verdict,
            found_by,
            time: solved.time,
            runs: self.searched.results.progress.runs,
            cached: solved.has_used_cache && !solved.has_searched,
            denies_unknown: self.settings.denies_unknown(),
            refutes_proof: false,
            audit: self.audit.clone(),
            snapshot: None,
            rank: None,
            priority: None,
            duplicate_of: None,
            duplicates: Vec::new(),
            others: Vec::new(),
        };
        let failures = self.failures().into_iter();
        let mut places = failures.map(|(failure, found_by)| Finding {
            // A proof through `unsafe` code says that it assumes this away.
            refutes_proof: solved.has_full_proof && !is_undefined_behaviour(&failure.message),
            rank: goals.ranks.then(|| rank::rank(program, item, failure)),
            priority: goals.ranks.then(|| rank::priority(program, item, failure)),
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
        if let Subject::Unsupported(cause) = &self.item.subject {
            return (Verdict::Unsupported(Unsupported::of(program, cause)), None);
        }
        let (other_places, no_input) = (&self.solved.other_places, &self.item.no_input);
        let (mut verdict, engine) = match (other_places, &self.interruption, no_input) {
            (Some((Verdict::Safe(_), _)), ..) if !self.audit.mismatches.is_empty() => {
                let cause = "the audit has found a fault in its translation";
                return (unknown(Reason::Unconfirmed, cause), None);
            }
            (Some(proved @ (Verdict::Safe(_), _)), ..) => return proved.clone(),
            (_, Some(cause), _) => return (Verdict::Unknown(cause.clone()), None),
            (_, None, Some(cause)) => return (without_input(program, cause), None),
            (Some(verdict), None, None) => verdict.clone(),
            (None, None, None) => (self.verdict_of_native_search(program), None),
        };
        match &mut verdict {
            Verdict::Unknown(unknown) if self.settings.uses_fuzzer() && !self.may_run() => {
                unknown.detail += &format!("; {UNCONFINED}");
            }
            Verdict::Unknown(Unknown { detail: text, .. })
            | Verdict::Unsupported(Unsupported { message: text, .. })
                if self.was_blocked =>
            {
                *text += &format!("; {BLOCKED}");
            }
            _ => {}
        }
        (verdict, engine)
    }

    /// The verdict if the solver has none, and the native search has found no panic.
    fn verdict_of_native_search(&self, program: &Program) -> Verdict {
        match &self.searched.obstacle {
            None if self.may_run() => unknown(Reason::Timeout, "the native search found no panic"),
            None => unknown(Reason::Unconfirmed, "the code may have outside effects"),
            Some(Obstacle::Uncallable(error)) => {
                Verdict::Unsupported(Unsupported::uncallable(program, self.item, error))
            }
            Some(Obstacle::NoProgram) => {
                unknown(Reason::Resource, "the native search cannot be compiled")
            }
            Some(Obstacle::WorkerDied(cause)) => Verdict::Unknown(cause.clone()),
        }
    }
}

fn unknown(reason: Reason, detail: &str) -> Verdict {
    Verdict::Unknown(Unknown::new(reason, detail))
}

/// The verdict on a function that was not proved, and cannot be run.
fn without_input(program: &Program, cause: &adcl_source::Unsupported) -> Verdict {
    Verdict::Unsupported(Unsupported {
        message: format!("adcl has no proof, and no inputs for {}", cause.reason),
        help: Some("check a small function that makes this argument and passes it on".into()),
        location: source::locate(program, cause.span),
    })
}
