//! Keeps a run on a made-up input from having effects outside its scratch folder.
//!
//! On Linux, Landlock limits where the child may write, and seccomp limits its system calls: no
//! network, no new programs, no signals to other processes. Neither needs privileges. This guards
//! against accidents, not against code that is written to escape; its build script has run already.

#[cfg_attr(
    all(
        target_os = "linux",
        any(target_arch = "x86_64", target_arch = "aarch64")
    ),
    path = "linux.rs"
)]
mod platform;
mod strictness;

use std::path::Path;
use std::process::{Child, Command};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

pub use self::platform::is_refusal;
pub use self::strictness::Strictness;

/// How the checked code is run, throughout this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// Runs can have no effect outside their scratch folder.
    Confined,
    /// The user gave `--allow-effects`.
    EffectsAllowed,
    /// The system lacks Landlock or seccomp.
    Unavailable,
}

static POLICY: OnceLock<Policy> = OnceLock::new();
static HAS_SECCOMP_ALONE: AtomicBool = AtomicBool::new(false);

/// Lifts the confinement. It must be called before the first run.
pub fn allow_effects() {
    POLICY.get_or_init(|| Policy::EffectsAllowed);
}

/// Where only Landlock is missing, has seccomp deny runs every change to a file, also in their
/// scratch folder. That suits a scan, which then runs only items that have no effects.
pub fn fall_back_on_seccomp() {
    let is_needed = policy() == Policy::Unavailable && platform::has_seccomp();
    HAS_SECCOMP_ALONE.store(is_needed, Ordering::Relaxed);
}

/// Whether runs are started by [`spawn`], and get [`filters`].
pub fn has_filters() -> bool {
    policy() == Policy::Confined || HAS_SECCOMP_ALONE.load(Ordering::Relaxed)
}

/// The policy of this process. The first call finds out what the system offers.
pub fn policy() -> Policy {
    *POLICY.get_or_init(|| {
        if platform::has_seccomp() && platform::has_landlock() {
            Policy::Confined
        } else {
            Policy::Unavailable
        }
    })
}

/// Starts a child that can write only to `scratch`, and open no socket.
pub fn spawn(command: &mut Command, scratch: Option<&Path>) -> anyhow::Result<Child> {
    platform::spawn(command, scratch, policy() == Policy::Confined)
}

/// The seccomp programs that the process with the id `child` installs on itself.
pub fn filters(strictness: Strictness, child: u32) -> anyhow::Result<Vec<Vec<u64>>> {
    platform::filters(strictness, policy() == Policy::Confined, child)
}
