//! The boundary to Z3. No other module names the `z3` crate.
//!
//! Z3's objects live in a context that belongs to their thread.

mod bits;
mod decode;
mod effort;
mod encode;
mod horn;
mod solver;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

pub(crate) use bits::satisfy_with_bits;
pub(crate) use effort::effort_spent;
pub(crate) use horn::{Claim, Tuning, run_spacer};
pub(crate) use solver::{Check, Solution, Solver, Valuation};

use crate::control::{Control, Stopped};

/// Runs `work`, and interrupts Z3 on this thread as soon as the run stops.
///
/// An interrupted context can fail any later call, so `control` must be the whole run's, and the
/// thread must not use Z3 for another run.
pub(crate) fn interruptible<T>(
    control: &Control,
    work: impl FnOnce() -> Result<T, Stopped>,
) -> Result<T, Stopped> {
    control.proceed()?;
    let context = z3::Context::thread_local();
    let handle = context.handle();
    let (working, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while done.recv_timeout(Duration::from_millis(10)) == Err(RecvTimeoutError::Timeout) {
                if control.proceed().is_err() {
                    handle.interrupt();
                }
            }
        });
        let _working = working;
        work()
    })
}
