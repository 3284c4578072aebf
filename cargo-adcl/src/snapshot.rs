//! Saves failing inputs under `adcl-snapshots/`, and reads them back.
//!
//! The format belongs to the `adcl` crate, whose tests read it without this command.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use adcl::testing::{self, DEFAULT_LIMIT, FOLDER, Found, LIMIT_VARIABLE, Owner};
use adcl_items::{Input, Item};
use adcl_run::{Panic, Project, lasting_digest};
use adcl_source::Program;
use anyhow::{Context, anyhow};

use crate::console;

/// An input that runs for longer slows `cargo test` down noticeably.
const NOTICEABLE: Duration = Duration::from_secs(2);

/// A snapshot file.
pub struct Saved {
    pub path: PathBuf,
    /// What the user must know: that it is too deep for `cargo test`, say.
    pub caveat: Option<String>,
}

/// A saved failure.
pub struct Snapshot {
    pub path: PathBuf,
    pub input: Input,
    /// The message of the panic that was seen.
    pub message: String,
}

/// Writes the snapshot atomically, unless this bug has one: an input that panics at the same place.
/// `replay` gives the panic of an earlier input.
pub fn save(
    program: &Program,
    item: &Item,
    input: &Input,
    panic: &Panic,
    replay: impl Fn(&Input) -> Option<Panic>,
) -> anyhow::Result<Saved> {
    let shows_it = |earlier: &Snapshot| {
        let place = |panic: &Panic| (panic.file.clone(), panic.line, panic.column);
        earlier.input == *input
            || replay(&earlier.input).is_some_and(|again| place(&again) == place(panic))
    };
    let path = match load(program, item).into_iter().flatten().find(shows_it) {
        Some(earlier) => earlier.path,
        None => add(program, item, input, panic)?,
    };
    Ok(Saved {
        path,
        caveat: caveat(program, item, panic),
    })
}

/// Writes the snapshot atomically, whatever others the item has.
pub fn add(
    program: &Program,
    item: &Item,
    input: &Input,
    panic: &Panic,
) -> anyhow::Result<PathBuf> {
    let file = &program[item.span.file].path;
    let snapshot = testing::Snapshot {
        source: adcl_run::source::relative(file, &item.package_root),
        item: item.path.clone(),
        panic: panic.message.clone(),
        input: adcl_items::to_notation(program, item, input)?,
        is_replayed: item.has_replay_test,
    };
    let folder = item.package_root.join(FOLDER);
    write(&folder, &snapshot).with_context(|| format!("cannot write to {}", folder.display()))
}

fn caveat(program: &Program, item: &Item, panic: &Panic) -> Option<String> {
    if !item.has_replay_test {
        let remedy = if item.is_nested(program) {
            "move the item out of its function"
        } else {
            "`#[adcl::replay]` on its `impl` block or `cargo adcl emit-tests` gives one"
        };
        return Some(format!(
            "Rust has no tests within blocks, so `cargo test` does not replay it; {remedy}"
        ));
    }
    (panic.after > NOTICEABLE).then(|| {
        let (seconds, limit) = (panic.after.as_secs(), DEFAULT_LIMIT.as_secs());
        format!("it adds about {seconds} s to `cargo test`, which allows {limit} s unless {LIMIT_VARIABLE} is set")
    })
}

fn write(folder: &Path, snapshot: &testing::Snapshot) -> std::io::Result<PathBuf> {
    let text = snapshot.to_string();
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new()
        .prefix(".draft-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    draft.write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    // The name may be taken by a file that has been edited since. Nothing is overwritten.
    let mut name = lasting_digest([snapshot.item.clone(), snapshot.input.to_string()]);
    loop {
        let path = folder.join(format!(
            "{}{}.snap",
            testing::file_prefix(&snapshot.item),
            &name[..6]
        ));
        match draft.persist_noclobber(&path) {
            Ok(_) => return Ok(path),
            Err(taken) if taken.error.kind() != ErrorKind::AlreadyExists => return Err(taken.error),
            Err(_) if fs::read(&path).is_ok_and(|other| other == text.as_bytes()) => {
                return Ok(path);
            }
            Err(taken) => (draft, name) = (taken.file, lasting_digest([name])),
        }
    }
}

/// The item's snapshots, by name. An error names its file.
pub fn load(program: &Program, item: &Item) -> Vec<anyhow::Result<Snapshot>> {
    let (folder, owner) = (item.package_root.join(FOLDER), owner(program, item));
    let all = match read_folder(&folder) {
        Ok(all) => all,
        Err(error) => return vec![Err(anyhow!("cannot read {}: {error}", folder.display()))],
    };
    let typed = |found: &Arc<Found>| {
        let snapshot = owner.claim(found)?.and_then(|snapshot| {
            let input = adcl_items::from_notation(program, item, &snapshot.input)
                .map_err(|error| error.to_string())?;
            Ok(Snapshot {
                path: found.path.clone(),
                input,
                message: snapshot.panic.clone(),
            })
        });
        Some(snapshot.map_err(|error| anyhow!("{}: {error}", found.path.display())))
    };
    all.iter().filter_map(typed).collect()
}

/// Warns of each snapshot in the package at `root` that no test will run.
pub fn warn_of_strays(project: &Project, root: &Path) {
    let owners: Vec<_> = project
        .items
        .iter()
        .map(|item| owner(&project.program, item))
        .collect();
    for found in read_folder(&root.join(FOLDER)).unwrap_or_default() {
        if owners.iter().any(|owner| owner.claim(&found).is_some()) {
            continue;
        }
        let path = found.path.display();
        match &found.content {
            Ok(_) => console::warning(format_args!(
                "{path} belongs to no annotated item of this build; \
                 if the item has moved, edit the line `item:`"
            )),
            Err(error) => console::warning(format_args!("{path}: {error}")),
        }
    }
}

fn owner<'a>(program: &'a Program, item: &'a Item) -> Owner<'a> {
    Owner::new(&item.path, &program[item.span.file].path)
}

/// Every failing item looks through the folder, but each file is read only once.
fn read_folder(folder: &Path) -> std::io::Result<Vec<Arc<Found>>> {
    static READ: LazyLock<Mutex<HashMap<OsString, Arc<Found>>>> = LazyLock::new(Mutex::default);
    let paths = testing::list_folder(folder)?;
    let mut read = READ.lock().unwrap_or_else(PoisonError::into_inner);
    let once = |path: PathBuf| {
        read.entry(path.clone().into())
            .or_insert_with(|| Found::read(path).into())
            .clone()
    };
    Ok(paths.into_iter().map(once).collect())
}
