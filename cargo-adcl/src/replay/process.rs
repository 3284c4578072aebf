//! Runs the replay's program within limits, and finds out how it ended.

use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use adcl::runtime::REPORT_MARK;

use super::{Limits, Observation};
use crate::child::confine;

/// The most output of one run.
const MAX_OUTPUT: u64 = 1 << 30;
/// A run that has written this much when its time is up has spent that on writing.
const MUCH_OUTPUT: u64 = 1 << 20;
/// How much of the output's end is kept.
const TAIL: usize = 1 << 15;

pub enum Ending {
    /// The program's own report.
    Reported(String),
    Fault(Observation),
}

#[derive(Default)]
struct Output {
    length: u64,
    tail: Vec<u8>,
}

pub fn run(mut command: Command, input: String, limits: Limits) -> io::Result<Ending> {
    // No file is written, so that a failure can be confirmed on a full disk.
    let (stdin, mut feed) = io::pipe()?;
    thread::spawn(move || feed.write_all(input.as_bytes()));
    let (reader, writer) = io::pipe()?;
    command
        .stdin(stdin)
        .stdout(writer.try_clone()?)
        .stderr(writer);
    let mut child = confine(&mut command, Some(limits.memory)).spawn()?;
    // The pipe ends only when this process holds no writer.
    drop(command);

    let (output, (closed, is_closed)) = (Arc::new(Mutex::new(Output::default())), mpsc::channel());
    let shared = output.clone();
    thread::spawn(move || {
        drain(reader, &shared);
        closed.send(())
    });
    let start = Instant::now();
    let _ = is_closed.recv_timeout(limits.time);
    let length = || output.lock().unwrap_or_else(PoisonError::into_inner).length;
    // The pipe closes a moment before the process has a status, or long before if its code closes it.
    let mut status = child.try_wait()?;
    while status.is_none() && start.elapsed() < limits.time && length() <= MAX_OUTPUT {
        thread::sleep((start.elapsed() / 8).min(Duration::from_millis(10)));
        status = child.try_wait()?;
    }
    if status.is_none() {
        child.kill()?;
        child.wait()?;
    }
    let output = output.lock().unwrap_or_else(PoisonError::into_inner);
    let tail = String::from_utf8_lossy(&output.tail);
    Ok(match (tail.rsplit_once(REPORT_MARK), status) {
        _ if output.length > MAX_OUTPUT => Ending::Fault(Observation::Flooded),
        (Some((_, report)), Some(status)) if status.success() => {
            Ending::Reported(report.lines().next().unwrap_or_default().into())
        }
        (_, Some(status)) => Ending::Fault(fault(status, &tail)),
        (_, None) if output.length > MUCH_OUTPUT => Ending::Fault(Observation::Flooded),
        (_, None) => Ending::Fault(Observation::TimedOut),
    })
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

/// The standard library aborts for both of these, and says which it is.
fn fault(status: ExitStatus, tail: &str) -> Observation {
    let says = |words| tail.lines().rev().take(4).any(|line| line.contains(words));
    match status.code() {
        Some(code) => Observation::Exited(code),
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
