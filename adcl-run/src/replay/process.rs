//! A child process that runs inputs, and the ways in which it can end.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use adcl_driver::protocol::{self, Event, Message, Reply, Request, Setup};
use anyhow::{Context, bail};

use super::Observation;
use super::scratch::Scratch;
use crate::child::{limit_growth, with_limits};
use crate::confinement::{self, Strictness};

/// The most output of one process.
const MAX_OUTPUT: u64 = 1 << 30;
/// A run that has written this much when its time is up has spent that on writing.
const MUCH_OUTPUT: u64 = 1 << 20;
/// How much of the output's end is kept.
const TAIL: usize = 1 << 15;
/// How long a process may take to get ready on a busy machine.
const START_TIME: Duration = Duration::from_secs(30);
/// How long a process may take to get its status after its pipes have closed.
const EXIT_TIME: Duration = Duration::from_secs(1);

/// All that it takes to start a process for one item.
#[derive(Clone)]
pub struct Launch<'a> {
    pub program: &'a Path,
    pub environment: &'a BTreeMap<String, String>,
    /// The highest folder that a relative path can reach.
    pub top: &'a Path,
    /// The folder of the item's package, where `cargo test` would run it.
    pub package: PathBuf,
    /// The symbol of the item's harness.
    pub harness: String,
    /// See [`Setup::workspace_files`].
    pub workspace_files: Vec<String>,
    /// In bytes.
    pub memory: u64,
    pub strictness: Strictness,
}

/// The checked code has ended the process before its first input, in a static constructor or in its
/// allocator.
#[derive(Debug, thiserror::Error)]
pub struct NoStart(pub Observation);

impl fmt::Display for NoStart {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(
            "the program ends or hangs in the crate's static constructors or its allocator",
        )?;
        if confinement::has_filters() {
            f.write_str("; if they need an outside effect, `--allow-effects` permits it")?;
        }
        Ok(())
    }
}

/// It is ended when it is dropped.
pub struct Process {
    child: Child,
    requests: ChildStdin,
    /// `None` says that the process is confined, and then that it is ready.
    replies: Receiver<Option<Event>>,
    output: Arc<Mutex<Output>>,
    drainer: JoinHandle<()>,
    _scratch: Option<Scratch>,
}

/// What the checked code printed.
#[derive(Default)]
struct Output {
    length: u64,
    tail: Vec<u8>,
}

impl Process {
    /// Returns when the process is ready for its first input.
    pub fn start(launch: &Launch) -> anyhow::Result<Self> {
        let is_confined = confinement::has_filters();
        let mut command = Command::new(launch.program);
        command.envs(launch.environment).env("RUST_BACKTRACE", "0");
        // On a full disk there is no new folder to be had, but a failure can still be confirmed.
        let scratch = Scratch::new(launch.top, &launch.package, is_confined).ok();
        match &scratch {
            Some(scratch) => command
                .current_dir(&scratch.working_directory)
                .env("TMPDIR", scratch.path()),
            None if is_confined => command.current_dir(&launch.package),
            None => command.current_dir(launch.program.parent().unwrap_or(Path::new("/"))),
        };
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let folder = scratch.as_ref().map(Scratch::path);
        let child = match is_confined {
            true => confinement::spawn(&mut command, folder)?,
            false => with_limits(&mut command, Some(launch.memory)).spawn()?,
        };
        let mut process = Self::listen(child, scratch).context("the process has no pipes")?;

        let filters = is_confined.then(|| confinement::filters(launch.strictness, process.id()));
        let filters = filters.transpose()?.unwrap_or_default();
        let setup = Setup {
            harness: launch.harness.clone(),
            workspace_files: launch.workspace_files.clone(),
        };
        // If the process is gone, the wait for its answer tells why.
        let _ = filters.send(&mut process.requests);
        let _ = setup.send(&mut process.requests);
        if let Err(cause) = process.replies.recv_timeout(START_TIME) {
            let fault = process.fault(cause);
            bail!("it does not start ({fault:?}): {}", process.tail());
        }
        if let Err(cause) = process.replies.recv_timeout(START_TIME) {
            let fault = process.fault(cause);
            tracing::debug!("the process does not get ready: {}", process.tail());
            bail!(NoStart(fault));
        }
        limit_growth(&process.child, launch.memory);
        Ok(process)
    }

    fn listen(mut child: Child, scratch: Option<Scratch>) -> Option<Self> {
        let (mut pipe, printed) = (BufReader::new(child.stdout.take()?), child.stderr.take()?);
        let (sender, replies) = mpsc::channel();
        thread::spawn(move || -> io::Result<()> {
            for _ in ["confined", "ready"] {
                bool::decode(&mut pipe)?;
                let _ = sender.send(None);
            }
            while sender.send(Some(Event::decode(&mut pipe)?)).is_ok() {}
            Ok(())
        });
        let output = Arc::new(Mutex::default());
        let shared = output.clone();
        Some(Self {
            requests: child.stdin.take()?,
            child,
            replies,
            output,
            drainer: thread::spawn(move || drain(printed, &shared)),
            _scratch: scratch,
        })
    }

    fn id(&self) -> u32 {
        self.child.id()
    }

    /// Starts the runs. The process must have replied to all earlier requests.
    pub fn send(&mut self, batch: Vec<Request>) {
        self.command(&protocol::Command::Run(batch));
    }

    /// If the process is gone, the wait for its next event tells why.
    pub fn command(&mut self, command: &protocol::Command) {
        let _ = command.send(&mut self.requests);
    }

    /// The next reply, or else how the process ended. After an error it is of no more use.
    pub fn receive(&mut self, time: Duration) -> Result<Reply, Observation> {
        loop {
            if let Event::Reply(reply) = self.next_event(time)? {
                return Ok(reply);
            }
        }
    }

    /// Like [`receive`](Self::receive), for a request that wants the run's values.
    pub fn next_event(&mut self, time: Duration) -> Result<Event, Observation> {
        match self.replies.recv_timeout(time) {
            // The flood closed the pipe, so a panic may be that of `println!`.
            _ if self.printed() > MAX_OUTPUT => Err(Observation::Flooded),
            Ok(reply) => reply.ok_or(Observation::TimedOut),
            Err(cause) => Err(self.fault(cause)),
        }
    }

    fn fault(&mut self, cause: RecvTimeoutError) -> Observation {
        let status = match cause {
            RecvTimeoutError::Timeout => None,
            RecvTimeoutError::Disconnected => self.await_exit(),
        };
        match status {
            Some(status) => classify(status, &self.tail()),
            None if self.printed() > MUCH_OUTPUT => Observation::Flooded,
            None => Observation::TimedOut,
        }
    }

    /// Also waits for the last of the output. Code that closes the pipes itself may never exit.
    fn await_exit(&mut self) -> Option<ExitStatus> {
        let start = Instant::now();
        loop {
            let status = self.child.try_wait().ok()?;
            if (status.is_some() && self.drainer.is_finished()) || start.elapsed() > EXIT_TIME {
                return status;
            }
            thread::sleep(start.elapsed() / 8);
        }
    }

    fn printed(&self) -> u64 {
        let output = self.output.lock();
        output.unwrap_or_else(PoisonError::into_inner).length
    }

    fn tail(&self) -> String {
        let output = self.output.lock().unwrap_or_else(PoisonError::into_inner);
        String::from_utf8_lossy(&output.tail).into_owned()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // An error means that it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn drain(mut reader: impl Read, output: &Mutex<Output>) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(count @ 1..) = reader.read(&mut buffer) {
        let mut output = output.lock().unwrap_or_else(PoisonError::into_inner);
        output.length += count as u64;
        output.tail.extend_from_slice(&buffer[..count]);
        if output.tail.len() > 2 * TAIL {
            let surplus = output.tail.len() - TAIL;
            output.tail.drain(..surplus);
        }
        if output.length > MAX_OUTPUT {
            return;
        }
    }
}

/// The standard library aborts when memory or stack runs out, and says which it is.
fn classify(status: ExitStatus, tail: &str) -> Observation {
    let says = |words| tail.lines().rev().take(4).any(|line| line.contains(words));
    match status.code() {
        Some(code) => Observation::Exited(code),
        None if confinement::is_refusal(status) => Observation::Blocked,
        None if says("memory allocation of") => Observation::OutOfMemory,
        None if says("has overflowed its stack") => Observation::StackOverflow,
        #[cfg(unix)]
        None => Observation::Signalled(
            std::os::unix::process::ExitStatusExt::signal(&status).unwrap_or_default(),
        ),
        #[cfg(not(unix))]
        None => Observation::Signalled(0),
    }
}
