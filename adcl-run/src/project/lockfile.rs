//! Cargo writes `Cargo.lock` when it builds, but a scan changes no file of the crate.
//!
//! A scan forbids Cargo to write a lockfile that is up to date. This is for one that is missing or
//! outdated. From 1.97, Cargo can work on a copy. An older Cargo can keep its lockfile in no other
//! place, so the user's is put back after the build.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Workspace;
use super::build_folder::BUILD_FOLDER;
use crate::store::digest;

/// The lockfile that is yet to be put back.
static PENDING: Mutex<Option<Lockfile>> = Mutex::new(None);

struct Lockfile {
    path: PathBuf,
    original: Option<Vec<u8>>,
    /// What Cargo has made of it, once that is known.
    resolved: Option<Vec<u8>>,
    /// Where the lockfile of a workspace without one waits for the next run.
    spare: PathBuf,
}

/// Puts `Cargo.lock` back as it was when this is dropped, or the command is interrupted.
pub struct KeptLockfile(());

pub fn path(workspace: &Workspace) -> PathBuf {
    workspace.metadata.workspace_root.join("Cargo.lock").into()
}

/// adcl's own lockfile for the workspace. In Cargo's folder, damage to it is noticed.
fn spare(workspace: &Workspace) -> PathBuf {
    let name = digest([workspace.metadata.workspace_root.as_str()]);
    let all = workspace.folder.join(BUILD_FOLDER).join("lockfiles");
    all.join(name).join("Cargo.lock")
}

/// The setting that has Cargo use adcl's own lockfile. That starts as the user's, if there is one.
pub fn moved(workspace: &Workspace) -> anyhow::Result<String> {
    let (path, spare) = (path(workspace), spare(workspace));
    if path.exists() {
        copy(&path, &spare)?;
    }
    // A string of JSON is one of TOML too.
    let quoted = serde_json::to_string(&spare)?;
    Ok(format!("resolver.lockfile-path={quoted}"))
}

impl KeptLockfile {
    pub fn new(workspace: &Workspace) -> Self {
        #[cfg(unix)]
        put_back_on_signals();
        let path = path(workspace);
        let spare = spare(workspace);
        let (mut pending, original) = (pending(), fs::read(&path).ok());
        // A part of a lockfile, as a full disk leaves, would fail the build.
        if !path.exists() && copy(&spare, &path).is_err() {
            let _ = fs::remove_file(&path);
        }
        *pending = Some(Lockfile {
            path,
            original,
            resolved: None,
            spare,
        });
        Self(())
    }

    /// Notes that Cargo has begun to compile. It writes the file before that, so any later change
    /// is the user's, and stays.
    pub fn note_resolved(&self) {
        if let Some(lockfile) = pending().as_mut().filter(|kept| kept.resolved.is_none()) {
            lockfile.resolved = fs::read(&lockfile.path).ok();
        }
    }
}

impl Drop for KeptLockfile {
    fn drop(&mut self) {
        put_back(&mut pending());
    }
}

/// Keeps the time of change. A newer file in a package would make Cargo run its build script again.
fn copy(from: &Path, to: &Path) -> io::Result<()> {
    let bytes = fs::read(from)?;
    fs::create_dir_all(to.parent().unwrap_or(to))?;
    fs::write(to, bytes)?;
    let copy = File::options().append(true).open(to)?;
    copy.set_modified(fs::metadata(from)?.modified()?)
}

fn pending() -> MutexGuard<'static, Option<Lockfile>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn put_back(pending: &mut Option<Lockfile>) {
    let Some(Lockfile {
        path,
        original,
        resolved,
        spare,
    }) = pending.take()
    else {
        return;
    };
    let now = fs::read(&path).ok();
    // If the folder cannot be written, Cargo has changed nothing in it either.
    let _ = match original {
        _ if now == original || (resolved.is_some() && now != resolved) => Ok(()),
        Some(original) => fs::write(path, original),
        None => {
            if now != fs::read(&spare).ok() && copy(&path, &spare).is_err() {
                let _ = fs::remove_file(spare);
            }
            fs::remove_file(path)
        }
    };
}

/// The signal then ends the command as it would have.
#[cfg(unix)]
fn put_back_on_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    static WATCHING: std::sync::Once = std::sync::Once::new();
    WATCHING.call_once(|| {
        // A signal that is ignored, as under `nohup`, must stay so.
        let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter();
        let fatal = fatal.filter(|&signal| !crate::child::is_ignored(signal));
        if let Ok(mut signals) = signal_hook::iterator::Signals::new(fatal) {
            std::thread::spawn(move || {
                for signal in &mut signals {
                    let mut pending = pending();
                    put_back(&mut pending);
                    let _ = signal_hook::low_level::emulate_default_handler(signal);
                }
            });
        }
    });
}
