//! The system calls that a confined run may make, as seccomp programs.

use std::collections::BTreeMap;

use adcl_driver::protocol::UNTRAPPED;
use libc::{O_ACCMODE, O_CREAT, O_RDWR, O_TRUNC, O_WRONLY, c_long};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule, sock_filter,
};

use crate::confinement::Strictness;

/// Names system calls. Those in the second list exist only on x86-64.
macro_rules! calls {
    ($($everywhere:ident)* ; $($old:ident)*) => {
        &[$(libc::$everywhere,)* $(#[cfg(target_arch = "x86_64")] libc::$old,)*]
    };
}

/// These touch only the process itself, or only read. A child closes the descriptors that it inherits.
const HARMLESS: &[c_long] = calls! {
    SYS_read SYS_readv SYS_pread64 SYS_preadv SYS_write SYS_writev SYS_pwrite64 SYS_pwritev
    SYS_lseek SYS_close SYS_dup SYS_dup3 SYS_pipe2 SYS_eventfd2 SYS_ftruncate SYS_fsync
    SYS_fdatasync SYS_copy_file_range SYS_fstat SYS_newfstatat SYS_statx SYS_statfs SYS_fstatfs
    SYS_sendfile SYS_splice SYS_fadvise64 SYS_memfd_create SYS_mincore SYS_mbind SYS_get_mempolicy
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

/// Landlock keeps these within the scratch folder, and [`RENAMEAT`] too.
const FILE_CHANGES: &[c_long] = calls! {
    SYS_mkdirat SYS_unlinkat SYS_renameat2 SYS_linkat SYS_symlinkat;
    SYS_creat SYS_mkdir SYS_rmdir SYS_unlink SYS_rename SYS_link SYS_symlink
};

/// glibc renames with this call on AArch64, where the crate `libc` has no name for it.
const RENAMEAT: c_long = if cfg!(target_arch = "x86_64") {
    264
} else {
    38
};

/// The calls that open a file, each with the position of its flags.
const OPENS: &[(c_long, u8)] = &[
    (libc::SYS_openat, 2),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_open, 1),
];

/// For each system call, the conditions of which one must hold. An empty list always holds.
type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

/// The programs for the process with the id `child`. It installs them itself, in this order, because
/// they forbid the `exec` that starts it. Without Landlock, they let it change no file at all.
pub fn filters(
    strictness: Strictness,
    has_landlock: bool,
    child: u32,
) -> anyhow::Result<Vec<Vec<u64>>> {
    use SeccompAction::{Allow, Errno, KillProcess, Trap};

    let refusal = match strictness {
        Strictness::EndOnRefusal => KillProcess,
        Strictness::ReturnErrors => Errno(libc::EPERM as u32),
    };
    // A filter cannot see the flags of `clone3`. If that seems absent, the C library uses `clone`.
    let clone3 = Rules::from([(libc::SYS_clone3, Vec::new())]);
    let programs = [
        compile(clone3, Errno(libc::ENOSYS as u32), Allow)?,
        compile(trapped(strictness)?, Trap, Allow)?,
        compile(allowed(has_landlock, child)?, Allow, refusal)?,
    ];
    // The bytes of the C struct, on the little-endian machines that this module is for.
    let packed = |sock_filter { code, jt, jf, k }| {
        u64::from(code) | u64::from(jt) << 16 | u64::from(jf) << 24 | u64::from(k) << 32
    };
    let programs = programs.map(|program| program.into_iter().map(packed).collect());
    Ok(programs.into())
}

/// The program that a child inherits. It also binds code that the loader runs even before the driver.
pub fn no_sockets() -> anyhow::Result<BpfProgram> {
    let socket = Rules::from([(libc::SYS_socket, Vec::new())]);
    let refusal = SeccompAction::Errno(libc::EPERM as u32);
    compile(socket, refusal, SeccompAction::Allow)
}

fn condition(argument: u8, test: SeccompCmpOp, value: u64) -> anyhow::Result<SeccompCondition> {
    let length = SeccompCmpArgLen::Dword;
    Ok(SeccompCondition::new(argument, length, test, value)?)
}

fn has_bits(argument: u8, (mask, bits): (i32, i32)) -> anyhow::Result<SeccompCondition> {
    condition(argument, SeccompCmpOp::MaskedEq(mask as u64), bits as u64)
}

/// Each pattern has a mask and the bits under it.
fn matches_any(argument: u8, patterns: &[(i32, i32)]) -> anyhow::Result<Vec<SeccompRule>> {
    let rule = |&pattern| Ok(SeccompRule::new(vec![has_bits(argument, pattern)?])?);
    patterns.iter().map(rule).collect()
}

fn one_of(argument: u8, values: &[u64]) -> anyhow::Result<Vec<SeccompRule>> {
    let patterns = Vec::from_iter(values.iter().map(|&value| (-1, value as i32)));
    matches_any(argument, &patterns)
}

/// The calls that the driver carries out in place of the checked code.
///
/// Landlock does not cover `fchmod`, which `fs::copy` needs, so the driver looks at the file first.
/// And only the result of a call tells whether Landlock has denied it.
fn trapped(strictness: Strictness) -> anyhow::Result<Rules> {
    let is_trapped =
        SeccompCondition::new(5, SeccompCmpArgLen::Qword, SeccompCmpOp::Ne, UNTRAPPED)?;
    let always = vec![SeccompRule::new(vec![is_trapped.clone()])?];
    let mut rules = Rules::from([(libc::SYS_fchmod, always.clone())]);
    if strictness == Strictness::EndOnRefusal {
        rules.extend(file_changes().map(|call| (call, always.clone())));
        for &(call, flags) in OPENS {
            let rule = |flag| {
                let conditions = vec![is_trapped.clone(), has_bits(flags, (flag, flag))?];
                anyhow::Ok(SeccompRule::new(conditions)?)
            };
            let changing = [O_WRONLY, O_RDWR, O_CREAT].into_iter().map(rule);
            rules.insert(call, changing.collect::<Result<_, _>>()?);
        }
    }
    Ok(rules)
}

fn file_changes() -> impl Iterator<Item = c_long> {
    FILE_CHANGES.iter().copied().chain([RENAMEAT])
}

fn allowed(has_landlock: bool, child: u32) -> anyhow::Result<Rules> {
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
    // Allocators name their mappings, and choose the size of their pages.
    let settings = [
        libc::PR_SET_NAME,
        libc::PR_GET_NAME,
        libc::PR_SET_VMA,
        libc::PR_GET_THP_DISABLE,
        libc::PR_SET_THP_DISABLE,
    ];
    let mut rules = Rules::from([
        (libc::SYS_clone, matches_any(0, &[(thread, thread)])?),
        (libc::SYS_clone3, Vec::new()),
        (libc::SYS_kill, itself.clone()),
        (libc::SYS_tgkill, itself),
        (libc::SYS_prlimit64, one_of(0, &[0])?),
        (libc::SYS_prctl, one_of(0, &settings.map(|n| n as _))?),
        (libc::SYS_ioctl, one_of(1, &queries.map(|n| n as _))?),
        (
            libc::SYS_fcntl,
            one_of(1, &descriptor_flags.map(|n| n as _))?,
        ),
    ]);
    rules.extend(HARMLESS.iter().map(|&call| (call, Vec::new())));
    let flag_patterns: &[_] = match has_landlock {
        // Before Linux 6.2, Landlock denies a truncation only as a part of opening for writing.
        true => &[(O_TRUNC, 0), (O_ACCMODE, O_WRONLY), (O_ACCMODE, O_RDWR)],
        false => &[(O_ACCMODE | O_CREAT | O_TRUNC, libc::O_RDONLY)],
    };
    for &(call, flags) in OPENS {
        rules.insert(call, matches_any(flags, flag_patterns)?);
    }
    if has_landlock {
        let changes = file_changes().chain([libc::SYS_fchmod]);
        rules.extend(changes.map(|call| (call, Vec::new())));
    }
    Ok(rules)
}

fn compile(
    rules: Rules,
    on_match: SeccompAction,
    otherwise: SeccompAction,
) -> anyhow::Result<BpfProgram> {
    let architecture = std::env::consts::ARCH.try_into()?;
    Ok(SeccompFilter::new(rules, otherwise, on_match, architecture)?.try_into()?)
}
