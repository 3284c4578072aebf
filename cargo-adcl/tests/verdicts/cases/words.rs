// Hashes, masks, counters that wrap, and polynomials.

#[adcl::check]
fn xorshift_fails(x: u16) {
    let y = x ^ (x << 7);
    let y = y ^ (y >> 9);
    assert!(y ^ (y << 8) != 0xBEEF);
}

#[adcl::check]
fn rotated_product_fails(x: u32) {
    let y = x.wrapping_mul(0xCC9E_2D51).rotate_left(15);
    assert!(y.wrapping_mul(0x1B87_3593) != 0xCAFE_F00D);
}

/// The value comes up after 3,000,000 iterations.
#[adcl::check]
fn wide_stride_fails(n: u32) {
    let mut x = 7u32;
    for _ in 0..n {
        x = x.wrapping_add(0x9E37_79B9);
        assert!(x != 0x9E37_79B9u32.wrapping_mul(3_000_000).wrapping_add(7));
    }
}

#[adcl::check]
fn wide_stride_after_the_loop_fails(n: u32) {
    let mut x = 0i32;
    for _ in 0..n {
        x = x.wrapping_add(0x3C6E_F373);
    }
    assert!(x != 0x3C6E_F373i32.wrapping_mul(2_000_000));
}

#[adcl::check]
fn polynomial_guard_fails(slope: u32, limit: u64) {
    let (mut i, slope) = (0u64, u64::from(slope));
    while i * i + slope * i < limit && i < 5_000_000 {
        i += 1;
    }
    assert!(i != 3_000_017);
}

#[adcl::check]
fn odd_numbers_add_up_to_a_square_safe(n: u16) {
    let (mut i, mut odd, mut square) = (0u64, 1u64, 0u64);
    while i < u64::from(n) {
        (i, odd, square) = (i + 1, odd + 2, square + odd);
    }
    assert!(square == i * i);
}

#[adcl::check]
fn mask_of_a_power_of_two_safe(slots: &[u8], hash: usize) -> u8 {
    match slots.len().is_power_of_two() {
        true => slots[hash & (slots.len() - 1)],
        false => 0,
    }
}

#[adcl::check]
fn varint_safe(mut number: u64) -> [u8; 10] {
    let (mut bytes, mut at) = ([0; 10], 0);
    while number >= 128 {
        bytes[at] = number as u8 | 128;
        (number, at) = (number >> 7, at + 1);
    }
    bytes[at] = number as u8;
    bytes
}

#[adcl::check]
fn shifts_and_products_fails(mut word: u32) {
    word = (word ^ (word >> 15)).wrapping_mul(0x2C1B_3C6D);
    word = (word ^ (word >> 12)).wrapping_mul(0x297A_2D39);
    assert!(word ^ (word >> 15) != 0x1234_5678);
}
