//! Runs the real code on an input, in a child process.
//!
//! The code is compiled once, optimised, with overflow checks and debug assertions. It reads its
//! input at run time, so a further candidate costs only a process.

mod compilation;
mod executable;
mod harness;
mod mirror;
mod observation;
mod process;

use std::process::Command;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use adcl::runtime::Reader;
use adcl_source::{FunctionId, Span};
use anyhow::{Context, anyhow, bail};

use self::compilation::HARNESS_EXTENSION;
use self::executable::Executable;
use self::harness::Harness;
pub use self::observation::{Observation, Panic, PanicKind};
use self::process::Ending;
use crate::input::{self, Input};
use crate::item::{Item, Subject};
use crate::project::{self, Project};

/// What one run may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    /// In bytes.
    pub memory: u64,
}

/// Shared by all threads. It compiles a crate once, on first use.
pub struct Replayer<'p> {
    pub project: &'p Project,
    /// One for each of the project's crates.
    executables: Vec<OnceLock<Result<Executable, String>>>,
}

impl<'p> Replayer<'p> {
    pub fn new(project: &'p Project) -> Self {
        Self {
            project,
            executables: project.crates.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Compiles what `run` needs for `item`, so that a deadline need not pay for it.
    pub fn prepare(&self, item: &Item) -> anyhow::Result<()> {
        self.executable(item).map(|_| ())
    }

    pub fn run(&self, item: &Item, input: &Input, limits: Limits) -> anyhow::Result<Observation> {
        let (executable, unit) = self.executable(item)?;
        let symbol = harness::symbol(item).context("the item cannot be called")?;
        if let Some(error) = executable.making.rejected.get(&symbol) {
            return Ok(Observation::Uncallable(error.clone()));
        }
        let text = input::to_notation(&self.project.program, item, input)?.to_string();
        // What the code writes to its working directory does not land in the user's. On a full
        // disk there is no new folder to be had.
        let fresh = tempfile::tempdir();
        let own = executable.path.parent().unwrap_or(&self.project.folder);
        let mut command = Command::new(&executable.path);
        command
            .arg(symbol)
            .current_dir(fresh.as_ref().map_or(own, |fresh| fresh.path()))
            .envs(&unit.invocation.env)
            .env("RUST_BACKTRACE", "0");
        let start = Instant::now();
        match process::run(command, text, limits).context("cannot run the replay")? {
            Ending::Fault(observation) => Ok(observation),
            Ending::Reported(report) => self.read_report(&report, item, start.elapsed()),
        }
    }

    fn read_report(
        &self,
        report: &str,
        item: &Item,
        after: Duration,
    ) -> anyhow::Result<Observation> {
        let (ending, details) = report.split_once(' ').unwrap_or((report, ""));
        match ending {
            "returned" => return Ok(Observation::Returned),
            "rejected" => return Ok(Observation::Rejected),
            "too-large" => return Ok(Observation::OutOfMemory),
            "panicked" => {}
            _ => bail!("the replay reports: {report}"),
        }
        let mut reader = Reader::new(details);
        let mut quoted = || reader.expect("\"").and_then(|()| reader.quoted('"'));
        let (message, file) = (quoted()?, quoted()?);
        let (line, column) = reader
            .line()
            .split_once(' ')
            .context("the replay's report is cut short")?;
        let (file, position) = if file.is_empty() || file.ends_with(HARNESS_EXTENSION) {
            let span = self.claim_of(item, &message).unwrap_or(item.span);
            (
                self.project.program[span.file].path.clone(),
                (span.start.line, span.start.column),
            )
        } else {
            let (executable, unit) = self.executable(item)?;
            let file = adcl_source::normalized(&unit.invocation.directory.join(file));
            let (line, column) = (line.parse()?, column.parse()?);
            let original =
                mirror::original_column(&executable.making.insertions, &file, line, column);
            (file, (line, original.unwrap_or(column)))
        };
        Ok(Observation::Panicked(Panic::new(
            message, file, position, after,
        )))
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
                contract.ensures.as_ref()?.span,
                harness::broken("ensures", contract.text.ensures.as_ref()?),
            ))
        });
        let invariant = block.and_then(|contract| {
            Some((
                contract.invariant.as_ref()?.span,
                harness::broken("invariant", contract.text.invariant.as_ref()?),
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

    fn executable(&self, item: &Item) -> anyhow::Result<(&Executable, &'p project::Unit)> {
        let project = self.project;
        let position = self.crate_of(item).context("the item cannot be called")?;
        let translated = &project.crates[position];
        let build = || {
            let items = project
                .items
                .iter()
                .filter(|other| self.crate_of(other) == Some(position));
            let harnesses = items
                .filter_map(|item| Harness::of(&project.program, item))
                .collect();
            let _lock = project::lock(&project.folder)?;
            executable::build(&project.program, translated, harnesses, &project.folder)
        };
        let built = self.executables[position]
            .get_or_init(|| build().map_err(|error| format!("{error:#}")));
        Ok((
            built.as_ref().map_err(|error| anyhow!("{error}"))?,
            &translated.unit,
        ))
    }

    fn crate_of(&self, item: &Item) -> Option<usize> {
        let FunctionId(number) = match &item.subject {
            Subject::Function(id) => *id,
            Subject::Sequence(sequence) => *sequence.constructors.first()?,
            Subject::Unsupported(_) => return None,
        };
        self.project
            .crates
            .iter()
            .position(|known| known.translation.functions.contains(&number))
    }
}
