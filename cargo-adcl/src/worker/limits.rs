//! The limits on a worker's memory, time and stack. One that passes a limit ends itself.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{panic, thread};

/// The exit statuses of a worker that has passed a limit.
pub(super) const OUT_OF_MEMORY: i32 = 71;
pub(super) const OUT_OF_TIME: i32 = 72;

/// How often the use of memory and time is looked at.
const INTERVAL: Duration = Duration::from_millis(10);

/// In bytes.
static MAX_MEMORY: AtomicU64 = AtomicU64::new(u64::MAX);
/// In milliseconds of processor time since the start of the process.
static MAX_TIME: AtomicU64 = AtomicU64::new(u64::MAX);

/// Enforces the limits from now on.
pub fn watch() {
    // A crash must leave no core file in the user's folder.
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        let (current, maximum) = (Some(0), Some(0));
        let _ = setrlimit(Resource::Core, Rlimit { current, maximum });
    }
    enforce();
    thread::spawn(|| {
        loop {
            thread::sleep(INTERVAL);
            enforce();
        }
    });
}

fn enforce() {
    if resident_memory() > MAX_MEMORY.load(Ordering::Relaxed) {
        leave(OUT_OF_MEMORY)
    }
    if milliseconds(processor_time()) > MAX_TIME.load(Ordering::Relaxed) {
        leave(OUT_OF_TIME)
    }
}

/// Resident memory is limited, because a limit on address space would count the threads' unused
/// stacks and arenas.
pub fn limit_memory(bytes: u64) {
    MAX_MEMORY.store(bytes, Ordering::Relaxed);
}

/// In bytes.
pub fn resident_memory() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

/// Lets the process compute for this much `time` from now. Waiting for another process does not
/// count, so a long build cannot use it up.
pub fn limit_time(time: Duration) {
    MAX_TIME.store(in_processor_time(time), Ordering::Relaxed);
}

/// Like [`limit_time`], unless more is left.
pub fn extend_time(time: Duration) {
    MAX_TIME.fetch_max(in_processor_time(time), Ordering::Relaxed);
}

fn in_processor_time(from_now: Duration) -> u64 {
    milliseconds(processor_time().saturating_add(from_now))
}

fn milliseconds(time: Duration) -> u64 {
    time.as_millis().try_into().unwrap_or(u64::MAX)
}

/// That of all threads of this process.
#[cfg(unix)]
fn processor_time() -> Duration {
    use rustix::time::{ClockId, clock_gettime};
    Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default()
}

/// It is not measured here, so only the deadlines within the work end it.
#[cfg(not(unix))]
fn processor_time() -> Duration {
    Duration::ZERO
}

/// For work that recurses on the depth of calls, expressions or types.
pub fn large_stack() -> thread::Builder {
    thread::Builder::new().stack_size(adcl_core::stack_size())
}

/// Runs `first` on a thread with a [large stack](large_stack), while this thread runs `second`.
pub fn join<A: Send, B>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B) -> (A, B) {
    thread::scope(|scope| {
        let running = large_stack().spawn_scoped(scope, first);
        let running = running.expect("a thread can be started");
        let second = second();
        let first = running.join();
        (
            first.unwrap_or_else(|panic| panic::resume_unwind(panic)),
            second,
        )
    })
}

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    join(work, || ()).0
}

/// Ends the process without exit handlers, which would free Z3's globals under running threads.
#[expect(unsafe_code)]
pub(super) fn leave(status: i32) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}

#[cfg(all(test, unix))]
mod tests {
    use std::process::Command;

    use super::*;

    /// Runs the `work` of the test with this `name` in a process of its own, and gives its status.
    fn status_of(name: &str, work: fn()) -> Option<i32> {
        const IS_CHILD: &str = "ADCL_TEST_CHILD";
        if std::env::var_os(IS_CHILD).is_some() {
            watch();
            work();
            leave(0)
        }
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output = child.arg(name).env(IS_CHILD, "1").output();
        output.unwrap().status.code()
    }

    #[test]
    fn endless_work_is_ended() {
        let status = status_of("endless_work_is_ended", || {
            limit_time(Duration::from_millis(50));
            loop {
                std::hint::spin_loop();
            }
        });
        assert_eq!(status, Some(OUT_OF_TIME));
    }

    #[test]
    fn waiting_takes_none_of_the_time() {
        let status = status_of("waiting_takes_none_of_the_time", || {
            limit_time(Duration::from_millis(300));
            extend_time(Duration::ZERO);
            thread::sleep(Duration::from_millis(600));
        });
        assert_eq!(status, Some(0));
    }

    #[test]
    fn growing_work_is_ended() {
        let status = status_of("growing_work_is_ended", || {
            limit_memory(resident_memory() + (10 << 20));
            let _used = std::hint::black_box(vec![1u8; 50 << 20]);
            thread::sleep(Duration::from_secs(60));
        });
        assert_eq!(status, Some(OUT_OF_MEMORY));
    }
}
