//! Boundary and random arguments.

use std::fmt::Debug;

use fastrand::Rng;

pub trait Sample: Debug {
    fn sample(rng: &mut Rng) -> Self;
}

/// A value as a Rust expression. All lists are vectors, and no text has a bracket.
pub fn source(value: &impl Debug) -> String {
    format!("{value:?}").replace('[', "vec![")
}

fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

macro_rules! integers {
    ($($ty:ident)*) => {$(
        impl Sample for $ty {
            fn sample(rng: &mut Rng) -> Self {
                let (any, small) = (rng.$ty(..), rng.$ty(2..12));
                let shortened = any >> rng.u32(..$ty::BITS);
                one_of(rng, &[0, 1, !0, $ty::MIN, $ty::MAX, $ty::MAX / 2 + 1, any, shortened, small, small, !small])
            }
        }
    )*};
}

integers!(u8 i8 u16 i16 u32 i32 u64 i64 u128 i128);

/// Mostly a position in or near a short sequence.
impl Sample for usize {
    fn sample(rng: &mut Rng) -> Self {
        one_of(rng, &[0, 0, 1, 1, 2, 2, 3, 4, 6, usize::MAX])
    }
}

impl Sample for bool {
    fn sample(rng: &mut Rng) -> Self {
        rng.bool()
    }
}

impl Sample for char {
    fn sample(rng: &mut Rng) -> Self {
        let ascii = rng.char(' '..='Z');
        one_of(
            rng,
            &[
                ascii,
                ascii,
                'a',
                'z',
                '7',
                ',',
                ' ',
                '\n',
                '\u{7f}',
                'é',
                '€',
                '\u{2028}',
                '\u{d7ff}',
                char::MAX,
            ],
        )
    }
}

impl Sample for &'static str {
    fn sample(rng: &mut Rng) -> Self {
        one_of(
            rng,
            &[
                "",
                "a",
                ",",
                "a,b,,c,",
                " a  b\t",
                "é",
                "aé€𝄞",
                "x\r\n\ny",
                "12",
                "-128",
                "+7",
                "256",
                "-",
                "Ab",
                "true",
            ],
        )
    }
}

impl Sample for Vec<u8> {
    fn sample(rng: &mut Rng) -> Self {
        (0..rng.usize(..6))
            .map(|_| one_of(rng, &[0, 1, 2, 2, 3, 9, 100, 255]))
            .collect()
    }
}

impl Sample for Option<u8> {
    fn sample(rng: &mut Rng) -> Self {
        (rng.u8(..3) > 0).then(|| u8::sample(rng))
    }
}

impl Sample for Result<u8, i8> {
    fn sample(rng: &mut Rng) -> Self {
        Option::sample(rng).ok_or(i8::sample(rng))
    }
}
