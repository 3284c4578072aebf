//! Random functions. Their loops end, and their inputs are few enough to try all.

use super::expression::{Generator, TYPES, Variable};

pub const PRELUDE: &str = "
#[derive(Clone, Copy, Default, PartialEq)]
struct Pair { low: u8, high: i16 }
impl Pair {
    fn bump(&mut self, by: u8) -> bool {
        let (low, carry) = self.low.overflowing_add(by);
        *self = Pair { low, high: self.high.wrapping_add(carry.into()) };
        carry
    }
}
#[derive(Clone, Copy)]
enum Shape { Dot, Line(u8), Area { width: u8, height: i8 } }
trait Measure { fn area(&self) -> i32; }
impl Measure for Shape {
    fn area(&self) -> i32 {
        match *self { Shape::Dot => 0, Shape::Line(n) => n.into(), Shape::Area { width, height } => width as i32 * 3 + height as i32 }
    }
}
fn larger<T: PartialOrd>(a: T, b: T) -> T { if a < b { b } else { a } }
fn update<T: Copy>(place: &mut T, change: impl FnOnce(T) -> T) { *place = change(*place); }
fn halve(n: u8) -> Option<u8> { Some(n.checked_sub(n % 2 * 200)? / 2) }
";

const STATE: &str = "let (mut pair, mut shape, mut last, mut flag) = (Pair::default(), Shape::Dot, None::<u8>, false);
    let (mut cells, mut table, mut stack) = ([a, 1, 2, 3], [0u8; 40], Vec::<u8>::new());";

/// `#` is a block, and `~` a block with the byte `i`.
const SIMPLE: &[&str] = &[
    "$V = $E;",
    "$V = $E;",
    "$V = $E;",
    "$V ^= $E;",
    "$V >>= $N;",
    "{ let n = $E; update(&mut $V, |old| old.wrapping_add(n)); }",
    "($V, flag) = $E.overflowing_add($E);",
    "flag = $B;",
    "flag = !flag;",
    "{ let n = $A as u8; flag = pair.bump(n); }",
    "last = halve($A as u8);",
    "shape = Shape::Line($A as u8);",
    "shape = Shape::Area { width: $A as u8, height: $A as i8 };",
    "if let Shape::Line(n) | Shape::Area { width: n, .. } = &mut shape { *n /= 2; }",
    "cells[$I % 4] = $A as u8;",
    "table[$A as usize % 40] = $A as u8;",
    "cells.swap($N % 4, $N % 4);",
    "{ let n = $A as u8; stack.push(n); }",
    "last = stack.pop();",
    "{ let n = $A as u8; *(if $B { &mut pair.low } else { &mut cells[1] }) = n; }",
    "for n in cells.iter_mut().skip($N) { *n /= 2; }",
    "{ let n = $E; let mut add = |by: u8| pair.low = pair.low.wrapping_add(by); add(n as u8); add($N); }",
    "if $B { return $E as i64; }",
];
const PARTIAL: &[&str] = &[
    "$V += $E;",
    "$V -= $N;",
    "$V *= 2;",
    "assert!($B);",
    "cells[$I] = 0;",
];
const JUMPS: &[&str] = &["if $B { break; }", "if $B { continue; }"];
const BRANCHES: &[&str] = &[
    "if $B #",
    "if $B # else #",
    "if let Some(i) = last ~ else #",
    "match shape { Shape::Line(i) if $B => ~, Shape::Dot => #, _ => {} }",
    "match $A as u8 { i @ 0..=40 if $B => ~, _ => # }",
    "'block: { if $B { break 'block; } $V = $E; }",
];
const SHORT_LOOPS: &[&str] = &[
    "for i in 0..$Nu8 ~",
    "for i in (0..=$A as u8 % 5).rev() ~",
    "for i in cells ~",
    "for &i in s ~",
    "for (_, &i) in s.iter().enumerate().rev() ~",
    "for i in s.iter().copied().filter(|n| n % 2 == 1) ~",
    "for w in s.windows(2) { let i = w[0] ^ w[1]; ~ }",
    "{ let mut i = $A as u8; while i > 0 { i /= 4; ~ } }",
];
const LONG_LOOPS: &[&str] = &[
    "for i in 0..a ~",
    "for i in (a..=255).step_by($N + 1) ~",
    "for i in 0..100u8 ~",
    "{ let mut i = 0u8; loop { if i >= a { break; } i += 1; ~ } }",
];

pub struct Signature {
    pub parameters: &'static str,
    pub arguments: &'static str,
    pub requires: &'static str,
    /// Two nested loops over all inputs, without their last braces.
    pub all_inputs: &'static str,
    /// Defines those of the byte `a`, the signed byte `b` and the slice `s` that are no parameters.
    rest: &'static str,
}

const SIGNATURES: [Signature; 3] = [
    Signature {
        parameters: "a: u8, b: i8",
        arguments: "a, b",
        requires: "true",
        all_inputs: "for a in 0..=255 { for b in -128..=127",
        rest: "let s = &[b as u8, 7, a][..a as usize % 4];",
    },
    Signature {
        parameters: "s: &[u8]",
        arguments: "s",
        requires: "s.len() <= 2",
        all_inputs: "for all in sequences(&Vec::from_iter(0..=255), 2) { for s in [&all[..]]",
        rest: "let (a, b) = (s.len() as u8 * 60, s.last().map_or(-1, |n| *n as i8));",
    },
    Signature {
        parameters: "a: u8, bits: &[bool]",
        arguments: "a, bits",
        requires: "bits.len() <= 4",
        all_inputs: "for a in 0..=255 { for bits in sequences(&[false, true], 4).iter().map(|bits| &bits[..])",
        rest: "let b = bits.iter().fold(-3i8, |n, bit| n * 2 + *bit as i8); let s = &[a, 200][..bits.len() / 2];",
    },
];

pub struct Program {
    pub name: String,
    pub signature: &'static Signature,
    pub source: String,
}

impl Program {
    pub fn generate(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (name, signature) = (
            format!("f{seed}"),
            &SIGNATURES[[0, 0, 1, 2][rng.usize(..4)]],
        );
        let types = vec![
            "u8",
            TYPES[rng.usize(..TYPES.len())],
            TYPES[rng.usize(..TYPES.len())],
        ];
        let mut generator = Generator {
            caution: [6, 20, 100][rng.usize(..3)],
            rng,
            variables: Vec::new(),
            types: types.clone(),
        };
        let mut source = format!(
            "fn {name}({}) -> i64 {{\n    {}\n    {STATE}\n",
            signature.parameters, signature.rest
        );
        for (number, ty) in types.into_iter().enumerate() {
            let start = generator.pick(&["a", "b", "b", "1"]);
            source += &format!("    let mut x{number} = {start} as {ty};\n");
            generator.variables.push(Variable {
                name: format!("x{number}"),
                ty,
                is_mutable: true,
            });
        }
        for _ in 0..generator.rng.u8(1..4) {
            source += &format!("    {}\n", generator.statement(2, 0));
        }
        source += &generator.fill("    ($A as i64).wrapping_add(x1 as i64)\n}\n", "u8", 2);
        Self {
            name,
            signature,
            source,
        }
    }
}

impl Generator {
    fn statement(&mut self, depth: u32, loops: u32) -> String {
        let (templates, is_loop) = match self.rng.u8(..10) {
            0 | 1 if depth > 0 => (BRANCHES, false),
            2 | 3 if depth > 0 => (SHORT_LOOPS, true),
            4 if depth > 0 && loops == 0 => (LONG_LOOPS, true),
            5 if loops > 0 => (JUMPS, false),
            _ if self.rng.u32(..self.caution) == 0 => (PARTIAL, false),
            _ => (SIMPLE, false),
        };
        let (template, ty, nesting) = (self.pick(templates), self.any_type(), self.rng.u32(1..3));
        let mut text = String::new();
        for piece in template.split_inclusive(['#', '~']) {
            text += &self.fill(piece.trim_end_matches(['#', '~']), ty, nesting);
            if piece.ends_with(['#', '~']) {
                text += &self.block(piece.ends_with('~'), depth - 1, loops + u32::from(is_loop));
            }
        }
        text
    }

    fn block(&mut self, has_byte: bool, depth: u32, loops: u32) -> String {
        let outer = self.variables.len();
        self.variables.extend(has_byte.then(|| Variable {
            name: "i".into(),
            ty: "u8",
            is_mutable: false,
        }));
        let statements: Vec<String> = (0..self.rng.u8(1..3))
            .map(|_| self.statement(depth, loops))
            .collect();
        self.variables.truncate(outer);
        format!("{{ {} }}", statements.join(" "))
    }
}
