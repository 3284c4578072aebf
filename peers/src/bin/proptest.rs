//! `proptest SUBJECT SEED MAX_LEN` tries random inputs until one fails, and does not shrink it.

use std::env;
use std::hint::black_box;

use examples::{backoff, checksum, position, search, uptime};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::string::string_regex;
use proptest::test_runner::{Config, RngSeed};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = env::args().collect();
    let [_, subject, seed, max_len] = &arguments[..] else {
        return Err("usage: proptest SUBJECT SEED MAX_LEN".into());
    };
    let max_len: usize = max_len.parse()?;
    let config = Config {
        cases: u32::MAX,
        max_shrink_iters: 0,
        failure_persistence: None,
        rng_seed: RngSeed::Fixed(seed.parse()?),
        ..Config::default()
    };
    let calls = vec(any::<bool>(), 0..=max_len);
    match subject.as_str() {
        "pause_ms" => proptest!(config, |(failures: u32)| {
            prop_assert!(backoff::pause_ms(failures) <= 30_000);
        }),
        "first_bad_build" => proptest!(config, |(builds: u32, regression: u32)| {
            black_box(search::first_bad_build(builds, regression));
        }),
        "millis_after" => proptest!(config, |(ticks: u32)| {
            black_box(uptime::millis_after(ticks));
        }),
        "adler32" => proptest!(config, |(data in vec(any::<u8>(), 0..=max_len))| {
            black_box(checksum::adler32(&data));
        }),
        "end_of" => {
            // The characters of `any::<String>()`, which has at most 32 of them.
            let text = string_regex(&format!(r"\PC{{0,{max_len}}}"))?;
            proptest!(config, |(source in text)| {
                black_box(position::end_of(&source));
            });
        }
        "Session" => proptest!(config, |(calls in calls)| peers::calls::session(calls)),
        "Monitor" => proptest!(config, |(calls in calls)| peers::calls::monitor(calls)),
        "count_in_bucket" => proptest!(config, |(key: u64)| {
            black_box(peers::count_in_bucket(key));
        }),
        _ => return Err(format!("there is no harness for `{subject}`").into()),
    }
    Ok(())
}
