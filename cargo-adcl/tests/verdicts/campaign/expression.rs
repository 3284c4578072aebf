//! Random expressions, from templates.
//!
//! In a template, `$E` is an expression of the wanted type `$T`, `$K` a constant of it and `$V` a
//! variable of it that can change. `$A` is an expression of any integer type, `$B` a condition,
//! `$N` a small number, `$I` an index, `$S` a slice of bytes and `$O` an option of `$T`.

use fastrand::Rng;

pub const TYPES: [&str; 9] = [
    "u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "usize",
];

const TOTAL: &[&str] = &[
    "$E.wrapping_add($E)",
    "$E.wrapping_sub($E)",
    "$E.wrapping_mul($K)",
    "$E.wrapping_neg()",
    "$E.saturating_add($E)",
    "$E.saturating_sub($E)",
    "$E.saturating_mul($K)",
    "$E.min($E)",
    "$E.max($K)",
    "($E.abs_diff($E) as $T)",
    "($A as $T)",
    "($A as $T)",
    "($B as $T)",
    "($E / ($N + 1))",
    "($E % ($N + 1))",
    "$E.rem_euclid($N + 1)",
    "($E & $K)",
    "($E | $K)",
    "($E ^ $K)",
    "($E & $E)",
    "($E | $E)",
    "($E ^ $E)",
    "(!$E)",
    "($E << $N)",
    "($E >> $N)",
    "$E.wrapping_shr($A as u32 % 8)",
    "$E.rotate_left($N)",
    "($E.leading_zeros() as $T)",
    "($E.trailing_zeros() as $T)",
    "($E.count_ones() as $T)",
    "$E.swap_bytes()",
    "(if $B { $E } else { $E })",
    "(match $A as u8 { 0 | 2 => $E, n @ 3..=40 if $B => n as $T, _ => $E })",
    "$O.unwrap_or($E)",
    "(match $O { Some(n) if n > $K => n, Some(_) => $K, None => $E })",
    "larger($E, $E)",
    "($S.len() as $T)",
    "($S.get($I).copied().unwrap_or($N) as $T)",
    "($S.iter().filter(|n| **n > $N).count() as $T)",
    "($S.iter().fold(0u8, |sum, n| sum.wrapping_add(*n)) as $T)",
    "(match $S { [] => $E, [n] | [_, .., n] => *n as $T })",
    "($S.iter().position(|n| *n == $N).unwrap_or(9) as $T)",
    "(shape.area() as $T)",
    "(pair.high as $T)",
    "(stack.len() as $T)",
    "{ $V = $E; $E }",
    "(u16::from_le_bytes([$A as u8, $A as u8]) as $T)",
    "(cells[$I % 4] as $T)",
    "(table[$A as usize % 40] as $T)",
];

const PARTIAL: &[&str] = &[
    "($E + $E)",
    "($E + $N)",
    "($E - $N)",
    "($E - $E)",
    "($E * $N)",
    "($E * $E)",
    "($E / $E)",
    "($E % $E)",
    "($E << ($A as u8 % 12))",
    "($E >> ($A as u8 / 8))",
    "$E.pow(2)",
    "$O.unwrap()",
    "($S[$I] as $T)",
    "($S[$I..].len() as $T)",
    "($S.iter().sum::<u8>() as $T)",
];

const CONDITIONS: &[&str] = &[
    "($E < $E)",
    "($E <= $K)",
    "($E == $E)",
    "($E != $K)",
    "($E > $N)",
    "($E % 2 == 0)",
    "($B && $B)",
    "($B || $B)",
    "(!$B)",
    "($B ^ $B)",
    "($K..$K).contains(&{ $E })",
    "$O.is_some()",
    "($O < $O)",
    "$S.is_empty()",
    "$S.contains(&$N)",
    "matches!(shape, Shape::Dot)",
    "$S.iter().all(|n| *n < 200)",
    "(($E, $E) < ($E, $E))",
    "flag",
];

const OPTIONS: &[&str] = &[
    "$E.checked_add($E)",
    "$E.checked_sub($E)",
    "$E.checked_mul($K)",
    "$E.checked_div($N)",
    "$T::try_from($A).ok()",
    "$B.then_some($E)",
    "$O.or($O)",
    "$O.map(|n| n / 2)",
    "$O.filter(|n| *n != $K)",
    "stack.pop().map(|n| n as $T)",
    "last.map(|n| n as $T)",
];

const SLICES: &[&str] = &[
    "s",
    "s",
    "(&{ cells }[..])",
    "(&stack.clone()[..])",
    "s.get(1..).unwrap_or(s)",
    "(&{ cells }[..$I % 5])",
];

pub struct Variable {
    pub name: String,
    pub ty: &'static str,
    pub is_mutable: bool,
}

pub struct Generator {
    pub rng: Rng,
    pub variables: Vec<Variable>,
    /// The types that this function uses. Each has a variable that can change.
    pub types: Vec<&'static str>,
    /// One in this many operations can panic.
    pub caution: u32,
}

impl Generator {
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn any_type(&mut self) -> &'static str {
        self.types[self.rng.usize(..self.types.len())]
    }

    /// The template with its holes filled, by expressions that nest `depth` deep.
    pub fn fill(&mut self, template: &str, ty: &'static str, depth: u32) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (hole, rest) = piece.split_at(1);
            text += &self.hole(hole, ty, depth);
            text += rest;
        }
        text
    }

    fn hole(&mut self, hole: &str, ty: &'static str, depth: u32) -> String {
        let is_leaf = depth == 0 || self.rng.u8(..4) == 0;
        let (templates, ty) = match hole {
            "T" => return ty.into(),
            "N" => return self.rng.u8(..8).to_string(),
            "K" => return self.constant(ty),
            "V" => return self.variable(ty, true),
            "E" if is_leaf && self.rng.u8(..5) == 0 => return self.constant(ty),
            "E" if is_leaf => return self.variable(ty, false),
            "E" if self.rng.u32(..self.caution) == 0 => (PARTIAL, ty),
            "E" => (TOTAL, ty),
            "A" => {
                let ty = self.any_type();
                return self.hole("E", ty, depth);
            }
            "I" => return self.fill("($A as usize % 6)", ty, 0),
            "B" => (
                if depth == 0 {
                    &CONDITIONS[..6]
                } else {
                    CONDITIONS
                },
                self.any_type(),
            ),
            "O" => (if depth == 0 { &OPTIONS[..5] } else { OPTIONS }, ty),
            "S" => (SLICES, ty),
            _ => panic!("no such hole: {hole}"),
        };
        let template = self.pick(templates);
        self.fill(template, ty, depth.saturating_sub(1))
    }

    fn constant(&mut self, ty: &str) -> String {
        let (small, any) = (self.rng.i8(-3..10), self.rng.i16(..));
        match self.rng.u8(..8) {
            0 => format!("{ty}::MAX"),
            1 => format!("{ty}::MIN"),
            2 => format!("({any}i16 as {ty})"),
            3 => format!("{}{ty}", self.pick(&[15, 16, 64, 100, 127])),
            _ => format!("({small}i8 as {ty})"),
        }
    }

    fn variable(&mut self, ty: &str, must_change: bool) -> String {
        let fitting = self
            .variables
            .iter()
            .filter(|variable| variable.ty == ty && (variable.is_mutable || !must_change));
        let names: Vec<&String> = fitting.map(|variable| &variable.name).collect();
        names[self.rng.usize(..names.len())].clone()
    }
}
