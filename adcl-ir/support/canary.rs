//! Code with known outcomes, which shows whether adcl understands a toolchain.
//!
//! It uses what the translation takes for granted: the names and the signatures of the summarised
//! functions, the private fields of a few structs, and the form of debug info.

use std::fmt;
use std::hint::black_box;

use crate::any;

struct Loud;

impl fmt::Display for Loud {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        panic!()
    }
}

/// Its translation must have the two panics at its end, and no other site. An assertion that always
/// failed would leave one site, and a run that was lost on the way none.
#[unsafe(export_name = "adcl.canary_passes")]
fn passes() {
    let mut numbers = Vec::new();
    numbers.push(black_box(-3i32));
    numbers.reserve(9);
    assert!(numbers[0] / 2 == -1 && numbers.len() == 1);
    assert!(any::<Option<&[u16]>>().is_none_or(|slice| slice.len() <= isize::MAX as usize));
    let mut parts = Some("a::b".split("::")).clone().unwrap();
    assert!(parts.next() == Some("a") && parts.clone().next() == Some("b"));
    assert!('a'.to_uppercase().size_hint() == (1, Some(1)));
    let _ = format!("{:?}", any::<u8>());
    assert!(*Box::new(Vec::<u16>::with_capacity(3)) == []);
    assert!(any::<bool>());
    panic!()
}

/// Its translation must have five sites, which are all panics.
#[unsafe(export_name = "adcl.canary_panics")]
fn panics() {
    match any::<Result<Option<char>, String>>() {
        Ok(None) => panic!(),
        Ok(Some(char::MAX)) => panic!(),
        Ok(Some('a')) => drop(format!("{}{Loud}", black_box(1))),
        Ok(Some(_)) => vec![0u32].reserve(usize::MAX / 4),
        Err(text) => assert!(text.is_empty()),
    }
}
