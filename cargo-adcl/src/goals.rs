//! The ways in which a check and a scan differ. Other code asks for the one that concerns it.

use adcl_items::Mode;

/// What a command asks of its run.
#[derive(Clone, Copy, Debug)]
pub struct Goals {
    /// Which items there are: the annotated ones, or all.
    pub items: Mode,
    /// Whether the user has named each item by an annotation. Then each gets a line in the report,
    /// one that is unsupported is an error, and each is run even where runs cannot be confined.
    pub has_annotations: bool,
    /// Whether the searches go on after an item's first panic, for those in other places.
    pub finds_every_place: bool,
    /// Whether failing inputs are kept in the package as snapshots, and tried first in later runs.
    pub keeps_snapshots: bool,
    /// Whether failures are ranked, and the likeliest bugs are searched and printed first.
    pub ranks: bool,
    /// Whether the items get less than their timeout when there are very many.
    pub shares_time: bool,
}

impl Goals {
    pub const CHECK: Self = Self {
        items: Mode::Check,
        has_annotations: true,
        finds_every_place: false,
        keeps_snapshots: true,
        ranks: false,
        shares_time: false,
    };

    pub const SCAN: Self = Self {
        items: Mode::Scan,
        has_annotations: false,
        finds_every_place: true,
        keeps_snapshots: false,
        ranks: true,
        shares_time: true,
    };
}
