//! The names in signatures mean what they mean to rustc.

use crate::read::{read, read_files};

#[test]
fn imports_are_followed_through_renames_globs_and_cycles() {
    let tree = read(
        "mod a { pub use crate::b::*; pub struct A; struct Hidden; pub mod deep { pub use super::A as Inner; } }
        mod b { pub use crate::a::*; pub struct B; pub struct Hidden; pub fn parse() {} }
        mod parse { pub struct P; }
        use a::{self as first, deep::Inner}; use b::{parse, *};
        fn f(_: first::B, _: Inner, _: A, _: Hidden, _: parse::P, _: self::b::deep::Inner, _: Missing) {}",
    );
    assert_eq!(
        tree.parameters("f"),
        "demo::b::B, demo::a::A, demo::a::A, demo::b::Hidden, demo::parse::P, demo::a::A, ?"
    );
}

#[test]
fn an_item_shadows_a_glob_the_prelude_and_an_outer_block() {
    let tree = read(
        "mod other { pub struct Vec; pub struct T; pub struct U; } use other::*; struct T;
        fn f(_: Vec, _: T, _: String) { struct T; fn g(_: T, _: U) {} mod m { fn h(_: super::T) {} } }",
    );
    assert_eq!(
        tree.parameters("f"),
        "demo::other::Vec, demo::T, std::string::String"
    );
    assert_eq!(tree.parameters("g"), "demo::f::T, demo::other::U");
    assert_eq!(tree.parameters("h"), "demo::T");
}

#[test]
fn each_standard_type_has_one_path() {
    let tree = read(
        "extern crate alloc as heap; use core::{fmt, num::NonZeroU16, u8}; use std::net::*;
        mod m { pub fn f(_: heap::vec::Vec<i8>, _: std::collections::hash_map::HashMap<i8, i8>) {} }
        fn g(_: fmt::Result, _: NonZeroU16, _: u8, _: Ipv4Addr, _: outside::Thing) {}",
    );
    assert_eq!(
        tree.parameters("f"),
        "std::vec::Vec<i8>, std::collections::HashMap<i8, i8>"
    );
    assert_eq!(
        tree.parameters("g"),
        "std::result::Result<(), std::fmt::Error>, std::num::NonZero<u16>, u8, std::net::Ipv4Addr, outside::Thing"
    );
}

#[test]
fn aliases_and_defaults_are_expanded_where_they_are_defined() {
    let tree = read(
        "mod m { pub struct E; pub type Result<T, F = E> = core::result::Result<T, F>; pub struct Pair<A, B = A>(A, B); }
        struct E; type Endless = Option<Endless>;
        fn f<F>(_: m::Result<F>, _: m::Result<u8, E>, _: m::Pair<u8>) {}",
    );
    assert_eq!(
        tree.parameters("f"),
        "std::result::Result<F, demo::m::E>, std::result::Result<u8, demo::E>, demo::m::Pair<u8, u8>"
    );
}

#[test]
fn self_and_associated_types_come_from_the_blocks() {
    let tree = read(
        "struct Ring<T>(T); trait Store { type Key; fn put(&self, _: Self::Key); }
        impl<T> Store for Ring<T> { fn put(&self, _: Self::Key) {} type Key = (T, Self); }
        fn f<S: Store>(_: <Ring<u8> as Store>::Key, _: S::Key, _: impl Store) {}",
    );
    assert_eq!(tree.parameters("Store::put"), "&Self, Self::Key");
    assert_eq!(
        tree.parameters("<Ring<T> as Store>::put"),
        "&demo::Ring<T>, (T, demo::Ring<T>)"
    );
    assert_eq!(tree.parameters("f"), "(u8, demo::Ring<u8>), S::Key, impl 0");
}

#[test]
fn lengths_are_worked_out_from_constants() {
    let tree = read(
        "mod m { pub const BYTE: u8 = 1 << 3; pub const LOOP: usize = LOOP; } const N: usize = m::BYTE as usize * 2 + 1;
        struct Buffer<const L: usize>; struct S; const fn two() -> usize { 2 }
        impl S { const HALF: usize = Self::ALL / 2; const ALL: usize = size_of::<u64>();
            fn f<const M: usize>(_: [u8; N], _: [u8; Self::HALF], _: Buffer<N>, _: Buffer<{ N - 1 }>, _: [u8; M]) {} }
        fn g(_: [u8; two()], _: [u8; m::LOOP], _: [u8; 300u32 as u8 as usize]) {}",
    );
    assert_eq!(
        tree.parameters("f"),
        "[u8; 17], [u8; 4], demo::Buffer<17>, demo::Buffer<16>, [u8; M]"
    );
    assert_eq!(tree.parameters("g"), "[u8; ?], [u8; ?], [u8; ?]");
}

#[test]
fn another_crate_is_named_through_its_exports_in_each_edition() {
    let base = "mod inner { pub struct Counter; pub const N: usize = 3; } pub use inner::*; pub type Both = (Counter, [u8; N]);";
    let sources = [
        (
            2015,
            "extern crate base; mod m { use base::Counter; fn f(_: Counter, _: ::base::Both) {} }",
        ),
        (
            2024,
            "mod m { use base::Counter; fn f(_: Counter, _: ::base::Both) {} }",
        ),
    ];
    for (edition, source) in sources {
        let tree = read_files(edition, &[("base.rs", base), ("lib.rs", source)]).unwrap();
        assert_eq!(
            tree.parameters("f"),
            "base::inner::Counter, (base::inner::Counter, [u8; 3])"
        );
    }
}
