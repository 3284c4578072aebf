//! The form that messages have on a pipe.

use std::io::{self, BufRead, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Starts each frame. Z3 may print to the same pipe, but only text, which never holds this byte.
const START: u8 = 0;

/// One serialised message.
pub struct Frame(Vec<u8>);

impl Frame {
    pub fn of(message: &impl Serialize) -> io::Result<Self> {
        postcard::to_stdvec(message)
            .map(Self)
            .map_err(io::Error::other)
    }

    pub fn message<T: DeserializeOwned>(&self) -> io::Result<T> {
        postcard::from_bytes(&self.0).map_err(io::Error::other)
    }

    pub fn write(&self, pipe: &mut impl Write) -> io::Result<()> {
        let length = (self.0.len() as u64).to_le_bytes();
        pipe.write_all(&[&[START][..], &length, &self.0].concat())?;
        pipe.flush()
    }

    pub fn read(pipe: &mut impl BufRead) -> io::Result<Self> {
        pipe.skip_until(START)?;
        let mut length = [0; 8];
        pipe.read_exact(&mut length)?;
        let (length, mut payload) = (u64::from_le_bytes(length), Vec::new());
        match pipe.take(length).read_to_end(&mut payload)? as u64 == length {
            true => Ok(Self(payload)),
            false => Err(io::ErrorKind::UnexpectedEof.into()),
        }
    }
}
