//! Records the panics of the checked code, also if that sets a hook of its own.

use std::any::Any;
use std::backtrace::Backtrace;
use std::hint::black_box;
use std::panic::{self, PanicHookInfo};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

use crate::allocator;
use crate::protocol::{Panic, Place};

/// The most characters of a panic's message that are reported.
const MAX_MESSAGE: usize = 1000;

/// Enough bytes to read the debug information for a backtrace.
const BACKTRACE_MEMORY: usize = 32 << 20;

/// The panics with which the standard library aborts when an earlier panic cannot unwind further.
const CONSEQUENCES: [&str; 2] = [
    "panic in a function that cannot unwind",
    "panic in a destructor during cleanup",
];

static WORKSPACE_FILES: OnceLock<Vec<String>> = OnceLock::new();
/// Whether the hook was dropped when it could not be set again.
static IS_HOOK_LOST: AtomicBool = AtomicBool::new(false);

/// What is known of the panics in this run.
struct Record {
    /// The last one that the hook has seen. Code may catch its own, so that is the one that counts.
    last: Option<(Panic, Backtrace)>,
    /// Whether that panic has yet to begin its unwinding.
    is_pending: bool,
    /// Where the last unwinding began that the hook did not see.
    unseen: Option<Backtrace>,
}

const NO_PANIC: Record = Record {
    last: None,
    is_pending: false,
    unseen: None,
};

fn current() -> MutexGuard<'static, Record> {
    static RECORD: Mutex<Record> = Mutex::new(NO_PANIC);
    RECORD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts recording. See [`Setup`](crate::protocol::Setup) for the `workspace_files`.
pub fn record(workspace_files: Vec<String>) {
    WORKSPACE_FILES.get_or_init(|| workspace_files);
    set_hook_before(Box::new(|_| ()));
}

fn set_hook_before(next: Box<dyn Fn(&PanicHookInfo) + Send + Sync>) {
    let guard = HookGuard;
    panic::set_hook(Box::new(move |panic| {
        let _owned = &guard;
        allocator::on_behalf(false, || note(panic));
        next(panic);
    }));
}

/// The hook owns this. If the checked code replaces the hook, it is set again, in front of the new one.
struct HookGuard;

impl Drop for HookGuard {
    fn drop(&mut self) {
        match thread::panicking() {
            true => IS_HOOK_LOST.store(true, Relaxed),
            false => set_hook_before(panic::take_hook()),
        }
    }
}

fn message(payload: &(dyn Any + Send)) -> Option<String> {
    let text = payload.downcast_ref::<&str>().copied();
    let text = text.or(payload.downcast_ref::<String>().map(String::as_str))?;
    Some(text.chars().take(MAX_MESSAGE).collect())
}

/// The calls that lead here, unless the parent wants none, or the panic's `file` tells enough.
fn backtrace(file: Option<&str>) -> Backtrace {
    let files = WORKSPACE_FILES.get().map_or(&[][..], Vec::as_slice);
    let is_here = |known: &String| file.is_some_and(|file| Path::new(known).ends_with(file));
    // The standard library deadlocks if a small heap runs out while it reads a backtrace.
    let has_memory = || {
        black_box(&mut Vec::<u8>::new())
            .try_reserve(BACKTRACE_MEMORY)
            .is_ok()
    };
    if files.is_empty() || files.iter().any(is_here) || !has_memory() {
        Backtrace::disabled()
    } else {
        Backtrace::force_capture()
    }
}

fn note(panic: &PanicHookInfo) {
    current().is_pending = true;
    let message = message(panic.payload()).unwrap_or("a panic without a message".into());
    let (Some(at), false) = (panic.location(), CONSEQUENCES.contains(&&*message)) else {
        return;
    };
    let places = vec![Place {
        file: at.file().into(),
        line: at.line().into(),
        column: at.column().into(),
    }];
    let backtrace = backtrace(Some(at.file()));
    current().last = Some((Panic { message, places }, backtrace));
}

/// An unwinding begins. The hook has not seen it if the checked code has taken the hook and keeps it.
pub fn note_unwinding() {
    let is_seen = std::mem::take(&mut current().is_pending);
    if !is_seen {
        let backtrace = allocator::on_behalf(false, || backtrace(None));
        current().unseen = Some(backtrace);
    }
}

/// Drops what an earlier run left.
pub fn forget() {
    *current() = NO_PANIC;
    if IS_HOOK_LOST.swap(false, Relaxed) {
        set_hook_before(panic::take_hook());
    }
}

/// The panic that ended the run, with this `payload` if it was caught.
pub fn take(payload: Option<&(dyn Any + Send)>) -> Panic {
    let Record { last, unseen, .. } = std::mem::replace(&mut *current(), NO_PANIC);
    let (mut panic, backtrace) = match (last, payload.and_then(message)) {
        (Some(last), None) => last,
        (Some(last), Some(message)) if last.0.message == message => last,
        (_, message) => {
            let message = message.unwrap_or("an unwinding without a message".into());
            let places = Vec::new();
            (
                Panic { message, places },
                unseen.unwrap_or(Backtrace::disabled()),
            )
        }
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
