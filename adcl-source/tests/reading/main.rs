//! Reads small crates, and looks at the items that come out.

mod exports;
mod macros;
mod names;
mod reach;
mod read;
mod sources;
