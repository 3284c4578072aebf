//! Recursive calls: proved by their summary, or unrolled until they fail.

#[adcl::check]
fn gcd_safe(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd_safe(b, a % b) }
}

#[adcl::check(requires = n <= 30)]
fn factorial_fails(n: u32) -> u32 {
    if n == 0 { 1 } else { n * factorial_fails(n - 1) }
}

#[adcl::check(ensures = |count| count <= 20)]
fn digits_safe(n: u64) -> usize {
    if n < 10 { 1 } else { 1 + digits_safe(n / 10) }
}

fn is_even(n: u8) -> bool {
    n == 0 || is_odd(n - 1)
}

fn is_odd(n: u8) -> bool {
    n != 0 && is_even(n - 1)
}

#[adcl::check]
fn mutual_safe(n: u8) -> bool {
    is_even(n)
}

fn descend(n: u32, depth: u32) {
    assert!(depth != 1000 || n != 77);
    if n > 0 {
        descend(n - 1, depth + 1);
    }
}

#[adcl::check(requires = n < 2000)]
fn failure_too_far_down_unknown(n: u32) {
    descend(n, 0);
}

// The inner calls do not meet `requires`.
#[adcl::check(requires = n == 700)]
fn beyond_the_contract_fails(n: u32) {
    beyond_the_contract_fails(n - 1);
}

fn fill(list: &mut Vec<u8>, n: u8) {
    if n > 0 {
        fill(list, n - 1);
    } else {
        list.push(1);
    }
}

#[adcl::check]
fn inner_call_changes_its_argument_fails(n: u8, key: u32) {
    let mut list = Vec::new();
    fill(&mut list, n % 4 + 1);
    assert!(list.is_empty() || key != 123_456);
}

fn shorten(rest: &mut &mut [u8], n: u8) {
    match n {
        0 => *rest = &mut [],
        _ => shorten(rest, n - 1),
    }
}

#[adcl::check]
fn inner_call_moves_a_reference_fails(key: u32) {
    let mut rest = &mut [0u8; 2][..];
    shorten(&mut rest, 200);
    assert!(rest.len() == 2 || key != 123_456);
}

fn apply(n: u8, action: &dyn Fn(u8)) {
    action(n);
    if n > 0 {
        apply(n - 1, action);
    }
}

#[adcl::check]
fn inner_call_runs_a_closure_unknown(key: u32) {
    apply(200, &|n| assert!(n != 3 || key != 123_456));
}
