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

use std::sync::OnceLock;

pub use self::platform::{filters, is_refusal, spawn};

/// What happens to a child that tries to have an effect. No level lets one happen outside the
/// scratch folder. The stricter ones tell whether a run tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    /// The child is ended by a forbidden system call, and by any attempt to change a file.
    EndOnAnyEffect,
    /// The child is ended by a forbidden system call. A forbidden change to a file fails.
    EndOnForbiddenCall,
    /// Whatever is forbidden fails with an error, and the child goes on.
    ReturnErrors,
}

/// How the checked code is run, throughout this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    Confined,
    /// The user gave `--allow-effects`.
    EffectsAllowed,
    /// The system has no means to confine.
    Unavailable,
}

static POLICY: OnceLock<Policy> = OnceLock::new();

/// Lifts the confinement. It must be called before the first run.
pub fn allow_effects() {
    POLICY.get_or_init(|| Policy::EffectsAllowed);
}

pub fn policy() -> Policy {
    *POLICY.get_or_init(|| {
        if platform::is_available() {
            Policy::Confined
        } else {
            Policy::Unavailable
        }
    })
}
