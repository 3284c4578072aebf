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
    use std::os::fd::{AsFd, AsRawFd};

    unsafe extern "C" {
        fn dup2(old: c_int, new: c_int) -> c_int;
    }
    let input = io::stdin().as_fd().try_clone_to_owned()?;
    let output = io::stdout().as_fd().try_clone_to_owned()?;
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

/// Installs a seccomp program on this thread and on those that it starts.
#[cfg(target_os = "linux")]
pub fn install_filter(instructions: &[u64]) -> io::Result<()> {
    use std::ffi::c_ulong;

    const PR_SET_SECCOMP: c_int = 22;
    const SECCOMP_MODE_FILTER: c_ulong = 2;
    #[repr(C)]
    struct Program {
        length: u16,
        instructions: *const u64,
    }
    unsafe extern "C" {
        fn prctl(option: c_int, ...) -> c_int;
    }
    let program = Program {
        length: instructions.len().try_into().map_err(io::Error::other)?,
        instructions: instructions.as_ptr(),
    };
    // SAFETY: the kernel copies the program, which outlives the call.
    match unsafe { prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &raw const program) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

#[cfg(not(target_os = "linux"))]
pub fn install_filter(_instructions: &[u64]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
