//! The crate's own macros are expanded as rustc expands them.

use adcl_source::{ExprKind, LocalId, Style};

use crate::translated::{Translated, translate, translate_files};

/// The variables that a function reads, by their numbers.
fn reads(tree: &Translated, function: &str) -> Vec<u32> {
    let local = |expr: adcl_source::Expr| {
        if let ExprKind::Local(LocalId(number)) = expr.kind {
            Some(number)
        } else {
            None
        }
    };
    tree.expressions(function)
        .into_iter()
        .filter_map(local)
        .collect()
}

fn assertions(tree: &Translated, function: &str) -> usize {
    tree.expressions(function)
        .iter()
        .filter(|expr| matches!(expr.kind, ExprKind::Assert(_)))
        .count()
}

#[test]
fn a_macros_variables_are_its_own() {
    let tree = translate(
        "macro_rules! doubled { ($e:expr) => {{ let x = 2u64; println!(\"{x}\"); x * $e as u64 }}; }
        pub fn f(x: u8) -> u64 { doubled!(x) }
        pub fn g(x: u8) -> u8 { macro_rules! outer { () => { x } } let x = 1i64; outer!() }",
    );
    assert_eq!(
        (tree.variables("f").as_str(), reads(&tree, "f")),
        ("x: u8, x: u64", vec![1, 1, 0])
    );
    assert_eq!(tree.unsupported("g").len(), 1);
}

#[test]
fn fragments_keep_their_precedence() {
    let tree = translate(
        "macro_rules! triple { ($e:expr) => { $e * 3 }; } pub fn f(n: u8) -> u8 { triple!(n + 1) - 2 }",
    );
    let operators = tree.listed("f", |expr| match &expr.kind {
        ExprKind::Binary(op, left, _) if !matches!(left.kind, ExprKind::Local(_)) => {
            Some(format!("{op:?}"))
        }
        _ => None,
    });
    assert_eq!(operators, "Sub Mul");
}

#[test]
fn repetitions_recursion_and_operators_match() {
    let tree = translate(
        "macro_rules! sum { () => { 0 }; ($first:literal $(, $rest:literal)* $(,)?) => { $first + sum!($($rest),*) }; }
        macro_rules! apply { ($v:ident $($op:tt $e:expr);+) => { $($v $op $e;)+ }; }
        macro_rules! each { ($($t:ty => [$($n:ident)*]),*) => { $($(pub fn $n(v: $t) -> $t { v + <$t>::MAX })*)* }; }
        each!(u8 => [a b], i16 => [c]);
        pub fn f(mut n: u16) -> u16 { apply!(n += 4; <<= 5); n + sum!(1, 2,) }",
    );
    let mut numbers: Vec<_> = tree.numbers("f").split(' ').map(String::from).collect();
    numbers.sort();
    assert_eq!(numbers, ["0u16", "1u16", "2u16", "4u16", "5i32"]);
    assert_eq!(
        ["b", "c"].map(|name| tree.numbers(name)),
        ["255u8", "32767i16"]
    );
}

#[test]
fn a_shadowed_standard_macro_is_never_taken_for_the_standard_one() {
    let tree = translate(
        "mod own { macro_rules! assert { ($c:expr) => { let _ = $c; }; } pub fn f(n: u8) { assert!(n > 0); } }
        mod imported { use std::println as assert_eq; pub fn g() { assert_eq!(\"{}\", \"\"); } }
        pub fn h(n: u8) { assert!(n > 0); debug_assert_ne!(n, 1, \"{n}\"); core::assert!(n < 9); }",
    );
    assert_eq!(
        ["f", "g", "h"].map(|name| assertions(&tree, name)),
        [0, 0, 3]
    );
    assert_eq!(
        ["f", "g", "h"].map(|name| tree.unsupported(name).len()),
        [0, 1, 0]
    );
}

#[test]
fn a_macro_with_a_path_is_found_before_its_definition() {
    let tree = translate(
        "pub fn f() -> u8 { crate::one!() + later::two!() * 0 + uses::g() }
        mod uses { use crate::later::two; pub fn g() -> u8 { two!() } }
        mod later { #[macro_export] macro_rules! one { () => { 1 } } macro_rules! two { () => { $crate::one!() + 1 } } pub(crate) use two; }",
    );
    assert_eq!(tree.numbers("g"), "1u8 1u8");
    assert!(tree.numbers("f").starts_with("1u8"));
}

#[test]
fn format_strings_name_their_arguments() {
    let tree = translate(
        "pub fn f(a: u8, b: u8, w: usize) { eprintln!(\"{{}} {0:?} {b:>w$} {c:x}\", a, c = 1); }",
    );
    let styles = tree.listed("f", |expr| match &expr.kind {
        ExprKind::Format(_, arguments) => Some(format!(
            "{:?}",
            Vec::from_iter(arguments.iter().map(|argument| argument.1))
        )),
        _ => None,
    });
    assert_eq!(
        styles,
        format!(
            "{:?}",
            [Style::Debug, Style::Other, Style::Count, Style::Display]
        )
    );
}

#[test]
fn standard_macros_work_in_each_edition_with_and_without_std() {
    let body = "pub fn f(n: u8) -> u8 { assert_eq!(n, 1); if n > 2 { panic!(\"{}\", n) } match n { 0 => unreachable!(), _ => n } }";
    let headers = [
        ("2015", ""),
        ("2018", "#![no_std]"),
        ("2024", "#![no_std] #[macro_use] extern crate std;"),
        ("2024", "#![no_std] extern crate std;"),
    ];
    for (edition, header) in headers {
        let tree = translate_files(edition, &[("lib.rs", &format!("{header} {body}"))]);
        assert_eq!(
            (assertions(&tree, "f"), tree.unsupported("f")),
            (1, vec![]),
            "{edition} {header}"
        );
    }
}

#[test]
fn the_rule_is_the_one_that_rustc_chooses() {
    let cases = [
        ("+ =", "+=", 2),
        ("+=", "+=", 1),
        ("< $($rest:tt)*", "<= 1", 2),
        ("$e:expr", "let a = 1", 2),
        ("$e:expr", "_", 2),
        ("$l:literal", "1 + 1", 2),
        ("$l:literal", "-1", 1),
        ("$s:stmt, end", "let a: Result<u8, u8> = Ok(1), end", 1),
        ("$($a:ident)=>* ; 'x", "a => b; 'x", 1),
    ];
    let function = |(at, (matcher, input, _)): (usize, &(&str, &str, u8))| {
        format!(
            "macro_rules! m {{ ({matcher}) => {{ 1 }}; ($($t:tt)*) => {{ 2 }} }} pub fn f{at}() -> u8 {{ m!({input}) }}"
        )
    };
    let tree = translate(&cases.iter().enumerate().map(function).collect::<String>());
    for (at, (matcher, _, rule)) in cases.iter().enumerate() {
        assert_eq!(
            tree.numbers(&format!("f{at}")),
            format!("{rule}u8"),
            "{matcher}"
        );
    }
}
