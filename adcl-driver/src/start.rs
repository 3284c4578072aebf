//! The first thing that the process does, before the constructors of the checked code and of its
//! libraries. Those may be needed by the crate's allocator, so nothing here allocates.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::OnceLock;

use crate::protocol::Message;
use crate::{filters, system};

/// The most bytes of a seccomp program that the kernel takes.
const MAX_FILTER: usize = 8 * 4096;

/// The pipes from and to the parent. The first call takes them, and confines the process.
pub fn pipes() -> &'static (File, File) {
    static PIPES: OnceLock<(File, File)> = OnceLock::new();
    PIPES.get_or_init(|| {
        begin().unwrap_or_else(|error| {
            eprintln!("{error}");
            system::exit_at_once(1)
        })
    })
}

fn begin() -> io::Result<(File, File)> {
    let (mut requests, mut replies) = system::take_standard_streams()?;
    let count = u64::decode(&mut requests)?;
    if count > 0 {
        filters::prepare([&requests, &replies])?;
    }
    let mut buffer = [0; MAX_FILTER];
    for _ in 0..count {
        let length = u64::decode(&mut requests)? as usize;
        let filter = buffer.get_mut(..length.saturating_mul(8));
        let filter = filter.ok_or(io::ErrorKind::InvalidData)?;
        requests.read_exact(filter)?;
        filters::install(filter)?;
    }
    replies.write_all(&u64::from(true).to_le_bytes())?;
    Ok((requests, replies))
}
