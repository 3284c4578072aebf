//! Fuzzes the subject that the variable `SUBJECT` names. The arguments are libFuzzer's.

#![no_main]

use std::hint::black_box;
use std::sync::LazyLock;
use std::{env, process};

use examples::{backoff, checksum, position, search, uptime};
use libfuzzer_sys::arbitrary::{Arbitrary, Unstructured};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|data: &[u8]| HARNESS(data));

/// Chosen once, so that the fuzzer does not trace the comparisons of names.
static HARNESS: LazyLock<fn(&[u8])> = LazyLock::new(|| {
    let subject = env::var("SUBJECT").unwrap_or_default();
    match subject.as_str() {
        "pause_ms" => |data| call(data, |n| assert!(backoff::pause_ms(n) <= 30_000)),
        "first_bad_build" => |data| call(data, |(a, b)| search::first_bad_build(a, b)),
        "millis_after" => |data| call(data, uptime::millis_after),
        "adler32" => |data| call(data, checksum::adler32),
        "end_of" => |data| call(data, position::end_of),
        "Session" => |data| peers::calls::session(calls(data)),
        "Monitor" => |data| peers::calls::monitor(calls(data)),
        "count_in_bucket" => |data| call(data, peers::count_in_bucket),
        _ => {
            eprintln!("there is no harness for `{subject}`");
            process::exit(2)
        }
    }
});

/// Builds the input as `fuzz_target!(|input: T| …)` does.
fn call<'a, T: Arbitrary<'a>, R>(data: &'a [u8], subject: impl FnOnce(T) -> R) {
    if data.len() >= T::size_hint(0).0
        && let Ok(input) = T::arbitrary_take_rest(Unstructured::new(data))
    {
        black_box(subject(input));
    }
}

/// One byte for each call. A vector of a derived enum would take five, and so reach less far.
fn calls(data: &[u8]) -> impl Iterator<Item = bool> {
    data.iter().map(|byte| byte % 2 == 0)
}
