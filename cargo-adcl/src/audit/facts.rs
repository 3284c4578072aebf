//! Has the solver look for a fact of the translation that is false.

use std::time::Instant;

use adcl_core::Answer;
use adcl_ir::{FactQueries, Precision, Witness};

use super::Auditor;
use crate::finding::Mismatch;
use crate::ir::Purpose;
use crate::verify;

/// `None` if all facts hold, or if the time runs out.
pub fn check(auditor: &Auditor, precision: Precision) -> anyhow::Result<Option<Mismatch>> {
    let (item, deadline) = (auditor.item, Instant::now() + auditor.time);
    let limits = auditor.solver.limits_until(deadline);
    let Some(encoding) = auditor
        .verifier
        .encode(item, Purpose::Verdict, precision, limits)?
    else {
        return Ok(None);
    };
    let queries = FactQueries::new(encoding);
    let Ok(clauses) = queries.clauses(Some(deadline)) else {
        return Ok(None);
    };
    let time = deadline.saturating_duration_since(Instant::now());
    let answer = auditor.solver.answer(clauses.problem(), time)?;
    tracing::debug!(item = item.path, answer = ?answer.as_ref().map(std::mem::discriminant), time = ?(auditor.time - deadline.saturating_duration_since(Instant::now())), "facts");
    let Some(Answer::Unsat(refutation)) = answer else {
        return Ok(None);
    };
    let program = &auditor.replayer.project.program;
    Ok(queries.broken_by(&clauses, &refutation).map(|fact| {
        let steps = Witness::new(&clauses, &refutation).and_then(|witness| witness.calls().ok());
        Mismatch {
            precision,
            fault: format!("the translation has learned that {}", fact.description),
            location: verify::location(program, item, &fact.near),
            code: steps
                .and_then(|steps| verify::input_of(item, steps))
                .and_then(|input| super::code_of(auditor, &input)),
        }
    }))
}
