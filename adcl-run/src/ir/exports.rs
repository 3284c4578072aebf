//! The symbols of a compiled crate that do not have its name in them.
//!
//! These come from `#[no_mangle]`, `#[export_name]`, `#[global_allocator]`, or a library in C that
//! the crate holds. They may replace the system's functions of the same names.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// `None` if they could not be read.
pub struct Exports(Option<HashSet<String>>);

impl Exports {
    /// Reads them from the index of an `rlib`.
    pub fn read(archive: Option<&Path>) -> Self {
        let index = archive.and_then(|archive| index(File::open(archive).ok()?));
        Self(index.map(|index| {
            let names = index.split(|&byte| byte == 0).map(String::from_utf8_lossy);
            // On macOS each symbol has an underscore in front.
            let prefix = if cfg!(target_vendor = "apple") {
                "_"
            } else {
                ""
            };
            names
                .filter_map(|name| Some(name.strip_prefix(prefix)?.to_owned()))
                .filter(|name| is_free_for_all(name))
                .collect()
        }))
    }

    pub fn may_have(&self, symbol: &str) -> bool {
        is_free_for_all(symbol) && self.0.as_ref().is_none_or(|all| all.contains(symbol))
    }
}

/// Whether any crate could define the symbol. The allocator's are mangled with the name `__rustc`.
fn is_free_for_all(symbol: &str) -> bool {
    let is_mangled = symbol.starts_with("_R") || symbol.starts_with("_ZN");
    !is_mangled || symbol.contains("7___rustc")
}

/// The part of an archive's first member that names its symbols, each with a zero byte after it.
fn index(mut archive: impl Read) -> Option<Vec<u8>> {
    let mut head = [0; 68];
    archive.read_exact(&mut head).ok()?;
    let header = str::from_utf8(&head).ok()?.strip_prefix("!<arch>\n")?;
    let (name, size) = (header.get(..16)?.trim(), header.get(48..58)?.trim());
    let mut member = Vec::new();
    let mut contents = archive.take(size.parse().ok()?);
    contents.read_to_end(&mut member).ok()?;
    // In the GNU and Windows formats, a count and as many offsets come first.
    let width = match name {
        "/" => 4,
        "/SYM64/" => 8,
        _ => return Some(member),
    };
    let digits = member.get(..width)?.iter();
    let count = digits.fold(0, |count, &byte| count << 8 | usize::from(byte));
    let start = count.checked_add(1)?.checked_mul(width)?;
    Some(member.get(start..)?.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_names_follow_the_offsets() {
        let member = b"\0\0\0\x02\0\0\0a\0\0\0btan\0fdim\0";
        let head = format!("!<arch>\n{:48}{:<10}`\n", "/", member.len());
        let archive = [head.as_bytes(), member, b"the next member"].concat();
        assert_eq!(index(&archive[..]).unwrap(), b"tan\0fdim\0");
        assert_eq!(index(&archive[..70]), None);
    }

    #[test]
    fn a_crate_that_cannot_be_read_may_export_any_plain_name() {
        let exports = Exports::read(None);
        assert!(exports.may_have("fdim"));
        assert!(!exports.may_have("_RNvNtCs1_4core3fmt5write"));
    }
}
