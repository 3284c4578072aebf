//! What a real run shows: the kind of panic, code that reproduces it, and each kind of fault.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, by_name};

const PANICS: &str = r#"
#![allow(dead_code)]
mod shapes {
    #[derive(Clone, Copy)] pub struct Point { pub x: i8, pub r#type: (bool, char) }
    pub enum Shape { Empty, Line(Point, Box<Point>), Named { name: String } }
}
use shapes::Shape;
#[adcl::check] fn assertion(n: i64, _: f32, _: ()) { assert!(n != i64::MIN, "a message of its own") }
#[adcl::check] fn division(n: Result<u8, bool>) -> u8 { if let Ok(n) = n { 7 % n } else { 0 } }
#[adcl::check] fn shift(by: &mut [u32; 40]) -> u8 { 1 << by[39] }
#[adcl::check] fn index(text: Option<&str>) -> u8 { text.map_or(0, |text| [1, 2][usize::from(text.len() > 500) * 2]) }
#[adcl::check] fn unwrap(list: Vec<u16>) -> u8 { u8::try_from(list.len()).expect("few") }
#[adcl::check] fn panic(shape: &Shape) { if let Shape::Line(from, _) = shape { if from.x < -5 && from.r#type.1 == '"' { todo!() } } }
#[adcl::check] fn overflow(shapes: &'static [Shape]) -> u8 { shapes.len().min(200) as u8 * 2 }
#[adcl::check(requires = n > 3, ensures = |result| result < n)]
fn ensures(mut n: u8) -> u8 { n /= 2; n * 2 }
struct Stack(u8);
#[adcl::check(invariant = |stack| stack.0 < 100)]
impl Stack {
    pub fn new() -> Result<Self, ()> { Ok(Self(0)) }
    #[adcl::check(requires = by == 1)]
    pub fn grown(self, by: u8) -> Self { Self(self.0 + by) }
}
"#;

#[test]
fn each_kind_of_panic_is_told_and_its_code_reproduces_it() {
    let sandbox = Sandbox::annotated("kinds", PANICS);
    let ended = sandbox.json(&["--no-save"]).with_status(1);
    let Value::Object(failures) = by_name(&ended, "failure") else {
        panic!("no results")
    };
    let mut tests = String::new();
    for (name, failure) in &failures {
        let kind = if name == "ensures" || name == "Stack" {
            "assertion"
        } else {
            name
        };
        assert_eq!(failure["kind"], kind, "{name}: {}", ended.stdout);
        let code = failure["code"].as_str().unwrap();
        assert!(code.len() < 400, "{code}");
        let expected = if kind == name {
            failure["message"].as_str().unwrap()
        } else {
            "assertion failed"
        };
        tests += &format!(
            "#[test] #[should_panic = {expected:?}] fn reproduces_{}() {{ {code} }}\n",
            name.to_lowercase()
        );
    }
    let line_of = |text| json!(PANICS.lines().position(|line| line.contains(text)).unwrap() + 1);
    assert_eq!(
        (&failures["ensures"]["line"], &failures["Stack"]["line"]),
        (&line_of("ensures ="), &line_of("invariant ="))
    );
    sandbox.write("src/lib.rs", format!("#![deny(warnings)]{PANICS}{tests}"));
    sandbox
        .cargo(&["test", "--lib", "reproduces"])
        .with_status(0)
        .printing("9 passed");
}

/// Each fault hides in a call that is not modelled, after which a panic is derived.
#[cfg(target_os = "linux")]
#[test]
fn a_fault_is_reported_for_what_it_is_and_affects_only_its_item() {
    let faults = [
        ("aborts", "std::process::abort()", "signal 6"),
        ("exits", "std::process::exit(0)", "status 0"),
        (
            "recurses",
            "{ fn deep(n: u64) -> u64 { black_box(deep(black_box([n; 64])[0] + 1)) } deep(0); }",
            "stack",
        ),
        (
            "allocates",
            "{ black_box(Vec::<u8>::with_capacity(1 << 42)); }",
            "memory",
        ),
        (
            "floods",
            "{ let line = \"x\".repeat(1 << 20); loop { println!(\"{line}\") } }",
            "printed too much",
        ),
        ("spins", "loop { std::thread::park() }", "too-deep"),
        (
            "catches",
            "std::panic::resume_unwind(Box::new(()))",
            "opaque-call",
        ),
    ];
    let function = |(name, fault, _)| {
        format!(
            "#[adcl::check] pub fn {name}() {{ assert!(std::panic::catch_unwind(|| {fault}).is_err()) }}\n"
        )
    };
    let source = format!(
        "use std::hint::black_box;\n{}#[adcl::check] pub fn plain(n: u8) -> u8 {{ n + 1 }}",
        faults.map(function).concat()
    );
    let ended = Sandbox::annotated("faults", &source)
        .json(&["--no-save", "--timeout", "1"])
        .with_status(1);
    let messages = ended.messages();
    for (name, _, words) in faults {
        let message = messages
            .iter()
            .find(|message| message["function"] == format!("faults::{name}"))
            .unwrap();
        assert!(
            message["verdict"] == "unknown" && message.to_string().contains(words),
            "{message}"
        );
    }
    assert_eq!(by_name(&ended, "verdict")["plain"], "fails");
}

#[cfg(target_os = "linux")]
#[test]
fn a_panic_is_told_whatever_the_code_does_to_the_hook() {
    let preludes = [
        ("replaces", "set_hook(Box::new(|_| {}))"),
        ("removes", "drop(take_hook())"),
        ("keeps", "std::mem::forget(take_hook())"),
        (
            "holds",
            "let _old = take_hook(); set_hook(Box::new(|_| {}))",
        ),
        (
            "chains",
            "let old = take_hook(); set_hook(Box::new(move |panic| old(panic)))",
        ),
        ("exits", "set_hook(Box::new(|_| std::process::exit(1)))"),
    ];
    let function =
        |(name, prelude)| format!("pub fn {name}(n: u8) -> u8 {{ {prelude};\n n + 1 }}\n");
    let source = preludes.map(function).concat()
        + "use std::panic::{catch_unwind, set_hook, take_hook};
        pub fn relies_on_its_hook() {
            static SEEN: std::sync::Once = std::sync::Once::new();
            set_hook(Box::new(|_| SEEN.call_once(|| ())));
            assert!(catch_unwind(|| panic!()).is_err() && SEEN.is_completed())
        }";
    let ended = Sandbox::plain("hooks", &source).json(&["scan", "--engine=fuzz", "--timeout=2"]);
    let failures = by_name(&ended, "failure");
    for (position, (name, _)) in preludes.into_iter().enumerate() {
        let told = json!([failures[name]["kind"], failures[name]["line"]]);
        assert_eq!(told, json!(["overflow", 2 * position + 2]), "{name}");
    }
    assert_eq!(failures["relies_on_its_hook"], Value::Null);
}
