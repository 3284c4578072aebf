//! Installs the parent's seccomp programs, and carries out the system calls that they trap.
//!
//! A filter sees only the numbers in a call. It traps one for which more must be known: whether
//! Landlock denies it, or which file a descriptor stands for.

#![allow(unsafe_code)]

pub use self::platform::{install, prepare};

#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod platform {
    use std::ffi::{c_int, c_long, c_uint, c_ulong};
    use std::fs::File;
    use std::mem::ManuallyDrop;
    use std::os::fd::{AsRawFd, FromRawFd};
    use std::{io, ptr};

    use crate::protocol::UNTRAPPED;

    /// Where a `ucontext_t` has the first five arguments of a call and its result, in words.
    #[cfg(target_arch = "x86_64")]
    const REGISTERS: ([usize; 5], usize) = ([13, 14, 17, 7, 5], 18);
    #[cfg(target_arch = "aarch64")]
    const REGISTERS: ([usize; 5], usize) = ([23, 24, 25, 26, 27], 23);
    /// Where a `siginfo_t` has the number of the call, in `int`s.
    const CALL_NUMBER: usize = 6;

    const SYS_FCHMOD: c_long = if cfg!(target_arch = "x86_64") { 91 } else { 52 };
    const SYS_CLOSE_RANGE: c_long = 436;

    #[repr(C)]
    struct Action {
        handler: Handler,
        mask: [u64; 16],
        flags: c_int,
        restorer: usize,
    }
    type Handler = unsafe extern "C" fn(c_int, *const c_int, *mut c_long);

    unsafe extern "C" {
        fn close(descriptor: c_int) -> c_int;
        fn fcntl(descriptor: c_int, command: c_int, ...) -> c_int;
        fn getdtablesize() -> c_int;
        fn prctl(option: c_int, ...) -> c_int;
        fn sigaction(signal: c_int, action: *const Action, old: *mut Action) -> c_int;
        fn syscall(number: c_long, ...) -> c_long;
    }

    fn checked(status: c_int) -> io::Result<()> {
        match status {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// Comes before the first filter. Only the standard streams and the `pipes` stay open, since
    /// nothing checks a write to a descriptor that was inherited.
    pub fn prepare(pipes: [&File; 2]) -> io::Result<()> {
        const SIGXFSZ: c_int = 25;
        const SIGSYS: c_int = 31;
        const SA_SIGINFO: c_int = 4;

        let kept = pipes.map(AsRawFd::as_raw_fd);
        let above = kept[0].max(kept[1]) + 1;
        // SAFETY: no code has run that could own one of these descriptors.
        unsafe {
            let end = match syscall(SYS_CLOSE_RANGE, above, c_uint::MAX, 0) {
                0 => above,
                _ => getdtablesize(),
            };
            for descriptor in (3..end).filter(|descriptor| !kept.contains(descriptor)) {
                close(descriptor);
            }
        }
        let handlers: [(_, Handler); 2] = [(SIGSYS, on_trap), (SIGXFSZ, on_file_limit)];
        handlers.into_iter().try_for_each(|(signal, handler)| {
            let action = Action {
                handler,
                mask: [0; 16],
                flags: SA_SIGINFO,
                restorer: 0,
            };
            // SAFETY: `Action` has the layout of `struct sigaction`, and the call only reads it.
            checked(unsafe { sigaction(signal, &action, ptr::null_mut()) })
        })
    }

    /// Installs a seccomp program on this thread and on those that it starts.
    pub fn install(instructions: &[u8]) -> io::Result<()> {
        const PR_SET_SECCOMP: c_int = 22;
        const SECCOMP_MODE_FILTER: c_ulong = 2;
        #[repr(C)]
        struct Program {
            length: u16,
            instructions: *const u8,
        }
        let program = Program {
            length: (instructions.len() / 8) as u16,
            instructions: instructions.as_ptr(),
        };
        // SAFETY: the kernel copies the program, which outlives the call.
        checked(unsafe { prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &raw const program) })
    }

    /// Makes a call that no filter allows. So it ends the process, or else fails.
    fn refuse() -> c_long {
        const NO_SUCH_CALL: c_long = 0xFFFF;
        // SAFETY: the kernel has no call of this number.
        unsafe { syscall(NO_SUCH_CALL) }
    }

    extern "C" fn on_file_limit(_signal: c_int, _info: *const c_int, _context: *mut c_long) {
        refuse();
    }

    /// Makes the trapped call, and gives its result to the code that was interrupted.
    unsafe extern "C" fn on_trap(_signal: c_int, info: *const c_int, context: *mut c_long) {
        const EACCES: c_int = 13;
        const EXDEV: c_int = 18;

        // SAFETY: the kernel passes both structs, and the call is the one that the code has made.
        unsafe {
            let number = c_long::from(*info.add(CALL_NUMBER));
            let [a, b, c, d, e] = REGISTERS.0.map(|register| *context.add(register));
            let mut result = match number != SYS_FCHMOD || is_scratch_file(a as c_int) {
                true => syscall(number, a, b, c, d, e, UNTRAPPED),
                false => refuse(),
            };
            if result < 0 {
                let error = io::Error::last_os_error().raw_os_error().unwrap_or(EACCES);
                // These are the errors with which Landlock denies.
                if let EACCES | EXDEV = error {
                    refuse();
                }
                result = -c_long::from(error);
            }
            *context.add(REGISTERS.1) = result;
        }
    }

    /// Landlock lets no other regular file be opened for writing.
    fn is_scratch_file(descriptor: c_int) -> bool {
        const F_GETFL: c_int = 3;
        const O_ACCMODE: c_int = 3;

        // SAFETY: the call only reads the flags. If it fails, all their bits are set.
        let is_written = matches!(unsafe { fcntl(descriptor, F_GETFL) } & O_ACCMODE, 1 | 2);
        is_written && {
            // SAFETY: the descriptor is open, and stays so.
            let file = ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) });
            file.metadata().is_ok_and(|metadata| metadata.is_file())
        }
    }
}

#[cfg(not(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
mod platform {
    use std::fs::File;
    use std::io;

    pub fn prepare(_pipes: [&File; 2]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn install(_instructions: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
