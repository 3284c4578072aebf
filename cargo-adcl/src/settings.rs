//! The settings of a search: the command line's, then the package's, then the workspace's.

use std::num::NonZeroU64;
use std::time::Duration;

use adcl_core::{Engine, Options};
use anyhow::{Context, ensure};
use serde::{Deserialize, Deserializer};

use crate::cli::{self, CheckArgs, EngineName, SearchArgs};
use crate::solver::worker;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// One source of settings, such as `[package.metadata.adcl]`.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    rename_all = "kebab-case",
    expecting = "a table"
)]
pub struct Settings {
    #[serde(deserialize_with = "seconds")]
    timeout: Option<Duration>,
    engine: Option<EngineName>,
    /// Only the command line sets it.
    #[serde(skip)]
    no_explicit_facts: bool,
    seed: Option<u64>,
    memory: Option<NonZeroU64>,
    deny_unknown: Option<bool>,
    fuzz: Option<bool>,
}

impl Settings {
    pub fn from_search_arguments(arguments: &SearchArgs) -> Self {
        let SearchArgs {
            timeout,
            engine,
            no_explicit_facts,
            seed,
            memory,
        } = *arguments;
        Self {
            timeout,
            engine,
            no_explicit_facts,
            seed,
            memory,
            ..Self::default()
        }
    }

    pub fn from_arguments(arguments: &CheckArgs) -> anyhow::Result<Self> {
        let search = Self::from_search_arguments(&arguments.search);
        ensure!(
            search.uses_solver() || !arguments.no_fuzz,
            "`--engine fuzz` and `--no-fuzz` together leave nothing to search with"
        );
        Ok(Self {
            deny_unknown: arguments.deny_unknown.then_some(true),
            fuzz: arguments.no_fuzz.then_some(false),
            ..search
        })
    }

    /// Reads the `adcl` entry of a manifest's `metadata`, which an error calls `place`.
    pub fn from_metadata(metadata: &serde_json::Value, place: &str) -> anyhow::Result<Self> {
        let read = metadata
            .get("adcl")
            .map_or(Ok(Self::default()), Self::deserialize);
        read.with_context(|| format!("{place} is invalid"))
    }

    pub fn or(self, defaults: Self) -> Self {
        // To turn the native search off overrules a default of running nothing else.
        let is_possible = |engine: &_| *engine != EngineName::Fuzz || self.fuzz != Some(false);
        Self {
            timeout: self.timeout.or(defaults.timeout),
            engine: self.engine.or(defaults.engine.filter(is_possible)),
            no_explicit_facts: self.no_explicit_facts || defaults.no_explicit_facts,
            seed: self.seed.or(defaults.seed),
            memory: self.memory.or(defaults.memory),
            deny_unknown: self.deny_unknown.or(defaults.deny_unknown),
            fuzz: self.fuzz.or(defaults.fuzz),
        }
    }

    pub fn timeout(self) -> Duration {
        self.timeout.unwrap_or(DEFAULT_TIMEOUT)
    }

    /// In MB.
    pub fn memory(self) -> u64 {
        self.memory.map_or(worker::DEFAULT_MEMORY, NonZeroU64::get)
    }

    pub fn denies_unknown(self) -> bool {
        self.deny_unknown.unwrap_or(false)
    }

    pub fn seed(self) -> u64 {
        self.seed.unwrap_or(0)
    }

    pub fn uses_solver(self) -> bool {
        self.engine != Some(EngineName::Fuzz)
    }

    /// Whether the native search runs.
    pub fn uses_fuzzer(self) -> bool {
        match self.engine {
            Some(EngineName::Fuzz) => true,
            Some(EngineName::Portfolio) | None => self.fuzz.unwrap_or(true),
            Some(EngineName::Adcl | EngineName::Abmc | EngineName::Spacer) => false,
        }
    }

    /// For the solver.
    pub fn options(self) -> Options {
        let engine = match self.engine {
            Some(EngineName::Adcl) => Engine::Adcl,
            Some(EngineName::Abmc) => Engine::Abmc,
            Some(EngineName::Spacer) => Engine::Spacer,
            Some(EngineName::Portfolio | EngineName::Fuzz) | None => Engine::Portfolio,
        };
        Options::new()
            .engine(engine)
            .explicit_facts(!self.no_explicit_facts)
            .seed(self.seed())
    }
}

fn seconds<'de, D: Deserializer<'de>>(source: D) -> Result<Option<Duration>, D::Error> {
    cli::seconds(f64::deserialize(source)?)
        .map(Some)
        .map_err(serde::de::Error::custom)
}
