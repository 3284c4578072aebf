//! Functions that panic, which show whether adcl's proofs can be trusted with a toolchain.
//!
//! Each uses one thing that the translation takes for granted: the name or the signature of a
//! modelled function, the private fields of a struct, or the form of debug info. If that has changed
//! so that the panic is lost, the canary is proved safe. A change that only makes a gap, or admits
//! more runs, does no harm to proofs. The canaries are small, so that such a change hides no other.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt;
use std::hash::RandomState;
use std::hint::black_box;

use crate::any;

/// It is no canary. Its debug info shows where the sources of `std` and of `hashbrown` are.
#[unsafe(export_name = "adcl.sources")]
fn sources(map: HashMap<u8, u8>) -> (usize, RandomState) {
    (map.len(), RandomState::new())
}

fn panic_if(holds: bool) {
    assert!(!holds);
}

#[unsafe(export_name = "adcl.canary.vector")]
fn vector() {
    let mut numbers = Vec::new();
    numbers.push(black_box(-3i32));
    numbers.reserve(9);
    panic_if(numbers.first().is_some_and(|first| first / 2 == -1) && numbers.len() == 1);
}

#[unsafe(export_name = "adcl.canary.capacity")]
fn capacity() {
    vec![0u32].reserve(usize::MAX / 4);
}

#[unsafe(export_name = "adcl.canary.allocation")]
fn allocation() {
    panic_if(*Box::new(Vec::<u16>::with_capacity(3)) == []);
}

#[unsafe(export_name = "adcl.canary.slice")]
fn slice() {
    panic_if(any::<Option<&[u16]>>().is_some_and(|slice| slice.len() == usize::MAX / 4));
}

#[unsafe(export_name = "adcl.canary.niches")]
fn niches() {
    let [a, b, c] = any::<[Result<Option<char>, String>; 3]>();
    panic_if(matches!((a, b, c), (Ok(None), Ok(Some(char::MAX)), Err(text)) if text.len() == 1));
}

#[unsafe(export_name = "adcl.canary.cell")]
fn cell() {
    let cell = any::<&Cell<u8>>();
    panic_if(cell.replace(1) == 0 && cell.get() == 1);
}

#[unsafe(export_name = "adcl.canary.search")]
fn search() {
    let mut parts = "a::b".split("::").clone();
    panic_if(parts.next() == Some("a") && parts.clone().next() == Some("b"));
}

#[unsafe(export_name = "adcl.canary.case")]
fn case() {
    panic_if('a'.to_uppercase().size_hint() == (1, Some(1)));
}

#[unsafe(export_name = "adcl.canary.formatting_returns")]
fn formatting_returns() {
    panic_if(!format!("{:?}", any::<u8>()).is_empty());
}

#[unsafe(export_name = "adcl.canary.formatting_calls")]
fn formatting_calls() {
    struct Loud;

    impl fmt::Display for Loud {
        fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
            panic!()
        }
    }
    drop(format!("{}{Loud}", black_box(1)));
}
