//! The bits of a float, from any of the ways in which LLVM spells one.
//!
//! | spelling | meaning |
//! |---|---|
//! | `1.000000e-01`, `0x1.8p3` | The nearest value of the type. |
//! | `0x3FB99999A0000000` | The bits of the `double` with that value. Up to LLVM 22. |
//! | `0xH3C00`, `0xL…` | The bits of a `half`, and of an `fp128` with its low half first. Up to LLVM 22. |
//! | `f0x40490FDB` | The bits. From LLVM 23. |
//! | `+inf`, `-qnan`, `+nan(0x5)`, `+snan(0x5)` | Infinity, and NaNs with their payloads. From LLVM 23. |

use adcl_core::Int;
use dashu_int::ops::BitTest;

use super::cursor::Cursor;

/// A binary format of IEEE 754.
#[derive(Clone, Copy)]
struct Format {
    width: u32,
    /// The number of bits below the exponent.
    fraction: u32,
}

/// The constant that starts with `word`, which has just been read. `None` if it is no float.
pub(super) fn bits(word: &str, rest: &mut Cursor, width: u32) -> Option<u128> {
    let format = Format::of_width(width)?;
    let hexadecimal = |prefix| u128::from_str_radix(word.strip_prefix(prefix)?, 16).ok();
    if let Some(bits) = hexadecimal("f0x").or_else(|| hexadecimal("0xH")) {
        return Some(bits);
    }
    if let Some(halves) = hexadecimal("0xL") {
        return Some(halves.rotate_left(64));
    }
    if let Some(double) = hexadecimal("0x") {
        return format.narrowed(double.try_into().ok()?);
    }
    let mut payload = || u128::from_str_radix(rest.parenthesised()?.strip_prefix("0x")?, 16).ok();
    let quiet = 1 << (format.fraction - 1);
    let magnitude = match word.strip_prefix(['+', '-']).unwrap_or(word) {
        "inf" => format.infinity(),
        "qnan" => format.infinity() | quiet,
        "nan" => format.infinity() | quiet | payload()?,
        "snan" => format.infinity() | payload()?,
        number => format.parsed(number)?,
    };
    Some(format.signed(word.starts_with('-'), magnitude))
}

impl Format {
    fn of_width(width: u32) -> Option<Self> {
        let fraction = match width {
            16 => 10,
            32 => 23,
            64 => 52,
            128 => 112,
            _ => return None,
        };
        Some(Self { width, fraction })
    }

    fn infinity(self) -> u128 {
        (1 << (self.width - 1)) - (1 << self.fraction)
    }

    fn signed(self, is_negative: bool, magnitude: u128) -> u128 {
        u128::from(is_negative) << (self.width - 1) | magnitude
    }

    /// The value of the `double` with these bits. A NaN keeps the high bits of its payload.
    fn narrowed(self, double: u64) -> Option<u128> {
        let (exponent, fraction) = ((double >> 52 & 0x7ff) as i32, double & ((1 << 52) - 1));
        let magnitude = match exponent {
            0x7ff => self.infinity() | u128::from(fraction) >> 52u32.checked_sub(self.fraction)?,
            0 => self.nearest(fraction.into(), 2, -1074)?,
            _ => self.nearest((fraction | 1 << 52).into(), 2, exponent - 1075)?,
        };
        Some(self.signed(double >> 63 == 1, magnitude))
    }

    /// A number without a sign, such as `1.5e+00` or `0x1.8p0`.
    fn parsed(self, number: &str) -> Option<u128> {
        // The exponent counts powers of `base`, and one digit is worth `step` of those.
        let (number, radix, mark, base, step) = match number.strip_prefix("0x") {
            Some(digits) => (digits, 16, 'p', 2, 4),
            None => (number, 10, 'e', 10, 1),
        };
        let number = number.to_ascii_lowercase();
        let (digits, exponent) = number.split_once(mark).unwrap_or((&number, "0"));
        let (whole, fraction) = digits.split_once('.')?;
        let exponent = i32::from(exponent.parse::<i16>().ok()?) - step * fraction.len() as i32;
        let digits = Int::from_str_radix(&format!("{whole}{fraction}"), radix).ok()?;
        self.nearest(digits, base, exponent)
    }

    /// The float nearest to `digits * base^exponent`. A tie goes to the even one.
    fn nearest(self, digits: Int, base: u8, exponent: i32) -> Option<u128> {
        if digits == Int::ZERO {
            return Some(0);
        }
        // The exponent of the smallest positive float, which is the unit of the subnormal ones.
        let smallest = 2 - (1 << (self.width - self.fraction - 2)) - self.fraction as i32;
        let power = |exponent: i32| Int::from(base).pow(exponent.max(0) as usize);
        let numerator = (digits * power(exponent)) << -smallest as usize;
        let denominator = power(-exponent);
        // With each further bit of the number, the distance between two floats doubles.
        let length = (&numerator / &denominator).bit_len();
        let doublings = length.saturating_sub(self.fraction as usize + 1);
        let unit = denominator << doublings;
        let (units, twice_rest) = (&numerator / &unit, numerator % &unit * 2);
        let rounds_up = twice_rest > unit || (twice_rest == unit && units.bit(0));
        // The leading bit of `units`, and any carry, add to the exponent.
        let bits = (Int::from(doublings) << self.fraction as usize) + units + Int::from(rounds_up);
        bits.min(self.infinity().into()).try_into().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, width: u32) -> Option<u128> {
        let mut cursor = Cursor(text);
        bits(cursor.word(), &mut cursor, width).filter(|_| cursor.0.is_empty())
    }

    /// Each row has a constant as LLVM 22 prints it, and as LLVM 23 does.
    #[test]
    fn the_old_and_the_new_spelling_give_the_same_bits() {
        let long = |high: u128, low: u128| high << 64 | low;
        #[rustfmt::skip]
        let rows = [
            (16, "0xH3C00", "1.000000e+00", 0x3c00),
            (16, "0xH3555", "3.332520e-01", 0x3555),
            (16, "0xH0001", "5.960460e-08", 1),
            (16, "0xH7E00", "+qnan", 0x7e00),
            (16, "0xHFD01", "-snan(0x101)", 0xfd01),
            (32, "0x3FB99999A0000000", "1.000000e-01", 0x3dcc_cccd),
            (32, "0x400921FB60000000", "f0x40490FDB", 0x4049_0fdb),
            (32, "0x36A0000000000000", "1.401300e-45", 1),
            (32, "0xFFF8000020000000", "-nan(0x1)", 0xffc0_0001),
            (32, "0x7FF0000020000000", "+snan(0x1)", 0x7f80_0001),
            (32, "0xFFF0000000000000", "-inf", 0xff80_0000),
            (64, "0x400921FB54442D18", "f0x400921FB54442D18", 0x4009_21fb_5444_2d18),
            (64, "0x7FF8000000000000", "+qnan", 0x7ff8 << 48),
            (64, "-0.000000e+00", "-0.000000e+00", 1 << 63),
            (64, "1.200000e+01", "0x1.8p3", 0x4028 << 48),
            (128, "0xL00000000000000003FFF000000000000", "1.000000e+00", long(0x3fff << 48, 0)),
            (128, "0xL00000000000000057FFF000000000000", "+snan(0x5)", long(0x7fff << 48, 5)),
            (128, "0xL999999999999999A3FFB999999999999", "1.000000e-01", long(0x3ffb_9999_9999_9999, 0x9999_9999_9999_999a)),
        ];
        for (width, old, new, bits) in rows {
            assert_eq!(
                [read(old, width), read(new, width)],
                [Some(bits); 2],
                "{new}"
            );
        }
    }

    #[test]
    fn a_decimal_is_rounded_as_rust_rounds_it() {
        let mut random = fastrand::Rng::with_seed(0);
        let ties = ["16777217.0", "16777219.0", "9007199254740993.0"].map(String::from);
        let others = std::iter::repeat_with(|| {
            let exponent = random.i32(-330..330) / random.i32(1..9);
            format!("{}.{}e{exponent:+}", random.u8(..10), random.u64(..))
        });
        for text in ties.into_iter().chain(others.take(2000)) {
            let single = text.parse::<f32>().unwrap().to_bits();
            let double = text.parse::<f64>().unwrap().to_bits();
            assert_eq!(read(&text, 32), Some(single.into()), "{text}");
            assert_eq!(read(&text, 64), Some(double.into()), "{text}");
        }
    }

    #[test]
    fn an_attribute_is_no_float() {
        for word in ["noundef", "nofpclass", "nan", "inreg", "align"] {
            assert_eq!(read(word, 64), None);
        }
    }
}
