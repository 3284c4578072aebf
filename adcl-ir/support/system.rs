//! `SystemTime`, which on Unix is a signed number of seconds and the nanoseconds after those.

#![cfg(unix)]

use std::time::{Duration, SystemTime, SystemTimeError};

use crate::{any, field};

const NANOSECONDS: i128 = 1_000_000_000;

fn parts<'a>(time: *const SystemTime) -> (&'a mut i64, &'a mut u32) {
    let path = "std::time::SystemTime";
    unsafe {
        (
            field(time, path, "__0.t.tv_sec"),
            field(time, path, "__0.t.tv_nsec"),
        )
    }
}

fn nanoseconds(time: &SystemTime) -> i128 {
    let (seconds, rest) = parts(time);
    i128::from(*seconds) * NANOSECONDS + i128::from(*rest)
}

fn moved(time: &SystemTime, by: i128) -> Option<SystemTime> {
    let (total, mut result) = (nanoseconds(time) + by, *time);
    let (seconds, rest) = parts(&raw mut result);
    *seconds = total.div_euclid(NANOSECONDS).try_into().ok()?;
    *rest = total.rem_euclid(NANOSECONDS) as u32;
    Some(result)
}

#[unsafe(export_name = "adcl.now")]
fn now() -> SystemTime {
    any()
}

#[unsafe(export_name = "adcl.duration_since")]
fn duration_since(time: &SystemTime, earlier: SystemTime) -> Result<Duration, SystemTimeError> {
    let difference = nanoseconds(time) - nanoseconds(&earlier);
    let (seconds, rest) = (
        difference.abs() / NANOSECONDS,
        difference.abs() % NANOSECONDS,
    );
    let duration = Duration::new(seconds as u64, rest as u32);
    if difference >= 0 {
        return Ok(duration);
    }
    let mut error: SystemTimeError = any();
    unsafe { *field(&raw mut error, "std::time::SystemTimeError", "__0") = duration };
    Err(error)
}

#[unsafe(export_name = "adcl.checked_add_time")]
fn checked_add_time(time: &SystemTime, duration: Duration) -> Option<SystemTime> {
    moved(time, duration.as_nanos() as i128)
}

#[unsafe(export_name = "adcl.checked_sub_time")]
fn checked_sub_time(time: &SystemTime, duration: Duration) -> Option<SystemTime> {
    moved(time, -(duration.as_nanos() as i128))
}

#[unsafe(export_name = "adcl.add_time")]
fn add_time(time: SystemTime, duration: Duration) -> SystemTime {
    checked_add_time(&time, duration).unwrap()
}

#[unsafe(export_name = "adcl.sub_time")]
fn sub_time(time: SystemTime, duration: Duration) -> SystemTime {
    checked_sub_time(&time, duration).unwrap()
}
