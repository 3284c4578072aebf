//! Each row of each table is drawn on random inputs of many types, and each result fits.

#[path = "../../../adcl-items/tests/fixture/mod.rs"]
mod fixture;

use std::collections::BTreeSet;

use adcl::runtime::Reader;
use adcl_items::{Input, Item, Run, Step, Value, to_notation};
use adcl_source::Program;
use dashu_int::IBig as Int;

use self::fixture::{layers, scan};
use super::state::Mutator;
use super::{mutations, sources};
use crate::literals::{Dictionary, Literal};

const SOURCE: &str = "
    use std::{borrow::Cow, collections::*, net::*, num::*, ops::*, path::Path, rc::Rc, time::*};
    pub enum Tree { Leaf, Number(i128), Pair(Box<Tree>, Box<Tree>), Many(Vec<Tree>), Open(std::fs::File) }
    pub struct Point { pub x: f32, pub y: f32, pub label: char }
    pub struct Net { address: IpAddr }
    impl Net {
        pub const ANY: Net = Net::new();
        pub fn of(address: Ipv4Addr, prefix: u8) -> Option<Self> { None }
        pub fn parse(text: &str) -> Result<Self, ()> { Err(()) }
        pub fn with(self, other: Net, port: u16) -> Self { self }
        pub fn feed(&mut self, byte: u8) {}
        pub fn allow(&mut self, addresses: &[SocketAddr], point: Point) {}
        pub fn clear(&mut self) {}
    }
    pub fn numbers(a: u8, b: i8, c: u128, d: i128, e: usize, f: f64, g: bool, h: NonZero<i16>) {}
    pub fn texts(a: &str, b: &[u8], c: String, d: &Path, e: Cow<str>, f: Vec<Vec<char>>) {}
    pub fn arrays(a: [u8; 3], b: &[[i16; 2]; 40], c: [String; 0], d: [(u8, char); 5000]) {}
    pub fn standard(a: Duration, b: SystemTime, c: Range<u8>, d: Result<u8, ()>, e: fn(u8) -> bool) {}
    pub fn collections(a: BTreeMap<u8, String>, b: VecDeque<Point>, c: Rc<[u16]>, d: Vec<*const u8>) {}
    pub fn records(a: &Tree, b: Option<Point>, c: Option<std::fs::File>) {}
    pub fn made(a: &mut Net, b: Vec<Net>, c: (Net, u8)) {}
";

/// Panics unless a harness can read the input.
#[track_caller]
fn assert_fits(program: &Program, item: &Item, input: &Input, rows: &[String]) {
    let notation = to_notation(program, item, input).map_err(|error| error.to_string());
    let read = notation.and_then(|notation| {
        let read = Reader::new(&notation.to_string()).input();
        read.map_err(|error| error.to_string())
    });
    assert!(read.is_ok(), "{} after {rows:?}: {read:?}", item.path);
}

/// Makes `rounds` inputs for each item as a search does, and gives the rows that were drawn.
///
/// `next` gets the mutator and two earlier inputs.
fn explore(
    source: &str,
    rounds: usize,
    next: impl Fn(&mut Mutator, &Input, &Input) -> Option<Input>,
) -> BTreeSet<String> {
    let (program, items) = scan(source);
    let words = [
        Literal::Text("12 größe".into()),
        Literal::Bytes(vec![0xFF, 0]),
    ];
    let dictionary = Dictionary {
        words: words.iter().collect(),
        numbers: vec![0, 1000, u128::MAX],
        rows: Vec::new(),
    };
    let mut drawn = BTreeSet::new();
    for (seed, item) in (0..).zip(&items) {
        assert_eq!(item.no_input, None);
        let mut mutator = Mutator::new(&program, &item.subject, &dictionary, seed);
        mutator.operands = vec![(0, 7), (49, 0x1_F980), (12, u64::MAX), (1 << 40, 300)];
        let mut inputs = Vec::new();
        for round in 0..rounds {
            let [parent, donor] = [(); 2].map(|()| mutator.rng.choice(&inputs));
            let input = match parent.zip(donor).filter(|_| round % 8 != 0) {
                Some((parent, donor)) => next(&mut mutator, parent, donor),
                None => mutator.generate(&[&words[round / 8 % 2]]),
            };
            let input = input.unwrap();
            assert_fits(&program, item, &input, &mutator.drawn);
            drawn.extend(mutator.drawn.drain(..));
            inputs.push(input);
        }
    }
    drawn
}

fn mutate_or_grow(mutator: &mut Mutator, parent: &Input, donor: &Input) -> Option<Input> {
    let (part, times) = (mutator.rng.u64(..), 1 << mutator.rng.u32(..26));
    Some(match mutator.one_in(8) {
        true => mutator.grow(parent, part, times),
        false => mutator.mutate(parent, donor),
    })
}

#[test]
fn each_mutation_gives_an_input_that_fits() {
    let drawn = explore(SOURCE, 300, mutate_or_grow);
    let all = BTreeSet::from_iter([mutations::names(), sources::names()].concat());
    let missed = Vec::from_iter(all.difference(&drawn));
    assert!(missed.is_empty(), "no type in `SOURCE` led to {missed:?}");
}

#[test]
fn a_candidate_that_does_not_fit_is_mended_and_can_be_changed() {
    fn damage_values(mutator: &mut Mutator, values: &mut Vec<Value>) {
        let period = vec![Value::Int(7.into())];
        let octets = Value::Variant(0, vec![Value::Sequence(vec![Run { period, times: 4 }])]);
        let misfits = [
            octets,
            Value::Opaque,
            Value::Tuple(Vec::new()),
            Value::Int(Int::ONE << 200),
        ];
        let at = mutator.rng.usize(..=values.len());
        let end = values.len().min(at + mutator.rng.usize(..2));
        values.splice(at..end, misfits.get(mutator.rng.usize(..5)).cloned());
    }
    fn damage_steps(mutator: &mut Mutator, steps: &mut [Step]) {
        for step in steps {
            match step {
                Step::Call(call) => damage_values(mutator, &mut call.arguments),
                Step::Repeat(_, body) => damage_steps(mutator, body),
            }
        }
    }
    explore(SOURCE, 60, |mutator, parent, _| {
        let mut candidate = parent.clone();
        match &mut candidate {
            Input::Arguments(values) => damage_values(mutator, values),
            Input::Calls(first, steps) => {
                damage_values(mutator, &mut first.arguments);
                damage_steps(mutator, steps);
                steps.push(Step::Call(first.clone()));
            }
        }
        let mended = mutator.fit_to_signature(&candidate)?;
        mutate_or_grow(mutator, &mended, &mended)
    });
}

#[test]
fn inputs_of_wide_types_stay_small() {
    let source = format!(
        "pub enum Wide {{ End, Full({}) }} pub fn wide(_: Wide) {{}}
        {} pub type A12 = u8; pub fn arrays(_: &A0) {{}}",
        "Box<Wide>,".repeat(60),
        layers(12, "pub type A$0 = [A$1; 4];")
    );
    explore(&source, 6, |mutator, parent, donor| {
        let Input::Arguments(values) = parent else {
            return None;
        };
        assert!(values[0].part_count() < 10_000);
        Some(mutator.mutate(parent, donor))
    });
}

#[test]
fn no_input_nests_deeper_than_a_harness_can_read() {
    let source = layers(55, "pub struct T$0(pub T$1);")
        + "pub enum T55 { End, More(Box<T0>) } pub fn deep(_: T0) {}";
    explore(&source, 200, mutate_or_grow);
}
