//! The way back to the parent. Any thread can use it, also in a run that cannot return.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use crate::protocol::{Event, Message};
use crate::{start, system};

/// The room in bytes that is kept for the reply of a run that is stopped. That may happen within the
/// crate's allocator, which then must not be called again.
const SPARE_ROOM: usize = 64;

/// The events that have not been written yet. One write for a whole batch saves most of the time
/// that a small function takes.
static UNSENT: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Tells the parent that the process is ready.
pub fn start() -> io::Result<()> {
    let mut unsent = UNSENT.lock().unwrap_or_else(PoisonError::into_inner);
    unsent.reserve(SPARE_ROOM);
    true.send(&mut &start::pipes().1)
}

/// Holds an event back until the next [`flush`].
pub fn queue(event: &Event) {
    let mut unsent = UNSENT.lock().unwrap_or_else(PoisonError::into_inner);
    event.encode(&mut unsent);
    unsent.reserve(SPARE_ROOM);
}

/// Writes an event, after all that were held back.
pub fn send(event: &Event) {
    let mut unsent = UNSENT.lock().unwrap_or_else(PoisonError::into_inner);
    event.encode(&mut unsent);
    write(&mut unsent);
}

/// Writes the events that were held back.
pub fn flush() {
    // The lock is taken only if an abort came from within `queue`, and then nothing can be sent.
    if let Ok(mut unsent) = UNSENT.try_lock() {
        write(&mut unsent);
    }
}

fn write(unsent: &mut Vec<u8>) {
    if (&start::pipes().1).write_all(unsent).is_err() {
        // Whoever wanted the events is gone.
        system::exit_at_once(1)
    }
    unsent.clear();
}
