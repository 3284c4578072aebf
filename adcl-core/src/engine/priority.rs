//! Shares the processor among the portfolio's engines, where there are fewer cores than engines.
//!
//! ADCL finds most of its refutations at once, so after a while it yields to the others. And an engine
//! that has found a witness should not have to share a core while it checks that. No engine is ever
//! stopped, since the check may fail. Only Linux lets a thread have a priority of its own.

use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::options::Engine;

/// After this time ADCL yields.
const ADCL_HEAD_START: Duration = Duration::from_millis(1500);
/// As for `nice`. A thread with 5 gets a third as much of a core as its neighbour, and with 15 a thirtieth.
const LATE_ADCL_NICENESS: i32 = 5;
const BEHIND_NICENESS: i32 = 15;

pub(super) struct Priorities {
    start: Instant,
    is_crowded: bool,
    threads: Mutex<Vec<(Engine, ThreadId, system::Thread)>>,
}

impl Priorities {
    pub fn new(engines: usize) -> Self {
        Self {
            start: Instant::now(),
            is_crowded: engines > 1
                && thread::available_parallelism().is_ok_and(|cores| cores.get() < engines),
            threads: Mutex::default(),
        }
    }

    /// Says that the calling thread runs this engine.
    pub fn register(&self, engine: Engine) -> Registration<'_> {
        let mut threads = self.threads.lock().unwrap_or_else(PoisonError::into_inner);
        threads.push((engine, thread::current().id(), system::Thread::current()));
        Registration(self)
    }

    /// `leader` is the thread that has a witness, if one has.
    pub fn adjust(&self, leader: Option<ThreadId>) {
        let threads = self.threads.lock().unwrap_or_else(PoisonError::into_inner);
        for (engine, id, thread) in threads.iter().filter(|_| self.is_crowded) {
            match leader {
                Some(leader) if leader != *id => thread.lower_to(BEHIND_NICENESS),
                None if *engine == Engine::Adcl && self.start.elapsed() > ADCL_HEAD_START => {
                    thread.lower_to(LATE_ADCL_NICENESS)
                }
                _ => {}
            }
        }
    }
}

/// Takes its thread off the list when it is dropped, since the system reuses the ids of threads.
pub(super) struct Registration<'a>(&'a Priorities);

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        let mut threads = self
            .0
            .threads
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        threads.retain(|(_, id, _)| *id != thread::current().id());
    }
}

#[cfg(target_os = "linux")]
mod system {
    use rustix::process::{Pid, getpriority_process, setpriority_process};

    pub struct Thread(Pid);

    impl Thread {
        pub fn current() -> Self {
            Self(rustix::thread::gettid())
        }

        /// If the system refuses, the thread only keeps its priority.
        pub fn lower_to(&self, niceness: i32) {
            if getpriority_process(Some(self.0)).is_ok_and(|now| now < niceness) {
                let _ = setpriority_process(Some(self.0), niceness);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub struct Thread;

    impl Thread {
        pub fn current() -> Self {
            Self
        }

        pub fn lower_to(&self, _niceness: i32) {}
    }
}
