//! Names mean what rustc says, whatever they look like.

use adcl_source::{ExprKind, PatternKind, TraitName};

use crate::translated::translate;

#[test]
fn own_items_are_told_from_standard_ones_of_the_same_name() {
    let tree = translate(
        "fn min(a: u8, _: u8) -> u8 { a }
        trait Extra { fn pow(self, _: u32) -> u8 where Self: Sized { 0 } fn half(self) -> u8; }
        impl Extra for u8 { fn half(self) -> u8 { self / 2 } }
        pub fn f(n: u8) { min(n, 1); std::cmp::min(n, 1); n.pow(2); Extra::pow(n, 2); n.half(); u16::from(n); }",
    );
    assert_eq!(
        tree.targets("f"),
        "demo::min 'std::cmp::min' 'pow' demo::Extra::pow demo::Extra::half 'From::from'"
    );
    assert!(matches!(
        tree.0.impls[0].of_trait,
        Some((TraitName::Local(_), _))
    ));
}

#[test]
fn own_types_are_told_from_standard_ones_of_the_same_name() {
    let tree = translate(
        "pub struct Vec(u8);
        pub mod inner { pub struct Vec; pub enum Option { None } #[allow(non_camel_case_types)] pub struct Wide; }
        pub fn f(a: Vec, b: inner::Vec, c: std::vec::Vec<u8>, d: inner::Option, e: Option<inner::Wide>) {}",
    );
    assert_eq!(
        tree.variables("f"),
        "a: demo::Vec, b: demo::inner::Vec, c: std::vec::Vec<u8>, d: demo::inner::Option, e: std::option::Option<demo::inner::Wide>"
    );
}

#[test]
fn constructors_resolve_through_self_and_aliases() {
    let tree = translate(
        "pub struct Point { x: u8 } pub struct Id(u8); pub enum Mode { Off, On(u8), Dim { level: u8 } }
        type P = Point; type M = Mode; use Mode::Off as Dark;
        impl Id { pub fn g() -> Self { Self(1) } }
        impl Mode { pub fn h() -> Self { Self::On(1) } }
        pub fn f(x: u8) { P { x }; M::Dim { level: x }; Dark; Id(x); Some(x); }",
    );
    assert_eq!(
        tree.targets("f"),
        "demo::Point#0 demo::Mode#2 demo::Mode#0 demo::Id#0 'Some'"
    );
    assert_eq!(
        (tree.targets("g").as_str(), tree.targets("h").as_str()),
        ("demo::Id#0", "demo::Mode#1")
    );
}

#[test]
fn a_name_in_a_pattern_is_not_taken_by_its_case_alone() {
    let tree = translate(
        "const LIMIT: u8 = 3; const limit: u8 = 4;
        pub fn f(n: Option<u8>) { match n { None => {} Some(LIMIT) => {} Some(other) => {} } }
        pub fn g(n: u8) { match n { limit => {} _ => {} } }
        pub fn h(n: u8) { match n { Other => {} } }",
    );
    let expressions = tree.expressions("f");
    let arms = expressions.iter().find_map(|expr| {
        if let ExprKind::Match(_, arms) = &expr.kind {
            Some(arms)
        } else {
            None
        }
    });
    assert!(matches!(
        arms.unwrap()[0].pattern.kind,
        PatternKind::TupleStruct(..)
    ));
    assert_eq!(
        (tree.variables("f").as_str(), tree.numbers("f").as_str()),
        ("n: Option<u8>, other: u8", "3u8")
    );
    assert_eq!(
        tree.unsupported("g"),
        ["a constant in lower case as a pattern"]
    );
    assert_eq!(
        tree.unsupported("h"),
        ["a variable in upper case as a pattern"]
    );
}

#[test]
fn a_recursive_call_is_never_taken_for_a_foreign_one() {
    let tree = translate(
        "pub fn max(n: u8) -> u8 { max(n.max(1)) + std::cmp::max(n, 2) }
        pub trait Size: Sized { fn abs(self) -> u8 { self.abs() } }",
    );
    assert_eq!(tree.targets("max"), "^max 'max' 'std::cmp::max'");
    assert_eq!(tree.targets("abs"), "?");
}

#[test]
fn only_what_other_crates_reach_is_exported() {
    let tree = translate(
        "mod hidden { pub fn a() {} pub fn b() {} pub struct S; impl S { pub fn c() {} } }
        trait Own { fn h(self); } impl Own for u8 { fn h(self) {} }
        pub use hidden::b; pub(crate) fn d() {}
        /// # Panics
        pub fn e() { fn g() {} }",
    );
    assert_eq!(
        ["a", "b", "c", "d", "e", "g"].map(|name| tree.function(name).is_exported),
        [false, true, false, false, true, false]
    );
    assert!(!tree.function("<u8 as Own>::h").is_exported);
    assert_eq!(
        ["d", "e"].map(|name| tree.function(name).documents_panics),
        [false, true]
    );
}

#[test]
fn contracts_are_typed_in_the_scope_of_their_item() {
    let tree = translate(
        "const LIMIT: u16 = 9;
        #[adcl::check(requires = n < LIMIT, ensures = |r| r > 1, timeout = 2.5)] pub fn f(n: u16) -> u64 { n.into() }
        #[cfg_attr(feature = \"on\", adcl::check(requires = missing))] pub fn g() {}",
    );
    assert_eq!(
        (tree.variables("f").as_str(), tree.numbers("f").as_str()),
        ("n: u16, r: u64", "9u16 1u64")
    );
    assert_eq!(
        tree.function("f").contract.as_ref().unwrap().timeout,
        Some(2.5)
    );
    assert!(
        tree.function("g")
            .contract
            .as_ref()
            .unwrap()
            .fault
            .as_ref()
            .unwrap()
            .reason
            .contains("cannot find value `missing`")
    );
}

#[test]
fn an_import_is_not_taken_for_the_variable_or_the_variant_whose_name_it_has() {
    let tree = translate(
        "pub fn f(max: u8) { use std::cmp::Ordering::*; use std::fmt; let _ = max; }
        pub fn g(max: u8) { { use std::cmp::*; max(1, 2); } }
        pub fn h(MAX: u8) -> u8 { use std::u8::MAX; MAX }
        use std::cmp::Ordering::Less as Greater;
        pub fn i() { Greater; }",
    );
    assert_eq!(
        ["f", "g", "h"].map(|name| tree.unsupported(name).len()),
        [0, 1, 1]
    );
    assert_eq!(tree.targets("i"), "'Greater (renamed)'");
}
