use adcl_macros::check;

#[check(require = n < 10)]
fn misspelt(n: u8) -> u8 {
    n
}

#[check(requires = n < 10, requires = n > 1)]
fn repeated(n: u8) -> u8 {
    n
}

#[check(requires)]
fn without_value() {}

#[check(requires = || true)]
fn closure_for_condition() {}

#[check(ensures = true)]
fn condition_for_closure() {}

#[check(timeout = 0)]
fn no_time() {}

#[check(invariant = |this| true)]
fn invariant_on_function() {}

#[check]
struct Counter;

#[check(ensures = |result| true)]
impl Counter {}

// The items are still there, so nothing else is reported.
fn main() {
    let _ = (misspelt(1), repeated(2), Counter);
}
