//! Modules, conditional compilation, editions and the forms of files.

use adcl_source::{ExprKind, Program, translate_text};

use crate::translated::{translate, translate_files};

#[test]
fn modules_are_found_where_rustc_finds_them() {
    let tree = translate_files(
        "2021",
        &[
            (
                "lib.rs",
                "pub mod a; #[path = \"other/x.rs\"] pub mod b; pub mod c { pub mod d; } include!(\"parts/e.rs\"); #[cfg(windows_only)] mod gone;",
            ),
            (
                "a.rs",
                "pub mod deep; #[path = \"beside.rs\"] pub mod beside;",
            ),
            (
                "a/deep/mod.rs",
                "pub fn f() -> usize { include_str!(\"text\").len() }",
            ),
            ("a/deep/text", "hello"),
            ("beside.rs", "pub fn f() {}"),
            ("other/x.rs", "pub mod y;"),
            ("other/y.rs", "pub fn f() {}"),
            ("c/d.rs", "#![allow(unused)] pub fn f() {}"),
            ("parts/e.rs", "pub fn f() {}"),
        ],
    );
    let paths: Vec<_> = tree
        .0
        .functions
        .iter()
        .map(|function| function.header.path.as_str())
        .collect();
    assert_eq!(
        paths,
        [
            "demo::a::deep::f",
            "demo::a::beside::f",
            "demo::b::y::f",
            "demo::c::d::f",
            "demo::f"
        ]
    );
    assert_eq!(tree.unsupported("deep::f"), [""; 0]);
}

#[test]
fn code_that_is_configured_out_is_gone() {
    let tree = translate(
        "pub struct S { #[cfg(any())] a: u8, b: u8 }
        pub fn f(#[cfg(any())] gone: u8, mut n: u8) -> S {
            #[cfg(not(feature = \"on\"))] { n += 1; }
            #[cfg(any())] let n = 2;
            #[cfg(any())] assert!(n > 3);
            #[cfg(any())] drop(n + 3);
            match n { #[cfg(false)] 4 => {} _ => {} }
            if cfg!(all(feature = \"on\", not(unknown))) { n += 5 }
            S { #[cfg(any())] a: 6, b: [#[cfg(any())] 7, 8][0] }
        }",
    );
    assert_eq!(
        (tree.variables("f").as_str(), tree.numbers("f").as_str()),
        ("n: u8", "5u8 8u8 0usize")
    );
    assert_eq!(tree.0.adts[0].variants[0].fields.len(), 1);
}

#[test]
fn the_syntax_of_2015_is_read() {
    let source = "pub trait T { fn t(u8) -> u8; }
        pub fn f(async: Result<u8, u8>, g: &Fn(u8) -> u8, dyn: Box<Fn() + Send>) -> Result<u8, u8> { match try!(async) { 0...9 => Ok(g(1)), _ => Err(2) } }";
    let tree = translate_files("2015", &[("lib.rs", source)]);
    assert_eq!(tree.numbers("f"), "0? 9? 1u8 2u8");
    assert!(
        tree.expressions("f")
            .iter()
            .any(|expr| matches!(expr.kind, ExprKind::Try(_)))
    );
}

#[test]
fn the_syntax_of_2024_is_read() {
    let source = "pub fn f(a: Option<u8>) -> u16 { if let Some(x) = a && let Some(x) = Some(x as u16) && x > 1 { x } else { const { 2 } } }";
    let tree = translate_files("2024", &[("lib.rs", source)]);
    assert_eq!(tree.variables("f"), "a: Option<u8>, x: ?, x: u16");
    assert_eq!(tree.numbers("f"), "1u16 2u16");
}

#[test]
fn places_count_characters_in_each_form_of_a_file() {
    let clean = "// é\npub fn f() -> u8 {\n\t/* 日本 */ 7 }";
    let forms = [
        clean.into(),
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace("// é", "#!/bin/run"),
    ];
    for source in forms {
        let start = translate(&source).expressions("f")[1].span.start;
        assert_eq!((start.line, start.column), (3, 11), "{source:?}");
    }
}

#[test]
fn brackets_past_the_limit_are_refused_with_their_line() {
    let source = format!("\nfn f() {{ {}1{} }}", "(".repeat(600), ")".repeat(600));
    let error = translate_text(&mut Program::default(), "deep", &source).unwrap_err();
    assert_eq!(
        error.to_string(),
        "deep:2: brackets nest more than 500 deep"
    );
}
