//! What generated code calls. The root of the crate has these names, however it is compiled.

pub use crate::allocator::Shared;
pub use crate::inspection::{begin_call, copy, end_call, input, output};
pub use crate::serve::serve;
