//! The limits on input, which keep the time and memory of reading in proportion to its size.

use super::error::{ErrorKind, Reading};

/// The most bytes that [`read`](super::read) accepts: 128 MiB.
pub const MAX_SIZE: usize = 128 << 20;
/// The most parentheses that may be open at once.
pub(super) const MAX_NESTING: usize = 1_000_000;
/// The most digits of a numeral.
pub(super) const MAX_DIGITS: usize = 10_000;
/// The most bits of a product of constants; enough for any numeral.
pub(super) const MAX_BITS: usize = 4 * MAX_DIGITS;

/// More than any token costs where nothing is expanded.
const STEPS_PER_TOKEN: usize = 8;
const SPARE_STEPS: usize = 2_000_000;

pub(super) fn check_size(size: usize) -> Reading<()> {
    if size > MAX_SIZE {
        let message = format!(
            "the input is larger than the limit of {} MiB",
            MAX_SIZE >> 20
        );
        return Err(ErrorKind::Limit.at(0, message));
    }
    Ok(())
}

/// The work that is left for whatever can outgrow the input.
pub(super) struct Budget(usize);

impl Budget {
    pub fn for_tokens(tokens: usize) -> Self {
        Self(
            tokens
                .saturating_mul(STEPS_PER_TOKEN)
                .saturating_add(SPARE_STEPS),
        )
    }

    pub fn spend(&mut self, steps: usize, offset: usize) -> Reading<()> {
        self.0 = self.0.checked_sub(steps).ok_or_else(|| {
            let message = format!(
                "inlining definitions and splitting cases passes the limit of {SPARE_STEPS} steps"
            );
            ErrorKind::Limit.at(offset, message)
        })?;
        Ok(())
    }
}
