//! The crate's own macros are expanded as rustc expands them.

use crate::read::read;

#[test]
fn fragments_keep_their_precedence() {
    let tree =
        read("macro_rules! make { ($e:expr) => { fn f(_: [u8; $e * 3]) {} }; } make!(1 + 1);");
    assert_eq!(tree.parameters("f"), "[u8; 6]");
}

#[test]
fn repetitions_and_recursion_match() {
    let tree = read(
        "macro_rules! sum { () => { 0 }; ($first:literal $(, $rest:literal)* $(,)?) => { $first + sum!($($rest),*) }; }
        macro_rules! each { ($($t:ty => [$($n:ident)*]),*) => { $($(fn $n(_: $t) {})*)* }; }
        each!(u8 => [a b], i16 => [c]);
        fn f(_: [u8; sum!(1, 2,)]) {}",
    );
    assert_eq!(
        ["b", "c", "f"].map(|name| tree.parameters(name)),
        ["u8", "i16", "[u8; 3]"]
    );
}

#[test]
fn a_macro_with_a_path_is_found_before_its_definition() {
    let tree = read(
        "mod uses { use crate::later::two; fn f(_: [u8; two!()]) {} }
        mod later { #[macro_export] macro_rules! one { () => { 1 } } macro_rules! two { () => { $crate::one!() + 1 } } pub(crate) use two; }",
    );
    assert_eq!(tree.parameters("f"), "[u8; 2]");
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
    for (matcher, input, rule) in cases {
        let tree = read(&format!(
            "macro_rules! m {{ ({matcher}) => {{ 1 }}; ($($t:tt)*) => {{ 2 }} }} fn f(_: [u8; m!({input})]) {{}}"
        ));
        assert_eq!(tree.parameters("f"), format!("[u8; {rule}]"), "{matcher}");
    }
}

#[test]
fn cfg_if_gives_the_first_branch_that_holds() {
    let tree = read(
        "cfg_if::cfg_if! { if #[cfg(off)] { fn a() {} } else if #[cfg(feature = \"on\")] { fn b() {} } else { fn c() {} } }
        cfg_if! { if #[cfg(off)] { fn d() {} } else { fn e() {} } }
        cfg_if! { if #[cfg(off)] { fn f() {} } }",
    );
    assert_eq!(tree.paths(|_| true), ["b", "e"]);
}

#[test]
fn a_function_from_a_macro_is_called_after_the_invocation() {
    let tree = read(
        "macro_rules! make { () => { mod inner { pub fn f() { fn nested() {} } } } }
        mod outer { make!(); }",
    );
    let site = &tree.function("f").site;
    assert_eq!(
        (&site.module[..], &site.callee[..], site.after.end.line),
        ("demo::outer", "inner::f", 2)
    );
    assert_eq!(
        tree.paths(|function| function.site.is_out_of_scope),
        ["outer::inner::f::nested"]
    );
}
