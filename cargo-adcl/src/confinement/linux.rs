//! Confinement with Landlock and seccomp.

use std::collections::BTreeMap;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::{io, ptr, thread};

use anyhow::Context;
use landlock::{ABI, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, path_beneath_rules};
use libc::c_long;
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule, sock_filter,
};

use super::Strictness;

/// The largest file that a run may write, in bytes.
const MAX_FILE: u64 = 64 << 20;

/// Names system calls. Those in the second list exist only on x86-64.
macro_rules! calls {
    ($($everywhere:ident)* ; $($old:ident)*) => {
        &[$(libc::$everywhere,)* $(#[cfg(target_arch = "x86_64")] libc::$old,)*]
    };
}

/// These touch only the process itself, or only read. A child inherits no descriptor but its pipes.
const HARMLESS: &[c_long] = calls! {
    SYS_read SYS_readv SYS_pread64 SYS_preadv SYS_write SYS_writev SYS_pwrite64 SYS_pwritev
    SYS_lseek SYS_close SYS_dup SYS_dup3 SYS_pipe2 SYS_eventfd2 SYS_ftruncate SYS_fsync
    SYS_fdatasync SYS_copy_file_range SYS_fstat SYS_newfstatat SYS_statx SYS_statfs SYS_fstatfs
    SYS_getdents64 SYS_readlinkat SYS_faccessat SYS_faccessat2 SYS_getcwd SYS_chdir SYS_fchdir
    SYS_brk SYS_mmap SYS_munmap SYS_mremap SYS_mprotect SYS_madvise SYS_msync SYS_mlock SYS_munlock
    SYS_membarrier SYS_futex SYS_set_robust_list SYS_set_tid_address SYS_rseq SYS_sched_yield
    SYS_sched_getaffinity SYS_getcpu SYS_exit SYS_exit_group SYS_restart_syscall SYS_rt_sigaction
    SYS_rt_sigprocmask SYS_rt_sigreturn SYS_sigaltstack SYS_clock_gettime SYS_clock_getres
    SYS_gettimeofday SYS_nanosleep SYS_clock_nanosleep SYS_ppoll SYS_pselect6 SYS_epoll_create1
    SYS_epoll_ctl SYS_epoll_pwait SYS_getpid SYS_getppid SYS_gettid SYS_getuid SYS_geteuid
    SYS_getgid SYS_getegid SYS_getrusage SYS_getrandom SYS_uname SYS_sysinfo SYS_umask;
    SYS_stat SYS_lstat SYS_access SYS_readlink SYS_dup2 SYS_pipe SYS_poll SYS_select SYS_time
    SYS_epoll_wait SYS_getrlimit
};

/// Landlock keeps these within the scratch folder.
const FILE_CHANGES: &[c_long] = calls! {
    SYS_openat SYS_mkdirat SYS_unlinkat SYS_renameat2 SYS_linkat SYS_symlinkat;
    SYS_open SYS_creat SYS_mkdir SYS_rmdir SYS_unlink SYS_rename SYS_renameat SYS_link SYS_symlink
};

#[allow(unsafe_code)]
pub fn is_available() -> bool {
    let action = libc::SECCOMP_RET_KILL_PROCESS;
    // SAFETY: the call only reads `action`.
    let has_seccomp = unsafe {
        let question = libc::SECCOMP_GET_ACTION_AVAIL;
        libc::syscall(libc::SYS_seccomp, question, 0, &raw const action) == 0
    };
    has_seccomp && ruleset(None).is_ok()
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

/// Starts a child that may write only in `scratch`, and use at most `memory` bytes.
///
/// A hook between `fork` and `exec` would make the standard library copy this whole process, which
/// takes longer than most searches. Landlock binds a thread and all that it starts. So a new thread
/// gives up its rights, and starts the child without a hook. The limits follow at once, while the
/// child waits for its first message.
#[allow(unsafe_code)]
pub fn spawn(command: &mut Command, scratch: Option<&Path>, memory: u64) -> anyhow::Result<Child> {
    let ruleset = ruleset(scratch)?;
    let start = || {
        // SAFETY: both calls take only numbers, and affect only this thread.
        let is_restricted = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0
                && libc::syscall(libc::SYS_landlock_restrict_self, ruleset.as_raw_fd(), 0) == 0
        };
        match is_restricted {
            true => command.spawn(),
            false => Err(io::Error::last_os_error()),
        }
    };
    let child = thread::scope(|scope| scope.spawn(start).join());
    let child = child.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    let limits = [
        (libc::RLIMIT_FSIZE, MAX_FILE),
        (libc::RLIMIT_DATA, memory),
        (libc::RLIMIT_CORE, 0),
    ];
    for (resource, bytes) in limits {
        let limit = libc::rlimit {
            rlim_cur: bytes,
            rlim_max: bytes,
        };
        // SAFETY: the call only reads `limit`. It fails only if that limit is lower already.
        unsafe { libc::prlimit(child.id() as libc::pid_t, resource, &limit, ptr::null_mut()) };
    }
    Ok(child)
}

/// The seccomp programs for the process with the id `child`. It installs them itself, in this
/// order, because they forbid the `exec` that starts it.
pub fn filters(strictness: Strictness, child: u32) -> anyhow::Result<Vec<Vec<u64>>> {
    let refusal = match strictness {
        Strictness::ReturnErrors => SeccompAction::Errno(libc::EPERM as u32),
        _ => SeccompAction::KillProcess,
    };
    // A filter cannot see the flags of `clone3`. If that seems absent, the C library uses `clone`.
    let absent = SeccompAction::Errno(libc::ENOSYS as u32);
    let clone3 = BTreeMap::from([(libc::SYS_clone3, Vec::new())]);
    Ok(vec![
        compile(clone3, absent, SeccompAction::Allow)?,
        compile(allowed(strictness, child)?, SeccompAction::Allow, refusal)?,
    ])
}

/// Whether a filter ended the process.
pub fn is_refusal(status: ExitStatus) -> bool {
    status.signal() == Some(libc::SIGSYS)
}

/// For each system call, the conditions of which one must hold. An empty list always holds.
type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

fn allowed(strictness: Strictness, child: u32) -> anyhow::Result<Rules> {
    let rule = |argument, test, value: u64| {
        let condition = SeccompCondition::new(argument, SeccompCmpArgLen::Dword, test, value)?;
        SeccompRule::new(vec![condition])
    };
    let one_of = |argument, values: &[u64]| {
        let equals = |&value: &u64| rule(argument, SeccompCmpOp::Eq, value);
        values.iter().map(equals).collect::<Result<Vec<_>, _>>()
    };
    let has_bits = |argument, mask: i32, bits: i32| {
        rule(argument, SeccompCmpOp::MaskedEq(mask as u64), bits as u64).map(|rule| vec![rule])
    };
    let itself = one_of(0, &[child.into()])?;
    let thread = libc::CLONE_THREAD;
    let descriptor_flags = [
        libc::F_GETFD,
        libc::F_SETFD,
        libc::F_GETFL,
        libc::F_SETFL,
        libc::F_DUPFD_CLOEXEC,
    ];
    let queries = [libc::TCGETS, libc::TIOCGWINSZ, libc::FIONREAD];
    let naming = [libc::PR_SET_NAME, libc::PR_GET_NAME];
    let mut rules = Rules::from([
        (libc::SYS_clone, has_bits(0, thread, thread)?),
        (libc::SYS_clone3, Vec::new()),
        (libc::SYS_kill, itself.clone()),
        (libc::SYS_tgkill, itself),
        (libc::SYS_prlimit64, one_of(0, &[0])?),
        (libc::SYS_prctl, one_of(0, &naming.map(|n| n as _))?),
        (libc::SYS_ioctl, one_of(1, &queries.map(|n| n as _))?),
        (
            libc::SYS_fcntl,
            one_of(1, &descriptor_flags.map(|n| n as _))?,
        ),
    ]);
    rules.extend(HARMLESS.iter().map(|&call| (call, Vec::new())));
    if strictness == Strictness::EndOnAnyEffect {
        let changing = libc::O_ACCMODE | libc::O_CREAT | libc::O_TRUNC;
        rules.insert(libc::SYS_openat, has_bits(2, changing, libc::O_RDONLY)?);
    } else {
        rules.extend(FILE_CHANGES.iter().map(|&call| (call, Vec::new())));
    }
    Ok(rules)
}

fn compile(
    rules: Rules,
    on_match: SeccompAction,
    otherwise: SeccompAction,
) -> anyhow::Result<Vec<u64>> {
    let architecture = std::env::consts::ARCH.try_into()?;
    let filter = SeccompFilter::new(rules, otherwise, on_match, architecture)?;
    // The bytes of the C struct, on the little-endian machines that this module is for.
    let packed = |sock_filter { code, jt, jf, k }| {
        u64::from(code) | u64::from(jt) << 16 | u64::from(jf) << 24 | u64::from(k) << 32
    };
    Ok(Vec::from_iter(
        BpfProgram::try_from(filter)?.into_iter().map(packed),
    ))
}
