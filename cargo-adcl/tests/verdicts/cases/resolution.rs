//! Calls whose meaning the names and the values alone do not settle. Each of these panics on `KEY`.

use std::fmt;
use std::ops::{Index, IndexMut};

const KEY: u32 = 123_456;

struct Cause(u32);
struct Effect;

impl From<Cause> for Box<Effect> {
    fn from(cause: Cause) -> Self {
        assert_ne!(cause.0, KEY);
        Box::new(Effect)
    }
}

#[adcl::check]
fn own_conversion_into_a_box_fails(n: u32) -> Result<(), Box<Effect>> {
    Err(Cause(n))?
}

trait Cost {
    fn cost(&self) -> u32;
}

impl<T: Into<u8>> Cost for T {
    fn cost(&self) -> u32 {
        0
    }
}

impl Cost for Cause {
    fn cost(&self) -> u32 {
        self.0
    }
}

#[adcl::check]
fn blanket_impl_whose_bound_is_not_met_fails(n: u32) {
    assert_ne!((&&Cause(n)).cost(), KEY);
}

trait Shape {}

#[derive(PartialEq)]
struct Square(u32);

impl Shape for Square {}

impl PartialEq for dyn Shape {
    fn eq(&self, _: &Self) -> bool {
        false
    }
}

#[adcl::check]
fn impl_for_a_trait_object_fails(n: u32) {
    assert!(n != KEY || !(Square(n) == Square(KEY)));
}

struct Loose(u32);

impl PartialEq<u32> for Loose {
    fn eq(&self, _: &u32) -> bool {
        true
    }
}

impl PartialEq<u32> for &Loose {
    fn eq(&self, other: &u32) -> bool {
        self.0 != *other
    }
}

#[adcl::check]
fn impl_for_a_reference_fails(n: u32) {
    assert!(&Loose(n) == KEY);
}

struct Buffers([u32; 2]);

impl Index<()> for Buffers {
    type Output = u32;

    fn index(&self, (): ()) -> &u32 {
        &self.0[0]
    }
}

impl IndexMut<()> for Buffers {
    fn index_mut(&mut self, (): ()) -> &mut u32 {
        &mut self.0[1]
    }
}

#[adcl::check]
fn method_that_only_reads_an_element_fails(n: u32) {
    assert_ne!(Buffers([n, 0])[()].max(1), KEY);
}

struct Touchy(u32);

impl fmt::Debug for Touchy {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        assert_ne!(self.0, KEY);
        Ok(())
    }
}

#[derive(Debug)]
struct Quiet(Touchy);

impl fmt::Display for Quiet {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}

struct Dump(Quiet);

impl fmt::Debug for Dump {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[adcl::check]
fn derived_fmt_beside_a_written_one_fails(n: u32) -> String {
    format!("{:?}", Dump(Quiet(Touchy(n))))
}

struct Jumpy(u32);

impl Iterator for Jumpy {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        None
    }
}

impl DoubleEndedIterator for Jumpy {
    fn next_back(&mut self) -> Option<u32> {
        None
    }

    fn nth_back(&mut self, _: usize) -> Option<u32> {
        Some(self.0)
    }
}

#[adcl::check]
fn own_nth_back_fails(n: u32) {
    assert_ne!(Jumpy(n).rev().nth(1), Some(KEY));
}

#[adcl::check]
fn closure_within_a_closure_fails(n: u32) {
    (|| {
        let mut list = vec![n];
        let first = || list.into_iter().next();
        list = vec![0];
        assert_ne!(first(), Some(KEY));
    })();
}

#[adcl::check]
fn pointer_that_its_argument_changes_fails(n: u32) {
    let mut action: fn(u32) = |n| assert_ne!(n, KEY);
    action({
        action = drop;
        n
    });
}

trait Weight {
    fn weight(&self) -> u32;
}

impl Weight for Square {
    fn weight(&self) -> u32 {
        self.0
    }
}

impl Weight for Box<Square> {
    fn weight(&self) -> u32 {
        0
    }
}

#[adcl::check]
fn boxed_trait_object_fails(n: u32) {
    let object: Box<dyn Weight> = Box::new(Square(n));
    assert_ne!(object.weight(), KEY);
}

impl<T> Weight for Option<T> {
    fn weight(&self) -> u32 {
        u32::from(self.is_some())
    }
}

impl<T> Weight for Box<Option<T>> {
    fn weight(&self) -> u32 {
        0
    }
}

#[adcl::check]
fn boxed_trait_object_of_a_generic_type_fails(n: u32) {
    let object: Box<dyn Weight> = Box::new(Some(n));
    assert!(object.weight() == 0 || n != KEY);
}

#[adcl::check]
fn box_beside_a_trait_object_of_another_type_safe(n: u32) {
    let object: &dyn Weight = &Some(n);
    assert!(Box::new(Square(n)).weight() < object.weight());
}

impl std::ops::Mul<Square> for u32 {
    type Output = u32;

    fn mul(self, square: Square) -> u32 {
        square.0
    }
}

#[adcl::check]
fn own_operator_on_an_integer_fails(n: u32) {
    assert_ne!(2 * Square(n), KEY);
}

impl Extend<Square> for Vec<u32> {
    fn extend<I: IntoIterator<Item = Square>>(&mut self, _: I) {}
}

#[adcl::check]
fn own_extend_for_other_items_fails(n: u32) {
    let mut all = Vec::<u32>::new();
    all.extend([n]);
    assert_ne!(all.pop(), Some(KEY));
}

#[adcl::check]
fn repetition_that_is_too_large_fails(n: u32) {
    [0u64; 2].repeat(if n == KEY { usize::MAX / 8 } else { 1 });
}
