//! Runs one job for each item on several threads, and hands the results on in the items' order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// `deliver` runs on the calling thread, as soon as a result and all before it are ready. So the
/// output does not depend on the timing.
pub fn in_order<T: Sync, R: Send>(
    items: &[T],
    jobs: NonZeroUsize,
    work: impl Fn(&T) -> R + Sync,
    mut deliver: impl FnMut(R),
) {
    let next = AtomicUsize::new(0);
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..jobs.get().min(items.len()) {
            let (sender, next, work) = (sender.clone(), &next, &work);
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(item) = items.get(index) else { break };
                    let _ = sender.send((index, work(item)));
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
    use std::sync::Mutex;

    use super::*;

    #[test]
    fn a_slow_item_holds_back_the_results_but_not_the_work_after_it() {
        let (finished, last_has_finished) = mpsc::channel();
        let last_has_finished = Mutex::new(last_has_finished);
        let work = |&item: &u32| {
            match item {
                0 => last_has_finished.lock().unwrap().recv().unwrap(),
                3 => finished.send(()).unwrap(),
                _ => {}
            }
            item
        };
        let mut delivered = Vec::new();
        let jobs = NonZeroUsize::new(2).unwrap();
        in_order(&[0, 1, 2, 3], jobs, work, |result| delivered.push(result));
        assert_eq!(delivered, [0, 1, 2, 3]);
    }
}
