//! The support crate, which the user's toolchain compiles beside the checked code.

/// The name of the crate that entries call, and that has the models which are written in Rust.
pub const SUPPORT_CRATE: &str = "__adcl_support";

/// That crate's files, the root first. Its IR must be linked for each symbol that starts with `adcl.`.
pub const SUPPORT_SOURCES: [(&str, &str); 6] = [
    ("lib.rs", include_str!("../support/lib.rs")),
    ("canary.rs", include_str!("../support/canary.rs")),
    ("format.rs", include_str!("../support/format.rs")),
    ("text.rs", include_str!("../support/text.rs")),
    ("system.rs", include_str!("../support/system.rs")),
    adcl::YIELDS_SOURCE,
];
