//! The time by which a whole run must end.

use std::time::{Duration, Instant};

/// By default there is none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// The deadline that leaves this much `time` from now, if there is a limit.
    pub fn after(time: Option<Duration>) -> Self {
        Self(time.and_then(|time| Instant::now().checked_add(time)))
    }

    /// `None` if there is no deadline.
    pub fn remaining(self) -> Option<Duration> {
        (self.0).map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Without a deadline it is the longest time that there is.
    pub fn time_left(self) -> Duration {
        self.remaining().unwrap_or(Duration::MAX)
    }
}
