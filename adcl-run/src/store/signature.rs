//! Tells from a file's metadata that it need not be read again.

use std::fs::Metadata;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

/// Differs after the file is written or replaced. On Unix no program can forge it.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    size: u64,
    /// The inode, or else the time of creation.
    identity: u64,
    modified: u64,
    changed: u64,
}

impl Signature {
    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = std::os::unix::fs::MetadataExt::ino(metadata);
        #[cfg(not(unix))]
        let identity = nanoseconds(metadata.created().ok());
        Self {
            size: metadata.len(),
            identity,
            modified: nanoseconds(metadata.modified().ok()),
            changed: nanoseconds(last_change(metadata)),
        }
    }
}

fn nanoseconds(time: Option<SystemTime>) -> u64 {
    let since = time.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
    since.unwrap_or_default().as_nanos() as u64
}

/// When the file was last written, or on Unix also moved or given another time.
pub fn last_change(metadata: &Metadata) -> Option<SystemTime> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let seconds = metadata.ctime().try_into().ok()?;
        let nanoseconds = metadata.ctime_nsec().try_into().ok()?;
        SystemTime::UNIX_EPOCH.checked_add(std::time::Duration::new(seconds, nanoseconds))
    }
    #[cfg(not(unix))]
    metadata.modified().ok()
}
