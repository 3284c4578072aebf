//! The system's limits on this process, and on those that build and run the user's code.

use std::process::{Child, Command};

/// Makes a write past the limit on file sizes an error, as on a full disk, and not a fatal signal.
#[allow(unsafe_code)]
pub fn survive_file_limit() {
    // SAFETY: to ignore a signal installs no handler.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Whether this process ignores the signal.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and the call only writes the present one there.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

/// Has the child end when the thread that starts it does, and use at most `memory` bytes.
/// On Linux that limit is left to [`limit_growth`].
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
                if cfg!(not(target_os = "linux")) {
                    libc::setrlimit(libc::RLIMIT_DATA, &limit(bytes));
                }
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

/// Lets the child take `memory` bytes more than it has. What it has may be gigabytes that it never
/// touches, if its allocator has reserved them.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub fn limit_growth(child: &Child, memory: u64) {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
    let kibibytes = status.ok().and_then(|status| {
        let field = status
            .lines()
            .find_map(|line| line.strip_prefix("VmData:"))?;
        field.split_whitespace().next()?.parse::<u64>().ok()
    });
    let bytes = memory.saturating_add(kibibytes.unwrap_or(0) << 10);
    let limit = libc::rlimit {
        rlim_cur: bytes,
        rlim_max: bytes,
    };
    let process = child.id() as libc::pid_t;
    // SAFETY: the call only reads `limit`. It fails only if that limit is lower already.
    unsafe { libc::prlimit(process, libc::RLIMIT_DATA, &limit, std::ptr::null_mut()) };
}

#[cfg(not(target_os = "linux"))]
pub fn limit_growth(_child: &Child, _memory: u64) {}
