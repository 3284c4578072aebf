//! The kinds of models, and what each can do at all.

/// What stands for a function in place of its body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LibraryModel {
    Panic,
    /// The panic of an allocation that is larger than Rust allows.
    CapacityOverflow,
    /// The run is outside all verdicts.
    OutOfMemory,
    /// It has no effect and does not panic. Its result may be anything.
    Pure,
    /// It is run only if the user's own `unsafe` code has to meet the precondition, and that is about
    /// numbers. See [`checks_preconditions`](super::checks_preconditions).
    PreconditionCheck,
    Allocate {
        is_zeroed: bool,
    },
    Reallocate,
    GrowByOne,
    Reserve,
    CompareBytes,
    Sort,
    /// The function of the support crate whose symbol is `adcl.` and this name.
    Rust(&'static str),
    /// The same, for the decoding of UTF-8 from a slice. A fine translation runs the real code.
    Decode(&'static str),
    Hook(Hook),
    /// It is not modelled, although it has a body or never returns.
    Gap,
}

impl LibraryModel {
    pub fn can_fail(self) -> bool {
        match self {
            Self::Hook(hook) => hook.can_fail(),
            Self::Decode(_) => false,
            Self::OutOfMemory
            | Self::Pure
            | Self::PreconditionCheck
            | Self::Allocate { .. }
            | Self::Reallocate
            | Self::CompareBytes => false,
            _ => true,
        }
    }

    pub fn writes(self) -> bool {
        !matches!(
            self,
            Self::Panic
                | Self::CapacityOverflow
                | Self::Pure
                | Self::PreconditionCheck
                | Self::CompareBytes
        )
    }
}

/// A function of the support crate that only the translation can give a meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hook {
    BeginCall,
    StoreInput,
    StoreAny,
    Output,
    EndCall,
    Assume,
    Require,
    IsUnrolled,
    FieldOffset,
    SinkKind,
    FormatAnyArgument,
}

impl Hook {
    /// By the path within the support crate.
    pub fn named(path: &str) -> Option<Self> {
        Some(match path {
            "::begin_call" => Self::BeginCall,
            "::store_input" => Self::StoreInput,
            "::store_any" => Self::StoreAny,
            "::output" => Self::Output,
            "::end_call" => Self::EndCall,
            "::assume" => Self::Assume,
            "::require" => Self::Require,
            "::is_unrolled" => Self::IsUnrolled,
            "::field_offset" => Self::FieldOffset,
            "::format::sink_kind" => Self::SinkKind,
            "::format::format_any_argument" => Self::FormatAnyArgument,
            _ => return None,
        })
    }

    pub fn can_fail(self) -> bool {
        !matches!(
            self,
            Self::BeginCall | Self::Assume | Self::IsUnrolled | Self::SinkKind
        )
    }
}
