//! Caps, signals, and looks at other processes.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{fs, thread};

#[derive(Clone, Copy)]
pub enum Cap {
    /// Bytes of address space.
    Memory(u64),
    CpuSeconds(u64),
    /// Bytes in any file that is written. Unlike permissions, it binds every user.
    FileSize(u64),
}

/// The caps hold for each process that the command starts, too.
#[allow(unsafe_code)]
pub fn capped<'c>(command: &'c mut Command, caps: &'static [Cap]) -> &'c mut Command {
    let set = |cap: &Cap| {
        let (resource, most) = match *cap {
            Cap::Memory(bytes) => (libc::RLIMIT_AS, bytes),
            Cap::CpuSeconds(seconds) => (libc::RLIMIT_CPU, seconds),
            Cap::FileSize(bytes) => (libc::RLIMIT_FSIZE, bytes),
        };
        let limit = libc::rlimit {
            rlim_cur: most,
            rlim_max: most,
        };
        // SAFETY: `limit` outlives the call.
        match unsafe { libc::setrlimit(resource, &limit) } {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        }
    };
    // SAFETY: between fork and exec the closure only makes system calls.
    unsafe { command.pre_exec(move || caps.iter().try_for_each(set)) }
}

/// As at a terminal. Tests that a script runs in the background would pass on that Ctrl-C is ignored.
#[allow(unsafe_code)]
pub fn interruptible(command: &mut Command) -> &mut Command {
    // SAFETY: between fork and exec the closure only makes a system call.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    }
}

pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "{what} never came");
        thread::sleep(Duration::from_millis(5));
    }
}

/// A field of `/proc/ID/status`.
fn status(process: &str, field: &str) -> Option<String> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix(field))?
            .trim()
            .to_owned(),
    )
}

pub fn children_of(parent: &str) -> Vec<String> {
    let entries = fs::read_dir("/proc").unwrap().flatten();
    let processes = entries.filter_map(|entry| entry.file_name().into_string().ok());
    processes
        .filter(|process| status(process, "PPid:").as_deref() == Some(parent))
        .collect()
}

/// The command's children, and theirs.
pub fn descendants_of(command: &Child) -> Vec<String> {
    let children = children_of(&command.id().to_string());
    let grandchildren = children.iter().flat_map(|child| children_of(child));
    grandchildren.chain(children.clone()).collect()
}

pub fn has_subcommand(process: &str, name: &str) -> bool {
    fs::read_to_string(format!("/proc/{process}/cmdline"))
        .is_ok_and(|words| words.split('\0').nth(1) == Some(name))
}

/// The ids of the solver's workers that have started their own threads.
pub fn workers_of(command: &Child) -> Vec<String> {
    let is_worker = |process: &String| {
        has_subcommand(process, "worker")
            && status(process, "Threads:").and_then(|n| n.parse().ok()) > Some(2)
    };
    descendants_of(command)
        .into_iter()
        .filter(is_worker)
        .collect()
}

pub fn worker_of(command: &Child) -> String {
    wait_for("the worker", || workers_of(command).pop())
}

pub fn send(signal: &str, process: &str) {
    assert!(try_send(signal, process));
}

pub fn try_send(signal: &str, process: &str) -> bool {
    let kill = Command::new("sh")
        .args(["-c", "kill -s $0 -- $1", signal, process])
        .output();
    kill.unwrap().status.success()
}

pub fn is_gone(process: &str) -> bool {
    status(process, "State:").is_none_or(|state| state.starts_with('Z'))
}
