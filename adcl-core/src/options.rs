//! How to search.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A search procedure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Acceleration Driven Clause Learning: depth first, on one thread.
    Adcl,
    /// Accelerated bounded model checking: breadth first, on one thread.
    Abmc,
    /// Z3's Spacer, helped by invariants that are cheap to find.
    Spacer,
    /// All of the others. The first checked answer wins.
    #[default]
    Portfolio,
}

impl std::fmt::Display for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Engine::Adcl => "adcl",
            Engine::Abmc => "abmc",
            Engine::Spacer => "spacer",
            Engine::Portfolio => "portfolio",
        })
    }
}

/// The settings of one run of [`solve`](crate::solve).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Options {
    pub(crate) engine: Engine,
    pub(crate) timeout: Option<Duration>,
    pub(crate) seed: u64,
    pub(crate) shrink: bool,
    #[serde(default)]
    pub(crate) no_explicit_facts: bool,
}

impl Options {
    /// The portfolio, with seed 0 and no time limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the search procedure.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Gives up after this time. Z3 can overrun it; only a process boundary makes it strict.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: Some(timeout),
            ..self
        }
    }

    /// Seeds every random choice.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes a refutation small along the path that was found: first its loop counts, then the
    /// magnitudes of its values, from the fact on.
    pub fn shrink(self, shrink: bool) -> Self {
        Self { shrink, ..self }
    }

    /// Whether the ADCL engine takes turns with a second derivation, which enumerates explicit
    /// facts and never accelerates. It does by default. Without it only the calculus runs.
    pub fn explicit_facts(self, enabled: bool) -> Self {
        Self {
            no_explicit_facts: !enabled,
            ..self
        }
    }
}
