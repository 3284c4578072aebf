//! A type whose tree is huge gets code that grows with its graph, or else is told the limit.
//!
//! Code that unfolded one of these types into a tree would not end.

mod fixture;

use adcl_items::harness::native;
use adcl_items::{Input, Scope, Subject, Value, needs_constructors, reproduce, to_notation};

use crate::fixture::{layers, scan};

/// For a function of a `T0`: how many bytes of code are written, or why it has no input.
///
/// That code is the native harness with its makers, and the simplest input in both of its forms.
fn code_size(types: &str) -> Result<usize, String> {
    let (program, items) = scan(&format!("{types} pub fn top(_: &T0) {{}}"));
    let item = items.iter().find(|item| item.path == "demo::top").unwrap();
    let Subject::Function(id) = item.subject else {
        panic!("it cannot be proved: {:?}", item.subject);
    };
    let (function, has_calls) = (&program[id], needs_constructors(&program, item));
    if let Some(cause) = &item.no_input {
        return Err(cause.reason.clone());
    }
    let simplest = Scope::new(&program, function).simplest(&function.parameters[0].ty);
    let simplest = simplest.unwrap();
    assert!(has_calls || !matches!(simplest, Value::Made(..)));
    let input = Input::Arguments(vec![simplest]);
    let notation = to_notation(&program, item, &input).unwrap().to_string();
    adcl::runtime::Reader::new(&notation).input().unwrap();
    let statements = reproduce(&program, item, &input).unwrap().code;
    let harnesses = native::all(&program, [item].into_iter(), false);
    let harness_size: usize = harnesses.iter().map(|harness| harness.code.len()).sum();
    Ok(harness_size + notation.len() + statements.len())
}

/// `count` types from a template, around a byte.
fn layered(count: usize, template: &str) -> String {
    layers(count, template) + &format!("pub struct T{count}(pub u8);")
}

#[test]
fn twice_the_layers_take_about_twice_the_code() {
    let templates = [
        "pub enum T$0 { A(Box<T$1>), B(Box<T$1>, u8), C(Vec<T$1>), D }",
        "pub struct T$0 { pub a: Option<T$1>, pub b: Vec<(T$1, T$1)>, pub back: Option<Box<T0>> }",
        "pub struct T$0(u8); impl T$0 { pub fn new() -> Self { Self(0) }
            pub fn of(_: T$1, _: T$1, _: T0) -> Self { Self(0) } }",
    ];
    for template in templates {
        let [half, whole] = [30, 60].map(|count| code_size(&layered(count, template)).unwrap());
        assert!(
            half < whole && whole < 3 * half,
            "{template}: {half}, {whole}"
        );
    }
}

#[test]
fn a_type_that_grows_without_end_gets_a_harness_that_ends() {
    let wrappers = layers(6, "pub struct W$0<T>(pub T);");
    let fields = layers(6, "pub Option<Box<Nest<W$0<T>>>>,");
    let constructors = layers(6, "pub fn of_$0(_: Nest<W$0<T>>) -> Self { Self(None) }");
    let nests = [
        "pub struct Nest<T>(pub T, pub Option<Box<Nest<[T; 1]>>>);".into(),
        "pub struct Nest<T>(pub T, pub Option<Box<Nest<(T, T, T, T, T, T, T, T)>>>);".into(),
        format!("pub struct Nest<T>({fields});"),
        format!(
            "pub struct Nest<T>(Option<Box<Nest<(T, T)>>>); impl<T> Nest<T> {{
                pub fn new() -> Self {{ Self(None) }} pub fn poke(&mut self) {{}} {constructors} }}"
        ),
        layers(
            30,
            "pub struct N$0<T>(pub Option<N$1<W0<T>>>, pub Option<N$1<W1<T>>>);",
        ) + "pub struct N30<T>(pub T); pub type Nest<T> = N0<T>;",
    ];
    for nest in nests {
        let size = code_size(&format!("{wrappers} {nest} pub type T0 = Nest<u8>;"));
        assert!(size.clone().unwrap() < 4 << 20, "{nest}: {size:?}");
    }
}

#[test]
fn repetitions_within_repetitions_are_not_written_out() {
    for (length, count) in [(2, 24), (4, 12), (16, 6)] {
        let types = layered(count, &format!("pub type T$0 = [T$1; {length}];"));
        let size = code_size(&types).unwrap();
        assert!(size < 100_000, "{length}: {size}");
    }
}

#[test]
fn a_value_is_found_behind_types_that_need_one_another() {
    // `B` fails while `A` is being looked for, and is needed afterwards.
    let types = "pub struct T0(pub A, pub B); pub enum A { Loop(Box<B>), End(u8, u8) }
        pub struct B(pub A);";
    assert!(code_size(types).is_ok());
    let cause = code_size(
        &(layers(20, "pub enum T$0 { A(Box<T$1>), B(Box<T$1>), C(Box<T0>) }")
            + "pub struct T20(pub Box<T0>);"),
    );
    assert!(cause.unwrap_err().contains("the type `T0`"));
}

#[test]
fn a_type_past_a_limit_has_no_input_and_is_told_which() {
    let pairs = "pub struct Pair<T>(pub T, pub T);";
    let made = "pub struct T$0(u8); impl T$0 { pub fn new(_: T$1, _: T$1) -> Self { Self(0) } }";
    let wide = format!("pub struct T0({});", layers(2100, "pub W<$0>,"));
    let cases = [
        (
            layered(40, "pub struct T$0(pub T$1, pub T$1);"),
            "4000 parts",
        ),
        (
            layered(24, "pub type T$0 = Pair<T$1>;") + pairs,
            "4000 parts",
        ),
        (layered(40, made), "4000 parts"),
        (
            format!("pub struct T0({});", "pub u8,".repeat(5000)),
            "4000 parts",
        ),
        (layered(3000, "pub struct T$0(pub T$1);"), "60 levels"),
        (
            layered(3, "pub type T$0 = [T$1; 1000];"),
            "67108864 elements",
        ),
        (
            layered(31, "pub type T$0 = (T$1, T$1);"),
            "256 types in one name",
        ),
        (
            layers(7, "pub type D$0<T> = D$1<D$1<T>>;")
                + "pub type D7<T> = (T, T); pub type T0 = D0<u8>;",
            "256 types in one name",
        ),
        (
            layered(9, "pub type T$0 = (T$1, T$1);"),
            "256 types in one name",
        ),
        (
            layers(40, "pub struct D$0<T>(pub D$1<(T, T)>);")
                + "pub struct D40<T>(pub T); pub type T0 = D0<u8>;",
            "256 types in one name",
        ),
        (
            wide + "pub struct W<const N: usize>;",
            "2000 different types",
        ),
        (
            "pub struct N<T>(pub Box<N<[T; 1]>>); pub type T0 = N<u8>;".into(),
            "6 levels in the name",
        ),
        (
            "pub struct M<T>(T); pub type E = (u8, u8, u8, u8); pub type T0 = M<(E, E, E)>;".into(),
            "12 types in the name",
        ),
    ];
    for (types, limit) in cases {
        let cause = code_size(&types).unwrap_err();
        assert!(
            cause.contains(&format!("past the limit of {limit}")),
            "{limit}: {cause}"
        );
    }
}
