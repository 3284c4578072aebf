//! The system's limits on this process, and on those that build and run the user's code.

use std::process::Command;

/// Makes a write past the limit on file sizes an error, as on a full disk, and not a fatal signal.
#[allow(unsafe_code)]
pub fn survive_file_limit() {
    // SAFETY: to ignore a signal installs no handler.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Has the child end when the thread that starts it does, and use at most `memory` bytes.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn with_limits(command: &mut Command, memory: Option<u64>) -> &mut Command {
    use std::os::unix::process::CommandExt;

    let limit = |bytes| libc::rlimit {
        rlim_cur: bytes,
        rlim_max: bytes,
    };
    // SAFETY: between fork and exec the closure only makes system calls, on values of its own.
    // A limit that the system refuses is done without.
    unsafe {
        command.pre_exec(move || {
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            if let Some(bytes) = memory {
                libc::setrlimit(libc::RLIMIT_DATA, &limit(bytes));
                libc::setrlimit(libc::RLIMIT_CORE, &limit(0));
            }
            Ok(())
        })
    }
}

#[cfg(not(unix))]
pub fn with_limits(command: &mut Command, _memory: Option<u64>) -> &mut Command {
    command
}
