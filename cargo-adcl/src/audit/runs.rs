//! Holds an item's clauses against real runs, at one precision after the other.

use std::time::{Duration, Instant};

use adcl_core::{Answer, Problem};
use adcl_ir::{Admission, Audit, Ending, Precision, Unread};

use super::Auditor;
use super::recorder::Recorder;
use crate::finding::{AuditResult, Mismatch};
use crate::input::{self, Input};
use crate::ir::Purpose;
use crate::{fuzz, source};

/// The most runs for which the solver is asked about one set of clauses. Evaluating the clauses
/// settles the others a hundred times faster, and a fault is always among those that it does not.
const MAX_SOLVED: usize = 3;

/// One input, and what is known of its run.
struct Sample<'a> {
    input: &'a Input,
    notation: String,
    ending: Ending,
    /// Whether some clauses were shown to admit it, or not to.
    is_decided: bool,
}

pub fn audit(
    auditor: &Auditor,
    inputs: &[Input],
    precisions: &[Precision],
) -> anyhow::Result<AuditResult> {
    let (program, item) = (&auditor.replayer.project.program, auditor.item);
    let mut result = AuditResult::default();
    let launch = (!inputs.is_empty()).then(|| auditor.replayer.instrumented(item, fuzz::MEMORY));
    let Some(Ok(Ok(launch))) = launch else {
        return Ok(result);
    };
    let (mut recorder, mut samples) = (Recorder::new(launch), Vec::new());
    let deadline = Instant::now() + auditor.time;
    for input in inputs.iter().take_while(|_| Instant::now() < deadline) {
        if let Ok(notation) =
            input::to_notation(program, item, input).map(|input| input.to_string())
            && let Ok((ending, _)) = recorder.run(&notation, None)?
        {
            samples.push(Sample {
                input,
                notation,
                ending,
                is_decided: false,
            });
        }
    }

    let mut rounds = Vec::new();
    for &precision in precisions {
        let has_runs = |ending: &Ending| samples.iter().any(|sample| sample.ending == *ending);
        let endings = [Ending::Panicked, Ending::Returned]
            .into_iter()
            .filter(has_runs);
        rounds.extend(endings.map(|ending| (precision, ending)));
    }
    // Building the entries is no part of the item's time.
    auditor.verifier.prepare(item)?;
    let deadline = Instant::now() + auditor.time;
    for (position, &(precision, ending)) in rounds.iter().enumerate() {
        let left = deadline.saturating_duration_since(Instant::now());
        let share = if position + 1 == rounds.len() {
            left
        } else {
            left / 2
        };
        let mut round = Round {
            auditor,
            recorder: &mut recorder,
            precision,
            ending,
            deadline: Instant::now() + share,
        };
        result
            .mismatches
            .extend(round.first_mismatch(&mut samples)?);
        if !result.mismatches.is_empty() {
            break;
        }
    }
    result.runs = samples.iter().filter(|sample| sample.is_decided).count() as u64;
    tracing::debug!(
        item = item.path,
        inputs = inputs.len(),
        ran = samples.len(),
        decided = result.runs,
        "audited"
    );
    Ok(result)
}

/// The audit of the runs with one ending, at one precision.
struct Round<'a, 'r> {
    auditor: &'a Auditor<'a>,
    recorder: &'a mut Recorder<'r>,
    precision: Precision,
    ending: Ending,
    deadline: Instant,
}

impl Round<'_, '_> {
    fn first_mismatch(&mut self, samples: &mut [Sample]) -> anyhow::Result<Option<Mismatch>> {
        let Some(audit) = self.clauses()? else {
            return Ok(None);
        };
        let mut doubtful: Vec<(&mut Sample, Problem)> = Vec::new();
        let (mut followed, mut missed) = (0, 0);
        for sample in samples
            .iter_mut()
            .filter(|sample| sample.ending == self.ending)
        {
            if self.time_left().is_zero() {
                break;
            }
            match self.recorder.run(&sample.notation, Some(&audit))? {
                // A run without a call has panicked while it made the arguments.
                Ok((ending, run)) if ending == self.ending && !run.is_empty() => {
                    match audit.judge(&run) {
                        Admission::Admitted => (sample.is_decided, followed) = (true, followed + 1),
                        Admission::Doubtful if doubtful.len() < MAX_SOLVED => {
                            doubtful.push((sample, audit.pinned(&run)))
                        }
                        Admission::Doubtful => missed += 1,
                        Admission::Shortened => {}
                    }
                }
                Err(Unread::LeftOut(how)) => {
                    let fault = format!("its types leave out a value of a real run: {how}");
                    return Ok(Some(self.mismatch(sample, fault)));
                }
                _ => {}
            }
        }
        tracing::debug!(item = self.auditor.item.path, ?self.precision, ?self.ending, followed, doubtful = doubtful.len() + missed, "a round");
        for (sample, pinned) in doubtful {
            match self.auditor.solver.answer(&pinned, self.time_left())? {
                Some(Answer::Unsat(_)) => sample.is_decided = true,
                Some(Answer::Sat(_)) => {
                    let fault = match self.ending {
                        Ending::Panicked => "a real run panics, and its clauses do not admit that",
                        Ending::Returned => {
                            "a real run returns, and its clauses do not admit its result"
                        }
                    };
                    return Ok(Some(self.mismatch(sample, fault.into())));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// A panic is held against the very clauses that a verdict comes from. Those do not tell what a
    /// call returns, so the other runs need an entry that keeps it.
    fn clauses(&self) -> anyhow::Result<Option<Audit>> {
        let Auditor {
            verifier,
            solver,
            item,
            ..
        } = self.auditor;
        let purpose = match self.ending {
            Ending::Panicked => Purpose::Verdict,
            Ending::Returned => Purpose::Outputs,
        };
        let encoding = verifier.encode(
            item,
            purpose,
            self.precision,
            solver.limits_until(self.deadline),
        )?;
        Ok(encoding
            .and_then(|encoding| Audit::new(encoding, self.ending, Some(self.deadline)).ok()))
    }

    fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    fn mismatch(&self, sample: &mut Sample, fault: String) -> Mismatch {
        sample.is_decided = true;
        Mismatch {
            precision: self.precision,
            fault,
            location: source::locate(
                &self.auditor.replayer.project.program,
                self.auditor.item.span,
            ),
            code: super::code_of(self.auditor, sample.input),
        }
    }
}
