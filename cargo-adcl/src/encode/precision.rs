//! How closely the clauses follow the program where exactness is expensive.

/// The first two admit every real run, and maybe more. The others leave runs out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// Bounds for bit operations, and summaries for all but short arrays.
    Coarse,
    /// Single bits, and longer arrays element by element.
    Fine,
    /// Coarse, and only texts in ASCII.
    Ascii,
    /// Coarse, and only runs and inputs that are short enough to replay.
    Replayable,
    /// Fine, and only inputs whose sequences repeat one element. A long array that a loop writes to
    /// is one cell, as if all its indices were equal.
    Uniform,
    /// Fine, and only runs in which no loop iterates more than this often. Nothing is summarised.
    Unrolled(u32),
}

impl Precision {
    /// The most iterations of a [replayable](Self::Replayable) run.
    pub const MOST_ITERATIONS: u64 = 1 << 30;
    /// The longest sequence in its input.
    pub const LONGEST_INPUT: usize = 1 << 26;

    /// Whether a model of the clauses is a proof about all runs.
    pub fn covers_all_runs(self) -> bool {
        matches!(self, Precision::Coarse | Precision::Fine)
    }

    pub(super) fn is_fine(self) -> bool {
        !matches!(
            self,
            Precision::Coarse | Precision::Ascii | Precision::Replayable
        )
    }

    /// The longest array whose elements a loop carries one by one.
    pub(super) fn cells(self) -> usize {
        if self.is_fine() { 64 } else { 16 }
    }

    /// The longest table whose lookups are exact.
    pub(super) fn table_length(self) -> usize {
        if self.is_fine() { 4096 } else { 256 }
    }
}
