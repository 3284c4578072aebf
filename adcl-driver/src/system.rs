//! The calls to the operating system that the standard library does not offer.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::fs::File;
use std::io;

unsafe extern "C" {
    /// Ends the process without running any more of the checked code.
    #[link_name = "_exit"]
    pub safe fn exit_at_once(status: c_int) -> !;
}

/// Takes standard input and output for the protocol. The checked code then reads nothing, and all
/// that it prints goes to standard error.
#[cfg(unix)]
pub fn take_standard_streams() -> io::Result<(File, File)> {
    use std::os::fd::{AsRawFd, BorrowedFd};

    unsafe extern "C" {
        fn dup2(old: c_int, new: c_int) -> c_int;
    }
    // SAFETY: the parent has opened both. `io::stdin` and `io::stdout` would allocate.
    let [input, output] = [0, 1].map(|stream| unsafe { BorrowedFd::borrow_raw(stream) });
    let (input, output) = (input.try_clone_to_owned()?, output.try_clone_to_owned()?);
    let nothing = File::open("/dev/null")?;
    // SAFETY: nothing owns the two standard descriptors, and both stay open.
    if unsafe { dup2(nothing.as_raw_fd(), 0) < 0 || dup2(2, 1) < 0 } {
        return Err(io::Error::last_os_error());
    }
    Ok((input.into(), output.into()))
}

#[cfg(windows)]
pub fn take_standard_streams() -> io::Result<(File, File)> {
    use std::os::windows::io::{AsHandle, AsRawHandle, IntoRawHandle, RawHandle};

    const INPUT: u32 = -10i32 as u32;
    const OUTPUT: u32 = -11i32 as u32;
    unsafe extern "system" {
        fn SetStdHandle(stream: u32, handle: RawHandle) -> c_int;
    }
    let input = io::stdin().as_handle().try_clone_to_owned()?;
    let output = io::stdout().as_handle().try_clone_to_owned()?;
    let nothing = File::open("NUL")?.into_raw_handle();
    // SAFETY: both handles stay open for the life of the process.
    if unsafe {
        SetStdHandle(INPUT, nothing) == 0 || SetStdHandle(OUTPUT, io::stderr().as_raw_handle()) == 0
    } {
        return Err(io::Error::last_os_error());
    }
    Ok((input.into(), output.into()))
}

/// Has `handler` run when a thread calls `abort`. If it returns, the process ends as usual.
pub fn on_abort(handler: extern "C" fn(c_int)) {
    const SIGABRT: c_int = if cfg!(windows) { 22 } else { 6 };
    unsafe extern "C" {
        fn signal(number: c_int, handler: extern "C" fn(c_int)) -> usize;
    }
    // SAFETY: `abort` runs the handler on its own thread, much as if it called it.
    unsafe { signal(SIGABRT, handler) };
}

/// Has `handler` run when a thread calls `exit`.
pub fn on_exit(handler: extern "C" fn()) {
    unsafe extern "C" {
        safe fn atexit(handler: extern "C" fn()) -> c_int;
    }
    atexit(handler);
}
