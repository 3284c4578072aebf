//! What [`Store`](super::Store) keeps true. A debug build checks the part that can be seen without
//! a run.
//!
//! For each run without undefined behaviour, the variables can be chosen so that these hold. The
//! property tests check all but the fourth against plain arrays of bytes.
//!
//! 1. A read of an object that has not escaped gives a number whose low bits are the run's bytes.
//! 2. An undefined byte may be any byte. Its value is left out only where the IR says that a load
//!    is defined.
//! 3. Exactly one guard of a pointer holds, and that address is the pointer's. The base and the
//!    offset of its other addresses are stand-ins, which are valid numbers too.
//! 4. An object has escaped if a pointer to it may be anywhere but in a pointer of the model.
//! 5. A layer differs from the one below only within its span.
//!
//! These are checked here.
//!
//! 6. The cells of an object do not overlap, and each has 1 to 16 bytes.
//! 7. The addresses of a pointer have different pointees.
//! 8. A memory has no contents for an object that has escaped.
//!
//! These count as undefined behaviour, so that the runs with them are left out:
//!
//! - an access through null or within the first page, unless it is volatile;
//! - to move a pointer out of its allocation by `offset`, `add` or `sub`;
//! - to access bytes outside an object. What a reference of the input points to is one object;
//! - to follow or to compare an undefined pointer. Where it is merged with defined ones, it counts
//!   as a pointer to the start of one of their objects.

use super::contents::Object;
use super::store::Memory;
use super::symbolic::Symbolic;

impl Object {
    pub(super) fn check(&self) {
        if cfg!(debug_assertions) {
            let mut end = 0;
            for (&start, cell) in &self.cells {
                assert!(start >= end, "the cell at {start} overlaps another");
                assert!(
                    (1..=16).contains(&cell.size),
                    "a cell has {} bytes",
                    cell.size
                );
                cell.value.check();
                end = start.saturating_add(cell.size);
            }
        }
    }
}

impl Symbolic {
    pub(super) fn check(&self) {
        if let Self::Pointer(addresses) = self {
            debug_assert!(
                addresses.is_sorted_by(|a, b| a.pointee < b.pointee),
                "{addresses:?} are not sorted by their pointees"
            );
        }
    }
}

impl Memory {
    pub(super) fn check(&self) {
        debug_assert!(
            self.escaped.iter().all(|id| !self.objects.contains_key(id)),
            "an object has escaped, and still has contents"
        );
    }
}
