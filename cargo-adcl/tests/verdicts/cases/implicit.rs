//! Code that runs without a call in the source, such as destructors and formatting, and code beside a gap.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt;

struct Guard(u32);

impl Drop for Guard {
    fn drop(&mut self) {
        assert_ne!(self.0, 123_456);
    }
}

#[adcl::check]
fn destructor_fails(n: u32) {
    let _guard = Guard(n);
}

#[adcl::check]
fn interior_mutability_safe(n: u32) {
    let cell = Cell::new(0);
    cell.set(n % 5);
    assert!(cell.get() < 5);
}

#[adcl::check]
fn failure_beside_a_map_fails(n: u32) {
    let mut seen = HashMap::new();
    let mut id = 0u16;
    for key in 0..n {
        seen.insert(key, id);
        id += 1;
    }
}

#[adcl::check]
fn panic_inside_an_opaque_call_fails(n: u8) -> std::time::Duration {
    std::time::Duration::from_secs_f32(f32::from(n) - 1.0)
}

#[adcl::check]
fn floats_and_printing_safe(n: u32) -> u8 {
    let share = f64::from(n) / 3.0;
    eprintln!("{n}: {share:.2} {:?}", Some([n]));
    (share.sqrt() as u8).saturating_add(1)
}

struct Percent(u8);

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", 1000 / (i32::from(self.0) - 57))
    }
}

#[adcl::check]
fn own_display_fails(n: u8) -> String {
    format!("{}%", Percent(n))
}

#[derive(Clone)]
struct Odd(u32);

impl PartialEq for Odd {
    fn eq(&self, other: &Odd) -> bool {
        self.0 != 123_456 && self.0 == other.0
    }
}

#[adcl::check]
fn own_equality_inside_a_derived_one_safe(n: u32) {
    assert!(n > 123_455 || Some(Odd(n)) == Some(Odd(n)));
}

#[adcl::check]
fn future_safe(n: u8) {
    drop(async move { n / 2 });
}

struct Fragile(u32);

impl Clone for Fragile {
    fn clone(&self) -> Self {
        Fragile(self.0 + u32::from(self.0 == 123_456))
    }
}

#[adcl::check]
fn own_clone_in_a_repetition_fails(n: u32) {
    assert_eq!(vec![Fragile(n); 2][0].0, n);
}

#[adcl::check]
fn own_clone_in_a_fill_fails(n: u32) {
    let mut all = [Fragile(0), Fragile(0)];
    all.fill(Fragile(n));
    assert_eq!(all[0].0, n);
}

#[adcl::check]
fn guard_that_runs_twice_fails(a: u32, b: u32) {
    let mut runs = 0;
    let mut count = || {
        runs += 1;
        false
    };
    match (a, b) {
        (123_456, _) | (_, 654_321) if count() => {}
        _ => assert!(runs < 2),
    }
}

#[adcl::check]
fn closure_that_took_the_old_value_fails(n: u32) {
    let mut list = vec![n];
    let first = || list.into_iter().next();
    list = vec![0];
    assert_ne!(first(), Some(123_456));
}
