//! Decides what is audited of an item whose searches are over, and on which inputs.

use std::time::Duration;

use adcl_ir::Precision;
use adcl_items::Subject;
use adcl_run::confinement::{self, Policy};

use super::examination::Examination;
use super::turns::Examiner;
use crate::audit::Auditor;
use crate::verdict::Verdict;

/// If this variable is set, the facts of every item are checked. adcl's own tests set it.
const CHECK_FACTS: &str = "ADCL_CHECK_FACTS";
/// The audit has the item's time, up to this, for its runs and again for its facts.
const MAX_TIME: Duration = Duration::from_secs(2);

/// Does nothing unless `--audit` or [`CHECK_FACTS`] asks for it.
pub fn run(examiner: &Examiner, examination: &mut Examination) -> anyhow::Result<()> {
    let (item, verifier) = (examination.item, &examiner.verifier);
    let settings = examiner.plan(item).settings;
    let time = examiner
        .timeout(item)
        .min(MAX_TIME)
        .min(examiner.deadline.time_left());
    let has_clauses = settings.uses_solver() && !matches!(item.subject, Subject::Unsupported(_));
    if time.is_zero() || !has_clauses || examination.interruption.is_some() {
        return Ok(());
    }
    let solving = &examination.solving;
    let proved_at = match &solving.other_places {
        Some((Verdict::Safe(proof), _)) => Some(proof.precision),
        _ => None,
    };
    let auditor = Auditor {
        verifier,
        solver: &solving.solver,
        item,
        time,
    };
    let is_audited = verifier.replayer.is_audited;
    if is_audited && (confinement::policy() != Policy::Unavailable || solving.is_harmless) {
        let failures = examination.failures().into_iter();
        let known = failures.map(|(failure, _)| failure.input.clone()).collect();
        let inputs = (examiner.fuzzer).sample(
            item,
            &examination.fuzzing.findings.progress,
            known,
            settings.seed(),
        )?;
        examination.audit = auditor.audit_runs(&inputs, proved_at)?;
    }
    // A false fact can make a proof wrong, but no failure.
    if (is_audited && proved_at.is_some()) || std::env::var_os(CHECK_FACTS).is_some() {
        let false_fact = auditor.audit_facts(proved_at.unwrap_or(Precision::Coarse))?;
        examination.audit.mismatches.extend(false_fact);
    }
    Ok(())
}
