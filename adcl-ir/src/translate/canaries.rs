//! Decides whether proofs can be trusted with a compiler, by the canaries of the support crate.

use std::collections::BTreeMap;
use std::time::Duration;

use adcl_core::{Answer, Options, solve};

use super::translator::Translator;
use crate::limits::Limits;
use crate::precision::Precision;

/// How the symbol of each canary starts.
const PREFIX: &str = "adcl.canary.";
const LIMITS: Limits = Limits {
    deadline: None,
    memory: 1 << 28,
};
/// Each canary has a short run that panics, so this is reached only if that run is lost.
const TIMEOUT: Duration = Duration::from_secs(60);

impl Translator {
    /// Whether no canary of the support crate, which must be this translator's crate, loses its
    /// panic. If one does, no translation of its compiler's IR can be trusted.
    pub fn understands_toolchain(&self) -> bool {
        let symbols = self.module.functions().map(|(symbol, _)| symbol);
        let canaries: Vec<_> = symbols.filter(|name| name.starts_with(PREFIX)).collect();
        self.module.has_supported_layout()
            && self.program.standard_library().is_known()
            && !canaries.is_empty()
            && canaries.into_iter().all(|symbol| {
                let answer = self.answer_for(symbol);
                let is_refuted = matches!(answer, Some(Answer::Unsat(_)));
                tracing::debug!(symbol, is_refuted, "a canary");
                is_refuted
            })
    }

    /// `Unsat` if a run reaches a panic or a gap, either of which rules out a proof.
    fn answer_for(&self, symbol: &str) -> Option<Answer> {
        let entry = self.entry(symbol, BTreeMap::new())?;
        let encoding = self.encode(&entry, Precision::Coarse, LIMITS).ok()?;
        let clauses = encoding.clauses(|_| true, None).ok()?;
        let options = Options::new().timeout(TIMEOUT).shrink(false);
        Some(solve(clauses.problem(), &options).answer)
    }
}
