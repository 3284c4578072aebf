//! Runs the real code on an input, in a child process.
//!
//! The code is compiled once, optimised, with overflow checks and debug assertions. It reads its
//! input at run time, so a further candidate costs only a process.

mod executable;
mod observation;
mod process;
mod runner;
mod runtime;
mod scratch;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use adcl_driver::protocol::{self, Ending, Request};
use adcl_items::harness::{native, symbol};
use adcl_items::{Input, Item, Subject};
use adcl_source::Span;
use anyhow::{Context, bail};

pub use self::executable::Build;
use self::executable::Executable;
pub use self::observation::{Observation, Panic, PanicKind};
use self::process::Launch;
pub use self::process::{NoStart, Process};
pub use self::runner::Runner;
use crate::confinement::{self, Strictness};
use crate::deadline::Deadline;
use crate::private_copy::{self, HARNESS_EXTENSION};
use crate::project::{self, Project};
use crate::store::{SharedError, digest};

/// Even when the time for the whole run is up, a short input can still be confirmed.
const MIN_TIME: Duration = Duration::from_secs(1);

/// The most comparisons of a replay in the instrumented program. They take about a third of a second.
const INSTRUMENTED_FUEL: u64 = 100_000_000;

/// What one run may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// After this the run is ended.
    pub time: Duration,
    /// In bytes.
    pub memory: u64,
}

/// What holds for all runs of a [`Replayer`].
#[derive(Clone, Copy, Debug, Default)]
pub struct ReplayOptions {
    /// The build in which a replay is tried first.
    pub first_choice: Build,
    /// Whether the harnesses can show their values, for the audit.
    pub is_audited: bool,
    /// That of the whole run. It shortens replays.
    pub deadline: Deadline,
}

/// Shared by all threads. It compiles a crate on first use.
pub struct Replayer<'p> {
    /// Whose items it runs.
    pub project: &'p Project,
    /// How it compiles and runs them.
    pub options: ReplayOptions,
    /// The symbols of the harnesses that will probably run.
    expected: HashSet<String>,
    /// For each of the project's crates, one for each [`Build`].
    programs: Vec<[Programs; 2]>,
    /// The paths of the items for which a replay was [blocked](Observation::Blocked).
    blocked: Mutex<HashSet<String>>,
}

/// A harness takes about as long to compile as ten ordinary functions, and most items of a repeated
/// run need none. So a crate has up to two programs.
#[derive(Default)]
struct Programs {
    /// It has the harnesses that were expected when it was compiled, in this run or an earlier one.
    first: OnceLock<Result<Executable, SharedError>>,
    /// It has all others.
    rest: OnceLock<Result<Executable, SharedError>>,
}

/// A way to run an item, or else rustc's error for the code that would call it.
pub type Callable<T> = Result<T, String>;

impl<'p> Replayer<'p> {
    /// If the native search runs, its instrumented program serves for short replays too. The plain
    /// one is then compiled only when an input runs long.
    ///
    /// Any item can be run, but those that are not `expected` may cost another build.
    pub fn new(project: &'p Project, options: ReplayOptions, expected: &[Item]) -> Self {
        Self {
            project,
            options,
            expected: expected.iter().filter_map(symbol).collect(),
            programs: project.crates.iter().map(|_| Default::default()).collect(),
            blocked: Mutex::default(),
        }
    }

    /// The item's instrumented program, which may use `memory` bytes.
    pub fn instrumented(&self, item: &Item, memory: u64) -> anyhow::Result<Callable<Runner<'_>>> {
        Ok(self
            .launch(item, Build::Instrumented, memory)?
            .map(Runner::new))
    }

    /// Runs the item on the input, in a new process.
    pub fn run(&self, item: &Item, input: &Input, limits: Limits) -> anyhow::Result<Observation> {
        if self.options.first_choice == Build::Instrumented
            && self.executable(item, Build::Instrumented).is_ok()
            && let Some(observation) = self.run_in(Build::Instrumented, item, input, limits)?
        {
            return Ok(observation);
        }
        let observation = self.run_in(Build::Plain, item, input, limits)?;
        Ok(observation.unwrap_or(Observation::TimedOut))
    }

    /// Whether a replay of the item has come to nothing because of the confinement.
    pub fn has_blocked(&self, item: &Item) -> bool {
        let blocked = self.blocked.lock().unwrap_or_else(PoisonError::into_inner);
        blocked.contains(&item.path)
    }

    /// `None` if the run uses up the fuel of an instrumented build.
    ///
    /// A panic that the confinement caused must not be reported. So the first run ends as soon as
    /// the code is refused something. Few are, and only those run again, to get an error instead. After
    /// a refusal, an `unwrap` or an assertion may well have failed because of it, and is dropped.
    fn run_in(
        &self,
        build: Build,
        item: &Item,
        input: &Input,
        limits: Limits,
    ) -> anyhow::Result<Option<Observation>> {
        let mut launch = match self.launch(item, build, limits.memory)? {
            Ok(launch) => launch,
            Err(error) => return Ok(Some(Observation::Uncallable(error))),
        };
        if confinement::has_filters() {
            // That folder may be large, and the native search starts too many processes to link it.
            launch.top = launch.top.parent().unwrap_or(launch.top);
        }
        let files = self.project.program.files.iter();
        launch.workspace_files = files.map(|file| file.path.display().to_string()).collect();
        let request = Request {
            input: adcl_items::to_notation(&self.project.program, item, input)?.to_string(),
            fuel: INSTRUMENTED_FUEL,
            ..Request::default()
        };
        for strictness in [Strictness::EndOnRefusal, Strictness::ReturnErrors] {
            launch.strictness = strictness;
            let mut process = match Process::start(&launch) {
                Err(error)
                    if matches!(error.downcast_ref(), Some(NoStart(Observation::Blocked))) =>
                {
                    continue;
                }
                started => started.context("cannot run the replay")?,
            };
            let start = Instant::now();
            process.send(vec![request.clone()]);
            let time = limits
                .time
                .min(self.options.deadline.time_left().max(MIN_TIME));
            let seen = match process.receive(time).map(|reply| reply.ending) {
                Err(Observation::Blocked) => continue,
                Err(fault) => return Ok(Some(fault)),
                Ok(Ending::Returned) => return Ok(Some(Observation::Returned)),
                Ok(Ending::Rejected) => return Ok(Some(Observation::Rejected)),
                Ok(Ending::TooLarge) => return Ok(Some(Observation::OutOfMemory)),
                Ok(Ending::OutOfFuel) => return Ok(None),
                Ok(Ending::Invalid(reason)) => bail!("the replay reports: {reason}"),
                Ok(Ending::Panicked(seen)) => seen,
            };
            let panic = self.placed(build, seen, item, start.elapsed())?;
            if strictness == Strictness::ReturnErrors && panic.kind.is_explicit() {
                break;
            }
            return Ok(Some(Observation::Panicked(panic)));
        }
        let mut blocked = self.blocked.lock().unwrap_or_else(PoisonError::into_inner);
        blocked.insert(item.path.clone());
        Ok(Some(Observation::Blocked))
    }

    fn launch(
        &self,
        item: &Item,
        build: Build,
        memory: u64,
    ) -> anyhow::Result<Callable<Launch<'_>>> {
        if let Some(cause) = &item.no_input {
            return Ok(Err(cause.reason.clone()));
        }
        let (executable, unit) = self.executable(item, build)?;
        let harness = symbol(item).context("the item cannot be called")?;
        if let Some(error) = executable.record.rejected.get(&harness) {
            return Ok(Err(error.clone()));
        }
        Ok(Ok(Launch {
            program: &executable.path,
            environment: &unit.invocation.env,
            top: &unit.invocation.directory,
            package: item.package_root.clone(),
            harness,
            workspace_files: Vec::new(),
            memory,
            strictness: Strictness::ReturnErrors,
        }))
    }

    /// Places the panic at the innermost line of the workspace that leads to it.
    fn placed(
        &self,
        build: Build,
        seen: protocol::Panic,
        item: &Item,
        after: Duration,
    ) -> anyhow::Result<Panic> {
        let program = &self.project.program;
        let (executable, unit) = self.executable(item, build)?;
        // A function with `#[track_caller]` blames the harness, and then its own frame must do.
        let is_harness = |place: &&protocol::Place| place.file.ends_with(HARNESS_EXTENSION);
        let (hooked, frames) = seen.places.split_at(seen.places.len().min(1));
        let frames = frames.iter().take_while(|place| !is_harness(place));
        let mut places = hooked.iter().chain(frames);
        let in_workspace = |place: &protocol::Place| -> Option<(PathBuf, (u32, u32))> {
            let file = adcl_source::normalized(&unit.invocation.directory.join(&place.file));
            program.files.iter().find(|known| known.path == file)?;
            let (line, column) = (place.line.try_into().ok()?, place.column.try_into().ok()?);
            let insertions = &executable.record.insertions;
            let original = private_copy::original_column(insertions, &file, line, column);
            Some((file, (line, original.unwrap_or(column))))
        };
        let (file, position) = places.find_map(in_workspace).unwrap_or_else(|| {
            let span = self.claim_of(item, &seen.message).unwrap_or(item.span);
            let position = (span.start.line, span.start.column);
            (program[span.file].path.clone(), position)
        });
        Ok(Panic::new(seen.message, file, position, after))
    }

    /// The part of a contract that a panic in the harness comes from.
    fn claim_of(&self, item: &Item, message: &str) -> Option<Span> {
        let program = &self.project.program;
        let (functions, block) = match &item.subject {
            Subject::Function(id) => (vec![*id], None),
            Subject::Sequence(sequence) => (
                [&sequence.constructors[..], &sequence.methods].concat(),
                program[sequence.block].contract.as_ref(),
            ),
            Subject::Unsupported(_) => return None,
        };
        let contracts = functions
            .iter()
            .filter_map(|&id| program[id].contract.as_ref());
        let ensures = contracts.filter_map(|contract| {
            Some((
                contract.ensures?,
                native::broken("ensures", contract.text.ensures.as_ref()?),
            ))
        });
        let invariant = block.and_then(|contract| {
            Some((
                contract.invariant?,
                native::broken("invariant", contract.text.invariant.as_ref()?),
            ))
        });
        let claims: Vec<_> = ensures.chain(invariant).collect();
        // A claim may also panic by itself, as by an overflow.
        claims
            .iter()
            .find(|claim| claim.1 == message)
            .or(claims.first())
            .map(|claim| claim.0)
    }

    /// The program that has the item's harness, or rustc's error for it.
    fn executable(
        &self,
        item: &Item,
        build: Build,
    ) -> anyhow::Result<(&Executable, &'p project::Unit)> {
        let project = self.project;
        let position = project
            .crate_of(item)
            .context("the item cannot be called")?;
        let loaded = &project.crates[position];
        let items = || {
            let all = project.items.iter();
            all.filter(move |other| project.crate_of(other) == Some(position))
        };
        let compile = |part: &str, is_wanted: &dyn Fn(&String) -> bool| {
            let wanted =
                items().filter(|other| symbol(other).is_some_and(|symbol| is_wanted(&symbol)));
            let all = native::all(&project.program, items(), self.options.is_audited);
            let name = digest(
                all.iter()
                    .map(|harness| harness.code.as_str())
                    .chain([part]),
            );
            let harnesses = native::all(&project.program, wanted, self.options.is_audited);
            executable::compile(project, loaded, &name, harnesses, build)
        };
        let Programs { first, rest } = &self.programs[position][build as usize];
        let asked = symbol(item).context("the item cannot be called")?;
        let is_expected = |other: &String| self.expected.contains(other) || *other == asked;
        let first = first.get_or_init(|| Ok(compile("", &is_expected)?));
        let mut found = first.as_ref().map_err(SharedError::clone)?;
        let symbols = &found.record.symbols;
        if item.no_input.is_none() && !symbols.contains(&asked) {
            let part = String::from_iter(symbols.iter().cloned()) + "rest";
            let rest = rest.get_or_init(|| Ok(compile(&part, &|other| !symbols.contains(other))?));
            found = rest.as_ref().map_err(SharedError::clone)?;
        }
        Ok((found, &loaded.unit))
    }
}
