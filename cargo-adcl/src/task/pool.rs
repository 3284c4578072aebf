//! The command's workers for items. One is started whenever a task finds none idle.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use adcl_items::{Input, Item};
use adcl_run::{Changed, Deadline, Panic, Project};
use anyhow::Context;
use serde::de::DeserializeOwned;

use super::protocol::{
    AuditTask, Confirmed, Fault, Message, Reply, SearchTask, Searched, Setup, SolveTask, Solved,
    Task,
};
use super::serve::SUBCOMMAND;
use crate::finding::AuditResult;
use crate::worker::limits::on_large_stack;
use crate::worker::{Death, Frame, Worker};

/// Why a task has no result.
pub enum TaskError {
    Died(Death),
    Failed(Fault),
}

/// Shared by all threads.
pub struct Pool {
    /// The project and the [`Setup`].
    introduction: Frame,
    deadline: Deadline,
    idle: Mutex<Vec<Worker>>,
    /// The paths of the items that have a panic which the confinement may have caused.
    blocked: Mutex<HashSet<String>>,
    changed: OnceLock<Changed>,
}

impl Pool {
    pub fn new(project: &Project, setup: &Setup, deadline: Deadline) -> anyhow::Result<Self> {
        let introduction = on_large_stack(|| Frame::of(&(project, setup)));
        Ok(Self {
            introduction: introduction.context("cannot pass the project to a worker")?,
            deadline,
            idle: Mutex::default(),
            blocked: Mutex::default(),
            changed: OnceLock::new(),
        })
    }

    /// Compiles the native search's programs, which would otherwise have to wait for the solver's
    /// first answer. An error shows again when an item needs its program.
    pub fn prepare(&self) {
        // The worker is not kept, since the others have read the IR by then.
        if let Ok(mut worker) = self.start() {
            let _ = self.ask::<()>(&mut worker, &Task::Prepare, &mut Vec::new());
        }
    }

    /// Runs the searches that are given, at once. Even after an error, `confirmed` has their failures.
    pub fn examine(
        &self,
        item: &Item,
        solve: Option<SolveTask>,
        search: Option<SearchTask>,
        confirmed: &mut Vec<Confirmed>,
    ) -> Result<(Option<Solved>, Option<Searched>), TaskError> {
        self.run(item, &Task::Examine(item.clone(), solve, search), confirmed)
    }

    pub fn audit(&self, item: &Item, task: AuditTask) -> Result<AuditResult, TaskError> {
        self.run(item, &Task::Audit(item.clone(), task), &mut Vec::new())
    }

    /// The panic of the item on a saved input, if it still has one and can be run.
    pub fn replay(&self, item: &Item, input: &Input) -> Option<Panic> {
        let task = Task::Replay(item.clone(), input.clone());
        self.run(item, &task, &mut Vec::new()).ok().flatten()
    }

    /// Whether a panic of the item was left out because the confinement may have caused it.
    pub fn has_blocked(&self, item: &Item) -> bool {
        locked(&self.blocked).contains(&item.path)
    }

    /// The first change of a file that has kept something from being compiled. It may hide a panic.
    pub fn changed(&self) -> Option<&Changed> {
        self.changed.get()
    }

    fn run<T: DeserializeOwned>(
        &self,
        item: &Item,
        task: &Task,
        confirmed: &mut Vec<Confirmed>,
    ) -> Result<T, TaskError> {
        let idle = locked(&self.idle).pop();
        // No item is to blame for a worker that does not start.
        let mut worker = idle.map_or_else(|| self.start(), Ok).map_err(|death| {
            TaskError::Failed(Fault::Internal(format!(
                "its worker does not start: {death:?}"
            )))
        })?;
        let reply = self
            .ask(&mut worker, task, confirmed)
            .map_err(TaskError::Died)?;
        locked(&self.idle).push(worker);
        if reply.was_blocked {
            locked(&self.blocked).insert(item.path.clone());
        }
        reply.result.map_err(TaskError::Failed)
    }

    /// The wait has no limit, because it includes builds. The worker limits its own time.
    fn ask<T: DeserializeOwned>(
        &self,
        worker: &mut Worker,
        task: &Task,
        confirmed: &mut Vec<Confirmed>,
    ) -> Result<Reply<T>, Death> {
        let mut message = worker.ask(&Frame::of(task)?, None)?;
        let reply = loop {
            match message {
                Message::Confirmed(failure) => confirmed.push(*failure),
                Message::Reply(reply) => break reply,
            }
            message = worker.receive()?;
        };
        for warning in &reply.warnings {
            tracing::warn!("{warning}");
        }
        if let Some(changed) = &reply.changed {
            self.changed.get_or_init(|| changed.clone());
        }
        Ok(reply)
    }

    fn start(&self) -> Result<Worker, Death> {
        let mut worker = Worker::start(|command| command.arg(SUBCOMMAND))?;
        worker.ask::<()>(&self.introduction, None)?;
        worker.ask::<()>(&Frame::of(&self.deadline.remaining())?, None)?;
        Ok(worker)
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
