//! The intrinsics of LLVM that the translation knows, by their names.

use super::function::BinaryOperator;

/// Functions of floats without any effect. Their results are not modelled.
const OF_FLOATS: &str = "acos asin atan atan2 ceil copysign cos cosh exp exp10 exp2 fabs floor fma fmuladd \
    fptosi fptoui log log10 log2 maximum maximumnum maxnum minimum minimumnum minnum nearbyint pow powi rint \
    round roundeven sin sinh sqrt tan tanh trunc";

#[derive(Clone, Copy, PartialEq)]
pub enum Intrinsic {
    WithOverflow(BinaryOperator, bool),
    Saturating(BinaryOperator, bool),
    /// The greater of two numbers, or else the lesser. The second flag is the sign, as elsewhere.
    Extreme(bool, bool),
    ThreeWay(bool),
    Absolute,
    LeadingZeros,
    TrailingZeros,
    CountOnes,
    /// Reverses the order of the fields of this many bits.
    Reverse(u32),
    /// A funnel shift, to the left or else to the right.
    Funnel(bool),
    Copy,
    Fill,
    Lifetime,
    Assume,
    /// Its result is its first argument.
    Identity,
    IsConstant,
    Any,
    Abort,
}

impl Intrinsic {
    pub fn named(name: &str) -> Option<Self> {
        let words: Vec<&str> = name.strip_prefix("llvm.")?.split('.').collect();
        let is_signed = words[0].starts_with('s');
        let operator = || match words[0].get(1..)? {
            "add" => Some(BinaryOperator::Add),
            "sub" => Some(BinaryOperator::Sub),
            "mul" => Some(BinaryOperator::Mul),
            _ => None,
        };
        Some(match words[..] {
            [_, "with", "overflow", _] => Self::WithOverflow(operator()?, is_signed),
            ["uadd" | "sadd" | "usub" | "ssub", "sat", _] => {
                Self::Saturating(operator()?, is_signed)
            }
            ["umax" | "smax", _] => Self::Extreme(true, is_signed),
            ["umin" | "smin", _] => Self::Extreme(false, is_signed),
            ["ucmp" | "scmp", ..] => Self::ThreeWay(is_signed),
            ["abs", _] => Self::Absolute,
            ["ctlz", _] => Self::LeadingZeros,
            ["cttz", _] => Self::TrailingZeros,
            ["ctpop", _] => Self::CountOnes,
            ["bswap", _] => Self::Reverse(8),
            ["bitreverse", _] => Self::Reverse(1),
            ["fshl" | "fshr", _] => Self::Funnel(words[0] == "fshl"),
            ["memcpy" | "memmove", ..] => Self::Copy,
            ["memset", ..] => Self::Fill,
            ["lifetime", "start" | "end", ..] => Self::Lifetime,
            ["assume"] => Self::Assume,
            ["expect", ..] | ["threadlocal", "address", ..] => Self::Identity,
            ["is", "constant", ..] => Self::IsConstant,
            ["trap"] => Self::Abort,
            ["x86", "sse2", "pause"] => Self::Any,
            [name, ..] if OF_FLOATS.split_whitespace().any(|known| known == name) => Self::Any,
            _ => return None,
        })
    }
}
