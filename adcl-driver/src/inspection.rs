//! Shows the arguments and the results of checked code to the parent, for the audit.
//!
//! A harness that is compiled for the audit calls these functions around each call. If the request
//! asks for that, the run then waits at each value while the parent reads its memory.

#![allow(unsafe_code)]

use std::mem::{ManuallyDrop, size_of};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Barrier, LazyLock};

use crate::events;
use crate::protocol::{Event, Shown};

static IS_WANTED: AtomicBool = AtomicBool::new(false);
/// Where the run that waits meets the thread that reads the parent's commands.
static RESUMPTION: LazyLock<Barrier> = LazyLock::new(|| Barrier::new(2));

/// A call of the function with this number begins.
pub fn begin_call(function: u32) {
    if IS_WANTED.load(Ordering::Relaxed) {
        events::queue(&Event::Call(function.into()));
    }
}

/// The value is the call's argument at this position.
pub fn input<T>(value: &T, position: usize) {
    show(false, position, ptr::from_ref(value).cast(), size_of::<T>());
}

/// The value is what the call leaves behind at this position.
pub fn output<T>(value: &T, position: usize) {
    show(true, position, ptr::from_ref(value).cast(), size_of::<T>());
}

/// The bits of a `&mut` argument, through which the parent reads its target after the call.
pub fn copy<T>(value: &T) -> ManuallyDrop<T> {
    // SAFETY: the harness neither drops the copy nor follows it. It only passes it to `output`.
    ManuallyDrop::new(unsafe { ptr::read(value) })
}

/// The call has returned. The parent learns that from the run's ending.
pub fn end_call() {}

#[inline(never)]
fn show(is_output: bool, position: usize, value: *const u8, size: usize) {
    if IS_WANTED.load(Ordering::Relaxed) {
        events::send(&Event::Value(Shown {
            is_output,
            position: position as u64,
            address: value.expose_provenance() as u64,
            size: size as u64,
        }));
        RESUMPTION.wait();
    }
}

/// Says whether the runs that follow show their values.
pub(crate) fn set_wanted(is_wanted: bool) {
    IS_WANTED.store(is_wanted, Ordering::Relaxed);
}

/// Lets the run go on that waits at a value.
pub(crate) fn resume() {
    RESUMPTION.wait();
}

/// The bytes at an address, as a debugger would read them.
pub(crate) fn read(address: u64, length: u64) -> Vec<u8> {
    let byte = |address: u64| {
        // SAFETY: the parent follows the pointers of a value that was shown, whose run waits. If it
        // errs, this process may crash, and the parent then leaves the run out.
        unsafe { ptr::with_exposed_provenance::<u8>(address as usize).read_volatile() }
    };
    (address..address.saturating_add(length))
        .map(byte)
        .collect()
}
