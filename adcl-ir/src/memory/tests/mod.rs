//! Tests of each operation on memory against plain arrays of bytes.

mod bytes;
mod machine;
mod steps;
