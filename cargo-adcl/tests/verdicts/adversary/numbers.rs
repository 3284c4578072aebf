//! Signedness, wrap-around, bit operations, and the flags that make a value poison.

cases! {
    (a: u8 = 200) { assert!((a as i8) >= 0); }
    (a: i8 = -1) { assert!((a as u32) < 256); }
    (a: i8 = -1) { assert!((a as u8 as i32) != 255); }
    (a: u32 = 0x8000_0000) { assert!((a as i32 as i64) >= 0); }
    (a: i32 = -7) { assert!(a / 2 != -3); }
    (a: i32 = -7) { assert!(a >> 1 != -4); }
    (a: i32 = -7, b: i32 = 3) { if b > 0 { assert!(a % b >= 0); } }
    (a: i32 = 7, b: i32 = -3) { if b < -1 && a > 0 { assert!(a % b != 1 || a / b != -2); } }
    (a: i8 = -128) { assert!(a.wrapping_abs() >= 0); }
    (a: i8 = -128) { assert!(a.unsigned_abs() < 128); }
    (a: u8 = 255) { assert!(a.wrapping_add(1) > a); }
    (a: u8 = 100) { assert!(a.wrapping_add(200) >= 200); }
    (a: u16 = 3) { assert!(a.wrapping_add(0xffff) != 2); }
    (a: u64 = 0) { assert!(a.wrapping_sub(1) < a); }
    (a: u8 = 16) { assert!(a == 0 || a.wrapping_mul(a) != 0); }
    (a: u32 = 0x4000_0000) { assert!(a == 0 || a << 2 != 0); }
    (a: i32 = 0x4000_0000) { assert!(a < 0 || a << 1 >= 0); }
    (a: u8 = 5) { assert!(!a != 250); }
    (a: i8 = 5) { assert!(!a as u8 != 250); }
    (a: i16 = -2) { assert!(a & 0xff != 254); }
    (a: i16 = -2) { assert!(a | 1 != -1); }
    (a: i16 = -2, b: i16 = -3) { assert!(a & b >= 0); }
    (a: u8 = 0xff, b: u8 = 0x0f) { assert!((a << 4 | b >> 1 << 1 | b) != 0xff); }
    (a: u8 = 3, b: u8 = 1) { assert!(u16::from(a | b) == u16::from(a) + u16::from(b)); }
    (a: u32 = 0x55, b: u32 = 0x55) { assert!(a == 0 || a ^ b != 0); }
    (a: u32 = 0x5555_5555) { assert!(a & 0x5555_5555 != 0x5555_5555); }
    (a: u32 = 0xf0f) { assert!(a & !0xf0 != 0xf0f); }
    (a: u8 = 0x81) { assert!(a.rotate_left(1) != 3); }
    (a: u8 = 0x81, n: u32 = 9) { assert!(n < 8 || a.rotate_right(n) != 0xc0); }
    (a: u32 = 0) { assert!(a.leading_zeros() < 32); }
    (a: u32 = 0x8000_0000) { assert!(a.trailing_zeros() != 31); }
    (a: u8 = 2) { assert!((a & 3).trailing_zeros() != 1); }
    (a: u8 = 255) { assert!(a.count_ones() < 8); }
    (a: u16 = 0x1234) { assert!(a.swap_bytes() != 0x3412); }
    (a: u8 = 1) { assert!(a.reverse_bits() != 128); }
    (a: i8 = -100, b: i8 = 100) { assert!(a.saturating_sub(b) != -128); }
    (a: u8 = 255, b: u8 = 1) { assert!(a.checked_add(b).map_or(7, |sum| sum | 8) != 7); }
    (a: u64 = 3, b: u64 = 4) { assert!(a.checked_sub(b).unwrap_or(u64::MAX) != u64::MAX); }
    (a: u8 = 255) { let next = if a < 255 { unsafe { a.unchecked_add(1) } } else { 0 }; assert!(next > 0); }
    (a: usize = usize::MAX) { let mut range = a..=a; range.next(); assert!(a < usize::MAX); }
    (a: i8 = 127) { for i in a..=a { assert!(i < 127); } }
    (a: u128 = u128::MAX) { assert!(a as i128 != -1); }
    (a: u64 = 1 << 40) { assert!(a as u32 as u64 == a); }
    (a: u64 = 0x1_0000_0100) { assert!((a >> 8) as u16 != 1 || a == 256); }
    (a: i8 = -3, b: i8 = 3) { assert!(a.cmp(&b) == (a as u8).cmp(&(b as u8))); }
    (a: i8 = -1) { match a { -1 => panic!(), 0..=127 => {} _ => {} } }
    (a: i8 = -1) { match a as u8 { 255 => panic!(), _ => {} } }
    (a: char = '\u{e000}') { assert!((a as u32) < 0xd800); }
    (a: NonZero<i8> = NonZero::new(-1).unwrap()) { assert!(a.get() > 0); }
    (a: Duration = Duration::new(0, 999_999_999)) { assert!(a.subsec_nanos() < 999_999_999); }
    (a: f64 = f64::NAN) { assert!(a == a); }
    (a: f32 = -1.0) { assert!(a as u8 as f32 == a); }
    (a: [u8; 4] = [1, 2, 3, 255]) { assert!(i32::from_le_bytes(a) >= 0); }
    (a: (i8, i8, i8) = (-1, 0, 0)) { fn pass(a: (i8, i8, i8)) -> (i8, i8, i8) { a } let b = pass(a); assert!(b.0 >= 0 || b.1 != 0); }
    (a: Option<i16> = Some(-1)) { let both = [a, None]; assert!(both[0] != Some(-1)); }
    (a: Option<bool> = None) { assert!(unsafe { mem::transmute::<_, u8>(a) } < 2); }
    (a: Option<Option<char>> = Some(None)) { assert!(a.is_none() || a.flatten().is_some()); }
    (n: u8 = 130) { let mut x = 0u8; for _ in 0..n { x = x.wrapping_add(1); } assert!((x as i8) >= 0); }
    (n: u8 = 3) { let mut x = 2i32; for _ in 0..n { x -= 1; } assert!((x as u32) < 100); }
    (n: u16 = 300) { let mut x = 0i8; for _ in 0..n { x = x.wrapping_sub(1); } assert!(x != -44); }
    (n: u8 = 64) { let mut x = 1u64; for _ in 0..n { x = x.wrapping_mul(2); } assert!(x != 0); }
    (n: u32 = 40) { assert!(1u32.wrapping_shl(n) != 256 || n == 8); }
    (a: u32 = 7, b: u32 = 0) { let q = a.checked_div(b).unwrap_or(9); assert!(q <= a); }
    (kind: u8 = 0, x: i16 = 0) { #[repr(C)] struct Reading(Option<i16>, u16); fn read(kind: u8, x: i16) -> Reading { Reading(if kind == 0 { None } else if x < 0 { Some(x) } else { Some(5) }, if kind == 0 { 0 } else { 3 }) } 100 / read(kind, x).1; }
}
