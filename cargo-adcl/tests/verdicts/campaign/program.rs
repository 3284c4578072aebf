//! Random functions. Their loops end, and their inputs are few enough to try all.

use fastrand::Rng;

use super::grammar::{Generator, Variable};

/// The items that the functions use.
pub const PRELUDE: &str = include_str!("prelude.txt");

const TYPES: [&str; 12] = [
    "u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "u128", "i128", "usize", "isize",
];

/// The variables besides the integers: a name, the first value, and a digest for the result.
const STATE: [(&str, &str, &str); 10] = [
    ("pair", "Pair::default()", "pair.low"),
    ("shape", "Shape::Dot", "shape.area()"),
    ("last", "None::<u8>", "last.unwrap_or(3)"),
    ("flag", "false", "flag"),
    ("cells", "[a, 1, 2, 3]", "cells[1]"),
    ("table", "[0u8; 40]", "table[1]"),
    ("ring", "Ring([a, 1, 2])", "ring.0[1]"),
    ("stack", "Vec::<u8>::new()", "stack.len()"),
    ("queue", "VecDeque::from([a])", "queue.len()"),
    ("text", "String::new()", "text.len()"),
];

pub struct Signature {
    pub parameters: &'static str,
    pub arguments: &'static str,
    pub requires: &'static str,
    /// Two nested loops over all inputs, without their last braces.
    pub all_inputs: &'static str,
    /// Defines the byte `a`, the signed byte `b`, the slice `s` and the text `t`, but for parameters.
    rest: &'static str,
}

const SIGNATURES: [Signature; 5] = [
    Signature {
        parameters: "a: u8, b: i8",
        arguments: "a, b",
        requires: "true",
        all_inputs: "for a in 0..=255 { for b in -128..=127",
        rest: r#"let (s, t) = (&[b as u8, 7, a][..a as usize % 4], if b < 0 { " 7é" } else { "70" });"#,
    },
    Signature {
        parameters: "s: &[u8]",
        arguments: "s",
        requires: "s.len() <= 2",
        all_inputs: "for all in sequences(&Vec::from_iter(0..=255), 2) { for s in [&all[..]]",
        rest: r#"let (a, b, t) = (s.len() as u8 * 60, s.last().map_or(-1, |n| *n as i8), "7€");"#,
    },
    Signature {
        parameters: "a: u8, bits: &[bool]",
        arguments: "a, bits",
        requires: "bits.len() <= 4",
        all_inputs: "for a in 0..=255 { for bits in sequences(&[false, true], 4).iter().map(|bits| &bits[..])",
        rest: r#"let b = bits.iter().fold(-3i8, |n, bit| n * 2 + *bit as i8); let (s, t) = (&[a, 200][..bits.len() / 2], "7");"#,
    },
    Signature {
        parameters: "t: &str",
        arguments: "t",
        requires: "t.len() <= 2",
        all_inputs: "for all in sequences(&Vec::from_iter(0..=255), 2) { for t in str::from_utf8(&all)",
        rest: "let s = t.as_bytes(); let (a, b) = (s.first().map_or(0, |n| *n), s.len() as i8 - 1);",
    },
    Signature {
        parameters: "some: Option<i8>, (on, level): (bool, Level)",
        arguments: "some, (on, level)",
        requires: "true",
        all_inputs: "for some in (-128..=127).map(Some).chain([None]) { for (on, level) in [Level::Low, Level::Mid, Level::High].into_iter().flat_map(|level| [(false, level), (true, level)])",
        rest: r#"let (a, b) = (level as u8, some.unwrap_or(1)); let (s, t) = (&[a, b as u8][on as usize..], "é 7");"#,
    },
];

pub struct Program {
    pub name: String,
    pub signature: &'static Signature,
    pub source: String,
}

impl Program {
    pub fn generate(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let signature = &SIGNATURES[[0, 0, 0, 1, 1, 2, 3, 4][rng.usize(..8)]];
        let mut any_type = || TYPES[rng.usize(..TYPES.len())];
        let types = vec!["u8", any_type(), any_type()];
        let variable = |(number, &ty)| Variable {
            name: format!("x{number}"),
            ty,
            is_mutable: true,
        };
        let mut generator = Generator {
            caution: [6, 20, 100][rng.usize(..3)],
            rng,
            variables: types.iter().enumerate().map(variable).collect(),
            types: types.clone(),
        };

        let mut lines = Vec::new();
        for (number, ty) in types.iter().enumerate() {
            let start = generator.pick(&["a", "b", "b", "1"]);
            lines.push(format!("let mut x{number} = {start} as {ty};"));
        }
        for _ in 0..generator.rng.u8(1..4) {
            lines.push(generator.statement(2, 0));
        }
        lines.push(generator.fill("($A as i64)", "u8", 2));
        let mut body = lines.join("\n    ");

        // What the body assigns goes into the result, so that the verdict hangs on it.
        let is_assigned = |name: &&str| body.matches(*name).count() > 1;
        let mut digests: Vec<&str> = ["x0", "x1", "x2"].into_iter().filter(is_assigned).collect();
        for (name, start, digest) in STATE {
            if body.contains(name) {
                body = format!("let mut {name} = {start};\n    {body}");
                digests.push(digest);
            }
        }
        for digest in generator.rng.choose_multiple(digests, 2) {
            body += &format!(".wrapping_add({digest} as i64)");
        }

        let (name, parameters, rest) = (format!("f{seed}"), signature.parameters, signature.rest);
        Self {
            source: format!("fn {name}({parameters}) -> i64 {{\n    {rest}\n    {body}\n}}\n"),
            name,
            signature,
        }
    }

    /// Whether it may use what adcl does not model.
    pub fn may_be_opaque(&self) -> bool {
        self.source.contains("/* opaque */")
    }
}
