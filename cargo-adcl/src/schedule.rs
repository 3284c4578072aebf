//! Spreads the items over the threads, and the time of the whole run over the items.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use adcl_run::Deadline;

/// Without a limit on the whole run, a scan plans to end after this many times `--timeout`.
/// Otherwise a crate of a thousand functions would take an hour.
const TIMEOUTS_PER_SCAN: u32 = 110;

/// The time that the items share. Unlike the limit on the whole run, it denies no item its short
/// turn: it only shortens the turns, and drops long ones.
#[derive(Clone, Copy)]
pub struct SharedTime {
    start: Instant,
    planned: Duration,
    deadline: Deadline,
}

impl SharedTime {
    /// Only the limit on the whole run counts, if there is one.
    pub fn unplanned(deadline: Deadline) -> Self {
        Self {
            deadline,
            start: Instant::now(),
            planned: Duration::MAX,
        }
    }

    /// For a scan that starts now, with this `timeout` for each item.
    pub fn for_scan(timeout: Duration, deadline: Deadline) -> Self {
        match deadline.remaining() {
            Some(_) => Self::unplanned(deadline),
            None => Self {
                deadline,
                start: Instant::now(),
                planned: timeout.saturating_mul(TIMEOUTS_PER_SCAN),
            },
        }
    }

    /// The time for an item that leaves as much for each of the items `behind` it.
    pub fn fair_share(self, behind: usize, jobs: NonZeroUsize) -> Duration {
        let left = self.planned.saturating_sub(self.start.elapsed());
        left.min(self.deadline.time_left()) / u32::try_from(behind / jobs + 1).unwrap_or(u32::MAX)
    }
}

/// Runs `work` on each item, and tells it how many items wait behind that one.
///
/// `deliver` runs on the calling thread, as soon as a result and all before it are ready. So the
/// order of the results does not depend on the timing.
pub fn in_order<T: Send, R: Send>(
    items: Vec<T>,
    jobs: NonZeroUsize,
    work: impl Fn(T, usize) -> R + Sync,
    mut deliver: impl FnMut(R),
) {
    let count = items.len();
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..jobs.get().min(count) {
            let (sender, work) = (sender.clone(), &work);
            scope.spawn(move || {
                while let Some((index, item)) = next() {
                    let _ = sender.send((index, work(item, count - index - 1)));
                }
            });
        }
        drop(sender);

        let mut early = BTreeMap::new();
        let mut due = 0;
        for (index, result) in results {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                deliver(result);
                due += 1;
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_large_scan_shares_less_than_the_timeout() {
        let (timeout, jobs) = (Duration::from_secs(1000), NonZeroUsize::new(2).unwrap());
        let scan = SharedTime::for_scan(timeout, Deadline::default());
        assert!(scan.fair_share(100, jobs) > timeout);
        assert!(scan.fair_share(1000, jobs) < timeout / 4);
        assert!(SharedTime::unplanned(Deadline::default()).fair_share(1000, jobs) > timeout);
        assert!(
            SharedTime::for_scan(Duration::ZERO, Deadline::default())
                .fair_share(0, jobs)
                .is_zero()
        );
    }

    #[test]
    fn a_slow_item_holds_back_the_results_but_not_the_work_after_it() {
        let (finished, last_has_finished) = mpsc::channel();
        let last_has_finished = Mutex::new(last_has_finished);
        let work = |item: u32, _| {
            match item {
                0 => last_has_finished.lock().unwrap().recv().unwrap(),
                3 => finished.send(()).unwrap(),
                _ => {}
            }
            item
        };
        let mut delivered = Vec::new();
        let jobs = NonZeroUsize::new(2).unwrap();
        in_order(vec![0, 1, 2, 3], jobs, work, |result| {
            delivered.push(result)
        });
        assert_eq!(delivered, [0, 1, 2, 3]);
    }
}
