// Integers. Most methods compute the mathematical result, and then fit it to the type.

#[derive(Any, Debug, Display, PartialEq)]
struct TryFromIntError;

fn checked<T>(n: _) -> Option<T> { if fits::<T>(n) { Some(narrow::<T>(n)) } else { None } }
fn strict<T>(n: _) -> T { assert!(fits::<T>(n)); narrow::<T>(n) }
fn saturated<T>(n: _) -> T { narrow::<T>(larger(smaller(n, exact(T::MAX)), exact(T::MIN))) }
fn wrapped<T>(n: _) -> T { n as T }
fn flagged<T>(n: _) -> (T, bool) { (n as T, !fits::<T>(n)) }

fn sum_of(a: _, b: _) -> _ { exact(a) + exact(b) }
fn difference_of(a: _, b: _) -> _ { exact(a) - exact(b) }
fn product_of(a: _, b: _) -> _ { exact(a) * exact(b) }
fn quotient_of(a: _, b: _) -> _ { exact(a) / exact(b) }
fn magnitude_of(a: _) -> _ { larger(exact(a), 0 - exact(a)) }

macro_rules! fitted {
    ($($checked:ident $saturating:ident $wrapping:ident $overflowing:ident = $operation:ident;)*) => {$(
        impl AnyInt {
            fn $checked(self, other: _) -> Option<Self> { checked::<Self>($operation(self, other)) }
            fn $saturating(self, other: _) -> Self { saturated::<Self>($operation(self, other)) }
            fn $wrapping(self, other: _) -> Self { wrapped::<Self>($operation(self, other)) }
            fn $overflowing(self, other: _) -> (Self, bool) { flagged::<Self>($operation(self, other)) }
        }
    )*};
}

fitted! {
    checked_add saturating_add wrapping_add overflowing_add = sum_of;
    checked_add_signed saturating_add_signed wrapping_add_signed overflowing_add_signed = sum_of;
    checked_add_unsigned saturating_add_unsigned wrapping_add_unsigned overflowing_add_unsigned = sum_of;
    checked_sub saturating_sub wrapping_sub overflowing_sub = difference_of;
    checked_sub_unsigned saturating_sub_unsigned wrapping_sub_unsigned overflowing_sub_unsigned = difference_of;
    checked_mul saturating_mul wrapping_mul overflowing_mul = product_of;
}

impl AnyInt {
    fn min_value() -> Self { Self::MIN }
    fn max_value() -> Self { Self::MAX }
    fn min(self, other: Self) -> Self { smaller(self, other) }
    fn max(self, other: Self) -> Self { larger(self, other) }
    fn clamp(self, low: Self, high: Self) -> Self { assert!(low <= high); larger(smaller(self, high), low) }
    fn add(self, other: _) -> Self { self + other }
    fn sub(self, other: _) -> Self { self - other }
    fn mul(self, other: _) -> Self { self * other }
    fn div(self, other: _) -> Self { self / other }
    fn rem(self, other: _) -> Self { self % other }
    fn neg(self) -> Self { -self }
    fn not(self) -> Self { !self }

    fn adcl_divides(self, other: _) -> bool { other != 0 && !(self == Self::MIN && other == -1) }
    fn checked_div(self, other: _) -> _ { if self.adcl_divides(other) { Some(self / other) } else { None } }
    fn checked_rem(self, other: _) -> _ { if self.adcl_divides(other) { Some(self % other) } else { None } }
    fn checked_div_euclid(self, other: _) -> _ { if self.adcl_divides(other) { Some(self.div_euclid(other)) } else { None } }
    fn checked_rem_euclid(self, other: _) -> _ { if self.adcl_divides(other) { Some(self.rem_euclid(other)) } else { None } }
    fn wrapping_div(self, other: _) -> Self { quotient_of(self, other) as Self }
    fn saturating_div(self, other: _) -> Self { saturated::<Self>(quotient_of(self, other)) }
    fn wrapping_rem(self, other: _) -> Self { narrow::<Self>(exact(self) % exact(other)) }
    fn overflowing_div(self, other: _) -> (Self, bool) { flagged::<Self>(quotient_of(self, other)) }
    fn wrapping_rem_euclid(self, other: _) -> Self { if other == -1 { 0 } else { self.rem_euclid(other) } }
    fn div_euclid(self, other: _) -> Self { floor_quotient(self, other) }
    fn rem_euclid(self, other: _) -> Self { floor_remainder(self, other) }
    fn abs_diff<U>(self, other: _) -> U { if self < other { difference_of(other, self) as U } else { difference_of(self, other) as U } }
    fn checked_neg(self) -> Option<Self> { checked::<Self>(0 - exact(self)) }
    fn wrapping_neg(self) -> Self { (0 - exact(self)) as Self }
    fn overflowing_neg(self) -> (Self, bool) { flagged::<Self>(0 - exact(self)) }
    fn midpoint(self, other: _) -> Self { narrow::<Self>(sum_of(self, other) / 2) }

    fn checked_pow(self, exponent: u32) -> Option<Self> {
        if is_constant(self) || is_constant(exponent) {
            // From the width on, only 0, 1 and -1 have powers that fit, and only parity matters.
            let reduced = if exponent <= Self::BITS { exponent } else { Self::BITS + exponent % 2 };
            return checked::<Self>(power(self, reduced));
        }
        if -1 <= self && self <= 1 {
            return Some(if exponent == 0 { 1 } else if exponent % 2 == 0 { self * self } else { self });
        }
        let mut product: Self = 1;
        for _ in 0..exponent {
            product = product.checked_mul(self)?;
        }
        Some(product)
    }
    fn pow(self, exponent: u32) -> Self { self.checked_pow(exponent).unwrap() }
    fn saturating_pow(self, exponent: u32) -> Self {
        self.checked_pow(exponent).unwrap_or(if self < 0 && exponent % 2 == 1 { Self::MIN } else { Self::MAX })
    }
    fn wrapping_pow(self, exponent: u32) -> Self { self.checked_pow(exponent).unwrap_or(any::<Self>()) }
    fn checked_ilog2(self) -> Option<u32> { if self > 0 { Some(moved(bit_length(self), -1)) } else { None } }
    fn ilog2(self) -> u32 { self.checked_ilog2().unwrap() }
    fn checked_ilog10(self) -> Option<u32> { if self > 0 { Some(self.adcl_digits() - 1) } else { None } }
    fn ilog10(self) -> u32 { self.checked_ilog10().unwrap() }
    fn checked_ilog(self, base: Self) -> Option<u32> {
        if self <= 0 || base < 2 { return None; }
        let (mut rest, mut exponent) = (self, 0u32);
        while rest >= base { rest /= base; exponent = exponent.saturating_add(1); }
        Some(exponent)
    }
    fn ilog(self, base: Self) -> u32 { self.checked_ilog(base).unwrap() }
    fn adcl_digits(self) -> u32 {
        let mut digits = 1u32;
        for exponent in 1..Self::BITS * 31 / 100 + 1 {
            digits += (magnitude_of(self) >= power(10, exponent)) as u32;
        }
        digits
    }
    fn isqrt(self) -> Self {
        assert!(self >= 0);
        let root = any_between(0, (1 << Self::BITS / 2) - 1);
        assume(root * root <= self && self < (root + 1) * (root + 1));
        narrow::<Self>(root)
    }

    fn checked_shl(self, amount: u32) -> _ { if amount < Self::BITS { Some(self << amount) } else { None } }
    fn checked_shr(self, amount: u32) -> _ { if amount < Self::BITS { Some(self >> amount) } else { None } }
    fn wrapping_shl(self, amount: u32) -> Self { self << amount % Self::BITS }
    fn wrapping_shr(self, amount: u32) -> Self { self >> amount % Self::BITS }
    fn overflowing_shl(self, amount: u32) -> _ { (self.wrapping_shl(amount), amount >= Self::BITS) }
    fn overflowing_shr(self, amount: u32) -> _ { (self.wrapping_shr(amount), amount >= Self::BITS) }
    fn unbounded_shl(self, amount: u32) -> Self { self.checked_shl(amount).unwrap_or(0) }
    fn unbounded_shr(self, amount: u32) -> Self { self.checked_shr(amount).unwrap_or(if self < 0 { -1 } else { 0 }) }

    // The bits as a natural number.
    fn adcl_bits(self) -> _ { floor_remainder(exact(self), 1 << Self::BITS) }
    fn leading_zeros(self) -> u32 { Self::BITS - bit_length(self.adcl_bits()) }
    fn leading_ones(self) -> u32 { (!self).leading_zeros() }
    fn trailing_zeros(self) -> u32 { trailing_zeros(self) }
    fn trailing_ones(self) -> u32 { trailing_zeros(!self) }
    fn count_ones(self) -> u32 { count_ones(self) }
    fn count_zeros(self) -> u32 { Self::BITS - count_ones(self) }
    fn rotate_left(self, amount: u32) -> Self {
        let amount = amount % Self::BITS;
        (((self.adcl_bits() << amount) as Self).adcl_bits() + (self.adcl_bits() >> Self::BITS - amount)) as Self
    }
    fn rotate_right(self, amount: u32) -> Self { self.rotate_left(Self::BITS - amount % Self::BITS) }
    fn reverse_bits(self) -> Self {
        let mut reversed = 0;
        for byte in self.to_le_bytes() {
            let low = (byte & 1) * 128 + (byte >> 1 & 1) * 64 + (byte >> 2 & 1) * 32 + (byte >> 3 & 1) * 16;
            reversed = reversed * 256 + exact(low + (byte >> 4 & 1) * 8 + (byte >> 5 & 1) * 4 + (byte >> 6 & 1) * 2 + (byte >> 7));
        }
        reversed as Self
    }

    fn to_le_bytes(self) -> _ {
        let mut bytes = [0u8; Self::BITS / 8];
        for index in 0..Self::BITS / 8 {
            set(&mut bytes, index, (self >> 8 * index) as u8);
        }
        bytes
    }
    fn to_be_bytes(self) -> _ { let mut bytes = self.to_le_bytes(); bytes.reverse(); bytes }
    fn from_be_bytes(bytes: _) -> Self {
        let mut number = 0;
        for byte in bytes {
            number = number * 256 + exact(byte);
        }
        number as Self
    }
    fn from_le_bytes(mut bytes: _) -> Self { bytes.reverse(); Self::from_be_bytes(bytes) }
    fn swap_bytes(self) -> Self { Self::from_be_bytes(self.to_le_bytes()) }
    fn to_ne_bytes(self) -> _ { if is_little_endian() { self.to_le_bytes() } else { self.to_be_bytes() } }
    fn from_ne_bytes(bytes: _) -> Self { if is_little_endian() { Self::from_le_bytes(bytes) } else { Self::from_be_bytes(bytes) } }
    fn to_le(self) -> Self { if is_little_endian() { self } else { self.swap_bytes() } }
    fn to_be(self) -> Self { if is_little_endian() { self.swap_bytes() } else { self } }
    fn from_le(number: Self) -> Self { number.to_le() }
    fn from_be(number: Self) -> Self { number.to_be() }

    fn from_str(text: &str) -> _ { Self::from_str_radix(text, 10u32) }
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseIntError> {
        assert!(2 <= radix && radix <= 36);
        parse_digits::<Self>(text.as_bytes(), radix).ok_or(any::<ParseIntError>())
    }
    fn to_string(&self) -> String {
        let mut text = any::<String>();
        set_len(&mut text, self.adcl_digits() + (*self < 0) as u32);
        text
    }
}

fn parse_digits<T>(bytes: &[u8], radix: u32) -> Option<T> {
    let first = *bytes.first()?;
    let is_negative = T::MIN < 0 && first == 45;
    let digits = if is_negative || first == 43 { part(bytes, 1, len(bytes) - 1) } else { bytes };
    digits.first()?;
    let mut number: T = 0;
    for byte in digits {
        let digit = exact((*byte as char).to_digit(radix)?);
        number = checked::<T>(product_of(number, radix) + if is_negative { 0 - digit } else { digit })?;
    }
    Some(number)
}

impl AnySigned {
    fn abs(self) -> Self { strict::<Self>(magnitude_of(self)) }
    fn checked_abs(self) -> Option<Self> { checked::<Self>(magnitude_of(self)) }
    fn wrapping_abs(self) -> Self { magnitude_of(self) as Self }
    fn overflowing_abs(self) -> (Self, bool) { flagged::<Self>(magnitude_of(self)) }
    fn saturating_abs(self) -> Self { saturated::<Self>(magnitude_of(self)) }
    fn saturating_neg(self) -> Self { saturated::<Self>(0 - exact(self)) }
    fn unsigned_abs<U>(self) -> U { magnitude_of(self) as U }
    fn cast_unsigned<U>(self) -> U { self as U }
    fn signum(self) -> Self { if self < 0 { -1 } else if self > 0 { 1 } else { 0 } }
    fn is_negative(self) -> bool { self < 0 }
    fn is_positive(self) -> bool { self > 0 }
}

impl AnyUnsigned {
    fn cast_signed<S>(self) -> S { self as S }
    fn div_ceil(self, other: _) -> Self { assert!(other != 0); narrow::<Self>(quotient_of(sum_of(self, other) - 1, other)) }
    fn is_multiple_of(self, other: _) -> bool { if other == 0 { self == 0 } else { self % other == 0 } }
    fn checked_next_multiple_of(self, other: _) -> Option<Self> {
        let rest = self.checked_rem(other)?;
        if rest == 0 { Some(self) } else { checked::<Self>(sum_of(self, other) - exact(rest)) }
    }
    fn next_multiple_of(self, other: _) -> Self { self.checked_next_multiple_of(other).unwrap() }
    fn checked_next_power_of_two(self) -> Option<Self> { checked::<Self>(1 << bit_length(self.saturating_sub(1))) }
    fn next_power_of_two(self) -> Self { self.checked_next_power_of_two().unwrap() }
    fn is_power_of_two(self) -> bool { self != 0 && self == 1 << moved(bit_length(self), -1) }
}

impl From<AnyInt> for AnyInt {
    fn from(number: AnyInt) -> Self { number as Self }
}

impl From<bool> for AnyInt {
    fn from(truth: bool) -> Self { truth as Self }
}

impl From<char> for AnyInt {
    fn from(character: char) -> Self { character as Self }
}

impl TryFrom<AnyInt> for AnyInt {
    fn try_from(number: AnyInt) -> _ { checked::<Self>(number).ok_or(TryFromIntError) }
}

// The start of a sum that `+` builds. Another type's `Sum` need not work that way.
fn zero<S>() -> S { let zero = default_value::<S>(); if has_type::<AnyInt>(zero) { zero } else { unmodelled::<S>() } }

impl Sum for AnyInt {
    fn sum(items: _) -> Self { let mut sum: Self = 0; for item in items { sum += item; } sum }
}

impl Product for AnyInt {
    fn product(items: _) -> Self { let mut product: Self = 1; for item in items { product *= item; } product }
}
