//! A worker's end of the pipes.

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::frames::Frame;
use super::limits::{large_stack, leave};

/// The exit status of a worker that cannot read a request or send a reply.
const BROKEN_CHANNEL: i32 = 1;

/// Gives a worker its requests.
pub struct Channel(Receiver<Frame>);

impl Channel {
    /// Waits for the next request.
    pub fn receive<T: DeserializeOwned>(&self) -> T {
        let request = self.0.recv().ok().and_then(|frame| frame.message().ok());
        request.unwrap_or_else(|| leave(BROKEN_CHANNEL))
    }
}

/// Sends a message to the parent, from any thread.
pub fn send(message: &impl Serialize) {
    let sent = Frame::of(message).and_then(|frame| frame.write(&mut io::stdout().lock()));
    sent.unwrap_or_else(|_| leave(BROKEN_CHANNEL))
}

/// Runs `work` until the standard input closes, even if that is in the middle of a request. The
/// system closes it however the parent ends, so no worker outlives its parent.
pub fn serve(work: impl FnOnce(Channel) + Send + 'static) -> ! {
    let (sender, requests) = mpsc::channel();
    let working = large_stack().spawn(move || work(Channel(requests)));
    // If the work panics, the parent must not be left waiting for its reply.
    thread::spawn(move || {
        let _ = working.map(thread::JoinHandle::join);
        leave(BROKEN_CHANNEL)
    });
    let mut input = io::stdin().lock();
    while let Ok(request) = Frame::read(&mut input) {
        let _ = sender.send(request);
    }
    leave(0)
}
