//! How closely the clauses follow the program, where being exact is expensive.

use serde::{Deserialize, Serialize};

/// The first two admit every real run, and maybe more. The others leave runs out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Precision {
    /// Bounds for bit operations and long tables, and any bytes in a text.
    #[default]
    Coarse,
    /// Single bits, longer tables and arrays, and the rules of UTF-8.
    Fine,
    /// Coarse, and only texts in ASCII.
    Ascii,
    /// Coarse, and only runs and inputs that are short enough to replay.
    Replayable,
    /// Fine, and only inputs whose sequences repeat one element.
    Uniform,
    /// Fine, with each loop and each recursion unrolled this often. A run that goes on ends at a
    /// site of the kind [`Bound`](crate::SiteKind::Bound).
    Unrolled(u32),
}

impl Precision {
    /// Whether each real run is in the clauses, at least up to a site. Only then is a model a proof.
    pub fn covers_all_runs(self) -> bool {
        matches!(self, Self::Coarse | Self::Fine | Self::Unrolled(_))
    }

    pub(crate) fn is_fine(self) -> bool {
        matches!(self, Self::Fine | Self::Uniform | Self::Unrolled(_))
    }

    /// A write to one of at most this many places updates each of them. Otherwise a loop knows the
    /// array only by the range of its elements.
    pub(crate) fn max_cells(self) -> usize {
        if self.is_fine() { 64 } else { 16 }
    }

    /// A lookup in a constant table is exact if that has at most this many runs of equal entries.
    pub(crate) fn max_table_runs(self) -> usize {
        if self.is_fine() { 800 } else { 32 }
    }
}

impl std::fmt::Display for Precision {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Coarse => "coarse",
            Self::Fine => "fine",
            Self::Ascii => "ASCII",
            Self::Replayable => "replayable",
            Self::Uniform => "uniform",
            Self::Unrolled(bound) => return write!(formatter, "unrolled {bound} times"),
        })
    }
}
