//! Short names that follow from contents.

use sha2::{Digest, Sha256};

/// A name for a file whose content follows from `parts`, and from this version of adcl.
pub fn digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    with_prefix(env!("CARGO_PKG_VERSION"), parts)
}

/// A name that follows from `parts` alone, for what a later version must find or name alike.
pub fn lasting_digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    // The names of snapshots have had this prefix since the first release.
    with_prefix("0.1.0", parts)
}

fn with_prefix(prefix: &str, parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hash = Sha256::new_with_prefix(prefix);
    for part in parts {
        hash.update(part.as_ref().len().to_le_bytes());
        hash.update(part);
    }
    hash.finalize()[..12]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
