//! Finds a Z3 to link with: in the folder that `ADCL_Z3_DIR` names, else on the system, else in
//! the pinned Python wheel.
//!
//! Link arguments do not pass from a library to its dependants. A binary that must run outside of
//! Cargo reads `DEP_ADCL_Z3_RPATH` in its own build script, and makes that folder its rpath.

mod platform;
mod wheel;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The oldest Z3 that the `z3` crate supports.
const OLDEST: &str = "4.13.3";
const FOLDER_VARIABLE: &str = "ADCL_Z3_DIR";

fn main() {
    println!("cargo::rerun-if-env-changed={FOLDER_VARIABLE}");
    let provided = cfg!(any(feature = "vendored", feature = "gh-release"));
    if provided || env::var_os("DOCS_RS").is_some() {
        return;
    }
    if let Err(cause) = link() {
        for line in cause.lines() {
            println!("cargo::error={line}");
        }
        println!(
            "cargo::error=adcl needs Z3 {OLDEST} or later. Install Z3 with its pkg-config file; \
             or install Python's pip, with which this build fetches Z3; or set {FOLDER_VARIABLE} \
             to a folder that holds libz3; or enable the feature `gh-release` or `vendored`."
        );
    }
}

fn link() -> Result<(), String> {
    if let Some(named) = env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty()) {
        return link_from(Path::new(&named));
    }
    match system_folders() {
        // The `z3` crate links this one by itself.
        Some(folders) => {
            let unusual = folders.iter().find(|folder| !folder.starts_with("/usr"));
            unusual.into_iter().for_each(|folder| set_rpath(folder));
            Ok(())
        }
        None => link_from(&wheel::install(&out_dir())?),
    }
}

fn system_folders() -> Option<Vec<PathBuf>> {
    let mut config = pkg_config::Config::new();
    config.cargo_metadata(false).atleast_version(OLDEST);
    Some(config.probe("z3").ok()?.link_paths)
}

/// Links the Z3 in `root`, or in the subfolder where Z3's own packages keep it.
fn link_from(root: &Path) -> Result<(), String> {
    let (folder, libraries) = ["", "lib", "bin", "z3/lib"]
        .iter()
        .filter_map(|inner| std::path::absolute(root.join(inner)).ok())
        .map(|folder| (folder.clone(), libraries_in(&folder)))
        .find(|(_, libraries)| !libraries.is_empty())
        .ok_or_else(|| format!("there is no libz3 in {}", root.display()))?;

    // Cargo searches folders under `target` before all others, so this wins over an old system
    // library. It also puts them on the loader's path when it runs tests and doctests.
    let staged = out_dir().join("lib");
    stage(&libraries, &staged)
        .map_err(|error| format!("cannot write to {}: {error}", staged.display()))?;
    println!("cargo::rustc-link-search=native={}", staged.display());
    println!("cargo::rerun-if-changed={}", libraries[0].display());
    set_rpath(&folder);

    let executable = root.join("bin/z3");
    if executable.is_file() {
        println!("cargo::metadata=executable={}", executable.display());
    }
    Ok(())
}

fn libraries_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with("libz3."))
        .map(|entry| entry.path())
        .collect()
}

fn stage(libraries: &[PathBuf], staged: &Path) -> io::Result<()> {
    if staged.exists() {
        fs::remove_dir_all(staged)?;
    }
    fs::create_dir(staged)?;
    for library in libraries {
        let link = staged.join(library.file_name().unwrap_or_default());
        #[cfg(unix)]
        std::os::unix::fs::symlink(library, link)?;
        #[cfg(not(unix))]
        fs::copy(library, link)?;
    }
    Ok(())
}

fn set_rpath(folder: &Path) {
    if env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
        println!("cargo::metadata=rpath={}", folder.display());
    }
}

fn out_dir() -> PathBuf {
    env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR").into()
}
