//! The command's handle on one worker process.

use std::io::{self, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

use serde::Serialize;

use super::protocol::{self, Reply};
use super::{WorkerError, worker};

/// Each Z3 context fills large tables, and on an easy problem their page faults are a third of the
/// time. This lets glibc's allocator use huge pages; other systems ignore it.
const HUGE_PAGES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=4194304";

/// Dropping it ends the worker. So does the command's own end, since that closes `requests`.
pub struct Process {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    settings: worker::WorkerArgs,
}

impl Process {
    pub fn start(settings: worker::WorkerArgs) -> Result<Self, WorkerError> {
        let spawn = || {
            let log = if settings.trace {
                Stdio::inherit()
            } else {
                Stdio::null()
            };
            let mut child = Command::new(env::current_exe()?)
                .args(settings.command_line())
                .env(
                    "GLIBC_TUNABLES",
                    env::var_os("GLIBC_TUNABLES").unwrap_or(HUGE_PAGES.into()),
                )
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(log)
                .spawn()?;
            let pipes = child.stdin.take().zip(child.stdout.take());
            let (requests, replies) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
            Ok(Self {
                child,
                requests,
                replies: BufReader::new(replies),
                settings,
            })
        };
        spawn().map_err(|error: io::Error| WorkerError::Crash(format!("it did not start: {error}")))
    }

    /// After an error the worker is dead.
    pub fn ask(
        &mut self,
        request: &(impl Serialize + Sync),
        limit: Duration,
    ) -> Result<Reply, WorkerError> {
        let Self {
            child,
            requests,
            replies,
            settings,
        } = self;
        let (sender, receiver) = mpsc::channel();
        thread::scope(|scope| {
            scope.spawn(move || {
                let sent = protocol::frame(request).and_then(|frame| requests.write_all(&frame));
                let _ = sender.send(sent.and_then(|()| protocol::receive(replies)));
            });
            let pipe_broke = match receiver.recv_timeout(limit) {
                Ok(Ok(reply)) => return Ok(reply),
                Ok(Err(_)) => true,
                Err(_) => false,
            };
            // This also frees the thread above. A worker that is exiting keeps its own status.
            let _ = child.kill();
            Err(if pipe_broke {
                cause_of_death(child, *settings)
            } else {
                WorkerError::Overrun
            })
        })
    }
}

fn cause_of_death(child: &mut Child, settings: worker::WorkerArgs) -> WorkerError {
    match child.wait() {
        Ok(status) if status.code() == Some(worker::OUT_OF_MEMORY) => {
            WorkerError::Memory(settings.memory)
        }
        Ok(status) => WorkerError::Crash(status.to_string()),
        Err(error) => WorkerError::Crash(error.to_string()),
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
