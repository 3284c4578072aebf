//! A limit on work that does not depend on the clock, so that runs repeat.

use crate::control::{Control, Stopped};
use crate::smt::effort_spent;

/// Why the analysis ended before its fixed point.
#[derive(Debug)]
pub(crate) enum Halt {
    Stopped(Stopped),
    /// The budget is spent, or Z3 gave up.
    GaveUp,
}

impl From<Stopped> for Halt {
    fn from(stopped: Stopped) -> Self {
        Halt::Stopped(stopped)
    }
}

/// Counts Z3's effort on this thread, and the analysis's own in about the same unit.
pub(crate) struct Budget<'a> {
    pub control: &'a Control,
    /// The reading of Z3's meter at which the budget is spent. Own work lowers it.
    end: u64,
}

impl<'a> Budget<'a> {
    pub fn new(effort: u64, control: &'a Control) -> Self {
        Budget {
            control,
            end: effort_spent().saturating_add(effort),
        }
    }

    pub fn spend(&mut self, work: u64) {
        self.end = self.end.saturating_sub(work);
    }

    /// What is left, unless the work must end.
    pub fn left(&self) -> Result<u64, Halt> {
        self.control.proceed()?;
        self.end.checked_sub(effort_spent()).ok_or(Halt::GaveUp)
    }
}
