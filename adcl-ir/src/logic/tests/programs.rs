//! Random programs with branches and joins, computed symbolically and on plain integers at once.

use std::collections::BTreeMap;

use adcl_core::Int;
use fastrand::Rng;

use crate::logic::fact_table::Claim;
use crate::logic::{AtomId, Linear, Logic, NodeId, Part, Range, Truth, Valuation};

const PROGRAMS: u64 = 500;
const RUNS: usize = 24;

/// An expression, and the number that it must have in each run on its path.
#[derive(Clone)]
struct Number {
    symbolic: Linear,
    concrete: [i128; RUNS],
}

/// The runs on a path, and the numbers that they have computed.
#[derive(Clone)]
struct Path {
    runs: Vec<usize>,
    numbers: Vec<Number>,
}

/// What the logic has said about a number.
struct Statement {
    operation: &'static str,
    runs: Vec<usize>,
    number: Number,
    range: Range,
    values: Option<Vec<Int>>,
}

struct Program {
    rng: Rng,
    logic: Logic,
    inputs: BTreeMap<AtomId, [i128; RUNS]>,
    statements: Vec<Statement>,
    /// The runs that must be on a node. No others may.
    nodes: Vec<(NodeId, Vec<usize>)>,
}

fn wrapped(value: i128, width: u32, is_signed: bool) -> i128 {
    let least = if is_signed { -(1 << (width - 1)) } else { 0 };
    (value - least).rem_euclid(1 << width) + least
}

impl Number {
    fn constant(value: i128) -> Self {
        Self {
            symbolic: Linear::of(value),
            concrete: [value; RUNS],
        }
    }

    /// The same numbers, with a function applied to them.
    fn map(&self, symbolic: Linear, function: impl Fn(i128) -> i128) -> Self {
        let concrete = self.concrete.map(function);
        Self { symbolic, concrete }
    }

    fn zip(&self, other: &Self, symbolic: Linear, function: impl Fn(i128, i128) -> i128) -> Self {
        let concrete = std::array::from_fn(|run| function(self.concrete[run], other.concrete[run]));
        Self { symbolic, concrete }
    }
}

impl Program {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Half of its values are the ends of its range, where an error by one shows.
    fn input(&mut self) -> Number {
        let low = self.pick(&[0, 0, 0, 1, -1, -4, -128, 250]);
        let high = low + self.pick(&[1, 2, 3, 7, 8, 255, 256, 65_535]);
        let concrete = std::array::from_fn(|_| {
            let between = self.rng.i128(low..=high);
            self.pick(&[low, high, between, between])
        });
        let atom = self.logic.variable(Range::new(low, high));
        self.inputs.insert(atom, concrete);
        let symbolic = atom.into();
        Number { symbolic, concrete }
    }

    fn operand(&mut self, path: &Path) -> Number {
        let count = path.numbers.len();
        match self.rng.u8(..8) {
            0 => Number::constant(self.pick(&[0, 1, 2, 3, -1, -3, 8, 0x55, 0xf0, 0x555, 255, 256])),
            1..=3 => path.numbers[count - 1 - self.rng.usize(..2)].clone(),
            _ => path.numbers[self.rng.usize(..count)].clone(),
        }
    }

    /// An operand as a machine integer.
    fn machine(&mut self, path: &Path, width: u32, is_signed: bool) -> Number {
        let number = self.operand(path);
        let symbolic = self.logic.wrap(&number.symbolic, width, is_signed);
        number.map(symbolic, |value| wrapped(value, width, is_signed))
    }

    /// A comparison, mostly with a constant that is next to the value of some run.
    fn test(&mut self, path: &Path) -> (Truth, [bool; RUNS]) {
        let left = self.operand(path);
        let near = left.concrete[self.pick(&path.runs)] + self.rng.i128(-1..=1);
        let right = match self.rng.u8(..3) {
            0 => self.operand(path),
            _ => Number::constant(near),
        };
        let (a, b) = (&left.symbolic, &right.symbolic);
        let by = |relation: &dyn Fn(i128, i128) -> bool| {
            std::array::from_fn(|run| relation(left.concrete[run], right.concrete[run]))
        };
        match self.rng.u8(..7) {
            0 => (self.logic.at_most(a, b), by(&|a, b| a <= b)),
            1 => (self.logic.less(a, b), by(&|a, b| a < b)),
            2 => (self.logic.less(b, a), by(&|a, b| b < a)),
            3 => (self.logic.equal(a, b), by(&|a, b| a == b)),
            4 => (!self.logic.equal(a, b), by(&|a, b| a != b)),
            5 => {
                let high = near + self.rng.i128(0..3);
                let within = self.logic.within(a, &Range::new(near, high));
                (within, by(&|a, _| (near..=high).contains(&a)))
            }
            _ => {
                let (first, second) = (self.test(path), self.test(path));
                let both = std::array::from_fn(|run| first.1[run] && second.1[run]);
                (self.logic.both(first.0, second.0), both)
            }
        }
    }

    fn arithmetic(&mut self, path: &Path) -> (&'static str, Number) {
        let (a, b) = (self.operand(path), self.operand(path));
        let (x, y) = (&a.symbolic, &b.symbolic);
        let part = self.pick(&[Part::Quotient, Part::Remainder]);
        let divided = |a: i128, b: i128| match part {
            Part::Quotient => a.div_euclid(b),
            Part::Remainder => a.rem_euclid(b),
        };
        match self.rng.u8(..11) {
            0 => ("difference", a.zip(&b, x - y, |a, b| a - b)),
            1 | 2 => {
                let factor = self.pick(&[1, 1, 2, -2, 4, 6, 256, 256, 65_536]);
                let sum = &(x * &Int::from(factor)) + y;
                ("sum", a.zip(&b, sum, |a, b| a * factor + b))
            }
            3 => (
                "product",
                a.zip(&b, self.logic.multiply(x, y), |a, b| a * b),
            ),
            4..=6 => {
                let divisor = self.pick(&[1, 2, 3, 4, 8, 12, 256, 256, 65_536]);
                let result = self.logic.divide_by(x, &divisor.into(), part);
                ("divide_by", a.map(result, |a| divided(a, divisor)))
            }
            7 => {
                let (a, b) = (self.machine(path, 8, false), self.machine(path, 3, false));
                let result = self.logic.divide(&a.symbolic, &(&b.symbolic + 1), part);
                ("divide", a.zip(&b, result, |a, b| divided(a, b + 1)))
            }
            8 => {
                let (a, b) = (self.machine(path, 8, true), self.machine(path, 3, true));
                let odd = &(&b.symbolic * 2) + 1;
                let result = self.logic.divide_signed(&a.symbolic, &odd, part);
                let truncated = |a, b| match part {
                    Part::Quotient => a / (2 * b + 1),
                    Part::Remainder => a % (2 * b + 1),
                };
                ("divide_signed", a.zip(&b, result, truncated))
            }
            9 => ("resolve", a.map(self.logic.resolve(x), |a| a)),
            _ => {
                let (width, is_signed) = (self.pick(&[1, 3, 8, 16]), self.rng.bool());
                let shifted = self.logic.shift_into(x, width, is_signed);
                let result = shifted.unwrap_or_else(|| self.logic.wrap(x, width, is_signed));
                ("wrap", a.map(result, |a| wrapped(a, width, is_signed)))
            }
        }
    }

    fn bitwise(&mut self, path: &Path) -> (&'static str, Number) {
        let width = self.pick(&[1, 4, 8, 12]);
        let (a, b) = (
            self.machine(path, width, false),
            self.machine(path, width, false),
        );
        let (x, y) = (&a.symbolic, &b.symbolic);
        match self.rng.u8(..9) {
            0 | 1 => ("and", a.zip(&b, self.logic.bit_and(x, y), |a, b| a & b)),
            2 => ("or", a.zip(&b, self.logic.bit_or(x, y), |a, b| a | b)),
            3 => ("xor", a.zip(&b, self.logic.bit_xor(x, y), |a, b| a ^ b)),
            4 => {
                let (start, bits) = (self.rng.u32(..width), self.rng.u32(1..=width));
                let field = self.logic.field(x, start, bits);
                ("field", a.map(field, |a| a >> start & ((1 << bits) - 1)))
            }
            5 => {
                let amount = self.machine(path, 2, false);
                let shifted = self
                    .logic
                    .shift(&amount.symbolic, 4, |_, by| x * (1u64 << by));
                ("shift", a.zip(&amount, shifted, |a, by| a << by))
            }
            6 => {
                let length = self.logic.bit_length(x, width);
                (
                    "bit_length",
                    a.map(length, |a| (128 - a.leading_zeros()).into()),
                )
            }
            7 => {
                let zeros = self.logic.trailing_zeros(x, width, true);
                (
                    "trailing_zeros",
                    a.map(zeros, |a| a.trailing_zeros().min(width).into()),
                )
            }
            _ => {
                let ones = self.logic.count_ones(x, true);
                ("count_ones", a.map(ones, |a| a.count_ones().into()))
            }
        }
    }

    fn selection(&mut self, path: &Path) -> (&'static str, Number) {
        let (test, passes) = self.test(path);
        let (a, b) = match self.rng.bool() {
            true => (self.operand(path), self.operand(path)),
            false => (Number::constant(1), Number::constant(0)),
        };
        let symbolic = match (a.symbolic.as_u64(), b.symbolic.as_u64()) {
            (Some(1), Some(0)) => self.logic.indicator(test),
            _ => self.logic.select(test, &a.symbolic, &b.symbolic),
        };
        let concrete = std::array::from_fn(|run| if passes[run] { &a } else { &b }.concrete[run]);
        ("select", Number { symbolic, concrete })
    }

    fn state(&mut self, operation: &'static str, runs: &[usize], number: &Number) {
        self.statements.push(Statement {
            operation,
            runs: runs.to_vec(),
            number: number.clone(),
            range: self.logic.range(&number.symbolic),
            values: self.logic.enumerate(&number.symbolic, 12),
        });
    }

    fn push(&mut self, path: &mut Path, operation: &'static str, number: Number) {
        self.state(operation, &path.runs, &number);
        if number.concrete.iter().all(|value| value.abs() < 1 << 40) {
            path.numbers.push(number);
        }
    }

    /// Runs some code, and gives the paths that leave it.
    fn block(&mut self, mut path: Path, depth: u32) -> Vec<(NodeId, Path)> {
        let mut exits = Vec::new();
        for _ in 0..self.rng.u32(1..3 + 2 * depth) {
            let (operation, number) = match self.rng.u8(..10) {
                0..=3 => self.arithmetic(&path),
                4 | 5 => self.bitwise(&path),
                6 => self.selection(&path),
                _ if depth == 0 => continue,
                _ => {
                    let mut ends = self.branch(&path, depth - 1);
                    // One of them may leave early, as with `return` or `break`.
                    if ends.len() > 1 && self.rng.u8(..3) == 0 {
                        exits.push(ends.swap_remove(self.rng.usize(..ends.len())));
                    }
                    self.join(&mut path, &ends);
                    continue;
                }
            };
            self.push(&mut path, operation, number);
        }
        exits.push((self.logic.node(), path));
        exits
    }

    fn branch(&mut self, path: &Path, depth: u32) -> Vec<(NodeId, Path)> {
        let (test, passes) = self.test(path);
        let branches = self.logic.split(&[test.yes, test.no]);
        let mut ends = Vec::new();
        for (branch, side) in branches.into_iter().zip([true, false]) {
            let mut taken = path.clone();
            taken.runs.retain(|&run| passes[run] == side);
            let Some(branch) = branch else {
                assert!(taken.runs.is_empty(), "a branch with runs is impossible");
                continue;
            };
            self.nodes.push((branch.node, taken.runs.clone()));
            if !taken.runs.is_empty() {
                self.logic.go_to(branch.node);
                ends.extend(self.block(taken, depth));
            }
        }
        ends
    }

    fn join(&mut self, path: &mut Path, ends: &[(NodeId, Path)]) {
        let nodes: Vec<_> = ends.iter().map(|end| end.0).collect();
        let branches = self.logic.join(&nodes);
        path.runs = ends.iter().flat_map(|end| end.1.runs.clone()).collect();
        self.nodes.push((self.logic.node(), path.runs.clone()));
        for has_gap in [false, false, true] {
            let (mut concrete, mut values, mut runs) = ([0; RUNS], Vec::new(), Vec::new());
            for (position, (_, end)) in ends.iter().enumerate() {
                if has_gap && position == 1 {
                    values.push(None);
                    continue;
                }
                let number = self.operand(end);
                end.runs
                    .iter()
                    .for_each(|&run| concrete[run] = number.concrete[run]);
                runs.extend(&end.runs);
                values.push(Some(number.symbolic));
            }
            let symbolic = self.logic.merge(&branches, &values).unwrap();
            let mut number = Number { symbolic, concrete };
            self.state("merge", &runs, &number);
            // A stand-in may be any number, but must then behave as that one.
            for &run in path.runs.iter().filter(|run| !runs.contains(run)) {
                let value = self.in_run(run, |valuation| valuation.sum(&number.symbolic));
                number.concrete[run] = value.try_into().unwrap();
            }
            self.push(path, "stand-in", number);
        }
    }

    fn in_run<T>(&self, run: usize, read: impl FnOnce(&mut Valuation) -> T) -> T {
        let given = |atom| Some(self.inputs.get(&atom)?[run].into());
        read(&mut Valuation::new(&self.logic, &given))
    }

    fn check_numbers(&self, run: usize, valuation: &mut Valuation) {
        for statement in self.statements.iter().filter(|it| it.runs.contains(&run)) {
            let (operation, expected) =
                (statement.operation, statement.number.concrete[run].into());
            assert_eq!(
                valuation.sum(&statement.number.symbolic),
                expected,
                "{operation}"
            );
            assert!(statement.range.has(&expected), "the range of {operation}");
            let is_listed = |values: &Vec<Int>| values.contains(&expected);
            assert!(
                statement.values.as_ref().is_none_or(is_listed),
                "the values of {operation}"
            );
        }
        for (info, id) in self.logic.atoms.iter().zip(0..) {
            let is_valid = !info.is_total || info.range.has(&valuation.sum(&AtomId(id).into()));
            assert!(is_valid, "{:?} is not total", info.atom);
        }
    }

    fn check_paths(&self, run: usize, valuation: &mut Valuation) {
        for (node, runs) in &self.nodes {
            assert_eq!(valuation.reaches(*node), runs.contains(&run), "{node:?}");
        }
        let mut is_reached = BTreeMap::from([(NodeId::ROOT, true)]);
        for id in self.logic.all_nodes() {
            let node = self.logic.at(id);
            let is_here = is_reached[&node.parent] && valuation.holds(node.condition);
            is_reached.insert(id, is_here);
            for &position in node.facts.iter().filter(|_| is_here) {
                let holds = match &self.logic.facts.all[position].claim {
                    Claim::Within(terms, range) => range.has(&valuation.sum(&terms.clone().into())),
                    Claim::Holds(condition) => valuation.holds(*condition),
                };
                assert!(holds, "fact {position} is false");
            }
        }
    }
}

#[test]
fn expressions_ranges_and_facts_agree_with_integer_arithmetic() {
    for seed in 0..PROGRAMS {
        println!("seed {seed}");
        let mut program = Program {
            rng: Rng::with_seed(seed),
            logic: Logic::new(),
            inputs: BTreeMap::new(),
            statements: Vec::new(),
            nodes: Vec::new(),
        };
        let numbers = (0..3).map(|_| program.input()).collect();
        let runs = (0..RUNS).collect();
        program.block(Path { runs, numbers }, 3);
        for run in 0..RUNS {
            program.in_run(run, |valuation| {
                program.check_numbers(run, valuation);
                program.check_paths(run, valuation);
            });
        }
    }
}
