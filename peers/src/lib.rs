//! What `cargo bench --bench peers` needs beside the examples: a harness for proptest, one for
//! libFuzzer, and here two kinds of bug that the examples lack. One is chosen to be hard for the solver,
//! and one to be hard for random inputs.

pub mod calls;

use std::hash::{DefaultHasher, Hash, Hasher};

/// The mask allows one bucket more than there are. One key in 256 fails, but which ones is hidden
/// in a hash that the solver cannot invert.
#[adcl::check]
pub fn count_in_bucket(key: u64) -> [u8; 255] {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    let mut buckets = [0; 255];
    buckets[(hasher.finish() & 0xff) as usize] += 1;
    buckets
}

/// Counts the failed health checks since the last good one.
pub struct Monitor {
    failures: u16,
}

/// Only an unbroken run of failures overflows the count.
#[adcl::check]
impl Monitor {
    pub fn start() -> Self {
        Self { failures: 0 }
    }

    /// Whether the service now counts as down.
    pub fn fail(&mut self) -> bool {
        self.failures += 1;
        self.failures >= 3
    }

    pub fn pass(&mut self) {
        self.failures = 0;
    }
}
