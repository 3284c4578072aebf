//! Compares what symbolic loads give with the bytes of real runs.
//!
//! A load may depend on free choices: for undefined bytes, and where the model is not exact. So it
//! is evaluated twice, with each choice at its least and at its greatest. A byte that is the same
//! both times is not free, and must be the run's. That says nothing if a choice has fewer values
//! than its width allows. Then only the range is checked.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

use adcl_core::Int;
use fastrand::Rng;

use super::machine::{Machine, Region};
use super::steps::{Amount, INDICES, Pointer, Run, SIZE, Source, Step, any_size};
use crate::llvm::{Linker, Module, Program};
use crate::logic::{Atom, AtomId, Linear, Logic, Valuation, modulo, power_of_two};
use crate::memory::Symbolic;

const RUNS: usize = 10;
const LOADS: usize = 8;

struct NoOtherCrates;

impl Linker for NoOtherCrates {
    fn modules_for(&self, _: &str) -> Vec<Arc<Module>> {
        Vec::new()
    }
}

/// A number with all free choices at their least, and at their greatest.
#[derive(Clone)]
struct Outcome {
    ends: [Int; 2],
    has_narrow_choice: bool,
}

/// A real run, and the values that it gives to the inputs and the parameters.
struct Sample {
    run: Run,
    atoms: BTreeMap<AtomId, Outcome>,
}

impl Sample {
    fn evaluate(&self, logic: &Logic, value: &Linear) -> Outcome {
        let has_narrow_choice = Cell::new(false);
        let ends = [0, 1].map(|end| {
            let given = |atom| {
                if let Some(known) = self.atoms.get(&atom) {
                    has_narrow_choice.set(has_narrow_choice.get() || known.has_narrow_choice);
                    return Some(known.ends[end].clone());
                }
                matches!(logic.atom(atom), Atom::Variable(_) | Atom::Read(..)).then(|| {
                    let range = logic.full_range(atom);
                    let is_whole =
                        (1..=16).any(|size| &range.high - &range.low + 1 == power_of_two(8 * size));
                    has_narrow_choice.set(has_narrow_choice.get() || !is_whole);
                    [&range.low, &range.high][end].clone()
                })
            };
            Valuation::new(logic, &given).sum(value)
        });
        Outcome {
            ends,
            has_narrow_choice: has_narrow_choice.get(),
        }
    }

    /// Takes one of the edges into a region.
    fn enter(&mut self, logic: &Logic, region: &Region, edge: usize) {
        let arguments = &region.arguments[edge];
        let passed: Vec<_> = arguments
            .iter()
            .map(|it| self.evaluate(logic, it))
            .collect();
        for (&parameter, outcome) in region.parameters.iter().zip(passed) {
            let range = logic.full_range(parameter);
            assert!(
                outcome.ends.iter().all(|end| range.has(end)),
                "an argument is not in {range:?}"
            );
            self.atoms.insert(parameter, outcome);
        }
    }
}

/// How many defined bytes were loaded, and how many of them the model knew exactly.
#[derive(Default)]
struct Tally {
    defined: usize,
    exact: usize,
}

struct Test<'p> {
    rng: Rng,
    machine: Machine<'p>,
    samples: Vec<Sample>,
    tally: &'p mut Tally,
}

impl Test<'_> {
    fn execute(&mut self, most: usize) {
        let steps = Step::any_list(&mut self.rng, most, 2);
        self.perform(&steps);
    }

    fn perform(&mut self, steps: &[Step]) {
        println!("{steps:?}");
        self.machine.execute(steps);
        self.samples
            .iter_mut()
            .for_each(|sample| sample.run.execute(steps));
    }

    fn check_counter(&mut self) {
        let store = &mut self.machine.store;
        let counter = store.inspect(&self.machine.counter);
        for sample in &self.samples {
            self.tally
                .check(&store.logic, sample, &counter, &[sample.run.counter]);
        }
    }

    fn check_cursor(&mut self) {
        let machine = &mut self.machine;
        for address in machine.store.addresses(&machine.cursor) {
            let logic = &mut machine.store.logic;
            let is_taken = logic.indicator(address.guard.into());
            for sample in &self.samples {
                let (object, offset) = sample.run.cursor;
                let is_right = machine.pointees[object] == address.pointee;
                assert_eq!(sample.evaluate(logic, &is_taken).ends[0], is_right.into());
                if is_right {
                    assert_eq!(
                        sample.evaluate(logic, &address.offset).ends[0],
                        offset.into()
                    );
                    assert!(logic.range(&address.offset).has(&offset.into()));
                }
            }
        }
    }

    /// Loads at random places, from each of the first bytes, and up to the end of an object.
    fn check_loads(&mut self) {
        for _ in 0..LOADS {
            let (place, size) = (Pointer::any(&mut self.rng, 3), any_size(&mut self.rng));
            self.check_load(place, size);
        }
        let object = self.rng.usize(..2);
        (0..20).for_each(|offset| self.check_load(Pointer::at(object, offset, 0), 1));
        self.check_load(Pointer::at(object, SIZE as u64 - 2 - INDICES[3], 1), 2);
        for (position, input) in self.machine.inputs.into_iter().enumerate() {
            let range = self.machine.store.logic.range(&input.into());
            let is_kept = |sample: &Sample| range.has(&sample.run.inputs[position].into());
            assert!(self.samples.iter().all(is_kept), "a run is assumed away");
        }
    }

    fn check_load(&mut self, place: Pointer, size: u64) {
        let is_defined = self.rng.bool();
        println!("load {size} at {place:?}, defined: {is_defined}");
        let (pointer, store) = (self.machine.pointer(place), &mut self.machine.store);
        let value = match is_defined {
            true => store.load_defined(&pointer, size),
            false => store.load(&pointer, size),
        };
        for sample in &mut self.samples {
            let bytes = sample.run.bytes(place, size).to_vec();
            let is_legal = !is_defined || bytes.iter().all(Option::is_some);
            match &value {
                Symbolic::Int(integer) if is_legal => {
                    self.tally
                        .check(&store.logic, sample, &integer.value, &bytes);
                }
                Symbolic::Int(_) => {}
                _ => assert!(bytes.iter().all(Option::is_none), "{bytes:?} are lost"),
            }
        }
    }

    /// Runs the steps up to three times, as a loop.
    fn repeat(&mut self, body: &[Step]) -> Option<()> {
        println!("repeat {body:?}");
        let region = self.machine.repeat(body)?;
        for sample in &mut self.samples {
            sample.enter(&self.machine.store.logic, &region, 0);
            for _ in 0..self.rng.usize(..4) {
                sample.enter(&self.machine.store.logic, &region, 1);
                sample.run.execute(body);
            }
        }
        Some(())
    }
}

impl Tally {
    fn check(&mut self, logic: &Logic, sample: &Sample, value: &Linear, bytes: &[Option<u8>]) {
        let (range, inputs) = (logic.range(value), sample.run.inputs);
        let modulus = power_of_two(8 * bytes.len() as u32);
        for undefined in [0, 255] {
            let digits = bytes.iter().rev().map(|byte| byte.unwrap_or(undefined));
            let number = digits.fold(Int::ZERO, |sum, byte| sum * 256 + byte);
            let reading = modulo(&(number - &range.low), &modulus) + &range.low;
            assert!(
                range.has(&reading),
                "{bytes:?} are not in {range:?} for {inputs:?}"
            );
        }
        self.defined += bytes.iter().flatten().count();
        let outcome = sample.evaluate(logic, value);
        for (position, byte) in bytes.iter().enumerate() {
            let byte_of = |end: &Int| (modulo(end, &modulus) >> (8 * position)) & Int::from(255);
            let [least, greatest] = outcome.ends.each_ref().map(byte_of);
            if least == greatest && !outcome.has_narrow_choice {
                assert_eq!(
                    Some(least),
                    byte.map(Int::from),
                    "byte {position} for {inputs:?}"
                );
                self.exact += 1;
            }
        }
    }
}

/// A constant with runs of equal bytes, different bytes and padding, and the module that has it.
fn table(rng: &mut Rng) -> (Vec<Option<u8>>, Arc<Module>) {
    let (repeats, most) = (rng.usize(1..12), if rng.bool() { 3 } else { 255 });
    let mut bytes = Vec::new();
    while bytes.len() < SIZE {
        let byte = (rng.u8(..12) > 0).then(|| rng.u8(..=most));
        bytes.extend(std::iter::repeat_n(byte, repeats));
    }
    bytes.truncate(SIZE);
    let text = |byte: &Option<u8>| byte.map_or("i8 undef".into(), |byte| format!("i8 {byte}"));
    let elements = Vec::from_iter(bytes.iter().map(text)).join(", ");
    let line = format!("@table = private constant [{SIZE} x i8] [{elements}], align 8\n");
    (bytes, Arc::new(Module::new(line)))
}

/// Runs random steps, then `middle`, and more steps. It gives the share of exact bytes in percent.
fn check_programs(count: u64, middle: fn(&mut Test) -> Option<()>) -> usize {
    let mut tally = Tally::default();
    for seed in 0..count {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let (constant, module) = table(&mut rng);
        let program = Program::new(Box::new(NoOtherCrates));
        let machine = Machine::new(&program, &module);
        let sample = |_| {
            let run = Run::any(&mut rng, &constant);
            let exactly = |value: u64| Outcome {
                ends: [value.into(), value.into()],
                has_narrow_choice: false,
            };
            let atoms = machine
                .inputs
                .into_iter()
                .zip(run.inputs.map(exactly))
                .collect();
            Sample { run, atoms }
        };
        let samples = (0..RUNS).map(sample).collect();
        let mut test = Test {
            rng,
            machine,
            samples,
            tally: &mut tally,
        };
        test.execute(4);
        if middle(&mut test).is_some() {
            test.execute(1);
            test.check_loads();
            test.check_counter();
            test.check_cursor();
        }
    }
    println!("{} of {} bytes are exact", tally.exact, tally.defined);
    100 * tally.exact / tally.defined
}

#[test]
fn loads_give_what_was_stored_copied_and_merged() {
    let exact = check_programs(150, |test| {
        test.execute(3);
        Some(())
    });
    assert!(exact > 80);
}

#[test]
fn the_template_of_a_join_covers_each_edge() {
    let exact = check_programs(80, |test| {
        let branch = [Step::any_branch(&mut test.rng, 1)];
        println!("join {branch:?}");
        let region = test.machine.join(&branch[0]);
        let Step::If(input, limit, _) = branch[0] else {
            unreachable!()
        };
        for sample in &mut test.samples {
            let side = usize::from(sample.run.inputs[input] > limit);
            sample.enter(&test.machine.store.logic, &region, side);
            sample.run.execute(&branch);
        }
        Some(())
    });
    assert!(exact > 70);
}

#[test]
fn the_template_of_a_loop_covers_each_iteration() {
    let exact = check_programs(60, |test| {
        let body = Step::any_list(&mut test.rng, 3, 1);
        test.repeat(&body)
    });
    assert!(exact > 70);
}

#[test]
fn the_range_of_an_array_covers_both_its_ends() {
    check_programs(12, |test| {
        let (end, length) = (INDICES[3] * test.rng.u64(..2), INDICES[3] + 1);
        let store = |place, number| Step::Store(place, 1, Source::Number(Amount::of(number)));
        for object in 0..2 {
            let fill = Step::Fill(Pointer::at(object, 0, 0), Amount::of(7), Amount::of(length));
            test.perform(&[fill, store(Pointer::at(object, end, 0), 9)]);
        }
        test.repeat(&[0, 1].map(|object| store(Pointer::at(object, 0, 1), 8)))
    });
}

#[test]
fn a_copy_may_start_and_end_within_a_cell() {
    check_programs(12, |test| {
        let [from, length] = [0, 1].map(|least| test.rng.u64(least..4));
        let word = Source::Number(Amount::of(0x0807_0605_0403_0201));
        for object in 0..2 {
            let (source, target) = (Pointer::at(object, from, 0), Pointer::at(object, 10, 0));
            test.perform(&[
                Step::Store(Pointer::at(object, 0, 0), 8, word),
                Step::Copy(target, source, Amount::of(length), 1),
            ]);
        }
        Some(())
    });
}
