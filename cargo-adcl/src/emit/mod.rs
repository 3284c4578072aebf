//! Plain `#[test]` functions for saved failures. They need no adcl.

mod around;
mod insert;
mod pin;
mod test;

pub use self::insert::insert;
pub use self::test::{Test, by_file};
