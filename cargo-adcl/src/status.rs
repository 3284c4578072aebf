//! The exit status.

use std::process::ExitCode;

/// How a run ended. Where several apply, the greatest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    /// An item is unknown, with `--deny-unknown`.
    Unknown,
    /// A defect of adcl's own.
    Internal,
    /// Bad usage or input, a build error, an unsupported annotated item, or nothing to check.
    BadInput,
    /// An item fails.
    Fails,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        ExitCode::from(match status {
            Status::Success => 0,
            Status::Fails => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
            Status::Internal => 70,
        })
    }
}
