//! Records the panics of the checked code.

use std::backtrace::Backtrace;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{io, panic};

use crate::protocol::{Panic, Place};

/// The most characters of a panic's message that are reported.
const MAX_MESSAGE: usize = 1000;

/// The panics with which the standard library aborts when an earlier panic cannot unwind further.
const CONSEQUENCES: [&str; 2] = [
    "panic in a function that cannot unwind",
    "panic in a destructor during cleanup",
];

/// Code may catch its own panics, so the one that counts is the last.
fn last() -> MutexGuard<'static, Option<(Panic, Backtrace)>> {
    static LAST: Mutex<Option<(Panic, Backtrace)>> = Mutex::new(None);
    LAST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts recording. See [`Setup`](crate::protocol::Setup) for the `workspace_files`.
pub fn record(workspace_files: Vec<String>) {
    panic::set_hook(Box::new(move |panic| {
        let has_error = io::Error::last_os_error().raw_os_error() != Some(0);
        let payload = panic.payload();
        let message = payload
            .downcast_ref::<&str>()
            .copied()
            .or(payload.downcast_ref::<String>().map(String::as_str))
            .unwrap_or("a panic without a message");
        let (Some(at), false) = (panic.location(), CONSEQUENCES.contains(&message)) else {
            return;
        };
        let is_here = |file: &String| Path::new(file).ends_with(at.file());
        let backtrace = if workspace_files.is_empty() || workspace_files.iter().any(is_here) {
            Backtrace::disabled()
        } else {
            Backtrace::force_capture()
        };
        let mut last = last();
        // A thread that joins a failed one panics for the other's reason.
        let had_error = last
            .as_ref()
            .is_some_and(|last| last.0.follows_system_error);
        let panic = Panic {
            message: message.chars().take(MAX_MESSAGE).collect(),
            places: vec![Place {
                file: at.file().into(),
                line: at.line().into(),
                column: at.column().into(),
            }],
            follows_system_error: has_error || had_error,
        };
        *last = Some((panic, backtrace));
    }));
}

/// Drops what an earlier run left.
pub fn forget() {
    *last() = None;
}

/// The panic that ended the run.
pub fn take() -> Panic {
    let Some((mut panic, backtrace)) = last().take() else {
        return Panic {
            message: "an unwinding without a message".into(),
            ..Panic::default()
        };
    };
    let frames = format!("{backtrace:#}");
    panic.places.extend(frames.lines().filter_map(place));
    panic
}

/// Reads `at src/lib.rs:3:7`. A backtrace gives its frames only as text.
fn place(line: &str) -> Option<Place> {
    let (rest, column) = line.trim_start().strip_prefix("at ")?.rsplit_once(':')?;
    let (file, line) = rest.rsplit_once(':')?;
    Some(Place {
        file: file.into(),
        line: line.parse().ok().filter(|&line| line > 0)?,
        column: column.parse().ok()?,
    })
}
