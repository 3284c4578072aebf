//! From the typed tree of an item to linear Horn clauses.
//!
//! | module | job |
//! |---|---|
//! | `interpret` | Runs the tree on symbolic values, with callees inlined. |
//! | `library` | Finds the function that a call means, in the workspace or among the `models`. |
//! | `value` | Symbolic values, and how they merge at branches and loop heads. |
//! | `logic` | Paths and transitions, and their lowering to clauses. |

mod encoding;
mod interpret;
mod library;
mod logic;
mod precision;
mod value;

pub use encoding::{Action, Encoding, Event, Gap, GapKind, PanicSite};
pub use interpret::encode;
pub use library::Library;
pub use logic::{Lowered, RegionId};
pub use precision::Precision;
pub use value::{ArrayId, Contents, IntKind, Integer, RecordKind, Sequence, Value};
