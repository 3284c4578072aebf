//! What the threads of one run share: when to stop, and the statistics.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::outcome::Statistics;

/// The run is over: its time is up, or another engine has answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// A handle on one run. Clones refer to the same run.
#[derive(Clone, Default)]
pub(crate) struct Control {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    leader: Arc<OnceLock<ThreadId>>,
    statistics: Arc<Mutex<Statistics>>,
}

impl Control {
    pub fn new(timeout: Option<Duration>) -> Self {
        Self::default().within(timeout)
    }

    /// The same run, for a task that must also end after `limit`.
    pub fn within(&self, limit: Option<Duration>) -> Self {
        let end = limit.and_then(|limit| Instant::now().checked_add(limit));
        Self {
            deadline: self.deadline.into_iter().chain(end).min(),
            ..self.clone()
        }
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Says that this thread has a witness, and only needs to translate and check it.
    pub fn claim_lead(&self) {
        self.leader.get_or_init(|| thread::current().id());
    }

    /// The first thread that has said so.
    pub fn leader(&self) -> Option<ThreadId> {
        self.leader.get().copied()
    }

    /// Fails once the work should end.
    pub fn proceed(&self) -> Result<(), Stopped> {
        let over =
            self.cancelled.load(Ordering::Relaxed) || self.remaining() == Some(Duration::ZERO);
        if over { Err(Stopped) } else { Ok(()) }
    }

    /// Adds `amount` to the count called `name`.
    pub fn count(&self, name: &str, amount: usize) {
        *self.statistics().counts.entry(name.to_owned()).or_default() += amount as u64;
    }

    /// Runs `work`, and adds its duration to the time called `name`.
    pub fn time<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        *self.statistics().times.entry(name.to_owned()).or_default() += start.elapsed();
        result
    }

    pub fn statistics(&self) -> MutexGuard<'_, Statistics> {
        self.statistics
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}
