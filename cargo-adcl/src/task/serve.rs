//! The main loop of a worker for items, and the limits of each task.

use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use adcl_items::Item;
use adcl_run::{Build, Deadline, Project, ReplayOptions, Replayer, confinement, source};
use anyhow::anyhow;
use serde::Serialize;

use super::perform::Performer;
use super::protocol::{Fault, Message, Reply, Setup, Task};
use crate::finding::FoundBy;
use crate::log;
use crate::native_search::Observer;
use crate::solver::worker::DEFAULT_MEMORY;
use crate::verdict::Failure;
use crate::worker::{self, limits};

/// The hidden subcommand that runs [`serve`].
pub const SUBCOMMAND: &str = "item-worker";

/// A task may compute for this long beyond its own time before its worker is ended. The searches
/// keep their own deadlines, so this only ends work that misses them. It must be enough to read the
/// IR of a large dependency.
const GRACE: Duration = Duration::from_secs(20);
/// The grace when the time for the whole run is up.
const MIN_GRACE: Duration = Duration::from_secs(2);
/// In MB. A task may add this much to its worker's memory, even if `--memory` is less.
const MIN_MEMORY: u64 = 256;

pub fn serve() -> ! {
    log::hold_warnings();
    limits::watch();
    worker::serve(|channel| {
        let (project, setup): (Project, Setup) = channel.receive();
        worker::send(&());
        let deadline = Deadline::after(channel.receive());
        worker::send(&());

        source::remember(&project.program);
        if setup.allows_effects {
            confinement::allow_effects();
        } else if !setup.runs_unconfined {
            confinement::fall_back_on_seccomp();
        }
        let options = ReplayOptions {
            first_choice: match setup.is_audited || setup.uses_fuzzer() {
                true => Build::Instrumented,
                false => Build::Plain,
            },
            is_audited: setup.is_audited,
            deadline,
        };
        let replayer = Replayer::new(&project, options, &setup.expected);
        let server = Server {
            replayer: &replayer,
            setup: &setup,
        };
        let performer = Performer::new(&replayer, &setup, &server);
        loop {
            server.answer(&performer, channel.receive());
        }
    })
}

/// How long work may compute that should take this `time`.
fn allowance(time: Duration, deadline: Deadline) -> Duration {
    (time.saturating_add(GRACE)).min(deadline.time_left().saturating_add(MIN_GRACE))
}

struct Server<'a> {
    replayer: &'a Replayer<'a>,
    setup: &'a Setup,
}

impl Observer for Server<'_> {
    fn runs_inputs(&self) {
        limits::extend_time(allowance(Duration::ZERO, self.replayer.options.deadline));
    }

    fn has_confirmed(&self, failure: &Failure, found_by: Option<FoundBy>) {
        worker::send(&Message::<()>::Confirmed(Box::new((
            failure.clone(),
            found_by,
        ))));
    }
}

impl Server<'_> {
    fn answer(&self, performer: &Performer, task: Task) {
        match task {
            Task::Prepare => self.reply(None, Duration::ZERO, || {
                performer.prepare();
                Ok(())
            }),
            Task::Examine(item, solve, search) => {
                // All items share the IR, so it counts against the limits of none.
                if solve.is_some() {
                    performer.read_ir(&item);
                }
                let solving = solve.as_ref().map(|task| task.time).unwrap_or_default();
                self.reply(Some(&item), solving, || {
                    performer.examine(&item, solve, search)
                })
            }
            Task::Audit(item, task) => {
                // It first sorts the runs, then holds them against the clauses, and then asks for the facts.
                let time = task.time.saturating_mul(3);
                self.reply(Some(&item), time, || performer.audit(&item, task))
            }
            Task::Replay(item, input) => self.reply(Some(&item), Duration::ZERO, || {
                performer.replay(&item, &input)
            }),
        }
    }

    /// Does the `work`, which may compute for about this `time`, and sends its result. The native
    /// search needs none, since each of its runs shows that it has not stalled.
    fn reply<T: Serialize>(
        &self,
        item: Option<&Item>,
        time: Duration,
        work: impl FnOnce() -> anyhow::Result<T>,
    ) {
        let package = item.and_then(|item| self.setup.packages.get(&item.package_root));
        let memory = package.map_or(DEFAULT_MEMORY, |options| options.memory.max(MIN_MEMORY));
        let memory = memory.saturating_mul(1_000_000);
        limits::limit_memory(limits::resident_memory().saturating_add(memory));
        limits::limit_time(allowance(time, self.replayer.options.deadline));

        let result = panic::catch_unwind(AssertUnwindSafe(work));
        let result = result.unwrap_or_else(|_| Err(anyhow!("adcl panicked")));
        limits::limit_time(Duration::MAX);
        limits::limit_memory(u64::MAX);
        worker::send(&Message::Reply(Reply {
            result: result.map_err(Fault::from),
            was_blocked: item.is_some_and(|item| self.replayer.has_blocked(item)),
            changed: self.replayer.project.build.ensure_undisturbed().err(),
            warnings: log::take_warnings(),
        }));
    }
}
