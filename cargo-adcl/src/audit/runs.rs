//! Holds an item's clauses against real runs, at one precision after the other.

use std::time::Instant;

use adcl_core::Answer;
use adcl_ir::{Admission, Audit, Ending, Precision, RealRun, Unread};
use adcl_items::Input;
use adcl_items::harness::entry::Purpose;
use adcl_run::{Runner, source};

use super::auditor::Auditor;
use super::recorder;
use crate::finding::{AuditResult, Mismatch};
use crate::native_search;

/// The most runs for which the solver is asked about one set of clauses. It is asked only about runs
/// that evaluating the clauses has not found, and takes far longer than that.
const MAX_SOLVED: usize = 3;

/// One input, and what is known of its run.
struct Sample<'a> {
    input: &'a Input,
    notation: String,
    ending: Ending,
    /// Whether some clauses were shown to admit it, or not to.
    is_decided: bool,
}

/// It ends at the first mismatch.
pub fn audit(
    auditor: &Auditor,
    inputs: &[Input],
    precisions: &[Precision],
) -> anyhow::Result<AuditResult> {
    let Auditor { verifier, item, .. } = auditor;
    let mut result = AuditResult::default();
    // The native search has already warned of a program that does not compile.
    let Ok(Ok(mut runner)) = verifier.replayer.instrumented(item, native_search::MEMORY) else {
        return Ok(result);
    };
    let mut samples = run_once(auditor, &mut runner, inputs)?;
    let mut rounds = Vec::new();
    for &precision in precisions {
        let has_runs = |ending: &Ending| samples.iter().any(|sample| sample.ending == *ending);
        let endings = [Ending::Panicked, Ending::Returned].into_iter();
        rounds.extend(endings.filter(has_runs).map(|ending| (precision, ending)));
    }
    let deadline = Instant::now() + auditor.time;
    for (position, &(precision, ending)) in rounds.iter().enumerate() {
        let left = deadline.saturating_duration_since(Instant::now());
        let is_last = position + 1 == rounds.len();
        let round = Round {
            auditor,
            precision,
            ending,
            deadline: Instant::now() + if is_last { left } else { left / 2 },
        };
        if let Some(mismatch) = round.first_mismatch(&mut runner, &mut samples)? {
            result.mismatches.push(mismatch);
            break;
        }
    }
    result.runs = samples.iter().filter(|sample| sample.is_decided).count() as u64;
    Ok(result)
}

/// Finds out how each run ends, since that decides which clauses it is held against.
fn run_once<'a>(
    auditor: &Auditor,
    runner: &mut Runner,
    inputs: &'a [Input],
) -> anyhow::Result<Vec<Sample<'a>>> {
    let (mut samples, deadline) = (Vec::new(), Instant::now() + auditor.time);
    for input in inputs.iter().take_while(|_| Instant::now() < deadline) {
        if let Ok(notation) = adcl_items::to_notation(auditor.program(), auditor.item, input)
            && let notation = notation.to_string()
            && let Ok((ending, _)) = recorder::run(runner, &notation, None)?
        {
            samples.push(Sample {
                input,
                notation,
                ending,
                is_decided: false,
            });
        }
    }
    Ok(samples)
}

/// The audit of the runs with one ending, at one precision.
struct Round<'a> {
    auditor: &'a Auditor<'a>,
    precision: Precision,
    ending: Ending,
    deadline: Instant,
}

impl Round<'_> {
    fn first_mismatch(
        &self,
        runner: &mut Runner,
        samples: &mut [Sample],
    ) -> anyhow::Result<Option<Mismatch>> {
        let Some(audit) = self.clauses()? else {
            return Ok(None);
        };
        let (mut admitted, mut doubtful) = (0, Vec::new());
        let samples = samples
            .iter_mut()
            .filter(|sample| sample.ending == self.ending);
        for sample in samples.take_while(|_| Instant::now() < self.deadline) {
            match recorder::run(runner, &sample.notation, Some(&audit))? {
                // A run without a call has panicked while it made the arguments.
                Ok((ending, run)) if ending == self.ending && !run.is_empty() => {
                    match audit.judge(&run) {
                        Admission::Admitted => (sample.is_decided, admitted) = (true, admitted + 1),
                        Admission::Doubtful => doubtful.push((sample, run)),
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
        let (
            item,
            Self {
                precision, ending, ..
            },
        ) = (&self.auditor.item.path, self);
        tracing::debug!(
            item,
            ?precision,
            ?ending,
            admitted,
            doubtful = doubtful.len(),
            "the runs"
        );
        self.solve(&audit, doubtful)
    }

    /// A panic is held against the very clauses that a verdict comes from. Those do not tell what a
    /// call returns, so the other runs need an entry that keeps it.
    fn clauses(&self) -> anyhow::Result<Option<Audit>> {
        let purpose = match self.ending {
            Ending::Panicked => Purpose::Verdict,
            Ending::Returned => Purpose::Outputs,
        };
        let encoding = self
            .auditor
            .encode(purpose, self.precision, self.deadline)?;
        Ok(encoding
            .and_then(|encoding| Audit::new(encoding, self.ending, Some(self.deadline)).ok()))
    }

    /// Has the solver decide some of the runs, first those that no earlier round has.
    fn solve(
        &self,
        audit: &Audit,
        mut doubtful: Vec<(&mut Sample, RealRun)>,
    ) -> anyhow::Result<Option<Mismatch>> {
        doubtful.sort_by_key(|(sample, _)| sample.is_decided);
        for (sample, run) in doubtful.into_iter().take(MAX_SOLVED) {
            match self
                .auditor
                .solver
                .answer(&audit.pinned(&run), self.deadline)?
            {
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
                _ => break,
            }
        }
        Ok(None)
    }

    fn mismatch(&self, sample: &mut Sample, fault: String) -> Mismatch {
        sample.is_decided = true;
        Mismatch {
            precision: self.precision,
            fault,
            location: source::locate(self.auditor.program(), self.auditor.item.span),
            code: self.auditor.code_of(sample.input),
        }
    }
}
