//! Keeps files in adcl's own folder, which several runs share and anything may damage.
//!
//! Nothing there is trusted for being present. A record has a checksum, and any other file is in
//! an [`Inventory`]. What does not fit is made again.

mod cache;
mod digest;
mod files;
mod inventory;
pub mod sealed;
mod signature;

pub use self::cache::{Cached, SharedError, cached_or_built};
pub use self::digest::{digest, lasting_digest};
pub use self::files::{lock, lock_for_reading, remove};
pub use self::inventory::Inventory;
pub use self::signature::{Signature, last_change};
