//! Sequences of calls. Each of the types has two methods, so one truth value chooses a call.

use std::hint::black_box;

use examples::session::Session;

use crate::Monitor;

pub fn session(calls: impl IntoIterator<Item = bool>) {
    run(Session::open(), Session::send, Session::ack, calls);
}

pub fn monitor(calls: impl IntoIterator<Item = bool>) {
    run(Monitor::start(), Monitor::fail, Monitor::pass, calls);
}

fn run<T, R>(
    mut value: T,
    first: impl Fn(&mut T) -> R,
    second: impl Fn(&mut T),
    calls: impl IntoIterator<Item = bool>,
) {
    for is_first in calls {
        if is_first {
            black_box(first(&mut value));
        } else {
            second(&mut value);
        }
    }
}
