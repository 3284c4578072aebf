//! The work on an item, done in a worker so that it can cost no other item its verdict.
//!
//! A worker gets the loaded project once. It then translates items, makes their inputs and runs
//! them, one task at a time, with limits on its time, memory and stack. If it dies, that task keeps
//! only the failures that it had found, and the next one gets a new worker.
//!
//! | module | job | runs in |
//! |---|---|---|
//! | `protocol` | The tasks and their results. | both |
//! | `pool` | Starts workers, and hands tasks to them. | the command |
//! | `serve` | Takes the tasks, and sets the limits for each. | a worker |
//! | `perform` | Does the work. | a worker |

mod perform;
mod pool;
mod protocol;
mod serve;

pub use self::pool::{Pool, TaskError};
pub use self::protocol::{
    AuditTask, Confirmed, Fault, PackageOptions, SearchTask, Searched, Setup, SolveTask, Solved,
};
pub use self::serve::{SUBCOMMAND, serve};
