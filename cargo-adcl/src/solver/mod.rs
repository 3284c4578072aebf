//! `adcl_core::solve` behind a process boundary and a cache.
//!
//! Z3 can ignore an interrupt, exhaust the memory or crash. In a worker process, each of these
//! costs one answer and nothing else.

mod cache;
mod protocol;
mod script;
pub mod worker;

use std::env;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use adcl_core::{Answer, Options, Outcome, Problem};

use self::cache::Cache;
use self::protocol::{Reply, Request};
pub use self::script::{Script, Solved, SyntaxError};
use crate::verdict::{Reason, Unknown};
use crate::worker::{Death, Frame, Worker};

/// How long a worker may overrun its time before it is killed.
const GRACE: Duration = Duration::from_millis(500);

/// Each Z3 context fills large tables, and on an easy problem their page faults are a third of the
/// time. This lets glibc's allocator use huge pages; other systems ignore it.
const HUGE_PAGES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=4194304";

/// Why a worker gave no outcome.
#[derive(Debug, thiserror::Error)]
pub enum WorkerError {
    #[error("the solver did not stop when its time was up")]
    Overrun,
    #[error("the solver passed the memory limit of {0} MB; `--memory` raises it")]
    Memory(u64),
    #[error("the solver crashed ({0})")]
    Crash(String),
    /// A defect of adcl's own.
    #[error("the solver failed: {0}")]
    Internal(String),
}

impl WorkerError {
    /// The verdict for an item whose search ended so. An internal error has none.
    pub fn into_unknown(self) -> Result<Unknown, WorkerError> {
        let reason = match self {
            WorkerError::Overrun => Reason::Timeout,
            WorkerError::Memory(_) | WorkerError::Crash(_) => Reason::Resource,
            WorkerError::Internal(_) => return Err(self),
        };
        Ok(Unknown {
            reason,
            detail: self.to_string(),
            location: None,
            bound: None,
        })
    }
}

impl From<Reply> for WorkerError {
    fn from(unexpected: Reply) -> Self {
        match unexpected {
            Reply::Failed(message) => WorkerError::Internal(message),
            _ => WorkerError::Internal("it answered another question".into()),
        }
    }
}

/// Solves problems, for any number of threads at once.
pub struct Solver {
    options: Options,
    worker: worker::WorkerArgs,
    cache: Option<Cache>,
    /// Workers that have not searched yet.
    idle: Arc<Mutex<Vec<Worker>>>,
    hits: AtomicUsize,
    searches: AtomicUsize,
}

impl Solver {
    pub fn new(options: Options, worker: worker::WorkerArgs) -> Self {
        Self {
            options,
            worker,
            cache: None,
            idle: Arc::default(),
            hits: AtomicUsize::new(0),
            searches: AtomicUsize::new(0),
        }
    }

    /// Keeps answers in `folder`, if there is one.
    pub fn with_cache(self, folder: Option<PathBuf>) -> Self {
        Self {
            cache: folder.map(Cache::new),
            ..self
        }
    }

    /// The limit on a worker's memory, in bytes.
    pub fn memory(&self) -> u64 {
        self.worker.memory << 20
    }

    /// The answer to a problem that no verdict comes from. It is neither cached nor counted, and
    /// a refutation is not made small.
    pub fn answer(
        &self,
        problem: &Problem,
        deadline: Instant,
    ) -> Result<Option<Answer>, WorkerError> {
        let timeout = deadline.saturating_duration_since(Instant::now());
        if timeout.is_zero() {
            return Ok(None);
        }
        let options = Options::new().timeout(timeout);
        match self.ask_once(&Request::Solve(problem, options), timeout) {
            Ok(Reply::Solved(outcome)) => Ok(Some(outcome.answer)),
            Ok(other) => Err(other.into()),
            Err(fault) => fault.into_unknown().map(|_| None),
        }
    }

    /// Returns soon after `timeout`, whatever Z3 does.
    pub fn solve(&self, problem: &Problem, timeout: Duration) -> Result<Outcome, WorkerError> {
        let start = Instant::now();
        let entry = self
            .cache
            .as_ref()
            .and_then(|cache| cache.entry(problem, &self.options));
        if let Some(outcome) = entry.as_ref().and_then(|entry| entry.read())
            && self.confirms(problem, &outcome, timeout)
        {
            self.hits.fetch_add(1, Ordering::Relaxed);
            return Ok(outcome);
        }
        let outcome = self.search(problem, timeout.saturating_sub(start.elapsed()))?;
        if let Some(entry) = entry {
            entry.write(&outcome);
        }
        Ok(outcome)
    }

    /// The same solver, for which [`Self::has_searched`] and [`Self::has_used_cache`] start anew.
    pub fn with_own_count(&self) -> Self {
        Self {
            cache: self.cache.clone(),
            idle: Arc::clone(&self.idle),
            ..Self::new(self.options.clone(), self.worker)
        }
    }

    /// Whether a problem was not in the cache.
    pub fn has_searched(&self) -> bool {
        self.searches.load(Ordering::Relaxed) > 0
    }

    /// Whether a problem was in the cache.
    pub fn has_used_cache(&self) -> bool {
        self.hits.load(Ordering::Relaxed) > 0
    }

    /// The cache plays no part in this.
    pub fn solve_script(&self, script: Script) -> Result<Result<Solved, SyntaxError>, WorkerError> {
        let timeout = script.timeout;
        match self.ask_once(&Request::SolveScript(script, self.options.clone()), timeout)? {
            Reply::SolvedScript(result) => Ok(result),
            other => Err(other.into()),
        }
    }

    fn search(&self, problem: &Problem, timeout: Duration) -> Result<Outcome, WorkerError> {
        self.searches.fetch_add(1, Ordering::Relaxed);
        let options = self.options.clone().timeout(timeout);
        match self.ask_once(&Request::Solve(problem, options), timeout)? {
            Reply::Solved(outcome) => Ok(outcome),
            other => Err(other.into()),
        }
    }

    /// A search uses its worker up, since the engines that lost may still be running in it.
    fn ask_once(
        &self,
        request: &Request<&Problem>,
        timeout: Duration,
    ) -> Result<Reply, WorkerError> {
        self.ask(
            &mut self.take_worker()?,
            request,
            timeout.saturating_add(GRACE),
        )
    }

    fn ask(
        &self,
        worker: &mut Worker,
        request: &Request<&Problem>,
        limit: Duration,
    ) -> Result<Reply, WorkerError> {
        let request = Frame::of(request).map_err(Death::from);
        let reply = request.and_then(|request| worker.ask(&request, Some(limit)));
        reply.map_err(|death| self.error_of(death))
    }

    fn error_of(&self, death: Death) -> WorkerError {
        match death {
            Death::OutOfTime => WorkerError::Overrun,
            Death::OutOfMemory => WorkerError::Memory(self.worker.memory),
            Death::Crash(cause) => WorkerError::Crash(cause),
        }
    }

    /// Checks a cached witness as if it were new, so that no content of the cache can make a
    /// verdict wrong.
    fn confirms(&self, problem: &Problem, outcome: &Outcome, timeout: Duration) -> bool {
        let Ok(mut worker) = self.take_worker() else {
            return false;
        };
        let reply = self.ask(
            &mut worker,
            &Request::Check(problem, outcome.answer.clone()),
            timeout,
        );
        let confirmed = matches!(reply, Ok(Reply::Checked(true)));
        if confirmed {
            self.idle
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(worker);
        }
        confirmed
    }

    fn take_worker(&self) -> Result<Worker, WorkerError> {
        let idle = self
            .idle
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        let start = || {
            Worker::start(|command| {
                let log = if self.worker.trace {
                    Stdio::inherit()
                } else {
                    Stdio::null()
                };
                let tunables = env::var_os("GLIBC_TUNABLES").unwrap_or(HUGE_PAGES.into());
                command
                    .args(self.worker.command_line())
                    .env("GLIBC_TUNABLES", tunables)
                    .stderr(log)
            })
        };
        idle.map_or_else(start, Ok)
            .map_err(|death| self.error_of(death))
    }
}
