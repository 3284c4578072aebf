//! Reads a value as a number or a condition, and cuts and joins its bytes.

use super::store::Store;
use super::symbolic::Symbolic;
use crate::llvm::Type;
use crate::logic::{Linear, Range, Truth, power_of_two};

impl Store<'_> {
    /// A number with the value's bits. A pointer that is computed with may be made again from the
    /// result, so its object escapes.
    pub fn bits(&mut self, value: &Symbolic) -> Linear {
        self.lose(value);
        self.inspect(value)
    }

    /// Like [`bits`](Self::bits), for a use from whose result no pointer can be made.
    pub fn inspect(&mut self, value: &Symbolic) -> Linear {
        match value {
            Symbolic::Int(integer) => self.logic.resolve(&integer.value),
            Symbolic::Pointer(_) => self.address_of(value),
            Symbolic::Undefined | Symbolic::Aggregate(_) => {
                self.logic.any(Range::of_width(128, false))
            }
        }
    }

    /// The value itself, or any of this width in place of an undefined one.
    pub fn frozen(&mut self, value: Symbolic, width: u32) -> Symbolic {
        match value {
            Symbolic::Undefined => self.any_integer(width),
            defined => defined,
        }
    }

    /// The value, read as a signed or an unsigned number.
    pub fn number(&mut self, value: &Symbolic, width: u32, is_signed: bool) -> Linear {
        if *value == Symbolic::Undefined {
            return self.logic.any(Range::of_width(width, is_signed));
        }
        let bits = self.bits(value);
        self.logic.wrap(&bits, width, is_signed)
    }

    pub fn usize(&mut self, value: &Symbolic) -> Linear {
        self.number(value, 64, false)
    }

    /// The reading that the hint suggests, or else the other one, if it needs no case distinction.
    pub fn plain_reading(&self, value: &Linear, width: u32, is_signed: bool) -> Linear {
        let reading = |is_signed| self.logic.shift_into(value, width, is_signed);
        reading(is_signed)
            .or_else(|| reading(!is_signed))
            .unwrap_or(value.clone())
    }

    /// Whether an `i1` is true.
    pub fn truth(&mut self, value: &Symbolic) -> Truth {
        let bit = self.number(value, 1, false);
        !self.logic.is_zero(&bit)
    }

    pub fn boolean(&mut self, truth: Truth) -> Symbolic {
        Symbolic::unsigned(self.logic.indicator(truth), 1)
    }

    pub fn any_integer(&mut self, width: u32) -> Symbolic {
        Symbolic::unsigned(self.logic.any(Range::of_width(width, false)), width)
    }

    pub fn any_value(&mut self, ty: &Type) -> Symbolic {
        match ty.width() {
            Some(width) => self.any_integer(width),
            None => {
                let fields = (0..ty.field_count()).filter_map(|position| ty.field(position));
                Symbolic::Aggregate(fields.map(|field| self.any_value(field)).collect())
            }
        }
    }

    /// The `size` bytes of a value from `start` on.
    pub(super) fn slice(
        &mut self,
        value: &Symbolic,
        whole: u64,
        start: u64,
        size: u64,
    ) -> Symbolic {
        if size == whole || *value == Symbolic::Undefined {
            return value.clone();
        }
        let (bits, width) = (self.bits(value), 8 * size as u32);
        Symbolic::unsigned(self.logic.field(&bits, 8 * start as u32, width), width)
    }

    /// The value whose bytes are those of the pieces, each given with its size.
    pub(super) fn concatenate(&mut self, pieces: &[(u64, Symbolic)]) -> Symbolic {
        match pieces {
            [(_, only)] => return only.clone(),
            _ if pieces.iter().all(|piece| piece.1 == Symbolic::Undefined) => {
                return Symbolic::Undefined;
            }
            _ => {}
        }
        let (mut sum, mut width) = (Linear::of(0), 0);
        for (size, piece) in pieces {
            let number = self.number(piece, 8 * *size as u32, false);
            sum = &sum + &(&number * &power_of_two(width));
            width += 8 * *size as u32;
        }
        Symbolic::unsigned(sum, width)
    }
}
