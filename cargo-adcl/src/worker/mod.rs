//! Workers: processes of this binary that answer requests on their standard input.
//!
//! Work that may crash, hang or use up the memory runs in one, so that it costs only its own
//! answer. There are two kinds. `task` has those that work on items, and `solver` those that run Z3.

mod channel;
mod frames;
mod handle;
pub mod limits;

pub use self::channel::{send, serve};
pub use self::frames::Frame;
pub use self::handle::{Death, Worker};
