//! Confinement with Landlock and seccomp.

#[path = "calls.rs"]
mod calls;

use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::{io, ptr, thread};

use anyhow::Context;
use landlock::{ABI, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, path_beneath_rules};

use super::Strictness;

/// The largest file that a run may write, in bytes.
const MAX_FILE: u64 = 64 << 20;

#[allow(unsafe_code)]
pub fn has_seccomp() -> bool {
    let action = libc::SECCOMP_RET_KILL_PROCESS;
    // SAFETY: the call only reads `action`.
    unsafe {
        let question = libc::SECCOMP_GET_ACTION_AVAIL;
        libc::syscall(libc::SYS_seccomp, question, 0, &raw const action) == 0
    }
}

pub fn has_landlock() -> bool {
    ruleset(None).is_ok()
}

/// The rights to write: to `scratch`, and to `/dev/null`.
fn ruleset(scratch: Option<&Path>) -> anyhow::Result<OwnedFd> {
    let writing = AccessFs::from_write(ABI::V3);
    let places = scratch.into_iter().chain([Path::new("/dev/null")]);
    let ruleset = Ruleset::default()
        .handle_access(writing)?
        .create()?
        .add_rules(path_beneath_rules(places, writing))?;
    Option::from(ruleset).context("the kernel has no Landlock")
}

/// Starts a child that may write only in `scratch`, once it has installed its [`filters`].
///
/// A hook between `fork` and `exec` would make the standard library copy this whole process, which
/// takes longer than most searches. Landlock and seccomp bind a thread and all that it starts. So a
/// new thread gives up its rights, and starts the child without a hook. The limits follow at once,
/// while the child waits for its first message.
#[allow(unsafe_code)]
pub fn spawn(
    command: &mut Command,
    scratch: Option<&Path>,
    has_landlock: bool,
) -> anyhow::Result<Child> {
    let ruleset = has_landlock.then(|| ruleset(scratch));
    let (ruleset, no_sockets) = (ruleset.transpose()?, calls::no_sockets()?);
    let start = || {
        // This also sets `no_new_privs`, which Landlock and the child's own filters need.
        seccompiler::apply_filter(&no_sockets).map_err(io::Error::other)?;
        // SAFETY: the call takes only numbers, and affects only this thread.
        let restrict = |ruleset: &OwnedFd| unsafe {
            libc::syscall(libc::SYS_landlock_restrict_self, ruleset.as_raw_fd(), 0) == 0
        };
        match ruleset.as_ref().is_none_or(restrict) {
            true => command.spawn(),
            false => Err(io::Error::last_os_error()),
        }
    };
    let child = thread::scope(|scope| scope.spawn(start).join());
    let child = child.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    for (resource, bytes) in [(libc::RLIMIT_FSIZE, MAX_FILE), (libc::RLIMIT_CORE, 0)] {
        let limit = libc::rlimit {
            rlim_cur: bytes,
            rlim_max: bytes,
        };
        // SAFETY: the call only reads `limit`. It fails only if that limit is lower already.
        unsafe { libc::prlimit(child.id() as libc::pid_t, resource, &limit, ptr::null_mut()) };
    }
    Ok(child)
}

pub fn filters(
    strictness: Strictness,
    has_landlock: bool,
    child: u32,
) -> anyhow::Result<Vec<Vec<u64>>> {
    calls::filters(strictness, has_landlock, child)
}

/// Whether a filter ended the process.
pub fn is_refusal(status: ExitStatus) -> bool {
    status.signal() == Some(libc::SIGSYS)
}
