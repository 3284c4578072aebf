//! Types and constants are rustc's.

use adcl_source::{ExprKind, Literal};

use crate::translated::translate;

#[test]
fn a_later_use_decides_a_type() {
    let tree = translate(
        "type Credit = u16;
        pub fn f(n: u32) -> Credit { let mut a = 0; let b = 1; let c = 2; a += 3; assert!(n > 4, \"{}\", u64::pow(c, 5)); a }",
    );
    assert_eq!(tree.variables("f"), "n: u32, a: u16, b: i32, c: u64");
    assert_eq!(tree.numbers("f"), "0u16 1i32 2u64 3u16 4u32");
}

#[test]
fn a_cast_types_the_literal_under_it_as_rustc_does() {
    let tree = translate(
        "pub fn f() { 3_000_000_000 as u64; (-1) as i8; !0 as u16; ({ 2 }) as i64; (1 << 4) as u8; 65 as char; 7 as f64; 8u8 as u32; }",
    );
    assert_eq!(
        tree.numbers("f"),
        "3000000000u64 -1i8 0u16 2i64 1i32 4i32 65u8 7i32 8u8"
    );
}

#[test]
fn generic_code_has_types_in_its_parameters() {
    let tree = translate(
        "pub struct Stack<T, const N: usize>([T; N]);
        impl<T: Copy, const N: usize> Stack<T, N> {
            pub fn f<I: Iterator>(&self, mut rest: I) -> usize { let top = self.0[0]; let next = rest.next(); [top; N].len() + N }
        }",
    );
    assert_eq!(
        tree.variables("f"),
        "self: &demo::Stack<T, N>, rest: I, top: T, next: Option<I::Item>"
    );
    assert_eq!(tree.targets("f"), "'next' 'len' N N");
    assert_eq!(tree.ty(&tree.0.adts[0].variants[0].fields[0].ty), "[T; N]");
}

#[test]
fn variables_of_all_patterns_have_types() {
    let tree = translate(
        "pub fn f(pairs: &[(u8, i64)]) -> Option<u8> {
            let [(a, _), rest @ ..] = pairs else { return None };
            for &(b, ref c) in rest {}
            match (*a, 1u16) { (0, d) | (1, d) if d > 0 => {} (e @ 2..=9, _) => {} _ => {} }
            while let Some(g) = rest.iter().map(|&(h, _)| h).next() {}
            let (mut i, mut j); (i, j) = (1i8, 'x');
            matches!(a, k if *k > 1).then_some(0)
        }",
    );
    assert_eq!(
        tree.variables("f").replace("assigned: ?, ", ""),
        "pairs: &[(u8, i64)], a: &u8, rest: &[(u8, i64)], b: u8, c: &i64, d: u16, e: u8, h: u8, g: u8, i: i8, j: char, k: &u8"
    );
}

#[test]
fn scalar_constants_are_evaluated() {
    let tree = translate(
        "const fn twice(n: i16) -> i16 { n * 2 }
        mod units { pub const STEP: i16 = super::twice(-4); }
        pub struct Ring; impl Ring { const SLOTS: usize = 1 << 4; pub fn g() -> usize { Self::SLOTS } }
        pub fn f(n: i16) -> u32 { match n { units::STEP => u32::MAX, i16::MIN..=0 => i64::BITS, _ => Ring::SLOTS as u32 } }",
    );
    assert_eq!(
        tree.numbers("f"),
        "-8i16 4294967295u32 -32768i16 0? 64u32 16usize"
    );
    assert_eq!(tree.numbers("g"), "16usize");
}

#[test]
fn a_computed_table_is_evaluated() {
    let tree = translate(
        "pub static SQUARES: [i8; 3] = { let mut all = [0; 3]; let mut i = 0; while i < 3 { all[i] = -((i * i) as i8); i += 1; } all };
        pub const NAMES: &[(&str, &[u8])] = &[(\"one\", &[1])];",
    );
    let ExprKind::Array(elements) = &tree.0.constants[0].value.as_ref().unwrap().kind else {
        panic!("no table")
    };
    let literal = |magnitude| {
        Some(Literal::Int {
            magnitude,
            negative: magnitude > 0,
        })
    };
    let values = elements.iter().map(|element| {
        if let ExprKind::Literal(value) = &element.kind {
            Some(value.clone())
        } else {
            None
        }
    });
    assert_eq!(Vec::from_iter(values), [0, 1, 4].map(literal));
    assert!(matches!(
        tree.0.constants[1].value.as_ref().unwrap().kind,
        ExprKind::Borrow(..)
    ));
}

#[test]
fn probes_leave_promotion_coercion_and_closures_alone() {
    let tree = translate(
        "pub fn f(words: &[u8]) -> &'static [u8] {
            let pick = |at: usize| words.get(at).unwrap_or(&0);
            let shown: Box<dyn Fn(u8) -> u8> = Box::new(|byte| byte.pow(2));
            let text = format!(\"{:>1$}\", shown(*pick(0)), 3);
            if text.is_empty() { std::process::exit(1) }
            &[1, 2]
        }
        pub fn g(n: u8) -> impl Iterator<Item = u8> { (0..n).map(|i| i + 1) }
        pub const fn h(n: u8) -> Option<u8> { let m; m = n + 1; Some(m) }",
    );
    for name in ["f", "g", "h"] {
        assert_eq!(tree.unsupported(name), [""; 0]);
    }
    assert_eq!(tree.numbers("g"), "0u8 1u8");
}

#[test]
fn a_function_whose_probes_are_rejected_is_dropped_alone() {
    let tree = translate(
        "static mut TOTAL: u8 = 0;
        pub fn f() { unsafe { TOTAL = 1 } }
        pub fn g() -> u8 { f(); 2 }",
    );
    assert!(tree.unsupported("f")[0].starts_with("code whose types rustc does not tell"));
    assert_eq!(
        (tree.targets("g").as_str(), tree.numbers("g").as_str()),
        ("demo::f", "2u8")
    );
}

#[test]
fn destructors_and_deref_are_known() {
    let tree = translate(
        "pub struct Plain(Vec<u8>);
        pub struct Guard<'a, T>(&'a T); impl<T> Drop for Guard<'_, T> { fn drop(&mut self) {} }
        pub struct Smart(u8); impl std::ops::Deref for Smart { type Target = u8; fn deref(&self) -> &u8 { &self.0 } }",
    );
    let flags: Vec<_> = tree
        .0
        .adts
        .iter()
        .map(|adt| (adt.has_drop, adt.has_deref))
        .collect();
    assert_eq!(flags, [(false, false), (true, false), (false, true)]);
    assert_eq!(tree.ty(&tree.0.impls[1].types[0].1), "u8");
}

#[test]
fn the_type_of_a_block_is_known_whatever_its_lifetimes() {
    let tree = translate(
        "pub struct Drain<'a, T>(&'a T);
        impl<'a, T> Iterator for Drain<'a, T> { type Item = &'a T; fn next(&mut self) -> Option<&'a T> { None } }
        pub fn f() -> u8 { #[allow(deprecated)] std::u8::MAX }",
    );
    assert_eq!(tree.ty(&tree.0.impls[0].self_ty), "demo::Drain<T>");
    assert_eq!(tree.ty(&tree.0.impls[0].types[0].1), "&T");
    assert_eq!(tree.numbers("f"), "255u8");
}

#[test]
fn a_borrowed_result_may_dereference_to_the_expected_type() {
    let tree = translate(
        "fn takes(_: &u8) {} pub fn f() { takes(&Box::new(1)); takes(&Default::default()); takes(&2) }",
    );
    assert_eq!(
        (tree.unsupported("f"), tree.numbers("f").as_str()),
        (vec![], "1u8 2u8")
    );
}
