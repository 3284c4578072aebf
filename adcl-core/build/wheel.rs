//! Unpacks Z3's official Python wheel into a per-user cache.
//!
//! pip does the work. It knows the user's index, proxy and certificates, picks the platform's
//! wheel, and refuses one whose hash is not pinned here.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};
use std::{env, fs, io};

const VERSION: &str = "5.5.0.0";

/// The SHA-256 of each wheel. Those for Windows are left out, since MSVC cannot link a bare DLL.
const HASHES: [&str; 5] = [
    "fd14a8733748c4e5a6f8aa458ab592753436c97ee0900a17bcfd6f618bc7d060", // Linux, x86_64
    "c5b8e9128dc835a341ab603541e8439af2c8643ee90900f77dc37e8edd6442f4", // Linux, aarch64
    "239cde079c115b0ae0cc5fea8c1d4e03c2ed769730080465ee8ae0a94205af1f", // Linux, riscv64
    "e891d3a0e31f5899d3beed8345b4565787cb59d9e2bb205ec86a776674096e89", // macOS, arm64
    "a48f023c77cbd15a9b1a91289e72a4cf186670478a06434e1bc77c98c76b2374", // macOS, x86_64
];

const PIP_COMMANDS: [&[&str]; 3] = [&["python3", "-m", "pip"], &["pip3"], &["pip"]];

/// The folder of the unpacked wheel. It is under `fallback` if the user has no writable cache.
pub fn install(fallback: &Path) -> Result<PathBuf, String> {
    let target = env::var("TARGET").unwrap_or_default();
    if !cfg!(unix) || env::var("HOST").as_ref() != Ok(&target) {
        return Err(format!("no Z3 was found for {target}"));
    }
    crate::platform::check(&target, &system_version())?;
    let name = format!("z3-{VERSION}-{target}");
    let cached = user_cache().map(|cache| cache.join("adcl").join(&name));
    if let Some(folder) = cached.as_ref().filter(|folder| is_complete(folder)) {
        return Ok(folder.clone());
    }
    let (folder, scratch) = cached
        .into_iter()
        .chain([fallback.join(&name)])
        .find_map(|folder| Some((folder.clone(), scratch_beside(&folder).ok()?)))
        .ok_or("there is no writable folder for Z3")?;
    let result = fetch(&scratch).and_then(|unpacked| {
        publish(&unpacked, &folder)
            .map_err(|error| format!("cannot write {}: {error}", folder.display()))
    });
    // What is left of the scratch folder is only clutter.
    let _ = fs::remove_dir_all(&scratch);
    result.map(|()| folder)
}

/// The version of macOS or of glibc, as the system prints it.
fn system_version() -> String {
    let (program, question) = if cfg!(target_os = "macos") {
        ("sw_vers", "-productVersion")
    } else {
        ("getconf", "GNU_LIBC_VERSION")
    };
    let answer = Command::new(program).arg(question).output();
    String::from_utf8_lossy(&answer.map(|output| output.stdout).unwrap_or_default()).into_owned()
}

fn user_cache() -> Option<PathBuf> {
    let absolute = |name| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|p| p.is_absolute())
    };
    let usual = if cfg!(target_os = "macos") {
        "Library/Caches"
    } else {
        ".cache"
    };
    absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(usual)))
}

fn library(folder: &Path) -> PathBuf {
    folder
        .join("z3/lib/libz3")
        .with_extension(env::consts::DLL_EXTENSION)
}

fn is_complete(folder: &Path) -> bool {
    library(folder).is_file()
}

fn scratch_beside(folder: &Path) -> io::Result<PathBuf> {
    let nanos = SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_nanos();
    let scratch = folder.with_file_name(format!("partial-{}-{nanos}", std::process::id()));
    fs::create_dir_all(&scratch)?;
    Ok(scratch)
}

fn fetch(scratch: &Path) -> Result<PathBuf, String> {
    let requirements = scratch.join("requirements.txt");
    let hashes = HASHES.map(|hash| format!(" --hash=sha256:{hash}")).concat();
    fs::write(&requirements, format!("z3-solver=={VERSION}{hashes}\n"))
        .map_err(|error| format!("cannot write {}: {error}", requirements.display()))?;

    let unpacked = scratch.join("wheel");
    let output = pip()
        .ok_or("neither a recent Z3 nor pip was found")?
        .args([
            "install",
            "--quiet",
            "--no-input",
            "--no-deps",
            "--no-compile",
            "--no-user",
        ])
        .args(["--only-binary=:all:", "--require-hashes", "--requirement"])
        .arg(&requirements)
        .arg("--target")
        .arg(&unpacked)
        .env("PIP_REQUIRE_VIRTUALENV", "false")
        .output()
        .map_err(|error| format!("cannot run pip: {error}"))?;
    if output.status.success() && is_complete(&unpacked) {
        Ok(unpacked)
    } else {
        let complaint = String::from_utf8_lossy(&output.stderr);
        Err(format!(
            "pip could not fetch z3-solver {VERSION}:\n{complaint}"
        ))
    }
}

fn pip() -> Option<Command> {
    let command = |words: &[&str]| {
        let mut command = Command::new(words[0]);
        command.args(&words[1..]);
        command
    };
    let works = |words: &&[&str]| {
        let output = command(words).arg("--version").output();
        output.is_ok_and(|output| output.status.success())
    };
    PIP_COMMANDS.into_iter().find(works).map(command)
}

/// Moves the wheel into place in one step, so that concurrent builds see all of it or nothing.
fn publish(unpacked: &Path, folder: &Path) -> io::Result<()> {
    if cfg!(target_os = "macos") {
        // The loader consults the rpath only for a library whose own name asks for it.
        Command::new("install_name_tool")
            .args(["-id", "@rpath/libz3.dylib"])
            .arg(library(unpacked))
            .output()?;
    }
    // Cargo watches the libraries, and would build again for files that are newer than this run.
    let earlier = SystemTime::now() - Duration::from_secs(24 * 60 * 60);
    for entry in fs::read_dir(unpacked.join("z3/lib"))? {
        fs::File::open(entry?.path())?.set_modified(earlier)?;
    }
    if folder.exists() && !is_complete(folder) {
        fs::remove_dir_all(folder)?;
    }
    match fs::rename(unpacked, folder) {
        Err(_) if is_complete(folder) => Ok(()),
        result => result,
    }
}
