//! Answers on disk, one file each, named by the clauses, the options and adcl's version.
//!
//! Only witnesses are kept. They can be checked again, while an `unknown` may be due to a busy
//! machine. A cache that cannot be read or written is no error: the problem is solved anew.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use adcl_core::{Answer, Options, Outcome, Problem};
use sha2::{Digest, Sha256};

#[derive(Clone)]
pub struct Cache {
    folder: PathBuf,
}

/// The place for one problem's answer. The file holds a checksum and then the outcome.
pub struct Entry<'a> {
    cache: &'a Cache,
    file: PathBuf,
}

impl Cache {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    pub fn entry(&self, problem: &Problem, options: &Options) -> Option<Entry<'_>> {
        let key = (env!("CARGO_PKG_VERSION"), options, problem.content());
        let digest = Sha256::digest(postcard::to_stdvec(&key).ok()?);
        let name: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        Some(Entry {
            cache: self,
            file: self.folder.join(name),
        })
    }
}

impl Entry<'_> {
    pub fn read(&self) -> Option<Outcome> {
        let bytes = fs::read(&self.file).ok()?;
        let (checksum, payload) = bytes.split_at_checked(Sha256::output_size())?;
        let intact = Sha256::digest(payload)[..] == *checksum;
        intact.then(|| postcard::from_bytes(payload).ok())?
    }

    pub fn write(&self, outcome: &Outcome) {
        if !matches!(outcome.answer, Answer::Unknown(_)) {
            let _ = self.replace(outcome);
        }
    }

    /// In one step, so that a concurrent run reads the old file or the new one.
    fn replace(&self, outcome: &Outcome) -> io::Result<()> {
        let payload = postcard::to_stdvec(outcome).map_err(io::Error::other)?;
        fs::create_dir_all(&self.cache.folder)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.cache.folder)?;
        file.write_all(&Sha256::digest(&payload))?;
        file.write_all(&payload)?;
        // A folder in the file's place would stay for ever.
        let _ = fs::remove_dir_all(&self.file);
        file.persist(&self.file)?;
        Ok(())
    }
}
