//! Crates as people lay them out. No annotated item is missed, and no file is changed.

use std::fs;

use serde_json::json;

use crate::run::Finish;
use crate::sandbox::{Sandbox, by_name};

/// A function that fails on 255.
fn failing(name: &str) -> String {
    format!("#[adcl::check] fn {name}(n: u8) -> u8 {{ n + 1 }}\n")
}

#[test]
fn annotations_are_found_wherever_they_are() {
    let library = format!(
        "#![deny(warnings)] #![allow(dead_code)] #![forbid(unsafe_code)]
        mod private {{ {} }}
        #[cfg(test)] mod tests {{ {} #[test] fn t() {{ {} }} }}
        fn outer() {{ {} }}
        macro_rules! make {{ ($name:ident, $ty:ty) => {{ #[adcl::check] fn $name(n: $ty) -> $ty {{ n + 1 }} }}; }}
        make!(from_macro, i16);
        macro_rules! pass {{ ($($item:item)*) => {{ $($item)* }}; }}
        pass! {{ {} }}
        #[cfg_attr(all(), adcl::check)] fn conditional(n: u8) -> u8 {{ n + 1 }}
        #[cfg_attr(test, adcl::check)] fn only_in_tests(n: u8) -> u8 {{ n + 1 }}
        use adcl::check as verify;
        #[verify] fn renamed(n: u8) -> u8 {{ n + 1 }}
        struct Meter(u8);
        impl Meter {{ #[adcl::check] fn method(&mut self) {{ self.0 += 1 }} }}
        thread_local!(static KEY: u8 = {{ {} 0 }});
        #[adcl::check] fn generic<T>(_: T) {{}}",
        failing("hidden"), failing("in_tests"), failing("in_a_test"), failing("nested"), failing("passed_on"), failing("in_foreign_macro"),
    );
    let sandbox = Sandbox::annotated("everywhere", &library);
    sandbox.write("src/main.rs", &(failing("in_program") + "fn main() {}"));
    sandbox.write("tests/all.rs", failing("in_integration_test"));
    sandbox.write(
        "examples/demo.rs",
        &(failing("in_example") + "fn main() {}"),
    );
    let verdicts = json!({
        "hidden": "fails", "in_tests": "fails", "nested": "fails", "from_macro": "fails", "passed_on": "fails",
        "conditional": "fails", "only_in_tests": "fails", "renamed": "fails", "method": "fails", "in_program": "fails",
        "in_integration_test": "fails", "in_example": "fails",
        "in_a_test": "unsupported", "in_foreign_macro": "unsupported", "generic": "unsupported",
    });
    let ended = sandbox.json(&["--no-save"]);
    assert_eq!(by_name(&ended, "verdict"), verdicts, "{}", ended.stderr);
    assert_eq!(ended.messages().len(), 15);
}

#[test]
fn calls_are_followed_across_the_workspace() {
    let source = "
        use middle::{Count, Counter};
        pub fn run(counter: &mut Counter, by: u8) { counter.step(by) }
        pub fn bounded(by: u8) -> u8 { let mut counter = Counter { total: 0 }; counter.step(by); counter.total }";
    let sandbox = Sandbox::plain("top", source);
    sandbox.extend_manifest("[dependencies]\nmiddle = { path = \"middle\" }\n");
    sandbox.write("middle/Cargo.toml", "[package]\nname = \"middle\"\nedition = \"2018\"\n[dependencies]\nbase = { path = \"../base\" }");
    sandbox.write(
        "middle/src/lib.rs",
        "mod inner { pub struct Counter { pub total: u8 } } pub use inner::Counter;
        pub trait Count { fn step(&mut self, by: u8); }
        impl Count for Counter { fn step(&mut self, by: u8) { self.total = base::add(self.total, by) } }",
    );
    sandbox.write("base/Cargo.toml", "[package]\nname = \"base\"");
    sandbox.write(
        "base/src/lib.rs",
        "pub fn add(a: u8, b: u8) -> u8 {\n    a + b\n}",
    );
    let ended = sandbox.json(&["scan"]);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"run": "fails", "bounded": "safe"})
    );
    let failure = &by_name(&ended, "failure")["run"];
    assert_eq!(
        (&failure["file"], &failure["line"]),
        (&json!("base/src/lib.rs"), &json!(2))
    );

    sandbox.write(
        "base/src/lib.rs",
        "pub fn add(a: u8, b: u8) -> u8 { a.wrapping_add(b) }",
    );
    assert_eq!(
        by_name(&sandbox.json(&["scan"]), "verdict"),
        json!({"run": "safe", "bounded": "safe"})
    );
    sandbox
        .adcl(&["scan", "-p", "nobody"])
        .with_status(2)
        .complaining("`nobody` is not a package of this workspace");
}

#[test]
fn a_scan_copes_with_what_real_crates_do_and_changes_nothing() {
    let source = "\u{feff}#![no_std]\r\n#![deny(warnings)]\r\n#![forbid(unsafe_code)]\r\n#![doc = include_str!(\"../README.md\")]\r\n\
        #[path = \"../far away/code.rs\"] pub mod far;\r\n\
        include!(concat!(env!(\"OUT_DIR\"), \"/generated.rs\"));\r\n\
        #[cfg(all(built, feature = \"extra\"))] pub fn gated(n: u8) -> u8 { n + 1 }\r\n\
        fn unused() {}\r\n";
    let sandbox = Sandbox::plain("real", source);
    sandbox.extend_manifest(
        "[features]\nextra = []\n[profile.dev]\npanic = \"abort\"\noverflow-checks = false\n[lints.rust]\nunused_results = \"forbid\"\n",
    );
    sandbox.write(
        ".cargo/config.toml",
        "[build]\ntarget = \"thumbv7em-none-eabihf\"",
    );
    sandbox.write("README.md", "Words.");
    sandbox.write("far away/code.rs", "const BYTES: &[u8] = include_bytes!(\"../README.md\");\n/* é */ pub fn far(data: &[u8]) -> u8 { data[300] }");
    sandbox.write(
        "build.rs",
        r#"fn main() {
            println!("cargo::rustc-cfg=built");
            let code = "const LIMIT: u8 = 200; pub fn generated(n: u8) -> u8 { n + LIMIT }";
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/generated.rs", code).unwrap();
        }"#,
    );
    let before = (
        sandbox.files(""),
        sandbox.files("src"),
        sandbox.read("src/lib.rs"),
    );
    let ended = sandbox.json(&["scan", "--features", "extra"]);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"far": "fails", "generated": "fails", "gated": "fails", "unused": "safe"}),
        "{}",
        ended.stderr
    );
    let failure = &by_name(&ended, "failure")["far"];
    assert_eq!(
        (&failure["file"], &failure["line"], &failure["kind"]),
        (&json!("far away/code.rs"), &json!(2), &json!("index"))
    );
    assert_eq!(
        (
            sandbox.files(""),
            sandbox.files("src"),
            sandbox.read("src/lib.rs")
        ),
        before
    );
}

#[test]
fn a_module_is_replayed_wherever_its_path_leads() {
    let sandbox = Sandbox::plain("paths", "");
    let at = |file| sandbox.path(file);
    let root = format!(
        "#[path = {:?}] pub mod a; pub mod folder;
        include!(concat!(env!(\"OUT_DIR\"), \"/modules.rs\"));
        macro_rules! hidden {{ () => {{ #[path = {:?}] pub mod d; }} }} hidden!();",
        at("absolute.rs"),
        at("by_macro.rs"),
    );
    sandbox.write("src/lib.rs", root);
    sandbox.write("src/folder/mod.rs", "#[path = \"../upward.rs\"] pub mod b;");
    sandbox.write(
        "build.rs",
        r##"fn main() {
            let code = format!("#[path = {:?}] pub mod c;", std::fs::canonicalize("generated.rs").unwrap());
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/modules.rs", code).unwrap();
        }"##,
    );
    for file in ["absolute", "src/upward", "generated", "by_macro"] {
        let name = file.trim_start_matches("src/");
        sandbox.write(
            &format!("{file}.rs"),
            format!("pub fn {name}(n: u8) -> u8 {{ n + 1 }}"),
        );
    }
    let ended = sandbox.json(&["scan"]).with_status(1);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"absolute": "fails", "upward": "fails", "generated": "fails", "by_macro": "unsupported"}),
        "{}",
        ended.stderr
    );
    assert_eq!(
        by_name(&ended, "failure")["absolute"]["file"],
        "absolute.rs"
    );
}

#[test]
fn a_scan_starts_only_from_values_that_constructors_make() {
    let source = "
        pub struct Ratio { parts: u8 }
        impl Ratio {
            pub fn new(parts: u8) -> Option<Self> { if parts > 0 { Some(Self { parts }) } else { None } }
            pub fn share(&self, total: u8) -> u8 { total / self.parts }
        }
        pub fn halves(ratio: Ratio) -> u8 { 2 / ratio.parts }
        pub unsafe fn raw(n: u8) -> u8 { n + 1 }";
    let ended = Sandbox::plain("ratios", source)
        .json(&["scan"])
        .with_status(0);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"Ratio": "safe", "new": "safe", "share": "unknown", "halves": "unknown", "raw": "unsupported"})
    );
}

#[test]
fn workspaces_that_share_a_target_folder_are_not_confused() {
    let older = Sandbox::plain("twins", "pub fn f(n: u8) -> u8 { n + 1 }");
    let newer = Sandbox::plain("twins", "pub fn f(n: u8) -> u8 { n }");
    assert_eq!(
        by_name(&newer.json(&["scan"]), "verdict"),
        json!({"f": "safe"})
    );
    assert_eq!(
        by_name(&older.json(&["scan"]), "verdict"),
        json!({"f": "fails"})
    );
    assert!(!older.adcl(&["scan"]).stderr.contains("Compiling"));
}

#[test]
fn build_errors_are_rustcs_own() {
    let sandbox = Sandbox::plain("broken", "pub fn f() -> u8 { \"one\" }");
    sandbox
        .adcl(&["scan"])
        .with_status(2)
        .complaining("error[E0308]: mismatched types")
        .complaining("src/lib.rs:1:20");
    fs::write(sandbox.path("file"), "").unwrap();
    let ended = sandbox
        .command(&["scan"])
        .env("CARGO_TARGET_DIR", sandbox.path("file"))
        .finish();
    ended.with_status(2).complaining("cannot write to");
}

#[test]
fn a_program_without_std_gets_none_from_the_attribute() {
    let source = format!(
        "#![no_std]\n{}#[panic_handler] fn stop(_: &core::panic::PanicInfo) -> ! {{ loop {{}} }}",
        failing("f")
    );
    let sandbox = Sandbox::annotated("bare", &source);
    sandbox
        .extend_manifest("[lib]\ncrate-type = [\"staticlib\"]\n[profile.dev]\npanic = \"abort\"\n");
    sandbox.cargo(&["build"]).with_status(0);
}

#[test]
#[cfg(unix)]
fn a_program_with_its_own_entry_and_panic_handler_is_scanned_through_a_link() {
    let sandbox = Sandbox::plain("firmware", "");
    sandbox.write(
        "src/main.rs",
        "#![no_std] #![no_main]
        #[panic_handler] fn stop(_: &core::panic::PanicInfo) -> ! { loop {} }
        #[no_mangle] extern \"C\" fn main() -> i32 { next(1).into() }
        fn next(n: u8) -> u8 { n + 1 }",
    );
    std::os::unix::fs::symlink(".", sandbox.path("link")).unwrap();
    let ended = sandbox
        .json(&["scan", "next", "--manifest-path=link/Cargo.toml"])
        .with_status(1);
    assert_eq!(by_name(&ended, "failure")["next"]["file"], "src/main.rs");
}
