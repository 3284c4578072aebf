//! Iterators of the standard library, where they do more or less than take each item in turn.

use std::collections::VecDeque;
use std::iter;

const KEY: u32 = 123_456;

#[adcl::check]
fn collected_range_fails(n: usize) -> Vec<usize> {
    (0..n).collect()
}

#[adcl::check]
fn collected_short_range_safe(n: u32) -> Vec<u64> {
    (0..=n).map(u64::from).collect()
}

#[adcl::check]
fn collected_positions_safe(data: &[u8]) -> VecDeque<usize> {
    (0..data.len()).rev().collect()
}

#[adcl::check]
fn collected_prefix_safe(n: usize) -> Vec<usize> {
    (0..n).take(10).collect()
}

#[adcl::check]
fn unzipped_range_fails(n: usize) -> (String, Vec<u8>) {
    (0..n).map(|_| ('a', 0)).unzip()
}

#[adcl::check]
fn padding_fails(text: &mut String, width: usize) {
    text.extend(iter::repeat(' ').take(width));
}

struct Boastful(usize);

impl Iterator for Boastful {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(1)?;
        Some(0)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0, None)
    }
}

#[adcl::check]
fn own_size_hint_fails(n: u32) -> Vec<u8> {
    Boastful(if n == KEY { usize::MAX } else { 0 }).collect()
}

#[adcl::check]
fn trim_that_counts_its_calls_fails(n: u32) {
    let mut calls = 0;
    "abc".trim_matches(|letter| {
        calls += 1;
        letter != 'b'
    });
    assert!(calls == 4 || n != KEY);
}

#[adcl::check]
fn zip_that_spares_a_borrowed_iterator_fails(n: u32) {
    let mut range = 0..7;
    range.by_ref().zip(0..2).count();
    assert!(range.start == 3 || n != KEY);
}

#[adcl::check]
fn skip_that_runs_nothing_fails(n: u32) {
    let mut calls = 0;
    for _ in [1, 2].iter().map(|_| calls += 1).skip(2).zip([1].iter()) {}
    assert!(calls == 2 || n != KEY);
}

#[adcl::check]
fn start_of_an_exhausted_range_fails(n: u32) {
    let mut range = 1..=1;
    range.next();
    assert!(*range.start() == 2 || n != KEY);
}

#[adcl::check]
fn forgotten_drain_fails(n: u32) {
    let mut list = vec![1, 2, 3];
    std::mem::forget(list.drain(..1));
    assert!(list.len() == 2 || n != KEY);
}

#[adcl::check]
fn capitalised_safe(word: &str) -> Option<String> {
    let mut letters = word.chars();
    Some(letters.next()?.to_uppercase().chain(letters).collect())
}

#[adcl::check]
fn escaped_character_safe(letter: char) -> String {
    letter.escape_debug().chain(['!']).collect()
}
