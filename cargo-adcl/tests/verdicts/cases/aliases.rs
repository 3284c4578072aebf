//! Writes through references, closures and overloaded operators.

use std::ops::{Add, AddAssign, Deref, DerefMut, Index};

#[adcl::check]
fn either_place_fails(first: bool, n: u8) {
    let (mut a, mut b) = (0, 0);
    *(if first { &mut a } else { &mut b }) = n;
    assert!(a + b != 201 || first);
}

#[adcl::check]
fn either_place_safe(first: bool, n: u8) {
    let (mut a, mut b) = (0, 0);
    *(if first { &mut a } else { &mut b }) = n;
    assert_eq!(a + b, n);
}

fn set(place: &mut u8, n: u8) {
    *place = n;
}

#[adcl::check]
fn coerced_reference_fails(n: u8) {
    let mut x = 0;
    let mut outer = &mut x;
    set(&mut outer, n);
    assert_ne!(x, 93);
}

#[adcl::check]
fn closure_writes_fails(n: u32) {
    let mut calls = 0u16;
    let mut count = || calls += 1;
    (0..n).for_each(|_| count());
}

#[adcl::check]
fn moved_copy_safe(n: u8) {
    let mut x = n;
    let mut clear = move || x = 0;
    clear();
    assert_eq!(x, n);
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Cents(u32);

impl Add for Cents {
    type Output = Cents;
    fn add(self, other: Cents) -> Cents {
        Cents(self.0.saturating_add(other.0))
    }
}

impl AddAssign<u8> for Cents {
    fn add_assign(&mut self, other: u8) {
        self.0 += u32::from(other);
    }
}

#[adcl::check]
fn overloaded_sum_safe(a: u32, b: u32) {
    assert!(Cents(a) + Cents(b) >= Cents(a));
}

#[adcl::check(requires = a < u32::MAX - 200)]
fn overloaded_assignment_fails(a: u32, b: u8) {
    let mut total = Cents(a);
    total += b;
}

struct Buffer(Vec<u8>);

impl Deref for Buffer {
    type Target = [u8];
    fn deref(&self) -> &[u8] {
        &self.0[1..]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0[1..]
    }
}

#[adcl::check]
fn own_deref_safe(n: u8) {
    let mut buffer = Buffer(vec![1, 2, 3]);
    buffer[0] = n;
    let view: &[u8] = &buffer;
    assert!(view.len() == 2 && buffer.0[1] == n);
}

struct Grid([u8; 12]);

impl Index<(usize, usize)> for Grid {
    type Output = u8;
    fn index(&self, (row, column): (usize, usize)) -> &u8 {
        &self.0[row * 4 + column]
    }
}

#[adcl::check(requires = row < 3 && column <= 4)]
fn own_index_fails(row: usize, column: usize) -> u8 {
    Grid([0; 12])[(row, column)]
}

#[adcl::check(ensures = |old| old == *slot)]
fn entry_value_in_ensures_safe(slot: &mut u8) -> u8 {
    std::mem::replace(slot, 0)
}

/// The index is in range only if the element is chosen.
#[adcl::check]
fn unchosen_element_fails(index: usize, rounds: u8) {
    let mut cells = [0u8; 4];
    let place = if index < 4 { &mut cells[index] } else { &mut 0 };
    for round in 0..rounds {
        *place = round;
    }
    assert!(index != 123_456 || *place != 7);
}

#[adcl::check]
fn closure_calls_a_method_twice_safe(n: u8) {
    let mut total = Cents(0);
    let mut add = || total += n;
    add();
    add();
    assert_eq!(total.0, 2 * u32::from(n));
}
