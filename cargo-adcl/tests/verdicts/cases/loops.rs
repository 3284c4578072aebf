//! Loops of each kind, with their failures far from the start.

#[adcl::check]
fn counter_fails(seconds: u64) -> u32 {
    (0..seconds).fold(0, |millis, _| millis + 1000)
}

#[adcl::check(requires = seconds <= 4_294_967)]
fn counter_safe(seconds: u64) -> u32 {
    (0..seconds).fold(0, |millis, _| millis + 1000)
}

#[adcl::check]
fn nest_fails(rows: u16, columns: u16) {
    let mut cells = 4_200_000_000u32;
    'rows: for row in 0..rows {
        for _ in (0..columns).rev() {
            if row == 0 {
                continue 'rows;
            }
            cells += 2;
        }
    }
}

#[adcl::check]
fn inclusive_range_to_the_maximum_safe(first: u8) {
    let mut rounds = 0u32;
    for _ in first..=u8::MAX {
        rounds += 1;
    }
    assert_eq!(rounds + u32::from(first), 256);
}

#[adcl::check]
fn operand_before_a_loop_fails(n: u32) {
    let mut x = n % 1000;
    let sum = x + loop {
        x += 1;
        if x >= 70_000 {
            break x;
        }
    };
    assert_ne!(sum, 70_123);
}

#[adcl::check]
fn loop_in_one_branch_fails(n: u32, skips: bool) {
    let total = if skips { 7 } else { (0..n).map(|_| 2u64).sum() };
    assert_ne!(total, 2_000_000);
}

#[adcl::check]
fn digits_fit_the_buffer_safe(mut n: u64) -> usize {
    let mut buffer = [0u8; 20];
    let mut at = buffer.len();
    while n > 0 {
        at -= 1;
        buffer[at] = b'0' + (n % 10) as u8;
        n /= 10;
    }
    at
}

#[adcl::check]
fn too_deep_unknown(n: u128) -> u64 {
    let (mut count, mut i) = (0u64, 0);
    while i < n {
        count = std::hint::black_box(count) + 1;
        i += 1;
    }
    count
}

#[adcl::check]
fn shallow_failure_behind_a_deep_one_fails(n: u64, step: u8) {
    let mut total = 0u64;
    for _ in 0..n {
        total = std::hint::black_box(total) + 2;
    }
    assert!(step != 77 || total != 123_456);
}

/// The first arm's `small` is at most 5, which says nothing of `n` in the second arm.
#[adcl::check]
fn loop_after_a_failed_guard_fails(n: u32, is_special: bool) {
    match n {
        small @ 0..=5 if is_special && small > 1 => {}
        _ => assert_ne!((0..n).count(), 123_456),
    }
}

#[adcl::check(requires = n <= 92)]
fn fibonacci_safe(n: u32) -> u64 {
    let (mut a, mut b) = (0u64, 1);
    for _ in 0..n {
        (a, b) = (b, a + b);
    }
    a
}
