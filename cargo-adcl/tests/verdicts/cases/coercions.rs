//! References that rustc coerces through the workspace's `Deref`, where no type is written.

use std::ops::Deref;

const KEY: u32 = 123_456;

struct Inner(u32);
struct Outer(u32, Inner);

impl Deref for Outer {
    type Target = Inner;

    fn deref(&self) -> &Inner {
        assert_ne!(self.0, KEY);
        &self.1
    }
}

#[adcl::check]
fn in_a_branch_fails(n: u32) {
    let (plain, outer) = (Inner(0), Outer(0, Inner(n)));
    assert_ne!((if n == 0 { &plain } else { &outer }).0, KEY);
}

#[adcl::check]
fn in_an_arm_whose_value_is_dropped_fails(n: u32) {
    let (plain, outer) = (Inner(0), Outer(n, Inner(0)));
    match n {
        0 => &plain,
        _ => &outer,
    };
}

#[adcl::check]
fn in_an_argument_of_the_standard_library_fails(n: u32) {
    let (mut held, outer) = (None::<&Inner>, Outer(0, Inner(n)));
    held.replace(&outer);
    assert_ne!(held.as_ref().unwrap().0, KEY);
}

#[adcl::check]
fn in_an_argument_that_is_not_used_fails(n: u32) {
    let outer = &Outer(n, Inner(0));
    Some(&Inner(0)).unwrap_or(outer);
}

#[adcl::check]
fn where_there_is_none_safe(n: u32) -> u32 {
    let (first, second) = (Outer(n, Inner(0)), Outer(KEY, Inner(0)));
    Some(&first).unwrap_or(if n > 0 { &first } else { &second }).0
}
