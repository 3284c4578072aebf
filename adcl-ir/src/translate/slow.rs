//! Remembers the functions that took too long to translate.
//!
//! Many items of a crate may call one large parser, and each would spend all its time on it. Once
//! two translations have run out of time within a function, later ones give it only a small part
//! of theirs. That still suffices where constant arguments cut most of the function away.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::precision::Precision;

/// How many translations must have run out of time in a function before it counts as slow.
const MIN_TIMEOUTS: usize = 2;
/// A slow function gets one part in this many of the time that is left.
const SLOW_SHARE: u32 = 10;

/// The address of a function's definition, and the precision of the translation.
type Key = (usize, Precision);

/// For each function, how long it had in each translation that ran out of time within it.
#[derive(Default)]
pub(super) struct Timeouts(Mutex<FxHashMap<Key, Vec<Duration>>>);

impl Timeouts {
    pub fn record(&self, key: Key, time: Duration) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.entry(key).or_default().push(time);
    }

    /// The deadline for a call that begins at `start`: an earlier one if the function is slow.
    pub fn deadline(&self, key: Key, start: Instant, deadline: Instant) -> Instant {
        let time = deadline.saturating_duration_since(start);
        match self.is_slow(key, time) {
            true => start + time / SLOW_SHARE,
            false => deadline,
        }
    }

    /// Whether about this much `time` has repeatedly been too little.
    fn is_slow(&self, key: Key, time: Duration) -> bool {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = all.get(&key).into_iter().flatten();
        earlier.filter(|&&had| had >= time / 4 * 3).count() >= MIN_TIMEOUTS
    }
}

#[test]
fn a_function_is_slow_only_for_the_time_that_it_failed_with_twice() {
    let (timeouts, key) = (Timeouts::default(), (8, Precision::Coarse));
    let second = Duration::from_secs(1);
    timeouts.record(key, second);
    assert!(!timeouts.is_slow(key, second));
    timeouts.record(key, second);
    assert!(timeouts.is_slow(key, second));
    assert!(!timeouts.is_slow(key, 5 * second));
    assert!(!timeouts.is_slow((8, Precision::Fine), second));
}
