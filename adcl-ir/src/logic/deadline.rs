//! A deadline for work that has many short steps.

use std::time::Instant;

/// The clock is read once in this many steps.
const STEPS_PER_READING: u32 = 256;

pub(super) struct Deadline {
    end: Option<Instant>,
    steps: u32,
}

impl Deadline {
    pub fn new(end: Option<Instant>) -> Self {
        Self { end, steps: 0 }
    }

    /// `None` if it has passed.
    pub fn check(&self) -> Option<()> {
        (self.end.is_none_or(|end| Instant::now() <= end)).then_some(())
    }

    /// Counts one step, and checks now and then.
    pub fn tick(&mut self) -> Option<()> {
        self.steps = (self.steps + 1) % STEPS_PER_READING;
        if self.steps == 0 {
            self.check()
        } else {
            Some(())
        }
    }
}
