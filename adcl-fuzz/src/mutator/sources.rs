//! Where new numbers and characters come from, with the weight of each source.

use super::table::tables;

tables! {
    /// A new integer.
    NewInteger {
        Zero: 1,
        NearMaximum: 1,
        NearMinimum: 1,
        Small: 3,
        Any: 1,
        Notable: 5,
    }

    /// A number that is often a limit.
    Notable {
        EndOfType: 2,
        PowerOfTwo: 1,
        PowerOfTen: 1,
        OfAnyWidth: 1,
        /// The largest number that can be multiplied by one of the crate's literals.
        LargestFactor: 1,
        Literal: 2,
    }

    /// A number that should turn a comparison, in which the code saw one operand and wanted the other.
    Steered {
        Wanted: 1,
        MinusDifference: 1,
        PlusDifference: 6,
    }

    /// A new repetition count.
    NewCount {
        NearPowerOfTwo: 1,
        Hundreds: 1,
        Small: 6,
    }

    /// A new character.
    NewCharacter {
        Unusual: 2,
        BlankOrNul: 1,
        Digit: 2,
        Letter: 1,
        Any: 1,
        Ascii: 1,
        Printable: 4,
    }

    /// A new float.
    NewFloat {
        Unusual: 2,
        AnyBits: 1,
        Decimal: 1,
        Small: 1,
        Notable: 1,
    }

    /// A number within text.
    Numeral {
        Small: 2,
        Maximum: 1,
        Notable128: 1,
        Notable64: 4,
        NearOperand: 2,
    }

    /// How that number is written.
    Spelling {
        Hexadecimal: 1,
        Negative: 1,
        LeadingZeros: 1,
        Decimal: 13,
    }
}
