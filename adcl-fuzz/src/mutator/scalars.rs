//! Makes and changes integers, floats, characters and repetition counts.

use adcl_source::IntType;
use dashu_int::IBig as Int;

use super::mutations::{OfCount, OfFloat, OfInteger};
use super::sources::{NewCharacter, NewCount, NewFloat, NewInteger, Notable, Steered};
use super::state::Mutator;
use crate::literals::Literal;

/// Characters of each length in UTF-8, with unusual cases, widths and classes.
const UNUSUAL_CHARACTERS: [char; 16] = [
    'é',
    'ß',
    '\u{80}',
    '\u{A0}',
    'İ',
    '\u{301}',
    '٣',
    '€',
    '\u{2003}',
    '\u{200B}',
    '\u{212A}',
    '日',
    '\u{FEFF}',
    '\u{FFFD}',
    '🦀',
    char::MAX,
];

const UNUSUAL_FLOATS: [f64; 12] = [
    0.0,
    0.5,
    1.0,
    f64::NAN,
    f64::INFINITY,
    f64::MAX,
    f64::MIN_POSITIVE,
    f64::EPSILON,
    5e-324,
    f32::MAX as f64,
    f32::MIN_POSITIVE as f64,
    1e30,
];

/// The most repetitions in an ordinary input. Longer ones come from [`Mutator::grow`].
const MAX_COUNT: u64 = 5000;

impl Mutator<'_> {
    pub(super) fn integer(&mut self, int: IntType) -> Int {
        if self.prefers_maximum {
            return int.max().into();
        }
        if let Some(Literal::Number(number)) =
            self.take_from_row(|literal| matches!(literal, Literal::Number(_)))
        {
            return wrapped(int, number.into());
        }
        let number = match self.draw() {
            NewInteger::Zero => Int::ZERO,
            NewInteger::NearMaximum => Int::from(int.max()) - self.pick(&[0, 0, 0, 1, 2]),
            NewInteger::NearMinimum => Int::from(int.min()) + self.pick(&[0, 0, 1]),
            NewInteger::Small => self.small(40).into(),
            NewInteger::Any => self.rng.u128(..).into(),
            NewInteger::Notable => self.notable_number(int.bits()),
        };
        let is_negated = int.is_signed() && self.one_in(4);
        wrapped(int, if is_negated { -number } else { number })
    }

    /// A number of about `bits` bits at most that is often a limit: of a type, of a count of
    /// digits, or in the crate's own code.
    pub(super) fn notable_number(&mut self, bits: u32) -> Int {
        let number = match self.draw() {
            Notable::EndOfType => {
                Int::ONE
                    << self
                        .pick(&[7, 8, 15, 16, 31, 32, 63, 64, 64])
                        .min(bits as usize)
            }
            Notable::PowerOfTwo => Int::ONE << self.rng.usize(..=bits as usize),
            Notable::PowerOfTen => Int::from(10).pow(self.rng.usize(..=bits as usize * 3 / 10)),
            Notable::OfAnyWidth => (self.rng.u128(..) >> (128 - self.rng.u32(1..=bits))).into(),
            Notable::LargestFactor => {
                let factor = self.relevant(&self.dictionary.numbers).unwrap_or(2);
                (Int::ONE << (bits as usize - self.rng.usize(..2))) / factor.max(2)
            }
            Notable::Literal => self.relevant(&self.dictionary.numbers).unwrap_or(1).into(),
        };
        number + self.pick(&[-1, -1, 0, 0, 1])
    }

    pub(super) fn other_integer(&mut self, int: IntType, number: &Int) -> Int {
        let changed = match self.draw() {
            OfInteger::Replace => self.integer(int),
            OfInteger::Steer => self.steered(number),
            OfInteger::FlipBit => number ^ (Int::ONE << self.rng.usize(..int.bits() as usize)),
            OfInteger::Multiply => number * self.pick(&[-1, 2, 10]),
            OfInteger::Divide => number / self.pick(&[2, 10]),
            OfInteger::AddLittle => number + (1 + self.small(16) as i32) * self.pick(&[-1, 1]),
        };
        wrapped(int, changed)
    }

    /// The number that would make a comparison come out differently, if the number reaches that
    /// comparison as it is or with a constant added.
    pub(super) fn steered(&mut self, number: &Int) -> Int {
        let has_it = |&&(left, right): &&(u64, u64)| [left, right].map(Int::from).contains(number);
        let direct: Vec<_> = self.operands.iter().filter(has_it).copied().collect();
        let pairs = if direct.is_empty() || self.one_in(3) {
            &self.operands
        } else {
            &direct
        };
        let Some(&(seen, wanted)) = self.rng.choice(pairs) else {
            return number + 1;
        };
        let difference = Int::from(wanted.wrapping_sub(seen) as i64);
        let steered = match self.draw() {
            _ if Int::from(wanted) == *number => seen.into(),
            Steered::Wanted => wanted.into(),
            Steered::MinusDifference => number - difference,
            Steered::PlusDifference => number + difference,
        };
        steered + self.pick(&[0, 0, 0, -1, 1])
    }

    /// How often to repeat something.
    pub(super) fn count(&mut self) -> u64 {
        if let Some(times) = self.growth {
            return times;
        }
        match self.draw() {
            NewCount::NearPowerOfTwo => (1 << self.rng.u32(3..=10)) + self.rng.u64(..3) - 1,
            NewCount::Hundreds => self.rng.u64(2..300),
            NewCount::Small => 2 + self.small(40) as u64,
        }
    }

    pub(super) fn other_count(&mut self, times: u64) -> u64 {
        let other = match self.draw() {
            _ if self.growth.is_some() => return self.count(),
            OfCount::Double => times.saturating_mul(2),
            OfCount::Halve => times / 2,
            OfCount::OneMoreOrLess => times.saturating_add_signed(self.pick(&[-1, 1])),
            OfCount::Replace => self.count(),
            OfCount::Steer => self.steered(&times.into()).try_into().unwrap_or(1),
        };
        other.clamp(1, MAX_COUNT)
    }

    pub(super) fn character(&mut self) -> char {
        match self.draw() {
            NewCharacter::Unusual => self.pick(&UNUSUAL_CHARACTERS),
            NewCharacter::BlankOrNul => self.pick(&[' ', ' ', '\n', '\t', '\r', '\0']),
            NewCharacter::Digit => self.rng.digit(10),
            NewCharacter::Letter => self.rng.alphabetic(),
            NewCharacter::Any => self.rng.char(..),
            NewCharacter::Ascii => self.rng.char('\0'..='\u{7F}'),
            NewCharacter::Printable => self.rng.char(' '..='~'),
        }
    }

    pub(super) fn other_character(&mut self, character: char) -> char {
        let steered = self
            .rng
            .bool()
            .then(|| self.steered(&u32::from(character).into()));
        let steered = steered.and_then(|code| char::from_u32(code.try_into().ok()?));
        steered.unwrap_or_else(|| self.character())
    }

    /// `name` is that of the type.
    pub(super) fn float(&mut self, name: &str) -> f64 {
        let magnitude = match self.draw() {
            NewFloat::Unusual => self.pick(&UNUSUAL_FLOATS),
            NewFloat::AnyBits => f64::from_bits(self.rng.u64(..)),
            NewFloat::Decimal => self.rng.f64() * 10f64.powi(self.rng.i32(-20..=20)),
            NewFloat::Small => self.small(100) as f64,
            NewFloat::Notable => self.notable_number(64).to_f64().value(),
        };
        rounded(
            name,
            if self.one_in(3) {
                -magnitude
            } else {
                magnitude
            },
        )
    }

    pub(super) fn other_float(&mut self, name: &str, number: f64) -> f64 {
        let changed = match self.draw() {
            OfFloat::Multiply => number * self.pick(&[-1.0, 0.1, 0.5, 2.0, 10.0]),
            OfFloat::AddLittle => number + self.pick(&[-1.0, -0.5, 0.5, 1.0]),
            OfFloat::Neighbour => {
                self.pick(&[number.next_down(), number.next_up(), number.trunc()])
            }
            OfFloat::Replace => self.float(name),
        };
        rounded(name, changed)
    }
}

/// The value of the type that has the same low bits.
fn wrapped(int: IntType, number: Int) -> Int {
    let least = Int::from(int.min());
    ((number - &least) & ((Int::ONE << int.bits() as usize) - 1)) + least
}

fn rounded(type_name: &str, number: f64) -> f64 {
    if type_name == "f32" {
        f64::from(number as f32)
    } else {
        number
    }
}
