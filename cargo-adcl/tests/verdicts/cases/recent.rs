//! What panics with the standard library of Rust 1.95, and not with that of 1.85.
//!
//! These are left out when an older toolchain compiles the cases.

use std::iter;

const KEY: u32 = 123_456;

#[adcl::check]
fn last_of_a_repetition_fails(n: u32) {
    if n == KEY {
        iter::repeat(n).last();
    }
}

#[adcl::check]
fn comparison_by_lengths_fails(n: u32) {
    let mut range = 0..7;
    range.by_ref().eq(0..3);
    assert!(range.start > 0 || n != KEY);
}

#[adcl::check]
fn zip_that_spares_its_left_side_fails(n: u32) {
    let mut calls = 0;
    for _ in [1, 2, 3].iter().map(|_| calls += 1).zip([1].iter()) {}
    assert!(calls == 2 || n != KEY);
}

#[adcl::check]
fn wide_padding_fails(width: usize) -> String {
    format!("{:width$}", 1)
}
