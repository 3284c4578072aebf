//! Each function of a scan is an item, with stand-ins for its generics and inputs made by calls.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::sandbox::{Sandbox, by_name};

/// The results of a scan by the native search alone, by the items' paths without the crate.
fn scan(sandbox: &Sandbox) -> BTreeMap<String, Value> {
    let ended = sandbox
        .json(&["scan", "--engine=fuzz", "--timeout=1"])
        .with_status(1);
    let results = ended
        .messages()
        .into_iter()
        .filter(|message| message["type"] == "result");
    let named = |result: Value| {
        let (_, path) = result["function"]
            .as_str()
            .unwrap()
            .split_once("::")
            .unwrap();
        (path.to_owned(), result)
    };
    results.map(named).collect()
}

/// Scans, and holds the items that fail against `expected`. Each emitted test must fail too.
#[track_caller]
fn assert_failing(sandbox: &Sandbox, expected: &[&str]) -> BTreeMap<String, Value> {
    let results = scan(sandbox);
    let failing = results
        .iter()
        .filter(|(_, result)| result["verdict"] == "fails");
    assert_eq!(Vec::from_iter(failing.map(|(path, _)| path)), expected);
    sandbox.adcl(&["emit-tests", "--write"]).with_status(0);
    let tested = sandbox.cargo(&["test", "--lib"]);
    let tested = tested.printing(&format!("0 passed; {} failed", expected.len()));
    assert!(!tested.stdout.contains("unwrap()"), "{}", tested.stdout);
    results
}

#[test]
fn generic_code_gets_the_stand_ins_that_its_bounds_allow() {
    let source = "#![deny(warnings)]
        pub trait Radix { const BASE: u8; fn square() -> u8 { Self::BASE * 16 } }
        macro_rules! radix { ($($name:ident $base:literal)*) => { $(pub struct $name; impl Radix for $name { const BASE: u8 = $base; })* } }
        radix!(Unary 1 Hex 16);
        pub fn append<R: Radix>(digit: u8) -> u8 { digit * R::BASE }
        pub trait Skip { fn skip(data: &[u8]) -> u8; }
        impl<R: Radix> Skip for R { fn skip(data: &[u8]) -> u8 { if R::BASE > 1 { data[0] } else { 0 } } }

        pub trait Listener: Clone { type Error; fn byte(&mut self, at: &[u8]) -> Result<(), Self::Error>; }
        pub fn walk<L: Listener>(data: &[u8], listener: &mut L) -> Result<u8, L::Error> { listener.byte(data).map(|()| data[1]) }
        pub fn keep(n: u8, test: impl Fn(&u8) -> bool) -> u8 { if test(&n) { n + 1 } else { n } }
        pub fn widths<I>(words: I) -> usize where I: Iterator, I::Item: AsRef<str> { words.map(|word| word.as_ref().len() - 1).sum() }
        pub fn send(n: u8, to: &mut dyn std::io::Write) { let _ = to.write(&[n - 1]); }
        pub fn share<T: Into<u64>, S: Default + Into<Page>>(_: T, _: S) {}
        pub fn wait<F: std::future::Future>(_: F) {}
        #[derive(Default)] pub struct Page;
        pub struct Counter<T = u32>(pub T);
        impl<T: Into<u64>> Counter<T> { pub fn before(self) -> u64 { self.0.into() - 1 } }
        #[test] #[ignore] fn no_item() {}";
    let failing = [
        "<R as Skip>::skip::<Hex>",
        "Counter::before::<u32>",
        "Radix::square::<Hex>",
        "append::<Hex>",
        "keep::<fn(&u8) -> bool>",
        "send::<&mut Vec<u8>>",
        "walk::<NoopListener>",
        "widths::<IntoIter<&str>>",
    ];
    let results = assert_failing(&Sandbox::plain("bounds", source), &failing);
    assert!(results.contains_key("append::<Unary>") && results.contains_key("share::<u64, Page>"));
    assert!(!results.contains_key("no_item"));
    let refusal = results["wait"].to_string();
    assert!(refusal.contains("no stand-in for `F: Future`"), "{refusal}");
}

#[test]
fn hidden_fields_get_their_values_from_public_calls() {
    let source = "#![deny(warnings)]
        mod shapes {
            pub struct Ratio(u8);
            pub struct Zero(());
            impl Ratio {
                pub fn new(parts: u8) -> Result<Self, Zero> { if parts > 0 { Ok(Self(parts)) } else { Err(Zero(())) } }
                pub fn share(&self, total: u8) -> u8 { total / self.0 }
                #[allow(dead_code)] pub(crate) fn unchecked() -> Self { Self(0) }
            }
            impl Zero { pub fn code(&self) -> u8 { panic!(\"no code\") } }
            #[derive(Default)] pub struct Tally(u32);
            impl Tally { pub fn tick(&mut self) { self.0 = self.0.saturating_add(1) } }
            pub struct Text<'a>(&'a str, bool);
            impl Text<'static> { pub const EMPTY: Self = Text(\"\", false); }
            impl<'a> Text<'a> { pub fn with(self, text: &'a str) -> Text<'a> { Text(text, !self.1) } }
            pub(crate) fn parts<'a>(tally: &Tally, text: &Text<'a>) -> (u32, &'a str, bool) { (tally.0, text.0, text.1) }
        }
        pub use shapes::{Ratio, Tally, Text};
        pub fn small(tally: &Tally) -> u8 { 200 + shapes::parts(tally, &Text::EMPTY).0.min(99) as u8 }
        pub fn first(texts: &[Text]) -> u8 {
            texts.first().map_or(0, |first| match shapes::parts(&Tally::default(), first) { (_, text, true) => text.as_bytes()[0], _ => 0 })
        }
        pub struct Sealed(());
        pub fn open(sealed: Sealed, n: u8) -> u8 { let _ = sealed.0; n + 1 }";
    let sandbox = Sandbox::plain("made", source);
    let results = assert_failing(&sandbox, &["first", "shapes::Zero::code", "small"]);
    assert_eq!(
        results["small"]["failure"]["code"],
        "small(&{ let mut made = <Tally as ::std::default::Default>::default(); for _ in 0..56 { made.tick(); } made });"
    );
    assert!(results["shapes::Ratio::share"]["runs"].as_u64().unwrap() > 0);
    assert_eq!(results["open"]["verdict"], "unsupported");
    assert!(results["open"].to_string().contains("the type `Sealed`"));
}

#[test]
fn standard_and_recursive_types_are_inputs() {
    let source = "#![deny(warnings)]
        use std::{borrow::Cow, collections::*, fmt, net::SocketAddr, ops::RangeInclusive, path::Path, rc::Rc, time::*};
        pub enum Tree { Leaf, Node(Box<Tree>, Vec<Tree>), Open(std::fs::File) }
        fn depth(tree: &Tree) -> u8 { if let Tree::Node(left, _) = tree { depth(left).saturating_add(1) } else { 0 } }
        pub fn tree(tree: &Tree) -> u8 { 2 - depth(tree) }
        pub fn map(all: &BTreeMap<u8, Tree>, _: HashSet<String>) -> usize { 1 - all.len() }
        pub fn text(text: Cow<str>, path: &Path, shared: Rc<str>) -> usize { 1 - [text.len(), path.as_os_str().len(), shared.len()].iter().min().unwrap_or(&0) }
        pub fn port(address: SocketAddr, range: RangeInclusive<u16>) -> u16 { address.port() + range.end() }
        pub fn time(time: SystemTime) -> u8 { u8::from(time >= UNIX_EPOCH) - 1 }
        pub fn pad(n: usize, f: &mut fmt::Formatter) -> usize { n - f.width().unwrap_or(0) }
        pub struct Flag(pub u8);
        impl fmt::LowerHex for Flag { fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { write!(f, \"{}\", self.0 - u8::from(f.alternate())) } }
        impl Drop for Flag { fn drop(&mut self) { self.0 += 1 } }
        pub fn doubled(data: &[u8]) -> Option<impl Iterator<Item = u8> + '_> { Some(data.iter().map(|n| n * 2)) }";
    let failing = [
        "<Flag as Drop>::drop",
        "<Flag as fmt::LowerHex>::fmt",
        "doubled::{iterated}",
        "map",
        "pad",
        "port",
        "text",
        "time",
        "tree",
    ];
    assert_failing(&Sandbox::plain("standard", source), &failing);
}

#[test]
fn an_annotated_function_gets_made_values_and_its_test_replays_them() {
    let source = "
        mod stack {
            pub struct Stack(usize);
            impl Stack {
                pub fn new(full: bool) -> Option<Self> { (!full).then_some(Self(0)) }
                pub fn push(&mut self, _: &str) { self.0 += 1 }
                pub fn len(&self) -> usize { self.0 }
            }
        }
        #[adcl::check]
        pub fn room(stack: &stack::Stack, host: std::net::Ipv4Addr, test: fn(u8) -> bool) -> usize {
            if test(host.octets()[0]) { 8 - stack.len() } else { 0 }
        }";
    let sandbox = Sandbox::annotated("replayed", source);
    let ended = sandbox.json(&[]).with_status(1);
    assert_eq!(by_name(&ended, "verdict")["room"], "fails");
    let saved = sandbox.read(&format!(
        "adcl-snapshots/{}",
        sandbox.files("adcl-snapshots")[0]
    ));
    let calls = "{ crate::stack::Stack::new(false) 9 times { crate::stack::Stack::push(\"\") } }";
    assert!(saved.contains(calls), "{saved}");
    sandbox
        .cargo(&["test", "--lib"])
        .printing("this input still panics");
    sandbox.edit("8 - stack.len()", "8usize.saturating_sub(stack.len())");
    sandbox
        .cargo(&["test", "--lib"])
        .with_status(0)
        .printing("1 passed");
}

#[test]
fn associated_types_and_a_crate_without_the_prelude_of_std_are_called_as_rustc_needs() {
    let source = "#![no_std] #![deny(warnings)] #[macro_use] extern crate std;
        use core::fmt; use std::vec::Vec;
        pub trait Array { type Item; const SIZE: usize; }
        macro_rules! arrays { ($($n:literal)*) => { $(impl<T> Array for [T; $n] { type Item = T; const SIZE: usize = $n; })* } }
        arrays!(0 1 2 4);
        pub struct Small<A: Array>(pub Vec<A::Item>);
        impl<A: Array> From<Vec<A::Item>> for Small<A> { fn from(all: Vec<A::Item>) -> Self { let _ = 1 / (A::SIZE ^ 4); Self(all) } }

        pub struct Walk<I>(I);
        pub fn walk<L: IntoIterator>(list: L) -> Walk<L::IntoIter> { Walk(list.into_iter()) }
        impl<I: ExactSizeIterator> Walk<I> { pub fn last(&self) -> usize { self.0.len() - 1 } }
        pub fn before(n: impl AsRef<u8>) -> u8 { n.as_ref() - 1 }
        pub struct Share(pub u8);
        impl fmt::Display for Share { fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { f.write_str(&format!(\"{}\", 9 / self.0)) } }";
    let failing = [
        "<Share as ToString>::to_string",
        "<Share as fmt::Display>::fmt",
        "<Small<A> as From<Vec<A::Item>>>::from::<[u8; 4]>",
        "Walk::last::<IntoIter<u8>>",
        "before::<Box<u8>>",
    ];
    assert_failing(&Sandbox::plain("associated", source), &failing);
}

#[test]
fn a_type_is_searched_as_a_graph_and_one_past_a_limit_can_still_be_proved() {
    let layer = |at: usize| {
        let (tree, half) = (format!("Tree{}", at + 1), format!("Half{}", at + 1));
        format!(
            "pub enum Tree{at} {{ A(Box<{tree}>), B(Box<{tree}>, u8), C(Vec<{tree}>), D }}
            pub struct Half{at}(pub {half}, pub {half});\n"
        )
    };
    let source = String::from_iter((0..13).map(layer))
        + "pub struct Tree13; pub struct Half13(pub u8);
        pub fn second(tree: &Tree0) -> u8 { match tree { Tree0::A(rest) => match **rest { Tree1::B(_, n) => n + 1, _ => 0 }, _ => 0 } }
        pub struct Nest<'a, T>(pub T, pub Option<&'a Nest<'a, [T; 1]>>);
        pub fn inner(nest: &Nest<u8>) -> u8 { nest.1.map_or(0, |rest| rest.0[0] + 1) }
        pub fn wide_safe(_: &Half0) {}
        pub fn wide_failing(_: &Half0, n: u8) -> u8 { n + 1 }";
    let sandbox = Sandbox::plain("graphs", &source);
    let results = assert_failing(&sandbox, &["inner", "second"]);
    let message = results["wide_failing"].to_string();
    assert!(
        message.contains("past the limit of 4000 parts"),
        "{message}"
    );
    let proved = sandbox.json(&["scan", "--no-fuzz", "wide_safe"]);
    assert_eq!(by_name(&proved, "verdict")["wide_safe"], "safe");
}

#[test]
fn generated_code_needs_no_prelude_in_any_edition() {
    let source = "
        use library::{boxed::Box, collections::{BTreeSet, VecDeque}, rc::Rc, string::String, vec::Vec};
        use base::{fmt, option::Option, result::Result};
        pub fn proved(n: u8) -> u8 { n / 2 }
        pub fn variants(a: Option<u8>, b: Result<Box<str>, u8>) { assert!(a.is_none() || b.is_err()) }
        pub fn lists(a: BTreeSet<u8>, b: VecDeque<u8>, c: Rc<str>, d: Vec<String>) {
            assert!(a.is_empty() || b.is_empty() || c.is_empty() || d.len() < 20)
        }
        pub fn callback(f: fn() -> Option<u8>) { assert!(f().is_none()) }
        pub struct Counter(u8);
        impl Counter {
            pub fn new(start: Option<bool>) -> Counter { Counter(start.is_some() as u8) }
            pub fn tick(&mut self) { self.0 += 100 }
        }
        pub fn show(_: &Counter, f: &mut fmt::Formatter) { assert!(!f.alternate()) }
        pub mod lazy {
            use base::iter::Iterator;
            pub fn sums(n: u8) -> impl Iterator<Item = u8> { (0..2).map(move |k| n + k) }
        }";
    let with_std = ("", "::std", "::std");
    let without_std = ("#![no_std] extern crate alloc;", "::alloc", "::core");
    // For generated code, 2021 has no rule that 2018 or 2024 lacks.
    let crates = [
        ("2015", with_std),
        ("2018", without_std),
        ("2024", with_std),
    ];
    for (edition, (head, library, base)) in crates {
        let source = source.replace("library", library).replace("base", base);
        let source = format!("#![no_implicit_prelude] {head} {source}");
        let sandbox = Sandbox::plain(&format!("preludeless_{edition}"), &source);
        sandbox.write(
            "Cargo.toml",
            sandbox
                .read("Cargo.toml")
                .replace("\"2021\"", &format!("{edition:?}")),
        );
        let proved = sandbox.json(&["scan", "--no-fuzz", "proved"]);
        assert_eq!(by_name(&proved, "verdict")["proved"], "safe");
        let failing = [
            "Counter",
            "Counter::tick",
            "callback",
            "lazy::sums::{iterated}",
            "lists",
            "show",
            "variants",
        ];
        assert_failing(&sandbox, &failing);
    }
}
