//! The two commands, and the ways in which they find items differently.

use serde::{Deserialize, Serialize};

/// Which of the two commands runs, and so which items are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    /// Those with `#[adcl::check]`.
    Check,
    /// Every function, and the call sequences of every type with a constructor.
    Scan,
}

/// What a mode decides. The rest of this crate asks for these, and not for the mode.
#[derive(Clone, Copy)]
pub(crate) struct Options {
    /// Whether only annotated functions and blocks are items.
    pub needs_annotation: bool,
    /// Whether generic functions are called with stand-ins.
    pub chooses_stand_ins: bool,
    /// Whether values with hidden fields come from calls, even where the item can see those fields.
    pub hides_fields: bool,
    /// Whether the test that the attribute generates must be able to make each input too. It knows
    /// a function by its path alone, and cannot try out another crate's constructors.
    pub is_replayed_by_tests: bool,
}

impl Mode {
    pub(crate) fn options(self) -> Options {
        match self {
            Mode::Check => Options {
                needs_annotation: true,
                chooses_stand_ins: false,
                hides_fields: false,
                is_replayed_by_tests: true,
            },
            Mode::Scan => Options {
                needs_annotation: false,
                chooses_stand_ins: true,
                hides_fields: true,
                is_replayed_by_tests: false,
            },
        }
    }
}
