//! Has the solver look for a fact of the translation that is false.

use std::time::Instant;

use adcl_core::Answer;
use adcl_ir::{FactQueries, Precision, Witness};
use adcl_items::harness::entry::Purpose;

use super::auditor::Auditor;
use crate::finding::Mismatch;
use crate::verify;

pub fn audit(auditor: &Auditor, precision: Precision) -> anyhow::Result<Option<Mismatch>> {
    let (item, deadline) = (auditor.item, Instant::now() + auditor.time);
    let Some(queries) = auditor
        .encode(Purpose::Verdict, precision, deadline)?
        .map(FactQueries::new)
    else {
        return Ok(None);
    };
    let Ok(clauses) = queries.clauses(Some(deadline)) else {
        return Ok(None);
    };
    let answer = auditor.solver.answer(clauses.problem(), deadline)?;
    tracing::debug!(
        item = item.path,
        all_hold = matches!(answer, Some(Answer::Sat(_))),
        "the facts"
    );
    let Some(Answer::Unsat(refutation)) = answer else {
        return Ok(None);
    };
    Ok(queries.broken_by(&clauses, &refutation).map(|fact| {
        let steps = Witness::new(&clauses, &refutation).and_then(|witness| witness.calls().ok());
        let input = steps.and_then(|steps| verify::input_of(item, steps));
        Mismatch {
            precision,
            fault: format!("the translation has learned that {}", fact.description),
            location: verify::location(auditor.program(), item, &fact.near),
            code: input.and_then(|input| auditor.code_of(&input)),
        }
    }))
}
