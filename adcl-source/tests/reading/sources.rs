//! Modules, conditional compilation, editions and the forms of files.

use crate::read::{read, read_files};

#[test]
fn modules_are_found_where_rustc_finds_them() {
    let root = "pub mod a; #[path = \"other/x.rs\"] pub mod b; pub mod c { pub mod d; } include!(\"parts/e.rs\"); #[cfg(windows_only)] mod gone;";
    let files = [
        ("lib.rs", root),
        (
            "a.rs",
            "pub mod deep; #[path = \"beside.rs\"] pub mod beside;",
        ),
        ("a/deep/mod.rs", "pub fn f() {}"),
        ("beside.rs", "pub fn f() {}"),
        ("other/x.rs", "pub mod y;"),
        ("other/y.rs", "pub fn f() {}"),
        ("c/d.rs", "#![allow(unused)] pub fn f() {}"),
        ("parts/e.rs", "pub fn f() {}"),
    ];
    assert_eq!(
        read_files(2021, &files).unwrap().paths(|_| true),
        ["a::deep::f", "a::beside::f", "b::y::f", "c::d::f", "f"]
    );
}

#[test]
fn code_that_is_configured_out_is_gone() {
    let tree = read(
        "pub struct S { #[cfg(any())] a: u8, b: u8 }
        pub fn f(#[cfg(any())] gone: u16, n: u8) {
            #[cfg(not(feature = \"on\"))] fn absent() {}
            #[cfg(all(feature = \"on\", not(unknown)))] fn present() {}
        }",
    );
    assert_eq!(tree.parameters("f"), "u8");
    assert_eq!(tree.paths(|_| true), ["f", "f::present"]);
    assert_eq!(tree.0.adts[0].fields().count(), 1);
}

#[test]
fn a_test_and_all_within_it_are_marked() {
    let tree = read("#[test] fn t() { fn helper() {} } #[tokio::test] async fn u() {} fn f() {}");
    assert_eq!(
        tree.paths(|function| function.is_test),
        ["t", "t::helper", "u"]
    );
}

#[test]
fn the_syntax_of_2015_is_read() {
    let source = "pub trait T { fn t(u8) -> u8; }
        pub fn f(async: u8, g: &Fn(u8) -> u8, dyn: &T) -> Result<u8, u8> { match try!(g(async)) { 0...9 => Ok(1), _ => Err(2) } }";
    let tree = read_files(2015, &[("lib.rs", source)]).unwrap();
    assert_eq!(
        ["t", "f"].map(|name| tree.parameters(name)),
        ["u8", "u8, &dyn, &dyn"]
    );
}

#[test]
fn places_count_characters_in_each_form_of_a_file() {
    let clean = "// é\n\n\t/* 日本 */ fn f() {}";
    let forms = [
        clean.into(),
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace("// é", "#!/bin/run"),
    ];
    for source in forms {
        let start = read(&source).function("f").header.span.start;
        assert_eq!((start.line, start.column), (3, 14), "{source:?}");
    }
}

#[test]
fn brackets_past_the_limit_are_refused_with_their_line() {
    let source = format!("\nfn f() {{ {}1{} }}", "(".repeat(600), ")".repeat(600));
    let error = read_files(2021, &[("lib.rs", &source)])
        .err()
        .unwrap()
        .to_string();
    assert!(
        error.ends_with("lib.rs:2: brackets nest more than 500 deep"),
        "{error}"
    );
}
