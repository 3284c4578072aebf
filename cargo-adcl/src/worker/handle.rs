//! The parent's handle on one worker.

use std::io::{self, BufReader};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

use serde::de::DeserializeOwned;

use super::frames::Frame;
use super::limits::{OUT_OF_MEMORY, OUT_OF_TIME};

/// Why a worker gave no reply.
#[derive(Debug)]
pub enum Death {
    OutOfTime,
    OutOfMemory,
    /// With its exit status, or another cause in words.
    Crash(String),
}

impl From<io::Error> for Death {
    fn from(error: io::Error) -> Self {
        Self::Crash(error.to_string())
    }
}

/// Dropping it ends the worker. So does the parent's own end, since that closes `requests`.
pub struct Worker {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Worker {
    /// Starts this binary with the arguments that `configure` adds.
    pub fn start(configure: impl FnOnce(&mut Command) -> &mut Command) -> Result<Self, Death> {
        let spawn = || {
            let mut command = Command::new(env::current_exe()?);
            let command = configure(&mut command).stdin(Stdio::piped());
            let mut child = command.stdout(Stdio::piped()).spawn()?;
            let pipes = child.stdin.take().zip(child.stdout.take());
            let (requests, replies) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
            Ok(Self {
                child,
                requests,
                replies: BufReader::new(replies),
            })
        };
        spawn().map_err(|error: io::Error| Death::Crash(format!("it did not start: {error}")))
    }

    /// Waits for the reply, for at most `limit` if there is one. After an error the worker is dead.
    pub fn ask<T: DeserializeOwned>(
        &mut self,
        request: &Frame,
        limit: Option<Duration>,
    ) -> Result<T, Death> {
        let Self {
            child,
            requests,
            replies,
        } = self;
        let mut exchange = || request.write(requests).and_then(|()| Frame::read(replies));
        let reply = match limit {
            None => exchange(),
            Some(limit) => thread::scope(|scope| {
                let (sender, receiver) = mpsc::channel();
                scope.spawn(move || _ = sender.send(exchange()));
                receiver.recv_timeout(limit).map_err(|_| {
                    // This also frees the thread above.
                    let _ = child.kill();
                    Death::OutOfTime
                })
            })?,
        };
        reply
            .and_then(|frame| frame.message())
            .map_err(|_| cause_of_death(child))
    }

    /// Waits for a further message about the last request.
    pub fn receive<T: DeserializeOwned>(&mut self) -> Result<T, Death> {
        let message = Frame::read(&mut self.replies).and_then(|frame| frame.message());
        message.map_err(|_| cause_of_death(&mut self.child))
    }
}

fn cause_of_death(child: &mut Child) -> Death {
    // A worker that is exiting keeps its own status.
    let _ = child.kill();
    match child.wait() {
        Ok(status) if status.code() == Some(OUT_OF_MEMORY) => Death::OutOfMemory,
        Ok(status) if status.code() == Some(OUT_OF_TIME) => Death::OutOfTime,
        Ok(status) => Death::Crash(status.to_string()),
        Err(error) => error.into(),
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
